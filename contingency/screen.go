package contingency

// Screen appends the limits that some outages break, as Examine would.
func (s *Simulator) Screen(outages []int, found []Breach) []Breach {
	for _, outage := range outages {
		found = s.Examine(outage, found)
	}
	return found
}

package study

import "slices"

// SameNetwork tells whether two periods have the same loads and the same
// outages, so that what holds for the network in one holds in the other.
func (s *Study) SameNetwork(a, b int) bool {
	return slices.Equal(s.Periods[a].Pd, s.Periods[b].Pd) && slices.Equal(s.Periods[a].Qd, s.Periods[b].Qd) &&
		!slices.ContainsFunc(s.Security.Outages, func(o Outage) bool { return o.AppliesIn(a) != o.AppliesIn(b) })
}

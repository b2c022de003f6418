package contingency

import (
	"slices"

	"github.com/acscuc/acscuc/acflow"
)

// placement puts a bus in an island that an outage makes, or in acflow.Dead.
type placement struct {
	bus, island int
}

// IslandOf returns the island in which an outage leaves a bus, or acflow.Dead if it is dropped.
// The islands of the intact grid come first, and 0 is that with the most buses. Each passes its
// number on to its own part with the most buses.
func (s *Set) IslandOf(outage, bus int) int {
	apart := s.apart[outage]
	i, found := slices.BinarySearchFunc(apart, bus, func(p placement, bus int) int { return p.bus - bus })
	if found {
		return apart[i].island
	}
	return s.intactIsland[bus]
}

// Lost returns the units that an outage removes, with both ends of each link that it stops.
func (s *Set) Lost(outage int) []int { return s.lost[outage] }

// LostLoad returns the forecast load at the buses that an outage cuts off.
// State.LostLoad also knows of demands and shedding.
func (s *Set) LostLoad(outage, period int) (load float64) {
	for _, p := range s.apart[outage] {
		if p.island == acflow.Dead {
			load += s.study.Periods[period].Pd[p.bus]
		}
	}
	return load
}

func (s *Set) findIslands() {
	net := s.study.Network
	s.intactIsland, s.intactIslands = net.Islands()
	putLargestFirst(s.intactIsland, s.intactIslands)
	bridge := bridges(net)
	s.apart = make([][]placement, len(s.study.Security.Outages))
	for i, outage := range s.study.Security.Outages {
		if len(outage.Branches) > 1 || len(outage.Branches) == 1 && bridge[outage.Branches[0]] {
			s.apart[i] = s.split(outage.Branches, outage.KeepIslands)
		}
	}
}

func sizes(label []int, count int) []int {
	size := make([]int, count)
	for _, island := range label {
		size[island]++
	}
	return size
}

func putLargestFirst(label []int, count int) {
	if count < 2 {
		return
	}
	size := sizes(label, count)
	largest := slices.Index(size, slices.Max(size))
	for bus, island := range label {
		if island == largest {
			label[bus] = 0
		} else if island < largest {
			label[bus]++
		}
	}
}

// split places the buses that the loss of some branches parts from the rest of their island.
func (s *Set) split(branches []int, keep bool) (apart []placement) {
	label, count := s.study.Network.Islands(branches...)
	size := sizes(label, count)
	heir := slices.Repeat([]int{-1}, s.intactIslands)
	for bus, part := range label {
		if island := s.intactIsland[bus]; heir[island] < 0 || size[part] > size[heir[island]] {
			heir[island] = part
		}
	}
	number, next := slices.Repeat([]int{acflow.Dead}, count), s.intactIslands
	for bus, part := range label {
		if part == heir[s.intactIsland[bus]] {
			continue
		}
		if keep && number[part] == acflow.Dead {
			number[part] = next
			next++
		}
		apart = append(apart, placement{bus, number[part]})
	}
	return apart
}

// findLost follows the links from island to island, since one that stops may stop the next.
func (s *Set) findLost() {
	for i, outage := range s.study.Security.Outages {
		s.lost = append(s.lost, slices.Clip(outage.Units))
		for known := -1; known < len(s.lost[i]); {
			known = len(s.lost[i])
			s.stopLinks(i)
		}
	}
}

func (s *Set) stopLinks(outage int) {
	for _, link := range s.study.Links {
		if !s.strands(outage, link.Units[0]) && !s.strands(outage, link.Units[1]) {
			continue
		}
		for _, g := range link.Units {
			if !slices.Contains(s.lost[outage], g) {
				s.lost[outage] = append(s.lost[outage], g)
			}
		}
	}
}

// strands tells whether an outage leaves a converter at a bus that no commitment keeps live.
func (s *Set) strands(outage, converter int) bool {
	units := s.study.Network.Units
	island := s.IslandOf(outage, units[converter].Bus)
	if island == acflow.Dead {
		return true
	}
	if !s.touches(outage, island, nil) {
		return false
	}
	for g := range units {
		responds := units[g].InService && !units[g].Steady && !slices.Contains(s.lost[outage], g)
		if responds && s.IslandOf(outage, units[g].Bus) == island {
			return false
		}
	}
	return true
}

// touches tells whether an outage takes a branch or a unit from an island, or changes its load.
// Units that are off do not count; if on is nil, none is.
func (s *Set) touches(outage, island int, on []float64) bool {
	net := s.study.Network
	for _, k := range s.study.Security.Outages[outage].Branches {
		if b := &net.Branches[k]; b.InService &&
			(s.IslandOf(outage, b.From) == island || s.IslandOf(outage, b.To) == island) {
			return true
		}
	}
	for _, change := range s.study.Security.Outages[outage].Loads {
		if s.IslandOf(outage, change.Bus) == island {
			return true
		}
	}
	return slices.ContainsFunc(s.lost[outage], func(g int) bool {
		return net.Units[g].InService && (on == nil || on[g] > 0) && s.IslandOf(outage, net.Units[g].Bus) == island
	})
}

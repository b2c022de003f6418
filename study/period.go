package study

import (
	"math"
	"reflect"
	"slices"

	"github.com/acscuc/acscuc/grid"
)

// Period is one step of the day.
type Period struct {
	Pd, Qd []float64 // by bus
	// Reserve is the committed capacity that is needed beyond the load.
	Reserve float64
	// Units, unless nil, replace the network's. One that is out of service there stays so.
	Units []grid.Unit
	// Out lists the branches that are out of service by plan, in rising order.
	Out []int
}

// Load returns the total active load.
func (p *Period) Load() float64 {
	total := 0.0
	for _, pd := range p.Pd {
		total += pd
	}
	return total
}

// UnitsIn returns the units with their limits and costs in a period.
func (s *Study) UnitsIn(period int) []grid.Unit {
	if units := s.Periods[period].Units; units != nil {
		return units
	}
	return s.Network.Units
}

// WithTopology returns the study with a period's planned outages in its network.
func (s *Study) WithTopology(period int) *Study {
	out := s.Periods[period].Out
	if len(out) == 0 {
		return s
	}
	own, net := *s, *s.Network
	own.Network, net.Branches = &net, slices.Clone(net.Branches)
	for _, k := range out {
		net.Branches[k].InService = false
	}
	return &own
}

// BranchesAt returns a copy of the branches as they are in a period, at a point's taps.
func (s *Study) BranchesAt(period int, at *grid.Point) []grid.Branch {
	branches := slices.Clone(s.WithTopology(period).Network.Branches)
	for i, tap := range s.Taps {
		tap.Apply(&branches[tap.Branch], at.Tap[i])
	}
	return branches
}

// FirstWithTopology returns the first period that has the same branches in service.
func (s *Study) FirstWithTopology(period int) int {
	return slices.IndexFunc(s.Periods, func(p Period) bool { return slices.Equal(p.Out, s.Periods[period].Out) })
}

// Alike tells whether two periods ask the same in everything, so that what holds in one
// holds in the other.
func (s *Study) Alike(a, b int) bool {
	p, q := &s.Periods[a], &s.Periods[b]
	return slices.Equal(p.Pd, q.Pd) && reflect.DeepEqual(p, q) &&
		!slices.ContainsFunc(s.Zones, func(z Zone) bool { return z.Reserve[a] != z.Reserve[b] }) &&
		!slices.ContainsFunc(s.Products, func(p Product) bool { return !p.alike(a, b) }) &&
		!slices.ContainsFunc(s.Security.Outages, func(o Outage) bool { return o.AppliesIn(a) != o.AppliesIn(b) })
}

// Between returns the study with only the periods from first to before end. Its initial state stays as it is.
func (s *Study) Between(first, end int) *Study {
	own := *s
	own.origin = nil
	own.Periods, own.Zones, own.Products = s.Periods[first:end], slices.Clone(s.Zones), slices.Clone(s.Products)
	for i := range own.Zones {
		own.Zones[i].Reserve = own.Zones[i].Reserve[first:end]
	}
	for k := range own.Products {
		product := &own.Products[k]
		product.Need, product.Offers = product.Need[first:end], slices.Clone(product.Offers)
		for i, offer := range product.Offers {
			product.Offers[i].Most, product.Offers[i].Price = offer.Most[first:end], offer.Price[first:end]
		}
	}
	own.Midnights = nil
	for _, midnight := range s.Midnights {
		if midnight > first {
			own.Midnights = append(own.Midnights, midnight-first)
		}
	}
	own.Security.Outages = nil
	for _, outage := range s.Security.Outages {
		var periods []int
		for _, t := range outage.Periods {
			if t >= first && t < end {
				periods = append(periods, t-first)
			}
		}
		if len(outage.Periods) == 0 || periods != nil {
			outage.Periods = periods
			own.Security.Outages = append(own.Security.Outages, outage)
		}
	}
	return &own
}

// DayOf returns the day, from 0, in which a period's energy and a device's moves into it count. With no Midnights,
// an hour that the clocks add at the end belongs to the last day.
func (s *Study) DayOf(period int) int {
	if len(s.Midnights) > 0 {
		day, _ := slices.BinarySearch(s.Midnights, period+1)
		return day
	}
	days := int(math.Ceil((float64(len(s.Periods))*s.Hours() - 1) / 24))
	return min(int(float64(period)*s.Hours()/24), max(0, days-1))
}

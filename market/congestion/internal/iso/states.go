package iso

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dcgrid"
)

// tolerance is the overload that counts as none.
const tolerance = 1e-5

// States are the intact grid, which is state 0, and each outage, at some settings of the taps.
type States struct {
	period *Period
	grids  []*dcgrid.Grid
}

// Limit is a branch's rating in a state.
type Limit struct {
	State, Branch int
}

// Overload is a flow's Excess over its limit.
type Overload struct {
	Limit
	Excess float64
}

func newStates(p *Period, settings []float64) (*States, error) {
	net := &grid.Network{Buses: p.Buses, Branches: slices.Clone(p.Branches)}
	for i, tap := range p.Taps {
		tap.Apply(&net.Branches[tap.Branch], settings[i])
	}
	s := &States{period: p}
	for _, outage := range append([]Outage{{}}, p.Outages...) {
		g, err := dcgrid.New(net, outage.Branches)
		if err != nil {
			return nil, err
		}
		s.grids = append(s.grids, g)
	}
	return s, nil
}

// Rating is 0 for no limit.
func (s *States) Rating(l Limit) float64 {
	if l.State == 0 {
		return s.period.Branches[l.Branch].Ratings[0]
	}
	return s.period.Emergency[l.Branch]
}

// Linear returns a flow under some injections by bus, and its change with each.
func (s *States) Linear(l Limit, injections []float64) (flow float64, factors []float64) {
	return s.grids[l.State].Flows(injections)[l.Branch], s.grids[l.State].Factors(l.Branch)
}

// Overloads returns all, under injections that balance.
func (s *States) Overloads(injections []float64) (all []Overload) {
	for state, g := range s.grids {
		all = append(all, s.overloadsIn(state, g.Flows(injections))...)
	}
	return all
}

func (s *States) overloadsIn(state int, flows []float64) (all []Overload) {
	for branch, flow := range flows {
		if l := (Limit{state, branch}); s.Rating(l) > 0 && math.Abs(flow) > s.Rating(l)+tolerance {
			all = append(all, Overload{l, math.Abs(flow) - s.Rating(l)})
		}
	}
	return all
}

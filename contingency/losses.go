package contingency

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// Settle solves the intact grid from the loaded point, with the units sharing its
// imbalance as they would after an outage. It returns nil if there is no solution.
func (s *Simulator) Settle() *grid.Point {
	s.applyIntact()
	if !s.solveFromPoint(acflow.WorstFirst) {
		return nil
	}
	at := *s.point
	at.P, at.Q, at.Vm, at.Va = slices.Clone(at.P), make([]float64, len(at.P)), slices.Clone(s.flow.Vm), slices.Clone(at.Va)
	for bus, data := range s.flow.Buses {
		at.Va[bus] = math.Atan2(imag(s.flow.V[bus]), real(s.flow.V[bus]))
		island := &s.flow.Islands[data.Island]
		qmin, qmax := s.flow.ReactiveRange(bus)
		for _, g := range s.set.unitsAt[bus] {
			on, r := at.On[g], &s.ranges[g]
			low, high := r.reactive(on, at.P[g])
			if vm := at.Vm[bus]; r.Compensator {
				low, high = on*r.Qmin*vm*vm, on*r.Qmax*vm*vm
			}
			at.P[g] = r.reached(on, at.P[g], island)
			at.Q[g] = low + r.QPerP*at.P[g]
			if qmax > qmin {
				at.Q[g] += (high - low) * (s.flow.UnitsQ(bus) - qmin) / (qmax - qmin)
			}
		}
	}
	return &at
}

// SplitPrices takes the nodal prices of the intact grid at the loaded point, and
// returns two parts of them. energy is the mean price of each island's load, and
// losses is what the change in losses costs at that price. The rest is due to
// limits. Both are nil if the flow is singular.
func (s *Simulator) SplitPrices(prices []float64) (energy, losses []float64) {
	count := s.applyIntact()
	// The loads make up the imbalance, so that the parts need no reference bus.
	const evenShare = 1e-9
	load, paid := make([]float64, count), make([]float64, count)
	for bus, pd := range s.set.study.Periods[s.period].Pd {
		at, weight := &s.flow.Buses[bus], max(pd, 0)+evenShare
		at.Headroom, at.Footroom = weight, weight
		load[at.Island], paid[at.Island] = load[at.Island]+weight, paid[at.Island]+weight*prices[bus]
	}
	if !s.solveFromPoint(acflow.IgnoreLimits) || !s.flow.Linearise() {
		return nil, nil
	}
	energy, losses = make([]float64, len(prices)), make([]float64, len(prices))
	for island := range count {
		s.flow.DifferentiateImbalance(island, s.sensitivity)
		for bus, at := range s.flow.Buses {
			if at.Island == island {
				energy[bus] = paid[island] / load[island]
				losses[bus] = energy[bus] * (-s.sensitivity.P[bus] - 1)
			}
		}
	}
	return energy, losses
}

// applyIntact sets the flow to the grid with no outage, and counts its islands.
func (s *Simulator) applyIntact() int {
	s.flow.RestoreBranches()
	copy(s.flow.Buses, s.buses)
	copy(s.flow.Extras, s.extras)
	return s.set.intactIslands
}

package opf

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

// A gap is a slack times its multiplier, in the units of the scaled objective.
const (
	coldGap = 10.0
	warmGap = 0.02
)

// In a cold start, fictitious power and a row's excess begin at coldPenalty, and
// a row's slack is at least coldRowSlack.
const coldPenalty, coldRowSlack = 0.01, 0.1

// startCold sets a start that uses nothing but the problem. The iterate is zero,
// and scratch has its sizes.
func (s *system) startCold(at *ipopt.Iterate, scratch *ipopt.Vector) {
	s.rows.reduces = false
	voltages, injections, _ := s.variables(at.X)
	copy(voltages, s.start)
	s.holdTaps(voltages)
	price := s.meanMarginalCost()
	for _, k := range s.busNode {
		at.Y[2*k] = price
	}
	for i, j := range s.injections.list {
		if i < s.injections.firstFictitious {
			injections[i] = within(j.low, j.high)
		} else {
			injections[i] = coldPenalty
		}
	}
	for i := range s.injections.holdings {
		s.injections.holdings[i].startCold(injections)
	}
	s.Evaluate(at.X, scratch.Y, scratch.Z)
	s.setColdSlacks(at.S, scratch.Z)
	for i, slack := range at.S {
		at.Z[i] = coldGap / slack
	}
	bounds := s.inequalities(at.Z).bounds
	for i, b := range s.injections.bounds {
		if int(b.injection) >= s.injections.firstFictitious {
			bounds[i] = s.injections.list[b.injection].linear
		}
	}
	_, _, excesses := s.variables(at.X)
	s.rows.startCold(excesses, s.inequalities(at.S).rows, s.inequalities(at.Z).rows)
}

// setColdSlacks gives each limit its true slack, or more if the start is near or
// beyond a branch's limit.
func (s *system) setColdSlacks(all, h []float64) {
	slacks := s.inequalities(floats.ScaleTo(all, -1, h))
	for i := range slacks.angles {
		limit := &s.angleLimits[i/2]
		slacks.angles[i] = max(slacks.angles[i], (limit.high-limit.low)/4, pointRange)
	}
	for i := len(s.injections.bounds); i < len(slacks.bounds); i++ {
		slacks.bounds[i] = max(math.Abs(slacks.bounds[i]), pointRange)
	}
	for i := range slacks.flows {
		slacks.flows[i] = max(slacks.flows[i], s.flowLimits[i/2].rating/2)
	}
}

// startCold starts elastic rows, given their true slacks with no excess.
func (e *elastic) startCold(excesses, slacks, z []float64) {
	rowSlacks, rowPrices := e.rowsOf(slacks), e.rowsOf(z)
	for r, price := range e.prices {
		rowSlacks[r] = max(math.Abs(rowSlacks[r]), coldRowSlack)
		rowPrices[r] = min(coldGap/rowSlacks[r], price/2)
		z[r] = price - rowPrices[r]
		excesses[r] = min(max(coldPenalty, coldGap/z[r]), 1)
		slacks[r] = excesses[r]
	}
}

func (s *system) meanMarginalCost() float64 {
	sum, count := 0.0, 0
	for i, c := range s.injections.unitP {
		if u := &s.problem.Units[i]; c.first < c.end {
			sum += u.Cost.Slope(within(u.Pmin, u.Pmax))
			count++
		}
	}
	return s.scale * sum / float64(max(1, count))
}

// startWarm sets a start near the problem's earlier solution. The iterate is
// zero, and scratch has its sizes.
func (s *system) startWarm(at *ipopt.Iterate, scratch *ipopt.Vector) {
	s.rows.reduces = true
	s.recallVariables(at.X)
	s.recallMultipliers(at)
	_, awards, _ := s.variables(at.X)
	s.recallAwards(awards, s.inequalities(at.Z).bounds)
	s.Evaluate(at.X, scratch.Y, scratch.Z)

	// The bounds of injections and excesses take up what is left of the gradient.
	// That also prices a unit or a row that the earlier problem did not have.
	s.Gradient(scratch.X, 1, at.Y, at.Z)
	_, injections, excesses := s.variables(scratch.X)
	prices := s.inequalities(at.Z)
	for i, b := range s.injections.bounds {
		prices.bounds[i] = max(0, -b.sign*injections[b.injection])
	}
	copy(prices.rows, excesses)
	recenter(at, scratch.Z)
}

// recenter sets slacks for the values h, and moves them and the multipliers off
// the boundary, where a step would have no room.
func recenter(at *ipopt.Iterate, h []float64) {
	for i := range h {
		at.S[i] = math.Abs(h[i])
	}
	at.Widen(warmGap)
}

func (s *system) recallVariables(x []float64) {
	old, in := s.problem.Start, &s.injections
	for bus, k := range s.busNode {
		x[2*k+angleSlot], x[2*k+magnitudeSlot] = old.Va[bus], old.Vm[bus]
	}
	for tap, k := range s.tapNode {
		x[2*k+magnitudeSlot] = s.taps[tap].Control(old.Tap[tap])
	}
	for i, k := range s.transferNode {
		x[2*k+magnitudeSlot] = old.Warm.Transfers[i][0]
	}
	for i, k := range s.meterNode {
		x[2*k], x[2*k+1] = old.Warm.Meters[i][0], old.Warm.Meters[i][1]
	}
	s.holdTaps(x)
	_, injections, excesses := s.variables(x)
	in.distribute(injections, in.unitP, old.P)
	in.distribute(injections, in.unitQ, old.Q)
	in.distribute(injections, in.shuntOn, old.ShuntOn)
	for i, shunt := range s.problem.Shunts {
		if shunt.Ladder != nil && i < len(old.ShuntOn) {
			in.distribute(injections, in.shuntOn[i:i+1], []float64{shunt.Ladder.At(old.ShuntOn[i])})
		}
	}
	if s.problem.FictitiousPrice > 0 {
		for bus, p := range old.FictitiousP {
			q := old.FictitiousQ[bus]
			copy(injections[in.firstFictitious+4*bus:], []float64{max(p, 0), max(-p, 0), max(q, 0), max(-q, 0)})
		}
	}
	s.matchRows()
	for r, earlier := range s.rows.earlier {
		if earlier != none {
			excesses[r] = old.RowExcess[earlier]
		}
	}
}

func (s *system) holdTaps(x []float64) {
	s.eachHeldTap(func(k int32, control float64) { x[2*k+magnitudeSlot] = control })
}

// distribute fills the stretches of each control in order, up to its value.
func (in *injections) distribute(x []float64, controls []control, values []float64) {
	for index, c := range controls {
		value := 0.0
		if index < len(values) {
			value = values[index]
		}
		for i := c.first; i < c.end; i++ {
			j := &in.list[i]
			x[i] = clamp(value-j.offset, j.low, j.high)
		}
	}
}

// matchRows finds each row among those of the earlier solution. Rows with one ID
// are paired in their order.
func (s *system) matchRows() {
	r := &s.rows
	r.unmatched = r.unmatched[:0]
	for earlier := range s.problem.Start.Warm.RowIDs {
		r.unmatched = append(r.unmatched, earlier)
	}
	r.earlier = r.earlier[:0]
	for i := range s.problem.Rows {
		id, match := s.problem.Rows[i].ID, none
		if at := slices.IndexFunc(r.unmatched, func(earlier int) bool {
			return s.problem.Start.Warm.RowIDs[earlier] == id
		}); at >= 0 {
			match = r.unmatched[at]
			r.unmatched = slices.Delete(r.unmatched, at, at+1)
		}
		r.earlier = append(r.earlier, match)
	}
}

func (s *system) recallMultipliers(at *ipopt.Iterate) {
	old := s.problem.Start
	for bus, k := range s.busNode {
		at.Y[2*k], at.Y[2*k+1] = s.scale*old.PriceP[bus], s.scale*old.PriceQ[bus]
	}
	for i, k := range s.transferNode {
		at.Y[2*k] = s.scale * old.Warm.Transfers[i][1]
	}
	for i, k := range s.meterNode {
		at.Y[2*k], at.Y[2*k+1] = s.scale*old.Warm.Meters[i][2], s.scale*old.Warm.Meters[i][3]
	}
	for i, price := range old.Warm.Limits {
		at.Z[i] = s.scale * price
	}
	s.eachHeldTap(func(k int32, _ float64) { clear(at.Z[2*k : 2*k+2]) })
	prices := s.rows.rowsOf(s.inequalities(at.Z).rows)
	for r, earlier := range s.rows.earlier {
		if earlier != none {
			prices[r] = min(s.scale*old.RowPrice[earlier], s.rows.prices[r])
		}
	}
}

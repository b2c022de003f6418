package opf

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/sparse"
)

// source is a quantity at a node before it is cut into injections.
type source struct {
	node      int32
	p, q      float64 // its derivatives in the balances
	low, high float64
	// The cost is the sum of the polynomial and the knots, and of a pull toward
	// an anchor.
	cost         grid.Cost
	anchor, pull float64
	// twoWay ends a stretch at 0.
	twoWay bool
}

// loadInjections turns the problem's units, shunts and fictitious power into
// injections, and adds what cannot move to the loads.
func (s *system) loadInjections() {
	in, p := &s.injections, s.problem
	in.list, in.bounds, in.curves, in.shunts = in.list[:0], in.bounds[:0], in.curves[:0], in.shunts[:0]
	in.list = slices.Grow(in.list, 2*len(p.Units))
	in.bounds = slices.Grow(in.bounds, 4*len(p.Units))
	in.unitP, in.unitQ = sparse.Zeroed(in.unitP, len(p.Units)), sparse.Zeroed(in.unitQ, len(p.Units))
	for i := range p.Units {
		if bus := s.net.Units[i].Bus; bus != grid.NoBus {
			s.loadUnit(i, s.busNode[bus])
		}
	}
	in.shuntOn = sparse.Zeroed(in.shuntOn, len(p.Shunts))
	for i := range p.Shunts {
		s.loadShunt(i)
	}
	s.loadHoldings()
	in.firstFictitious = len(in.list)
	if p.FictitiousPrice > 0 {
		for _, k := range s.busNode {
			for _, way := range [...][2]float64{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
				in.add(injection{node: k, p: way[0], q: way[1], high: math.Inf(1), linear: s.scale * p.FictitiousPrice})
			}
		}
	}
	in.placeHoldings()
	in.weights, in.compliance = sparse.Zeroed(in.weights, len(in.bounds)), sparse.Zeroed(in.compliance, len(in.list))
}

func (s *system) loadUnit(i int, k int32) {
	u := &s.problem.Units[i]
	active := source{node: k, p: -1, q: -u.QPerP, low: u.Pmin, high: u.Pmax, cost: u.Cost, twoWay: u.TwoWay}
	if a := s.problem.Anchor; a != nil && len(a.P) > 0 {
		active.anchor, active.pull = a.P[i], a.PowerWeight
	}
	switch {
	case u.QPerP != 0:
		active.cost = tiedCost(u)
	case s.net.Units[i].Compensator:
		s.injections.unitQ[i] = s.addSusceptance(&source{node: k, low: u.Qmin, high: u.Qmax}, 1)
	default:
		s.injections.unitQ[i] = s.addSource(&source{node: k, q: -1, low: u.Qmin, high: u.Qmax, cost: u.ReactiveCost})
	}
	s.injections.unitP[i] = s.addSource(&active)
}

func (s *system) loadShunt(i int) {
	in, shunt := &s.injections, s.problem.Shunts[i]
	on := source{node: s.busNode[shunt.Bus], low: shunt.Ladder.At(shunt.Low), high: shunt.Ladder.At(shunt.High)}
	if a := s.problem.Anchor; a != nil && len(a.ShuntOn) > 0 {
		on.anchor, on.pull = shunt.Ladder.At(a.ShuntOn[i]), a.Weight*shunt.B*shunt.B
	}
	in.shuntOn[i] = s.addSusceptance(&on, shunt.B)
}

// addSusceptance adds a source that multiplies b.
func (s *system) addSusceptance(src *source, b float64) control {
	c := s.addSource(src)
	s.loads[src.node].bs += b * c.fixed
	if c.first < c.end {
		s.injections.shunts = append(s.injections.shunts, freeShunt{c.first, b})
	}
	return c
}

// addSource adds one injection for each stretch between the knots of the cost.
// As the cost is convex, the stretches fill in order.
func (s *system) addSource(src *source) control {
	first := int32(len(s.injections.list))
	if src.high-src.low < pointRange {
		fixed := (src.low + src.high) / 2
		s.loads[src.node].p += src.p * fixed
		s.loads[src.node].q += src.q * fixed
		return control{first, first, fixed}
	}
	start, offset, knots := src.low, 0.0, src.cost.Knots
	endAt := func(end float64) {
		if end-start >= pointRange && src.high-end >= pointRange {
			s.addStretch(src, start, end, offset)
			start, offset = end, end
		}
	}
	for i := 1; i < len(knots)-1; i++ {
		if src.twoWay && knots[i].Power > 0 {
			endAt(0)
		}
		endAt(knots[i].Power)
	}
	if src.twoWay {
		endAt(0)
	}
	s.addStretch(src, start, src.high, offset)
	return control{first, int32(len(s.injections.list)), 0}
}

func (s *system) addStretch(src *source, start, end, offset float64) {
	in := &s.injections
	linear, quadratic := src.pull*(offset-src.anchor), src.pull
	if len(src.cost.Knots) > 0 {
		linear += grid.Cost{Knots: src.cost.Knots}.Slope(within(start, end))
	}
	smooth := grid.Cost{Polynomial: src.cost.Polynomial}
	if curvature := smooth.Curvature(offset); len(smooth.Polynomial) <= 3 && curvature >= 0 {
		linear, quadratic = linear+smooth.Slope(offset), quadratic+curvature
	} else {
		in.curves = append(in.curves, curve{int32(len(in.list)), smooth, s.scale})
	}
	in.add(injection{
		node: src.node, p: src.p, q: src.q, low: start - offset, high: end - offset,
		offset: offset, linear: s.scale * linear, quadratic: s.scale * quadratic,
	})
}

func (in *injections) add(j injection) {
	index := int32(len(in.list))
	in.list = append(in.list, j)
	if !math.IsInf(j.low, -1) {
		in.bounds = append(in.bounds, bound{index, -1, -j.low})
	}
	if !math.IsInf(j.high, 1) {
		in.bounds = append(in.bounds, bound{index, 1, j.high})
	}
}

// within returns the middle of a range, or if the range is very wide a point of
// moderate size inside it.
func within(low, high float64) float64 {
	const reach = 20 // p.u.
	nearest := clamp(0, low, high)
	return (max(low, nearest-reach) + min(high, nearest+reach)) / 2
}

// tiedCost returns the cost of P and Q together as a function of P. It may have
// both a polynomial and knots, which are to be added.
func tiedCost(u *Unit) grid.Cost {
	active, reactive := u.Cost, u.ReactiveCost
	if len(reactive.Polynomial)+len(reactive.Knots) == 0 {
		return active
	}
	sum := grid.Cost{Polynomial: make([]float64, max(len(active.Polynomial), len(reactive.Polynomial)))}
	copy(sum.Polynomial, active.Polynomial)
	for degree, coefficient := range reactive.Polynomial {
		sum.Polynomial[degree] += coefficient * math.Pow(u.QPerP, float64(degree))
	}
	var corners []float64
	for _, knot := range active.Knots {
		corners = append(corners, knot.Power)
	}
	for _, knot := range reactive.Knots {
		corners = append(corners, knot.Power/u.QPerP)
	}
	slices.Sort(corners)
	for _, p := range slices.Compact(corners) {
		cost := grid.Cost{Knots: active.Knots}.At(p) + grid.Cost{Knots: reactive.Knots}.At(p*u.QPerP)
		sum.Knots = append(sum.Knots, grid.Knot{Power: p, Cost: cost})
	}
	return sum
}

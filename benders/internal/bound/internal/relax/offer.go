package relax

import (
	"math"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/cone"
	"github.com/acscuc/acscuc/grid"
)

// Offer says how a unit takes part in a solve. It decides where the cut touches, and never whether it is valid.
type Offer struct {
	// The switch lies from Low to High.
	Low, High float64
	On, P     Lean
}

// Lean is what a quantity costs beyond the unit's own cost: Price for each unit of it, and
// Stiffness more for each whole range that it is above At.
type Lean struct {
	At, Price, Stiffness float64
}

// A switch under leastSwitch counts as off, and a range under leastRange as a point.
const leastSwitch, leastRange = 1e-4, 1e-7

type unitVars struct {
	unit  int
	on, p cone.Affine
}

// addUnit takes costs times weight.
func (p *program) addUnit(m *machine, offer *Offer, weight float64) {
	if offer.High < leastSwitch {
		return
	}
	node, on, start := p.Node(), cone.Constant(offer.High), offer.High
	if offer.Low < offer.High {
		start = (offer.Low + offer.High) / 2
		v := p.Variable(node, start)
		on = v.Times(1)
		p.Between(v, offer.Low, offer.High)
		p.Pull(v, weight*offer.On.Stiffness, offer.On.At)
	}
	output := on.Times(m.p.low)
	if width := m.p.high - m.p.low; width > leastRange {
		share := p.Variable(node, start/2)
		output = output.Plus(width, share.Times(1))
		p.within(share.Times(1), span{0, 1}, on)
		p.Pull(share, weight*offer.P.Stiffness*width, (offer.P.At-offer.On.At*m.p.low)/width)
		p.addCurve(node, m.cost.Scaled(weight, 1), m.p, share, on)
	}
	p.Pay(weight*(m.cost.At(m.p.low)+offer.On.Price), on)
	p.Pay(weight*offer.P.Price, output)
	p.Add(p.buses[m.bus].p, 1, output)
	p.Add(p.buses[m.bus].q, 1, p.reactive(node, m, on, output))
	p.units = append(p.units, unitVars{m.unit, on, output})
}

// addCurve adds the perspective of the cost above the least output, of which share·width is given.
func (p *program) addCurve(node cone.Node, cost grid.Cost, output span, share cone.Var, on cone.Affine) {
	width := output.high - output.low
	if len(cost.Knots) > 0 {
		p.addSegments(node, cost.Corners(output.low, output.high, 0), share.Times(width), on)
		return
	}
	a, b, _ := cost.Quadratic(output.low, output.high)
	p.Pay(b+2*a*output.low, share.Times(width))
	switch {
	case a <= 0:
	case len(on.Terms) == 0:
		p.Pull(share, 2*a*width*width/on.Constant, 0)
	default:
		square := p.Variable(node, 1).Times(1)
		p.Product(square, on, share.Times(1), cone.Affine{})
		p.Pay(a*width*width, square)
	}
}

func (p *program) addSegments(node cone.Node, corners []grid.Knot, above, on cone.Affine) {
	first, last := corners[0], corners[len(corners)-1]
	if len(corners) == 2 {
		p.Pay((last.Cost-first.Cost)/(last.Power-first.Power), above)
		return
	}
	// The cost is in a unit of its own, so that these rows are of the size of the others.
	size := leastRange
	for _, corner := range corners {
		size = max(size, math.Abs(corner.Cost-first.Cost))
	}
	cost := p.Variable(node, 1).Times(1)
	p.Pay(size, cost)
	for i, to := range corners[1:] {
		from := corners[i]
		slope := (to.Cost - from.Cost) / (to.Power - from.Power)
		level := from.Cost - first.Cost - slope*(from.Power-first.Power)
		p.NotNegative(cost.Plus(-slope/size, above).Plus(-level/size, on))
	}
}

func (p *program) reactive(node cone.Node, m *machine, on, output cone.Affine) cone.Affine {
	switch {
	case m.tied:
		return output.Times(m.qPerP)
	case m.q.high-m.q.low <= leastRange:
		return on.Times(m.q.low)
	}
	q := p.Variable(node, 0).Times(1)
	p.within(q, m.q, on)
	for _, e := range m.edges {
		p.NotNegative(on.Times(e.Bound).Plus(-e.Sign, q).Plus(-e.Slope, output))
	}
	return q
}

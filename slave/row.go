package slave

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/study"
)

// leastLeverage keeps the row of a limit that nothing moves from blowing up.
const leastLeverage = 0.05

// row is a post-contingency limit, linearised at some point. Its gradient is divided by scale, so
// that its excess is about the power at the best bus that would mend it.
type row struct {
	opf.Row
	study    *study.Study
	limit    contingency.Limit
	gradient *contingency.Gradient
	scale    float64
	// inset is how far within the limit the row aims.
	inset float64
	// curvature is the square of a linear form that a rating adds to the objective, or nil.
	curvature *row

	// At the last solution: the multiplier and the modelled excess, both unscaled.
	price, excess float64
	// idle counts the solutions in a row in which it had no price, and unmet those that left
	// its limit broken.
	idle, unmet int
	// outdated marks a row from another hour or commitment, or one that has a successor.
	outdated bool
}

// newRow linearises a limit at the reviewed point.
func (h *hour) newRow(limit contingency.Limit, g *contingency.Gradient) row {
	scale := max(g.Leverage, leastLeverage)
	if isRating(limit.Kind) {
		scale = max(scale, 1)
	}
	r := row{study: h.study, limit: limit, gradient: g, scale: scale, excess: g.Excess, Row: coefficientsOf(g, scale)}
	r.ID, r.Price, r.Bound = h.idOf(limit), h.penalty(tuning.rowPrice), r.activity(&h.reviewed)-g.Excess/scale
	return r
}

// idOf numbers the limits, so that a row finds the multiplier of the one that it succeeds.
func (h *hour) idOf(limit contingency.Limit) int {
	const kinds = int(contingency.InterfaceMin) + 1
	elements := max(len(h.study.Network.Buses), len(h.study.Network.Branches), len(h.study.Interfaces))
	return ((limit.Outage+1)*kinds+int(limit.Kind))*elements + limit.Element
}

func isRating(kind contingency.Kind) bool {
	return kind == contingency.RatingAtFrom || kind == contingency.RatingAtTo
}

func coefficientsOf(g *contingency.Gradient, scale float64) opf.Row {
	if scale == 1 {
		return opf.Row{P: g.P, Q: g.Q, Vm: g.Vm, Tap: g.Tap, ShuntOn: g.ShuntOn}
	}
	shrink := func(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), 1/scale, v) }
	r := opf.Row{P: shrink(g.P), Vm: shrink(g.Vm), Tap: shrink(g.Tap), ShuntOn: shrink(g.ShuntOn)}
	if g.Q != nil {
		r.Q = shrink(g.Q)
	}
	return r
}

// addCurvature gives the row of a rating, whose gradient was the last one taken, the curvature that
// it has across the present flow, weighed by a price. Without it, reactive flows swing freely
// from round to round. It doubles the row's work, so a cheap one goes without.
func (h *hour) addCurvature(r *row, price float64) {
	const cheap = 0.1 // of the mean price of power
	if price < cheap*h.meanPrice() {
		return
	}
	if sway, loading := h.simulator.Sway(r.limit); sway != nil {
		across := h.newRow(r.limit, sway)
		across.Price = price / loading * across.scale * across.scale
		r.curvature = &across
	}
}

// bend is the dollars that a row's curvature adds at a point, and pull its slope.
func (r *row) bend(at *grid.Point) (dollars, pull float64) {
	c := r.curvature
	if c == nil {
		return 0, 0
	}
	stretch := c.activity(at) - c.Bound
	return c.Price / 2 * stretch * stretch, c.Price * stretch / c.scale
}

func (r *row) aimInside(by float64) {
	r.Bound, r.inset = r.Bound-(by-r.inset)/r.scale, by
}

func (r *row) activity(at *grid.Point) float64 {
	sum := floats.Dot(r.P, at.P) + floats.Dot(r.Vm, at.Vm) + floats.Dot(r.ShuntOn, at.ShuntOn)
	for i, setting := range at.Tap {
		sum += r.Tap[i] * r.study.Taps[i].Control(setting)
	}
	for i, on := range at.ShuntOn {
		sum += r.ShuntOn[i] * (r.study.Shunts[i].Level(on) - on)
	}
	for g, slope := range r.Q {
		if slope != 0 {
			sum += slope * r.reactive(g, at)
		}
	}
	return sum
}

// reactive returns what the Q of a row multiplies.
func (r *row) reactive(g int, at *grid.Point) float64 {
	if unit := &r.study.Network.Units[g]; unit.InService {
		return at.Q[g] / unit.ReactiveScale(at.Vm[unit.Bus])
	}
	return 0
}

// excessAt is how far the row expects its limit to be passed at a point.
func (r *row) excessAt(at *grid.Point) float64 {
	return (r.activity(at)-r.Bound)*r.scale - r.inset
}

func (r *row) record(multiplier float64, at *grid.Point) {
	const barrierShare = 1e-7 // of its price: what the barrier alone gives a slack row
	r.price, r.excess = multiplier/r.scale, r.excessAt(at)
	r.idle++
	if multiplier > barrierShare*r.Price {
		r.idle = 0
	}
}

// cosine compares two rows over the controls, each by its usual travel.
func cosine(a, b *row) float64 {
	const voltageTravel = 0.1
	dot := func(a, b *row) float64 {
		return floats.Dot(a.P, b.P) + floats.Dot(a.ShuntOn, b.ShuntOn) +
			voltageTravel*voltageTravel*(floats.Dot(a.Vm, b.Vm)+floats.Dot(a.Tap, b.Tap))
	}
	return dot(a, b) / math.Sqrt(dot(a, a)*dot(b, b))
}

package slave

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
)

const (
	// breachPrice is the $/MVA at which a row of an outage to be secured gives way.
	// A row from a warm start is a mere hint, and must not strain the first point.
	breachPrice, inheritedPrice = 1e4, 300.0

	// leastLeverage keeps the row of a limit that nothing moves from blowing up.
	leastLeverage = 0.05

	// A row is idle while its multiplier is under this many $/MVA.
	idlePrice = 1e-3
)

// row is a limit linearised at some point. Its gradient is divided by scale, so
// that its excess is about the power at the best bus that would mend it.
type row struct {
	opf.Row
	taps     []grid.Tap
	limit    contingency.Limit
	gradient *contingency.Gradient
	scale    float64
	// backoff is how far within the limit the row aims.
	backoff float64
	spring  *row

	// At the last solution: the multiplier and the modelled excess, both unscaled.
	price, excess float64
	idleRounds    int

	// A row is fresh until the point moves, and current until the next review. It
	// is unmet if its limit is broken although the NLP knew of it.
	fresh, current, unmet, inherited bool
}

// newRow linearises a limit at the reviewed point. The id is that of the row that
// it succeeds, or 0.
func (h *hour) newRow(limit contingency.Limit, g *contingency.Gradient, id int) row {
	if id == 0 {
		h.nextID++
		id = h.nextID
	}
	scale := max(g.Leverage, leastLeverage)
	if limit.Kind == contingency.RatingAtFrom || limit.Kind == contingency.RatingAtTo {
		scale = max(scale, 1)
	}
	r := row{taps: h.study.Taps, limit: limit, gradient: g, scale: scale, excess: g.Excess, fresh: true, current: true, Row: coefficientsOf(g, scale)}
	r.ID, r.Price, r.Bound = id, h.penalty(breachPrice), r.activity(&h.reviewed)-g.Excess/scale
	return r
}

func coefficientsOf(g *contingency.Gradient, scale float64) opf.Row {
	shrink := func(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), 1/scale, v) }
	return opf.Row{P: shrink(g.P), Vm: shrink(g.Vm), Tap: shrink(g.Tap), ShuntOn: shrink(g.ShuntOn)}
}

// addSpring gives the row of a rating the curvature of that limit, weighed by
// the price that it is expected to have. Without it, reactive flows swing freely
// from round to round.
func (h *hour) addSpring(r *row, price float64) {
	if price <= idlePrice*h.study.Network.BaseMVA {
		return
	}
	if sway, loading := h.simulator.Sway(r.limit); sway != nil {
		spring := h.newRow(r.limit, sway, r.ID)
		spring.Price = price / loading * spring.scale * spring.scale
		r.spring = &spring
	}
}

// pull returns a spring as a row whose price is its force at a point.
func (r *row) pull(at *grid.Point) row {
	return row{
		limit: r.limit, gradient: r.gradient, scale: r.scale, idleRounds: 1,
		price: r.Price * (r.activity(at) - r.Bound) / r.scale,
	}
}

func (r *row) backOff(by float64) {
	r.Bound, r.backoff = r.Bound-(by-r.backoff)/r.scale, by
}

func (r *row) activity(at *grid.Point) float64 {
	sum := floats.Dot(r.P, at.P) + floats.Dot(r.Vm, at.Vm) + floats.Dot(r.ShuntOn, at.ShuntOn)
	for i, setting := range at.Tap {
		sum += r.Tap[i] * r.taps[i].Control(setting)
	}
	return sum
}

// excessAt is how far the row expects its limit to be passed at a point.
func (r *row) excessAt(at *grid.Point) float64 {
	return (r.activity(at)-r.Bound)*r.scale - r.backoff
}

func (r *row) record(multiplier float64, at *grid.Point) {
	r.price, r.excess = multiplier/r.scale, r.excessAt(at)
	r.fresh = false
	if r.idleRounds++; multiplier > r.Price*idlePrice/breachPrice {
		r.idleRounds = 0
	}
}

// inheritRows takes over the rows of the warm start, moved to this commitment
// and load.
func (h *hour) inheritRows() {
	start := h.task.Start
	if start == nil {
		return
	}
	for _, r := range start.rows {
		if h.mustSecure(r.limit.Outage) {
			r.Bound -= (floats.Dot(r.gradient.On, h.task.On) - floats.Dot(r.gradient.On, start.point.On)) / r.scale
			r.inherited, r.fresh, r.current = true, false, false
			r.Price = inheritedPrice * h.study.Network.BaseMVA
			r.backOff(0)
			h.rows, h.nextID = append(h.rows, r), max(h.nextID, r.ID)
		}
	}
	if len(h.rows) > 0 {
		h.solution = start.last
	}
}

// bequeathRows returns the rows worth a place in a warm start.
func (h *hour) bequeathRows() []row {
	return slices.DeleteFunc(slices.Clone(h.rows), func(r row) bool { return r.idleRounds > 0 })
}

func (h *hour) mustSecure(outage int) bool {
	return h.set.Matters(outage, h.task.Period, h.task.On) && !contains(h.conceded, outage)
}

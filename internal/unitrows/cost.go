package unitrows

import (
	"math"

	"github.com/acscuc/acscuc/internal/highs"
)

// curve is one period's cost beyond the straight line that leaves Pmin. It lies
// above tangents, each times the switch, which is the tightest such bound.
type curve struct {
	extra    highs.Var
	tangents []tangent
}

// tangent is slope·above + level·on.
type tangent struct {
	slope, level float64
}

// firstSlope is the marginal cost just above Pmin.
func (o *Offer) firstSlope() float64 {
	return o.Cost.Slope(math.Nextafter(o.Pmin, math.Inf(1)))
}

func (r *Rows) addCostCurve(t int) {
	o := r.At(t)
	if o.Cost.Slope(o.Pmax) <= o.firstSlope() {
		return
	}
	r.curves[t] = &curve{extra: r.model.AddVar(1, 0, math.Inf(1))}
	// A segment is touched in its middle: at a knot, its neighbour is exact as well.
	from := o.Pmin
	for _, knot := range o.Cost.Knots {
		if o.Pmin < knot.Power && knot.Power < o.Pmax {
			r.Touch(t, (from+knot.Power)/2, 0)
			from = knot.Power
		}
	}
	r.Touch(t, (from+o.Pmax)/2, 0)
	r.Touch(t, o.Pmax, 0)
}

// Touch makes a period's cost exact at output p, unless it is within tolerance
// dollars of that already. It tells whether it added a row.
func (r *Rows) Touch(period int, p, tolerance float64) bool {
	if r.curves == nil || r.curves[period] == nil {
		return false
	}
	const rounding = 1e-9
	o := r.At(period)
	c, above := r.curves[period], p-o.Pmin
	exact := o.Cost.At(p) - o.Cost.At(o.Pmin) - o.firstSlope()*above
	modelled := 0.0
	for _, line := range c.tangents {
		modelled = max(modelled, line.slope*above+line.level)
	}
	if exact-modelled <= tolerance+rounding*math.Abs(o.Cost.At(p)) {
		return false
	}
	slope := o.Cost.Slope(p) - o.firstSlope()
	line := tangent{slope, exact - slope*above}
	c.tangents = append(c.tangents, line)
	r.atMost(0, term(line.slope, r.Above[period]), term(line.level, r.On[period]), term(-1, c.extra))
	return true
}

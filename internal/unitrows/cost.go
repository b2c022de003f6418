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
func (u *Unit) firstSlope() float64 {
	return u.Cost.Slope(math.Nextafter(u.Pmin, math.Inf(1)))
}

func (r *Rows) addCostCurves() {
	if r.Cost.Slope(r.Pmax) <= r.firstSlope() {
		return
	}
	// A segment is touched in its middle: at a knot, its neighbour is exact as well.
	var touch []float64
	from := r.Pmin
	for _, knot := range r.Cost.Knots {
		if r.Pmin < knot.Power && knot.Power < r.Pmax {
			touch, from = append(touch, (from+knot.Power)/2), knot.Power
		}
	}
	touch = append(touch, (from+r.Pmax)/2, r.Pmax)
	r.curves = make([]curve, len(r.On))
	for t := range r.curves {
		r.curves[t].extra = r.model.AddVar(1, 0, math.Inf(1))
		for _, p := range touch {
			r.Touch(t, p, 0)
		}
	}
}

// Touch makes a period's cost exact at output p, unless it is within tolerance
// dollars of that already. It tells whether it added a row.
func (r *Rows) Touch(period int, p, tolerance float64) bool {
	if r.curves == nil {
		return false
	}
	const rounding = 1e-9
	c, above := &r.curves[period], p-r.Pmin
	exact := r.Cost.At(p) - r.Cost.At(r.Pmin) - r.firstSlope()*above
	modelled := 0.0
	for _, line := range c.tangents {
		modelled = max(modelled, line.slope*above+line.level)
	}
	if exact-modelled <= tolerance+rounding*math.Abs(r.Cost.At(p)) {
		return false
	}
	slope := r.Cost.Slope(p) - r.firstSlope()
	line := tangent{slope, exact - slope*above}
	c.tangents = append(c.tangents, line)
	r.atMost(0, term(line.slope, r.Above[period]), term(line.level, r.On[period]), term(-1, c.extra))
	return true
}

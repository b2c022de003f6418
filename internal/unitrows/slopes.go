package unitrows

import "math"

// Slopes returns the range of the marginal cost that the tangents so far give at an output.
// At Pmin it has no lower end, and at Pmax no upper one.
func (r *Rows) Slopes(period int, p float64) (low, high float64) {
	const near = 1e-6
	o := r.At(period)
	low, high = r.slopeAt(period, p-near), r.slopeAt(period, p+near)
	if p-near < o.Pmin {
		low = math.Inf(-1)
	}
	if p+near > o.Pmax {
		high = math.Inf(1)
	}
	return low, high
}

func (r *Rows) slopeAt(period int, p float64) float64 {
	o, highest := r.At(period), tangent{}
	if c := r.curves[period]; c != nil {
		for _, line := range c.tangents {
			if (line.slope-highest.slope)*(p-o.Pmin) > highest.level-line.level {
				highest = line
			}
		}
	}
	return o.firstSlope() + highest.slope
}

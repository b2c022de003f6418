package grid

import "math"

const (
	// slopeRounding is the relative fall in slope that is put down to knots
	// written with few digits.
	slopeRounding = 1e-3
	// farPower stands in for an infinite limit.
	farPower = 1e6
	// curvatureSamples is exact up to cubics, whose ends decide.
	curvatureSamples = 64
)

// ConvexBetween tells whether the cost is convex from low to high, rounding
// apart. If so, it returns a cost that is the same there and whose segments are
// all convex: those outside the range are dropped if they are not.
func (c Cost) ConvexBetween(low, high float64) (Cost, bool) {
	if len(c.Knots) == 0 {
		return c, low >= high || c.curvesUpward(max(low, -farPower), min(high, farPower))
	}
	if slopesRise(c.Knots, 0) {
		return c, true
	}
	knots := c.Knots
	for len(knots) > 2 && knots[1].Power <= low {
		knots = knots[1:]
	}
	for len(knots) > 2 && knots[len(knots)-2].Power >= high {
		knots = knots[:len(knots)-1]
	}
	if !slopesRise(knots, slopeRounding) {
		return c, false
	}
	return Cost{Knots: knots}, true
}

func (c Cost) curvesUpward(low, high float64) bool {
	const noise = 1e-9
	for i := range curvatureSamples + 1 {
		if c.Curvature(low+(high-low)*float64(i)/curvatureSamples) < -noise {
			return false
		}
	}
	return true
}

func slopesRise(knots []Knot, tolerance float64) bool {
	steepest := -math.MaxFloat64
	for i, b := range knots[1:] {
		a := knots[i]
		slope := (b.Cost - a.Cost) / (b.Power - a.Power)
		if slope < steepest-tolerance*math.Abs(steepest) {
			return false
		}
		steepest = max(steepest, slope)
	}
	return true
}

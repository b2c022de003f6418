package grid

// Edge is a sloping side of a unit's P-Q capability: Sign·Q + Slope·P <= Bound. Sign
// is 1 for the upper side, and -1 for the lower.
type Edge struct {
	Sign, Slope, Bound float64
}

// EdgeThrough returns the side that passes through two points of different P.
func EdgeThrough(sign, p1, q1, p2, q2 float64) Edge {
	slope := -sign * (q2 - q1) / (p2 - p1)
	return Edge{sign, slope, sign*q1 + slope*p1}
}

// At returns the reactive limit at output p.
func (e Edge) At(p float64) float64 { return e.Sign * (e.Bound - e.Slope*p) }

// Narrow returns a reactive range less what some edges cut off at output p.
func Narrow(low, high float64, edges []Edge, p float64) (float64, float64) {
	for _, e := range edges {
		if e.Sign > 0 {
			high = min(high, e.At(p))
		} else {
			low = max(low, e.At(p))
		}
	}
	return min(low, high), high
}

package ipopt

import "math"

// These loops over the inequalities are a good part of an iteration on a fast
// System. Each has a twin in kernels_amd64.s.

// addScaledGo sets out to x + k·y.
func addScaledGo(out, x []float64, k float64, y []float64) {
	for i := range out {
		out[i] = x[i] + k*y[i]
	}
}

type norms struct {
	sum, largest float64
}

// largestOrNaN recovers a NaN, which a vector maximum may drop.
func (n norms) largestOrNaN() float64 {
	if math.IsNaN(n.sum) {
		return n.sum
	}
	return n.largest
}

func normsGo(x []float64) (sum, largest float64) {
	for _, value := range x {
		sum += math.Abs(value)
		largest = larger(largest, math.Abs(value))
	}
	return sum, largest
}

// larger is max without its slow care for NaN and signed zeros.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// gapSummary holds the sum and the largest of s·z, and the largest |h + s|.
type gapSummary struct {
	sum, largest, violation float64
}

// summarizeGapsGo adds to a summary, and sets s/z and 1/z.
func summarizeGapsGo(out *gapSummary, ratio, inverseZ, s, z, h []float64) {
	for i := range ratio {
		inverseZ[i] = 1 / z[i]
		ratio[i] = s[i] * inverseZ[i]
		out.sum += s[i] * z[i]
		out.largest = larger(out.largest, s[i]*z[i])
		out.violation = larger(out.violation, math.Abs(h[i]+s[i]))
	}
}

// slackStepGo sets ds from the linearised gaps, and returns the largest shares
// of a slack and of a multiplier that a whole step would take away.
func slackStepGo(ds, dz, centering, s, ratio, inverseZ []float64) (primal, dual float64) {
	for i := range ds {
		ds[i] = centering[i] - s[i] - ratio[i]*dz[i]
		if -ds[i] > primal*s[i] {
			primal = -ds[i] / s[i]
		}
		dual = larger(dual, -dz[i]*inverseZ[i])
	}
	return primal, dual
}

// gapAfterGo returns the sum of the gaps after steps of the given lengths.
func gapAfterGo(s, ds, z, dz []float64, primal, dual float64) (sum float64) {
	for i := range s {
		sum += (s[i] + primal*ds[i]) * (z[i] + dual*dz[i])
	}
	return sum
}

// correctGapsGo aims the gaps at mu less the second-order term of a step.
func correctGapsGo(centering, ds, dz, inverseZ []float64, mu float64) {
	for i := range centering {
		centering[i] = (mu - ds[i]*dz[i]) * inverseZ[i]
	}
}

// gapLimits holds two step lengths and the range wanted for the gaps after them.
type gapLimits struct {
	primal, dual, low, high float64
}

// pullGapsGo sets the change of centering that brings each gap into range, or
// lowers it by limits.high at most.
func pullGapsGo(change, s, ds, z, dz, inverseZ []float64, limits *gapLimits) {
	for i := range change {
		gap := (s[i] + limits.primal*ds[i]) * (z[i] + limits.dual*dz[i])
		change[i] = max(min(max(gap, limits.low), limits.high)-gap, -limits.high) * inverseZ[i]
	}
}

// resetSlacksGo gives a slack its true value -h where that is over half of it,
// so that the curvature of an inactive constraint does not count as a violation.
func resetSlacksGo(s, h []float64) {
	for i := range s {
		if -h[i] > s[i]/2 {
			s[i] = -h[i]
		}
	}
}

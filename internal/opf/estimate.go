package opf

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/sparse"
)

const (
	midRangeWeight  = 10   // against a branch's admittance
	zeroAngleWeight = 1e-6 // only to fix each island's level
	startMargin     = 0.1  // of a magnitude's range
)

// estimateVoltages returns each node's angle and magnitude for a cold start. A
// flat start would drive huge flows through stiff transformers, so these follow
// the shifts and the ratios by least squares.
func (m *Model) estimateVoltages(tapOf []int) []float64 {
	angles, magnitudes := newFit(m.plan.Pattern), newFit(m.plan.Pattern)
	for k, n := range m.nodes {
		angles.pull(k, 0, zeroAngleWeight)
		magnitudes.pull(k, n.typical(), midRangeWeight)
	}
	for k := range m.net.Branches {
		if data := &m.net.Branches[k]; data.InService {
			from, to := m.busNode[data.From], m.busNode[data.To]
			p := pair{from, to, m.plan.Entry(from, to)}
			weight := 1 / math.Sqrt(data.R*data.R+data.X*data.X)
			inverseRatio, shift := m.startOfTap(data, tapOf[k])
			angles.tie(p, 1, shift, weight)
			magnitudes.tie(p, inverseRatio, 0, weight)
		}
	}
	angle, magnitude := angles.solve(), magnitudes.solve()
	start := make([]float64, 2*len(m.nodes))
	for k, n := range m.nodes {
		margin := startMargin * min(n.high-n.low, 1)
		start[2*k+angleSlot] = angle[k]
		start[2*k+magnitudeSlot] = clamp(magnitude[k], n.low+margin, n.high-margin)
	}
	for i, tap := range m.taps {
		if tap.Shifts {
			start[2*m.tapNode[i]+magnitudeSlot] = (tap.Min + tap.Max) / 2
		}
	}
	for _, k := range m.meterNode {
		start[2*k+magnitudeSlot] = 0
	}
	return start
}

// typical is the middle of the range, unless the range is too wide to tell much.
func (n *node) typical() float64 {
	return clamp((n.low+n.high)/2, max(n.low, min(n.high, 0.9)), min(n.high, max(n.low, 1.1)))
}

func (m *Model) startOfTap(data *grid.Branch, tap int) (inverseRatio, shift float64) {
	switch {
	case tap == none:
		return 1 / data.Ratio, data.Shift
	case m.taps[tap].Shifts:
		return 1 / data.Ratio, (m.taps[tap].Min + m.taps[tap].Max) / 2
	}
	return m.nodes[m.tapNode[tap]].typical(), data.Shift
}

// fit is a weighted least-squares problem with one unknown for each node.
type fit struct {
	normal *sparse.LDL
	x      []float64
}

func newFit(p *sparse.Pattern) fit {
	return fit{sparse.NewLDL(p), make([]float64, len(p.Order))}
}

// pull asks for x[k] = value.
func (f fit) pull(k int, value, weight float64) {
	f.normal.Diagonal[k] += weight
	f.x[k] += weight * value
}

// tie asks for factor·x[from] - x[to] = difference.
func (f fit) tie(p pair, factor, difference, weight float64) {
	if p.from == p.to {
		return
	}
	f.normal.Diagonal[p.from] += weight * factor * factor
	f.normal.Diagonal[p.to] += weight
	f.normal.Lower[p.entry] -= weight * factor
	f.x[p.from] += weight * factor * difference
	f.x[p.to] -= weight * difference
}

func (f fit) solve() []float64 {
	if slices.ContainsFunc(f.x, func(v float64) bool { return v != 0 }) {
		f.normal.Factor() // it is positive definite
		f.normal.Solve(f.x)
	}
	return f.x
}

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }

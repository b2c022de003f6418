package acflow

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/sparse"
)

// leastReactance stands in for that of a branch with none.
const leastReactance = 1e-6

// DC is the lossless linear model of active flows, for one goroutine.
type DC struct {
	net     *grid.Network
	pattern *sparse.Pattern
	matrix  *sparse.LDL
	// susceptance is by branch, and 0 for one that is out.
	susceptance []float64
}

// NewDC analyses a network. Factor must come before any other call.
func NewDC(net *grid.Network) *DC {
	var edges [][2]int32
	for _, b := range net.Branches {
		if b.InService && b.From != b.To {
			edges = append(edges, [2]int32{int32(b.From), int32(b.To)})
		}
	}
	pattern := sparse.Analyze(len(net.Buses), edges)
	return &DC{net: net, pattern: pattern, matrix: sparse.NewLDL(pattern), susceptance: make([]float64, len(net.Branches))}
}

// Factor takes some branches out. island labels each bus, or is Dead; the first
// bus of each island has angle 0. It fails if the reactances cancel.
func (d *DC) Factor(out, island []int) bool {
	m, position := d.matrix, d.pattern.Position
	clear(m.Diagonal)
	clear(m.Lower)
	clear(d.susceptance)
	for k, b := range d.net.Branches {
		if !b.InService || b.From == b.To || island[b.From] == Dead || slices.Contains(out, k) {
			continue
		}
		y := DCSusceptance(&b)
		from, to := position[b.From], position[b.To]
		d.susceptance[k] = y
		m.Diagonal[from], m.Diagonal[to] = m.Diagonal[from]+y, m.Diagonal[to]+y
		m.Lower[d.pattern.Entry(from, to)] -= y
	}
	grounded := map[int]bool{}
	for bus, label := range island {
		if label == Dead || !grounded[label] {
			m.Diagonal[position[bus]]++ // a balanced island sends nothing through it
			grounded[label] = true
		}
	}
	_, ok := m.Factor()
	return ok
}

// Angles returns the angles under injections that balance in each island.
func (d *DC) Angles(injection []float64) []float64 {
	shifted := slices.Clone(injection)
	for k, y := range d.susceptance {
		if b := &d.net.Branches[k]; y != 0 && b.Shift != 0 {
			shifted[b.From], shifted[b.To] = shifted[b.From]+y*b.Shift, shifted[b.To]-y*b.Shift
		}
	}
	return d.solve(shifted)
}

// Flow returns the power from a branch's From bus to its To bus.
func (d *DC) Flow(k int, angles []float64) float64 {
	if d.susceptance[k] == 0 {
		return 0
	}
	b := &d.net.Branches[k]
	return d.susceptance[k] * (angles[b.From] - angles[b.To] - b.Shift)
}

// Sensitivity returns, by bus, the change in a branch's Flow with an injection
// that is drawn at the first bus of the island.
func (d *DC) Sensitivity(k int) []float64 {
	b, x := &d.net.Branches[k], make([]float64, len(d.net.Buses))
	x[b.From], x[b.To] = d.susceptance[k], -d.susceptance[k]
	return d.solve(x)
}

// solve overwrites x, which is by bus.
func (d *DC) solve(x []float64) []float64 {
	ordered := make([]float64, len(x))
	for bus, at := range d.pattern.Position {
		ordered[at] = x[bus]
	}
	d.matrix.Solve(ordered)
	for bus, at := range d.pattern.Position {
		x[bus] = ordered[at]
	}
	return x
}

// Susceptance returns a branch's flow for each radian across it, which is 0 if it is out.
func (d *DC) Susceptance(k int) float64 { return d.susceptance[k] }

// DCSusceptance returns that of a branch in service.
func DCSusceptance(b *grid.Branch) float64 {
	return 1 / (math.Copysign(max(math.Abs(b.X), leastReactance), b.X) * b.Ratio)
}

package ipopt

import (
	"math"

	"github.com/acscuc/acscuc/internal/sparse"
)

const (
	// regularization, added to the variables' pivots and taken from the others,
	// lets the matrix be factored in any order (Vanderbei, "Symmetric
	// quasidefinite matrices"). Refinement then removes its effect.
	regularization = 1e-8
	refinements    = 10
)

// kkt is the sparse Newton matrix of a general problem. Its first rows belong
// to the variables.
type kkt struct {
	variables int
	entries   []Entry
	// The matrix is the entries' values with their mirror images, plus diagonal.
	values, diagonal []float64
	rhs              []float64

	position []int32
	places   []*float64 // of the entries in the factors
	factors  *sparse.LDL

	solution, trial, residual, ordered []float64
}

func newKKT(variables, size int, entries []Entry) *kkt {
	edges := make([][2]int32, len(entries))
	for e, entry := range entries {
		edges[e] = [2]int32{int32(entry.Row), int32(entry.Column)}
	}
	pattern := sparse.Analyze(size, edges)
	k := &kkt{
		variables: variables, entries: entries, values: make([]float64, len(entries)),
		position: pattern.Position, places: make([]*float64, len(entries)), factors: sparse.NewLDL(pattern),
	}
	for _, vector := range []*[]float64{&k.diagonal, &k.rhs, &k.solution, &k.trial, &k.residual, &k.ordered} {
		*vector = make([]float64, size)
	}
	for e, entry := range entries {
		if i, j := k.position[entry.Row], k.position[entry.Column]; i == j {
			k.places[e] = &k.factors.Diagonal[i]
		} else {
			k.places[e] = &k.factors.Lower[pattern.Entry(i, j)]
		}
	}
	return k
}

func (k *kkt) factor() Inertia {
	clear(k.factors.Lower)
	for i, value := range k.diagonal {
		if i < k.variables {
			k.factors.Diagonal[k.position[i]] = value + regularization
		} else {
			k.factors.Diagonal[k.position[i]] = value - regularization
		}
	}
	for e, value := range k.values {
		*k.places[e] += value
	}
	negative, ok := k.factors.Factor()
	return InertiaOf(negative-(len(k.diagonal)-k.variables), ok)
}

// solve refines for as long as that pays. If the true matrix is singular it does
// not, and the regularised solution stands.
func (k *kkt) solve() []float64 {
	clear(k.solution)
	copy(k.residual, k.rhs)
	best := math.Inf(1)
	for round := 0; round < refinements && best > 0; round++ {
		for i, at := range k.position {
			k.ordered[at] = k.residual[i]
		}
		k.factors.Solve(k.ordered)
		for i, at := range k.position {
			k.trial[i] = k.solution[i] + k.ordered[at]
		}
		size := k.setResidual(k.trial)
		if round > 0 && !(size < best/2) {
			break
		}
		k.solution, k.trial, best = k.trial, k.solution, size
	}
	return k.solution
}

func (k *kkt) setResidual(x []float64) float64 {
	for i := range k.residual {
		k.residual[i] = k.rhs[i] - k.diagonal[i]*x[i]
	}
	for e, entry := range k.entries {
		k.residual[entry.Row] -= k.values[e] * x[entry.Column]
		if entry.Row != entry.Column {
			k.residual[entry.Column] -= k.values[e] * x[entry.Row]
		}
	}
	return normsOf(k.residual).largestOrNaN()
}

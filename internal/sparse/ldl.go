package sparse

import "math"

// LDL is a symmetric matrix that is factored in place as L D Lᵀ, in the order
// of its pattern and without pivoting. All indices are positions in that order.
type LDL struct {
	// Diagonal is indexed by position, and Lower like Pattern.Below.
	Diagonal, Lower []float64

	pattern *Pattern
	column  []float64
}

// NewLDL returns a zero matrix with the given pattern.
func NewLDL(p *Pattern) *LDL {
	n := len(p.Order)
	return &LDL{Diagonal: make([]float64, n), Lower: make([]float64, len(p.Below)), pattern: p, column: make([]float64, n)}
}

// Factor replaces the matrix by its factors. It returns the number of negative
// eigenvalues, and false if a pivot is zero or not finite.
func (m *LDL) Factor() (negative int, ok bool) {
	p := m.pattern
	for k, pivot := range m.Diagonal {
		if !usablePivot(pivot) {
			return 0, false
		}
		if pivot < 0 {
			negative++
		}
		rows, values := p.Column(k), m.Lower[p.Start[k]:p.Start[k+1]]
		for i, row := range rows {
			m.column[row] = values[i]
		}
		for i, row := range rows {
			values[i] /= pivot
			m.Diagonal[row] -= values[i] * m.column[row]
			m.column[row] = 0
			target := m.Lower[p.Start[row]:p.Start[row+1]]
			for j, other := range p.Column(int(row)) {
				target[j] -= values[i] * m.column[other]
			}
		}
	}
	return negative, true
}

// Solve overwrites a right-hand side with the solution.
func (m *LDL) Solve(x []float64) {
	p := m.pattern
	for k := range x {
		for e := p.Start[k]; e < p.Start[k+1]; e++ {
			x[p.Below[e]] -= m.Lower[e] * x[k]
		}
	}
	for k := len(x) - 1; k >= 0; k-- {
		sum := x[k] / m.Diagonal[k]
		for e := p.Start[k]; e < p.Start[k+1]; e++ {
			sum -= m.Lower[e] * x[p.Below[e]]
		}
		x[k] = sum
	}
}

// usablePivot reports whether a pivot and its inverse are both finite.
func usablePivot(pivot float64) bool {
	size := math.Abs(pivot)
	return size > 1e-300 && size < 1e300
}

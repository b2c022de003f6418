package ipopt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// formula is a small problem written in complex numbers, so that a complex step
// gives its first derivatives exactly. Indices count from 1, as in the books.
type formula struct {
	name                string
	start, lower, upper []float64
	// functions returns the objective, the equalities, and the inequalities g >= 0.
	functions func(x point) (f complex128, zero, nonnegative point)
	optimum   float64
}

type point = []complex128

var inf = math.Inf(1)

func sq(x complex128) complex128 { return x * x }

func all(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// at returns the objective and the constraints, with variable i moved by step.
func (f *formula) at(x []float64, i int, step complex128) (values point, equalities int) {
	z := make(point, 1+len(x))
	for j := range x {
		z[1+j] = complex(x[j], 0)
	}
	z[1+i] += step
	objective, zero, nonnegative := f.functions(z)
	return slices.Concat(point{objective}, zero, nonnegative), len(zero)
}

// gradient sets that of the functions weighted by weights.
func (f *formula) gradient(gradient, x, weights []float64) {
	const step = 1e-40
	for i := range x {
		values, _ := f.at(x, i, complex(0, step))
		gradient[i] = 0
		for r, weight := range weights {
			gradient[i] += weight * imag(values[r]) / step
		}
	}
}

func (f *formula) problem() Problem {
	n := len(f.start)
	values, equalities := f.at(f.start, 0, 0)
	m := len(values) - 1
	p := Problem{
		Lower: f.lower, Upper: f.upper,
		ConstraintLower: all(m, 0), ConstraintUpper: append(all(equalities, 0), all(m-equalities, inf)...),
		Func: func(x []float64) float64 {
			values, _ := f.at(x, 0, 0)
			return real(values[0])
		},
		Grad:    func(gradient, x []float64) { f.gradient(gradient, x, []float64{1}) },
		Hessian: f.hessian,
	}
	for i := range n * n {
		p.HessianPattern = append(p.HessianPattern, Entry{i / n, i % n})
	}
	for i := range m * n {
		p.JacobianPattern = append(p.JacobianPattern, Entry{i / n, i % n})
	}
	if m > 0 {
		p.Constraints, p.Jacobian = f.constraints, f.jacobian
	}
	return p
}

func (f *formula) constraints(g, x []float64) {
	values, _ := f.at(x, 0, 0)
	for r := range g {
		g[r] = real(values[1+r])
	}
}

func (f *formula) jacobian(values, x []float64) {
	for r := range len(values) / len(x) {
		f.gradient(values[r*len(x):], x, append(all(1+r, 0), 1))
	}
}

// hessian gives both mirror images of each entry, at half their value.
func (f *formula) hessian(values, x []float64, weight float64, multipliers []float64) {
	n, weights := len(x), append([]float64{weight}, multipliers...)
	gradient := func(out, x []float64) { f.gradient(out, x, weights) }
	fd.Jacobian(mat.NewDense(n, n, values), gradient, x, &fd.JacobianSettings{Formula: fd.Central})
	floats.Scale(0.5, values)
	for i := range n {
		values[i*n+i] *= 2
	}
}

package ipopt

import (
	"math"

	"github.com/acscuc/acscuc/internal/sparse"
)

// System is a problem in the form that the iteration works on,
//
//	minimise f(x) subject to c(x) = 0 and h(x) <= 0,
//
// together with a solver for its Newton equations. The Lagrangian is
// weight·f + y·c + z·h. [Minimize] builds a System on a general sparse
// factorisation; a problem with structure can bring a faster one.
//
// Derivatives are always wanted at the point that was evaluated last.
type System interface {
	// Evaluate returns f(x) and sets c and h. A value that is not finite makes
	// the line search step back.
	Evaluate(x, c, h []float64) float64
	// Gradient sets the gradient of the Lagrangian.
	Gradient(gradient []float64, weight float64, y, z []float64)
	// Factor factors the matrix below, where H is the Hessian of the Lagrangian,
	// A and B are the Jacobians of c and h, and d.Z is positive.
	//
	//	[ H + diag(d.X)   Aᵀ          Bᵀ         ]
	//	[ A              -diag(d.Y)   0          ]
	//	[ B               0          -diag(d.Z)  ]
	//
	// As d.X only damps the step, its entries may be weighted to suit the variables.
	Factor(weight float64, y, z []float64, d *Vector) Inertia
	// Solve sets step so that the matrix times step is minus residual.
	Solve(step, residual *Vector)
	// IsBound reports whether an inequality is a bound on a variable, which
	// restoration never relaxes.
	IsBound(inequality int) bool
}

// Inertia tells whether the Newton equations lead toward a minimum.
type Inertia int

// The inertia is correct with one negative eigenvalue for each constraint.
const (
	CorrectInertia Inertia = iota
	Nonconvex              // too many negative eigenvalues
	Singular               // too few, or a zero one
)

// InertiaOf judges a factorisation by how many more negative eigenvalues it has
// than constraints.
func InertiaOf(surplus int, nonsingular bool) Inertia {
	switch {
	case !nonsingular || surplus < 0:
		return Singular
	case surplus > 0:
		return Nonconvex
	}
	return CorrectInertia
}

// Vector has an entry for each variable, equality and inequality of a System.
type Vector struct {
	X, Y, Z []float64
}

// Reset makes v a zero vector of the given sizes, in its own memory if it can.
func (v *Vector) Reset(variables, equalities, inequalities int) {
	v.X = sparse.Zeroed(v.X, variables)
	v.Y = sparse.Zeroed(v.Y, equalities)
	v.Z = sparse.Zeroed(v.Z, inequalities)
}

func (v *Vector) resetLike(other *Vector) {
	v.Reset(len(other.X), len(other.Y), len(other.Z))
}

// Iterate is a primal-dual point: the variables X, the multipliers Y and Z, and
// the slacks S that bring h(x) + S to 0. Z and S are positive.
type Iterate struct {
	Vector
	S []float64
}

// Reset makes the iterate zero with the given sizes.
func (it *Iterate) Reset(variables, equalities, inequalities int) {
	it.Vector.Reset(variables, equalities, inequalities)
	it.S = sparse.Zeroed(it.S, inequalities)
}

// pricePerSlack is the ratio of multiplier to slack that divides the active
// inequalities from the others, in a problem with gradients of about 100.
const pricePerSlack = 1e4

// Widen raises each product of a slack and its multiplier to at least gap, which
// gives a warm start room to move. It raises the slack of an active inequality
// and the multiplier of an inactive one; either may be 0 before.
func (it *Iterate) Widen(gap float64) {
	leastSlack := math.Sqrt(gap / pricePerSlack)
	leastPrice := gap / leastSlack
	for i, slack := range it.S {
		switch price := it.Z[i]; {
		case slack*price >= gap:
		case slack >= leastSlack:
			it.Z[i] = gap / slack
		case price >= leastPrice:
			it.S[i] = gap / price
		default:
			it.S[i], it.Z[i] = leastSlack, leastPrice
		}
	}
}

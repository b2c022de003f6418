// Package cone solves sparse second-order cone programs by a primal-dual interior-point method.
//
// Variables and equations are grouped in nodes of four, so that the Newton system is factored in
// 4x4 blocks. Equations are soft, so a program has multipliers even if they cannot all be met.
package cone

import (
	"math"
	"slices"
)

// Node is a group of up to four variables and equations.
type Node int32

// Var is a variable, known by its place in a Node.
type Var int32

// Equation is known by its place too.
type Equation int32

// Constraint is an inequality or a cone.
type Constraint struct {
	cone  bool
	index int
}

// Term is one product in an Affine.
type Term struct {
	Var         Var
	Coefficient float64
}

// Affine is a constant plus a sum of terms. A variable may occur more than once.
type Affine struct {
	Terms    []Term
	Constant float64
}

// Constant returns an Affine with no terms.
func Constant(value float64) Affine { return Affine{Constant: value} }

// Times returns a multiple of a variable.
func (v Var) Times(coefficient float64) Affine { return Affine{Terms: []Term{{v, coefficient}}} }

// Times returns a multiple of a.
func (a Affine) Times(factor float64) Affine { return Affine{}.Plus(factor, a) }

// Plus returns a plus a multiple of b.
func (a Affine) Plus(factor float64, b Affine) Affine {
	if factor == 0 {
		return a
	}
	terms := append(make([]Term, 0, len(a.Terms)+len(b.Terms)), a.Terms...)
	for _, t := range b.Terms {
		terms = append(terms, Term{t.Var, factor * t.Coefficient})
	}
	return Affine{terms, a.Constant + factor*b.Constant}
}

// Program is a minimisation of a convex, separable quadratic. The zero value is an empty one.
type Program struct {
	// Softness is how far an equation is missed for each unit of its multiplier. It must be positive.
	Softness float64

	used    []int8  // by node
	places  []place // four to a node
	entries []entry // of the equations

	rows    []row
	terms   []Term
	cones   []cone
	columns []column
}

// place is a variable with its costs, or an equation with its constant as linear.
type place struct {
	equation                 bool
	start, linear, curvature float64
}

type entry struct {
	equation Equation
	Term
}

// row keeps constant plus terms[first:end] from being negative.
type row struct {
	first, end int32
	constant   float64
}

// cone keeps constant plus columns[first:end] in the second-order cone.
type cone struct {
	first, end int32
	constant   vector
}

type column struct {
	variable Var
	vector
}

// Reset empties the program, and keeps its memory.
func (p *Program) Reset() {
	p.used, p.places, p.entries = p.used[:0], p.places[:0], p.entries[:0]
	p.rows, p.terms, p.cones, p.columns = p.rows[:0], p.terms[:0], p.cones[:0], p.columns[:0]
}

// Node adds an empty node.
func (p *Program) Node() Node {
	p.used = append(p.used, 0)
	p.places = append(p.places, place{curvature: 1}, place{curvature: 1}, place{curvature: 1}, place{curvature: 1})
	return Node(len(p.used) - 1)
}

func (p *Program) occupy(node Node, with place) int32 {
	if p.used[node] == 4 {
		panic("cone: a node has four places")
	}
	at := 4*int32(node) + int32(p.used[node])
	p.places[at] = with
	p.used[node]++
	return at
}

// Variable adds a free variable, with a guess at its value.
func (p *Program) Variable(node Node, start float64) Var {
	return Var(p.occupy(node, place{start: start}))
}

// Equation adds an equation, with a guess at its multiplier. What Add puts into it must sum to 0.
func (p *Program) Equation(node Node, start float64) Equation {
	return Equation(p.occupy(node, place{equation: true, start: start}))
}

// Add puts a multiple of a into an equation.
func (p *Program) Add(e Equation, factor float64, a Affine) {
	p.places[e].linear += factor * a.Constant
	for _, t := range a.Terms {
		if t.Coefficient != 0 {
			p.entries = append(p.entries, entry{e, Term{t.Var, factor * t.Coefficient}})
		}
	}
}

// Pay adds a multiple of a to the objective.
func (p *Program) Pay(price float64, a Affine) {
	for _, t := range a.Terms {
		p.places[t.Var].linear += price * t.Coefficient
	}
}

// Pull adds stiffness/2 times the square of a variable's distance from a value to the objective.
func (p *Program) Pull(v Var, stiffness, to float64) {
	p.places[v].curvature += stiffness
	p.places[v].linear -= stiffness * to
}

// Between bounds a variable. An infinite bound is left out.
func (p *Program) Between(v Var, low, high float64) {
	if !math.IsInf(low, 0) {
		p.NotNegative(Affine{[]Term{{v, 1}}, -low})
	}
	if !math.IsInf(high, 0) {
		p.NotNegative(Affine{[]Term{{v, -1}}, high})
	}
}

// NotNegative adds a >= 0.
func (p *Program) NotNegative(a Affine) Constraint {
	first := len(p.terms)
	for _, t := range a.Terms {
		if i := slices.IndexFunc(p.terms[first:], func(old Term) bool { return old.Var == t.Var }); i >= 0 {
			p.terms[first+i].Coefficient += t.Coefficient
		} else if t.Coefficient != 0 {
			p.terms = append(p.terms, t)
		}
	}
	p.rows = append(p.rows, row{int32(first), int32(len(p.terms)), a.Constant})
	return Constraint{index: len(p.rows) - 1}
}

// Within adds x² + y² <= radius².
func (p *Program) Within(radius float64, x, y Affine) Constraint {
	p.openCone(vector{t: radius})
	p.extendCone(x, vector{x: 1})
	p.extendCone(y, vector{y: 1})
	return Constraint{true, len(p.cones) - 1}
}

// Product adds x² + y² <= a·b, with a and b not negative.
func (p *Program) Product(a, b, x, y Affine) Constraint {
	p.openCone(vector{})
	p.extendCone(a, vector{t: 0.5, z: 0.5})
	p.extendCone(b, vector{t: 0.5, z: -0.5})
	p.extendCone(x, vector{x: 1})
	p.extendCone(y, vector{y: 1})
	return Constraint{true, len(p.cones) - 1}
}

func (p *Program) openCone(constant vector) {
	end := int32(len(p.columns))
	p.cones = append(p.cones, cone{end, end, constant})
}

// extendCone adds a times a direction to the last cone.
func (p *Program) extendCone(a Affine, direction vector) {
	c := &p.cones[len(p.cones)-1]
	c.constant = c.constant.plus(a.Constant, direction)
	for _, t := range a.Terms {
		own := p.columns[c.first:]
		if i := slices.IndexFunc(own, func(old column) bool { return old.variable == t.Var }); i >= 0 {
			own[i].vector = own[i].plus(t.Coefficient, direction)
		} else if t.Coefficient != 0 {
			p.columns = append(p.columns, column{t.Var, direction.times(t.Coefficient)})
			c.end++
		}
	}
}

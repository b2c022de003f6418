package denselp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Search is a branch and bound on a Program, some of whose variables must be whole.
type Search struct {
	Integers []int // in rising order, and with whole bounds
	// Start is a point to beat, or nil. It is ignored unless it keeps every row.
	Start []float64
	// The search ends within Gap of its objective or AbsoluteGap of its bound, or after Nodes.
	Gap, AbsoluteGap float64
	Nodes            int
}

// Result is the end of a Search.
type Result struct {
	// X is nil and Objective infinite if no point was found. No point is below Bound.
	X                []float64
	Objective, Bound float64
	Nodes, Pivots    int
	// Complete means that the gap was reached.
	Complete bool
}

const (
	// wholeTolerance and rowTolerance are those of HiGHS.
	wholeTolerance, rowTolerance = 1e-6, 1e-6
	// farthest stands for the range of a variable that has no bound, where a slope that is all rounding is weighed.
	farthest = 100
)

// Branch searches depth first. Each node has a copy of its parent's tableau, so rounding errors add up only along one
// path. It returns false if they have spoilt a tableau all the same, or if the simplex method has cycled.
func (lp *Program) Branch(search Search) (result Result, reliable bool) {
	b := &tree{Program: lp, Search: search, reliable: true}
	b.result = Result{Objective: math.Inf(1), Bound: math.Inf(1), Complete: true}
	if search.Start != nil && b.admits(search.Start) {
		b.keep(search.Start)
	}
	b.explore(newTableau(lp), 0)
	b.result.Bound = min(b.result.Bound, b.result.Objective)
	return b.result, b.reliable
}

type tree struct {
	*Program
	Search
	result   Result
	reliable bool
	// copies go by depth.
	copies []*tableau
}

// cutoff is the value from which a node is not worth solving.
func (b *tree) cutoff() float64 {
	if b.result.X == nil {
		return math.Inf(1)
	}
	return b.result.Objective - max(b.AbsoluteGap, b.Gap*math.Abs(b.result.Objective))
}

// leave closes a part of the tree in which no point is below some value.
func (b *tree) leave(value float64) { b.result.Bound = min(b.result.Bound, value) }

// explore takes the cheaper side of each branching on a copy, and then goes on with the other.
func (b *tree) explore(t *tableau, depth int) {
	for b.reliable && b.solve(t) {
		b.fixByReducedCosts(t)
		row, near, far := b.choose(t)
		if row < 0 {
			b.accept(t)
			return
		}
		if b.result.Nodes >= b.Nodes {
			b.result.Complete = false
			b.leave(t.objective)
			return
		}
		v := t.basic[row]
		if b.isWorthSolving(near) {
			child := b.copyAt(depth, t)
			child.low[v], child.high[v] = near.low, near.high
			b.explore(child, depth+1)
		}
		if !b.isWorthSolving(far) {
			return
		}
		t.low[v], t.high[v] = far.low, far.high
	}
}

// solve tells whether a node has an optimum below the cutoff.
func (b *tree) solve(t *tableau) bool {
	b.result.Nodes++
	end, pivots := t.optimise(b.cutoff())
	b.result.Pivots += pivots
	b.reliable = b.reliable && end != cycling && b.agreesWith(t)
	if end == cutOff {
		b.leave(t.objective)
	}
	return end == optimal
}

// agreesWith holds a tableau against the program's own rows. Its multipliers must prove its objective: with them,
// no point within the node's bounds may be cheaper by more than rounding.
func (b *tree) agreesWith(t *tableau) bool {
	const rounding = 1e-8
	x, slopes, size := t.value[:len(b.Cost)], slices.Clone(b.Cost), 1+math.Abs(t.objective)
	for i, multiplier := range t.multipliers() {
		if math.Abs(floats.Dot(b.Rows[i], x)-t.value[len(x)+i]) > rowTolerance {
			return false
		}
		if multiplier != 0 {
			floats.AddScaled(slopes[:len(x)], multiplier, b.Rows[i])
		}
		slopes = append(slopes, -multiplier)
	}
	gain := math.Abs(floats.Dot(b.Cost, x) - t.objective)
	for v, slope := range slopes {
		room := t.value[v] - t.low[v]
		if slope < 0 {
			room = t.high[v] - t.value[v]
		}
		gain += math.Abs(slope) * min(math.Abs(room), farthest)
	}
	return gain <= rounding*size
}

// side is one of a branching: a variable's range, and the least objective in it.
type side struct{ low, high, least float64 }

func (b *tree) isWorthSolving(s side) bool {
	if s.least < b.cutoff() {
		return true
	}
	b.leave(s.least)
	return false
}

// choose returns the row to branch on, or -1, by the cost of the first pivot on each side. Those are the penalties of
// Driebeek, "An algorithm for the solution of mixed integer programming problems".
func (b *tree) choose(t *tableau) (best int, near, far side) {
	const least = 1e-6 // of a penalty, so that a free side does not hide a dear one
	best, most := -1, 0.0
	for row, v := range t.basic {
		below, above := math.Floor(t.value[v]), math.Ceil(t.value[v])
		if min(t.value[v]-below, above-t.value[v]) <= wholeTolerance || !b.isInteger(v) {
			continue
		}
		down, up := t.penalty(row, below), t.penalty(row, above)
		if score := (down + least) * (up + least); score > most {
			best, most = row, score
			near, far = side{t.low[v], below, t.objective + down}, side{above, t.high[v], t.objective + up}
		}
	}
	if far.least < near.least {
		return best, far, near
	}
	return best, near, far
}

func (b *tree) isInteger(v int) bool {
	_, found := slices.BinarySearch(b.Integers, v)
	return found
}

// fixByReducedCosts holds each whole variable whose first step away from its bound would pass the cutoff.
func (b *tree) fixByReducedCosts(t *tableau) {
	for column, v := range t.nonbasic {
		moved := t.objective + math.Abs(t.reduced[column])
		if moved >= b.cutoff() && t.low[v] < t.high[v] && b.isInteger(v) {
			t.low[v], t.high[v] = t.value[v], t.value[v]
			b.leave(moved)
		}
	}
}

// accept takes the optimum of a node at which all is whole.
func (b *tree) accept(t *tableau) {
	x := t.value[:len(b.Cost)]
	b.reliable = b.admits(x)
	b.keep(x)
	b.leave(t.objective)
}

func (b *tree) keep(x []float64) {
	b.result.X, b.result.Objective = slices.Clone(x), floats.Dot(b.Cost, x)
}

func (b *tree) admits(x []float64) bool {
	within := func(value, low, high float64) bool { return value >= low-rowTolerance && value <= high+rowTolerance }
	for i, row := range b.Rows {
		if !within(floats.Dot(row, x), b.RowLow[i], b.RowHigh[i]) {
			return false
		}
	}
	for v, value := range x {
		if !within(value, b.Low[v], b.High[v]) || b.isInteger(v) && math.Abs(value-math.Round(value)) > wholeTolerance {
			return false
		}
	}
	return true
}

func (b *tree) copyAt(depth int, from *tableau) *tableau {
	if depth == len(b.copies) {
		b.copies = append(b.copies, newTableau(b.Program))
	}
	b.copies[depth].copyFrom(from)
	return b.copies[depth]
}

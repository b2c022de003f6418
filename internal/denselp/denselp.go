// Package denselp solves small, dense linear programs and MILPs, each in less time than it takes to
// hand one to a library.
package denselp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Program is a minimisation. Each variable has a lower bound, and an upper one too if its cost is negative.
type Program struct {
	Cost, Low, High []float64
	Rows            [][]float64
	RowLow, RowHigh []float64
}

// AddRow adds a row with a coefficient for each variable.
func (lp *Program) AddRow(row []float64, low, high float64) {
	lp.Rows, lp.RowLow, lp.RowHigh = append(lp.Rows, row), append(lp.RowLow, low), append(lp.RowHigh, high)
}

// Solve is the dual simplex method. A row's multiplier is positive at its upper bound. x is nil if there is no optimum.
func (lp *Program) Solve() (x, multipliers []float64) {
	t := newTableau(lp)
	if end, _ := t.optimise(math.Inf(1)); end != optimal {
		return nil, nil
	}
	return t.value[:len(lp.Cost)], t.multipliers()
}

// ending is why the simplex method has stopped.
type ending int

const (
	optimal ending = iota
	infeasible
	cutOff
	cycling
)

// optimise ends early once the objective, which only rises, has reached a cutoff.
func (t *tableau) optimise(cutoff float64) (end ending, pivots int) {
	const mostPivots = 20 // for each variable and row
	for ; pivots < mostPivots*len(t.value); pivots++ {
		if t.objective >= cutoff {
			return cutOff, pivots
		}
		row, target := t.mostInfeasible()
		if row < 0 {
			return optimal, pivots
		}
		column := t.entering(row, target)
		if column < 0 {
			return infeasible, pivots
		}
		t.pivot(row, column, target)
	}
	return cycling, pivots
}

// tableau has the basic variables as linear functions of the others. The rows' values are variables too, and come last.
type tableau struct {
	slopes           [][]float64
	basic, nonbasic  []int // by row and by column
	reduced          []float64
	value, low, high []float64
	objective        float64
}

func (t *tableau) copyFrom(other *tableau) {
	for row, slopes := range other.slopes {
		copy(t.slopes[row], slopes)
	}
	copy(t.basic, other.basic)
	copy(t.nonbasic, other.nonbasic)
	copy(t.reduced, other.reduced)
	copy(t.value, other.value)
	copy(t.low, other.low)
	copy(t.high, other.high)
	t.objective = other.objective
}

// newTableau starts with every variable at its cheaper bound.
func newTableau(lp *Program) *tableau {
	t := &tableau{
		reduced: slices.Clone(lp.Cost), value: slices.Clone(lp.Low),
		low: slices.Concat(lp.Low, lp.RowLow), high: slices.Concat(lp.High, lp.RowHigh),
	}
	t.nonbasic = make([]int, len(lp.Cost))
	for column, cost := range lp.Cost {
		t.nonbasic[column] = column
		if cost < 0 {
			t.value[column] = lp.High[column]
		}
	}
	t.objective = floats.Dot(lp.Cost, t.value)
	for _, row := range lp.Rows {
		t.basic = append(t.basic, len(t.value))
		t.slopes = append(t.slopes, slices.Clone(row))
		t.value = append(t.value, floats.Dot(row, t.value[:len(row)]))
	}
	return t
}

// mostInfeasible returns the row whose variable is farthest out, or -1, and the bound that it breaks.
func (t *tableau) mostInfeasible() (worst int, bound float64) {
	worst, most := -1, 1e-10
	for row, v := range t.basic {
		within := min(max(t.value[v], t.low[v]), t.high[v])
		if miss := math.Abs(t.value[v] - within); miss > most {
			worst, bound, most = row, within, miss
		}
	}
	return worst, bound
}

// entering returns the column that takes a row toward its target at the least cost, or -1. Of
// equals it takes the steepest.
func (t *tableau) entering(row int, target float64) (best int) {
	const leastSlope, equal = 1e-9, 1e-12
	best, least, steepest := -1, math.Inf(1), 0.0
	for column, v := range t.nonbasic {
		slope := t.slopes[row][column]
		mustRise := slope*(target-t.value[t.basic[row]]) > 0
		if math.Abs(slope) < leastSlope || mustRise && t.value[v] >= t.high[v] || !mustRise && t.value[v] <= t.low[v] {
			continue
		}
		ratio := math.Abs(t.reduced[column] / slope)
		if ratio < least-equal || ratio < least+equal && math.Abs(slope) > steepest {
			best, least, steepest = column, ratio, math.Abs(slope)
		}
	}
	return best
}

// penalty is the least that the objective rises if a row's variable must go to a target.
func (t *tableau) penalty(row int, target float64) float64 {
	column := t.entering(row, target)
	if column < 0 {
		return math.Inf(1)
	}
	return math.Abs(t.reduced[column] / t.slopes[row][column] * (target - t.value[t.basic[row]]))
}

// pivot takes a row's variable to its target by a column's, and swaps the two.
func (t *tableau) pivot(row, column int, target float64) {
	own, leaving, entering := t.slopes[row], t.basic[row], t.nonbasic[column]
	slope := own[column]
	step := (target - t.value[leaving]) / slope
	for other, v := range t.basic {
		t.value[v] += step * t.slopes[other][column]
	}
	t.value[entering] += step
	t.objective += step * t.reduced[column]
	t.value[leaving] = target
	t.basic[row], t.nonbasic[column] = entering, leaving

	floats.Scale(-1/slope, own)
	own[column] = 1 / slope
	substitute := func(slopes []float64) {
		weight := slopes[column]
		if weight != 0 {
			slopes[column] = 0
			floats.AddScaled(slopes, weight, own)
		}
	}
	for other, slopes := range t.slopes {
		if other != row {
			substitute(slopes)
		}
	}
	substitute(t.reduced)
}

func (t *tableau) multipliers() []float64 {
	byRow := make([]float64, len(t.basic))
	for column, v := range t.nonbasic {
		if row := v - len(t.nonbasic); row >= 0 {
			byRow[row] = -t.reduced[column]
		}
	}
	return byRow
}

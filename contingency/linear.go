package contingency

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

// linearProgram is small and dense.
type linearProgram struct {
	cost, low, high []float64
	rows            [][]float64
	rowLow, rowHigh []float64
}

func (lp *linearProgram) addRow(row []float64, low, high float64) {
	lp.rows, lp.rowLow, lp.rowHigh = append(lp.rows, row), append(lp.rowLow, low), append(lp.rowHigh, high)
}

// solve returns nil if it finds no optimum.
func (lp *linearProgram) solve() *ipopt.Result {
	all := slices.Concat(lp.rows...)
	problem := ipopt.Problem{
		Func:  func(x []float64) float64 { return floats.Dot(lp.cost, x) },
		Grad:  func(gradient, _ []float64) { copy(gradient, lp.cost) },
		Lower: lp.low, Upper: lp.high, ConstraintLower: lp.rowLow, ConstraintUpper: lp.rowHigh,
		Constraints: func(g, x []float64) {
			for i, row := range lp.rows {
				g[i] = floats.Dot(row, x)
			}
		},
		Jacobian: func(values, _ []float64) { copy(values, all) },
	}
	for i := range all {
		problem.JacobianPattern = append(problem.JacobianPattern, ipopt.Entry{Row: i / len(lp.cost), Column: i % len(lp.cost)})
	}
	for _, method := range []ipopt.Method{ipopt.PredictorCorrector, ipopt.FilterLineSearch} {
		settings := ipopt.Settings{Method: method, MaxIterations: 100, Tolerance: 1e-10}
		result, err := ipopt.Minimize(context.Background(), problem, make([]float64, len(lp.cost)), &settings)
		if err == nil && result.Status.Converged() {
			return result
		}
	}
	return nil
}

package highs

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/denselp"
)

const (
	// A MILP of at most tinyCells rows times variables has a tableau that stays in the processor's cache.
	tinyCells = 40_000
	// A node of that tableau takes a small part of the time that one of HiGHS does, so nodesPerNode count as one.
	nodesPerNode = 20
)

// solveTiny tells whether a dense branch and bound has decided a MILP. HiGHS takes longer to set its tree up.
func solveTiny(vars []variable, rows []constraint, settings *Settings) (found Solution, done bool) {
	unbounded := func(v variable) bool { return !finite(v.low) || v.cost < 0 && !finite(v.high) }
	if settings.NodeLimit == 0 || len(vars)*len(rows) > tinyCells || slices.ContainsFunc(vars, unbounded) {
		return found, false
	}
	lp, integers := dense(vars, rows)
	result, reliable := lp.Branch(denselp.Search{
		Integers: integers, Start: settings.Start, Nodes: nodesPerNode * settings.NodeLimit,
		Gap: cmp.Or(settings.Gap, 1e-4), AbsoluteGap: cmp.Or(settings.AbsoluteGap, 1e-6),
	})
	found = Solution{
		Status: Optimal, Values: result.X, Objective: result.Objective, Bound: result.Bound,
		Nodes: result.Nodes / nodesPerNode, Iterations: result.Pivots / nodesPerNode,
	}
	if !result.Complete {
		found.Status = Limit
	}
	return found, reliable && result.X != nil
}

// dense divides each row by its largest coefficient.
func dense(vars []variable, rows []constraint) (lp denselp.Program, integers []int) {
	for i, v := range vars {
		if v.integer {
			integers = append(integers, i)
			v.narrow(v.bounds)
		}
		lp.Cost, lp.Low, lp.High = append(lp.Cost, v.cost), append(lp.Low, v.low), append(lp.High, v.high)
	}
	for _, row := range rows {
		coefficients, largest := make([]float64, len(vars)), math.SmallestNonzeroFloat32
		for _, term := range row.terms {
			largest = max(largest, math.Abs(term.Coefficient))
		}
		for _, term := range row.terms {
			coefficients[term.Var] = term.Coefficient / largest
		}
		lp.AddRow(coefficients, row.low/largest, row.high/largest)
	}
	return lp, integers
}

package matpower

import (
	"math"

	"github.com/acscuc/acscuc/grid"
)

// readCosts returns a fault of the whole table, and notes those of single rows.
func (r *reader) readCosts() error {
	if isEmpty(r.fields.value("gencost")) {
		return r.fields.fault("gencost", "the case has no costs, and they are needed to optimise; "+
			"add the table, or give bids in a study (or is the file cut off?)")
	}
	r.HasCosts = true
	t, err := r.fields.table("gencost", costColumns, costCount)
	if err != nil {
		return err
	}
	units := r.Network.Units
	if rows := t.values.Rows; rows != len(units) && rows != 2*len(units) {
		return r.fields.fault("gencost", "it has %d rows for the %d of %s; give one for each unit, in service or not, "+
			"or two with reactive costs", rows, len(units), r.fields.label("gen"))
	}
	r.costFaults, r.reactiveCostFaults = map[int]error{}, map[int]error{}
	for row := range t.rows {
		g := row.index % len(units)
		unit, faults := &units[g], r.costFaults
		if row.index < len(units) {
			unit.StartupCost, unit.ShutdownCost = row.number(costStartup), row.number(costShutdown)
			unit.Cost = r.cost(row, g, unit.Pmin, unit.Pmax)
		} else {
			unit.ReactiveCost, faults = r.cost(row, g, unit.Qmin, unit.Qmax), r.reactiveCostFaults
		}
		if row.err != nil {
			faults[g] = row.err
		}
	}
	return nil
}

func (r *reader) cost(row *row, unit int, low, high float64) grid.Cost {
	var cost grid.Cost
	base := r.Network.BaseMVA
	switch model := row.whole(costModel); model {
	case piecewiseModel:
		cost.Knots = knots(row, base)
		if len(cost.Knots) == 1 && low == high {
			cost = grid.Cost{Polynomial: []float64{cost.Knots[0].Cost}}
		} else if len(cost.Knots) < 2 {
			row.fail(costCount, "a piecewise linear cost needs two different points or more, unless the unit has no range")
		}
	case polynomialModel:
		cost.Polynomial = polynomial(row, base)
	default:
		row.fail(costModel, "%d is not a cost model; write 1 (piecewise linear) or 2 (polynomial)", model)
	}
	if row.err != nil {
		return grid.Cost{}
	}
	cost, convex := cost.ConvexBetween(low, high)
	if !convex {
		row.fail(costData, "the cost of gen %d is not convex: its marginal cost falls between %.6g and %.6g; "+
			"correct the curve, or give the unit bids in a study", unit+1, low*base, high*base)
	}
	return cost
}

// termCount returns NCOST, or 0 if the row does not hold that many terms.
func termCount(row *row, columnsEach int) int {
	count := row.whole(costCount)
	if room := (row.width - costData) / columnsEach; count < 0 || count > room {
		row.fail(costCount, "it is %d, but the row has room for %d; correct it, or add the missing columns", count, room)
		return 0
	}
	return count
}

func polynomial(row *row, base float64) []float64 {
	count := termCount(row, 1)
	var coefficients []float64
	for degree := range count {
		if c := row.number(costData + count - 1 - degree); c != 0 {
			// Zeros are added only below a term, so that the length tells the degree.
			coefficients = append(coefficients, make([]float64, degree-len(coefficients))...)
			coefficients = append(coefficients, c*math.Pow(base, float64(degree)))
		}
	}
	return coefficients
}

func knots(row *row, base float64) []grid.Knot {
	var knots []grid.Knot
	for i := range termCount(row, 2) {
		col := costData + 2*i
		knot := grid.Knot{Power: row.number(col) / base, Cost: row.number(col + 1)}
		switch last := len(knots) - 1; {
		case last < 0 || knot.Power > knots[last].Power:
			knots = append(knots, knot)
		case knot != knots[last]: // a repeated point is only padding
			row.fail(col, "point %d is at %g, which is not above the point before; list the points by rising power", i+1,
				row.number(col))
		}
	}
	return knots
}

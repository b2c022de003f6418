package opf

import "github.com/acscuc/acscuc/internal/sparse"

// cheapestExcess leaves room for the multiplier of a row that costs nothing.
const cheapestExcess = 1e-6

// elastic lets linear inequalities be passed at a price. Each has a variable for
// its excess; a vector by inequality holds the excesses' bounds, then the rows.
type elastic struct {
	prices []float64
	// Of the last factorisation: each bound's weight, and the inverse of each
	// excess's curvature.
	weights, compliance []float64
}

func (e *elastic) reset(rows int) {
	e.prices = sparse.Zeroed(e.prices, rows)
	e.weights, e.compliance = sparse.Zeroed(e.weights, rows), sparse.Zeroed(e.compliance, rows)
}

func (e *elastic) rowsOf(z []float64) []float64 { return z[len(e.prices):] }

// evaluate takes the excesses from rows that are already set, and returns their cost.
func (e *elastic) evaluate(excesses, h []float64) (cost float64) {
	rows := e.rowsOf(h)
	for r, excess := range excesses {
		h[r] = -excess
		rows[r] -= excess
		cost += e.prices[r] * excess
	}
	return cost
}

func (e *elastic) gradient(gradient []float64, weight float64, z []float64) {
	for r, price := range e.rowsOf(z) {
		gradient[r] = weight*e.prices[r] - z[r] - price
	}
}

// cancellation is a share of the terms that a Schur complement is a difference of. Its diagonal gets that much
// more, for rows that are nearly parallel.
const cancellation = 1e-15

// condense eliminates the excesses into the diagonal of the rows' Schur complement.
func (e *elastic) condense(corner *sparse.Dense, shifts, diagonal []float64) {
	for r := range e.prices {
		entry := &corner.Row(r)[r]
		*entry += cancellation**entry + e.condenseRow(r, shifts, diagonal)
	}
}

// condenseRow eliminates one excess, and returns how far the row then gives for a unit of its multiplier.
func (e *elastic) condenseRow(r int, shifts, diagonal []float64) float64 {
	e.weights[r] = 1 / diagonal[r]
	e.compliance[r] = 1 / (shifts[r] + e.weights[r])
	return e.rowsOf(diagonal)[r] + e.compliance[r]
}

// reduce sets the rows' part of stepZ to their right-hand side.
func (e *elastic) reduce(stepX, stepZ, residualX, residualZ []float64) {
	rows := e.rowsOf(stepZ)
	for r, own := range e.rowsOf(residualZ) {
		stepX[r] = (e.weights[r]*residualZ[r] - residualX[r]) * e.compliance[r]
		rows[r] = stepX[r] - own
	}
}

// expand completes the step, given that of the rows' multipliers.
func (e *elastic) expand(stepX, stepZ, residualZ []float64) {
	for r, price := range e.rowsOf(stepZ) {
		stepX[r] += e.compliance[r] * price
		stepZ[r] = e.weights[r] * (residualZ[r] - stepX[r])
	}
}

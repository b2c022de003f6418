package opf

import (
	"math"

	"github.com/acscuc/acscuc/internal/sparse"
	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

// A row is soft if the grid gives less than softShare of what the row itself does, for a change in its multiplier.
const softShare = 0.01

// border is the rows' part of the Newton system. Its work grows with the square of the rows, and most of those are
// slack or far broken. They are soft: they push on the step but hardly stiffen it, so they stay out of the matrix. That
// is the constraint reduction of Tits, Absil and Woessner, "Constraint reduction for linear programs with many
// inequality constraints".
type border struct {
	schur sparse.Border
	// reduces is false in a cold start, which is the safer way where a warm one has failed.
	reduces bool
	// ownGive and gridGive go by row. The latter is from the last time that the row was stiff, and is times
	// the mean gap of then: the grid may soften as fast as the barrier does.
	ownGive, gridGive []float64
	// stiff lists the other rows, and stiffRows has their coefficients.
	stiff     []int
	stiffRows sparse.Dense
	// places has, by product, where its row stands among the stiff ones.
	places []int
	// sides are the right-hand sides by row, and byStiff is scratch.
	sides, byStiff []float64
}

func (r *rows) resetBorder(matrix *sparse.BlockMatrix) {
	count := len(r.all)
	r.ownGive, r.gridGive, r.sides = sparse.Zeroed(r.ownGive, count), sparse.Zeroed(r.gridGive, count),
		sparse.Zeroed(r.sides, count)
	for i := range r.gridGive {
		r.gridGive[i] = math.Inf(1)
	}
	r.schur.Reset(matrix, count, r.nodes)
}

// factorRows returns how many negative eigenvalues are too many.
func (s *system) factorRows(weight, gap float64, shifts, diagonal []float64) (surplus int, ok bool) {
	r := &s.rows
	for column, c := range r.controls {
		r.controlCompliance[column] = c.value(s.injections.compliance)
	}
	s.stiffenProducts()
	r.pickStiff(weight, gap, shifts, diagonal)
	s.condenseProducts()
	r.schur.Resize(len(r.stiff))
	corner := &r.schur.Corner
	corner.AddGram(&r.stiffRows, r.controlCompliance)
	s.addAwardCompliance()
	for k, i := range r.stiff {
		entry := &corner.Row(k)[k]
		*entry += cancellation**entry + r.ownGive[i]
	}
	negative, ok := r.schur.Factor(func(k int, nodes []sparse.Vec) { s.scatter(1, r.stiffRows.Row(k), nodes) })
	for k, i := range r.stiff {
		r.gridGive[i] = math.Abs(r.schur.Diagonal[k]-r.ownGive[i]) * gap
	}
	return negative - len(r.stiff), ok
}

func (r *rows) pickStiff(weight, gap float64, shifts, diagonal []float64) {
	const slackest = 1e-12 // of a curvature term, as restoration has no objective
	r.stiff = r.stiff[:0]
	for i := range r.all {
		if term := i - len(r.prices); term >= 0 {
			r.ownGive[i] = 1 / max(weight*r.stiffness[term], slackest)
		} else {
			r.ownGive[i] = r.condenseRow(i, shifts, diagonal)
		}
		if !r.reduces || !(r.gridGive[i] < softShare*r.ownGive[i]*gap) {
			r.stiff = append(r.stiff, i)
		}
	}
	r.byStiff = sparse.Zeroed(r.byStiff, len(r.stiff))
	r.stiffRows.Reset(len(r.stiff), len(r.origins))
	for k, i := range r.stiff {
		copy(r.stiffRows.Row(k), r.coefficients.Row(i))
	}
}

// scatter adds a multiple of a row to the nodes, as it stands once the injections are eliminated.
func (s *system) scatter(weight float64, row []float64, nodes []sparse.Vec) {
	r := &s.rows
	for column, c := range r.controls {
		j, k := &s.injections.list[c.first], -weight*row[column]*r.controlCompliance[column]
		nodes[j.node].Add(0, k*j.v, k*j.p, k*j.q)
	}
	for column := len(r.controls); column < len(row); column++ {
		nodes[r.nodes[column]][magnitudeSlot] += weight * row[column]
	}
}

// solveWithRows solves for the nodes and the stiff rows, and moves the injections by the change of the multipliers.
func (s *system) solveWithRows(step, residual *ipopt.Vector) {
	r := &s.rows
	_, injections, excesses := s.variables(step.X)
	_, _, excessResidual := s.variables(residual.X)
	found := s.inequalities(step.Z).rows
	r.reduce(excesses, found, excessResidual, s.inequalities(residual.Z).rows)
	clear(r.sides[copy(r.sides, r.rowsOf(found)):])
	s.pushBySoftRows(injections)

	clear(r.columns)
	for column, c := range r.controls {
		r.columns[column] = c.value(injections)
	}
	for k, i := range r.stiff {
		r.byStiff[k] = r.sides[i]
	}
	r.stiffRows.AddProduct(r.byStiff, -1, r.columns)
	s.addAwardSteps()
	r.schur.Solve(s.work, r.byStiff)
	s.pushAwards()
	r.stiffRows.TransposedProduct(r.columns, r.byStiff)
	s.pushInjections(injections)
}

// pushBySoftRows takes their multipliers to change as they would if nothing else moved.
func (s *system) pushBySoftRows(injections []float64) {
	r := &s.rows
	for i, side := range r.sides {
		r.byRow[i] = -side / r.ownGive[i]
	}
	for _, i := range r.stiff {
		r.byRow[i] = 0
	}
	r.coefficients.TransposedProduct(r.columns, r.byRow)
	s.scatter(-1, r.columns, s.work)
	s.pushInjections(injections)
}

// pushInjections moves them by the forces that stand in the columns.
func (s *system) pushInjections(injections []float64) {
	r := &s.rows
	for column, c := range r.controls {
		for i := c.first; i < c.end; i++ {
			injections[i] -= s.injections.compliance[i] * r.columns[column]
		}
	}
}

// expandRows completes the rows' step, given that of the nodes and the injections.
func (s *system) expandRows(step, residual *ipopt.Vector) {
	r := &s.rows
	_, injections, excesses := s.variables(step.X)
	for column, c := range r.controls {
		r.columns[column] = c.value(injections)
	}
	for column := len(r.controls); column < len(r.nodes); column++ {
		r.columns[column] = s.work[r.nodes[column]][magnitudeSlot]
	}
	clear(r.byRow)
	r.coefficients.AddProduct(r.byRow, 1, r.columns)
	for i, side := range r.sides {
		r.byRow[i] = (r.byRow[i] - side) / r.ownGive[i]
	}
	for k, i := range r.stiff {
		r.byRow[i] = r.byStiff[k]
	}
	found := s.inequalities(step.Z).rows
	copy(r.rowsOf(found), r.byRow)
	r.expand(excesses, found, s.inequalities(residual.Z).rows)
}

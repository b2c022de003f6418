package opf

import (
	"slices"

	"github.com/acscuc/acscuc/internal/sparse"
)

// rows holds a Problem's rows with only the columns that matter: the controls
// that can move, and then the magnitudes that some row has. The curvature terms follow
// the rows, and share their border.
type rows struct {
	elastic
	all []Row
	// stiffness and stretch are by curvature term, and byRow is scratch for all.
	stiffness, stretch, byRow []float64

	controls []control
	// nodes holds the node of each column.
	nodes        []int32
	coefficients sparse.Dense
	bounds       []float64 // less the part of the fixed controls

	border
	columns []float64 // scratch
	// controlCompliance is, by control, the sum of its injections' compliance.
	controlCompliance []float64
	origins           []origin
	// earlier is each row's index in Problem.Start, or none.
	earlier, unmatched []int
}

// origin is where a column's coefficient stands in a Row.
type origin struct {
	field, index int
}

// The fields of a Row, in the order of the columns.
const (
	unitField = iota
	reactiveField
	shuntField
	busField
	tapField
)

func (r *Row) field(field int) []float64 {
	switch field {
	case unitField:
		return r.P
	case reactiveField:
		return r.Q
	case shuntField:
		return r.ShuntOn
	case busField:
		return r.Vm
	}
	return r.Tap
}

func (s *system) loadRows() {
	r := &s.rows
	r.reset(len(s.problem.Rows))
	if len(r.prices) == 0 {
		return
	}
	r.all = append(append(r.all[:0], s.problem.Rows...), s.problem.Curvatures...)
	given, terms := r.all, len(s.problem.Curvatures)
	r.bounds, r.byRow = sparse.Zeroed(r.bounds, len(given)), sparse.Zeroed(r.byRow, len(given))
	r.stiffness, r.stretch = sparse.Zeroed(r.stiffness, terms), sparse.Zeroed(r.stretch, terms)
	for i := range given {
		r.bounds[i] = given[i].Bound
		if price := max(s.scale*given[i].Price, cheapestExcess); i < len(r.prices) {
			r.prices[i] = price
		} else {
			r.stiffness[i-len(r.prices)] = price
		}
	}
	r.controls, r.nodes, r.origins = r.controls[:0], r.nodes[:0], r.origins[:0]
	s.addControlColumns(unitField, s.injections.unitP)
	if slices.ContainsFunc(given, func(row Row) bool { return row.Q != nil }) {
		s.addControlColumns(reactiveField, s.injections.unitQ)
	}
	s.addControlColumns(shuntField, s.injections.shuntOn)
	s.addMagnitudeColumns(busField, s.busNode)
	s.addMagnitudeColumns(tapField, s.tapNode)

	r.coefficients.Reset(len(given), len(r.origins))
	for i := range given {
		row := r.coefficients.Row(i)
		for column, o := range r.origins {
			if values := given[i].field(o.field); len(values) > 0 {
				row[column] = values[o.index]
			}
		}
	}
	r.columns = sparse.Zeroed(r.columns, len(r.origins))
	r.controlCompliance = sparse.Zeroed(r.controlCompliance, len(r.controls))
	r.resetBorder(s.matrix)
}

func (s *system) addControlColumns(field int, controls []control) {
	r := &s.rows
	for i := range r.all {
		for index, coefficient := range r.all[i].field(field) {
			r.bounds[i] -= coefficient * controls[index].fixed
		}
	}
	for index, c := range controls {
		if c.first < c.end {
			r.controls = append(r.controls, c)
			r.nodes = append(r.nodes, s.injections.list[c.first].node)
			r.origins = append(r.origins, origin{field, index})
		}
	}
}

func (s *system) addMagnitudeColumns(field int, nodes []int32) {
	r := &s.rows
	r.columns = sparse.Zeroed(r.columns, len(nodes))
	used := r.columns
	for i := range r.all {
		for index, coefficient := range r.all[i].field(field) {
			used[index] += coefficient * coefficient
		}
	}
	for index, k := range nodes {
		if used[index] != 0 {
			r.nodes = append(r.nodes, k)
			r.origins = append(r.origins, origin{field, index})
		}
	}
}

func (s *system) evaluateRows(excesses, h []float64) (cost float64) {
	r := &s.rows
	if len(excesses) == 0 {
		return 0
	}
	for column, c := range r.controls {
		r.columns[column] = c.value(s.injections.x)
	}
	for column := len(r.controls); column < len(r.nodes); column++ {
		r.columns[column] = s.x[2*r.nodes[column]+magnitudeSlot]
	}
	for i, bound := range r.bounds {
		r.byRow[i] = -bound
	}
	r.coefficients.AddProduct(r.byRow, 1, r.columns)
	s.eachAward(func(_ *holding, product, injection int) {
		r.byRow[s.problem.ProductRows[product]] -= s.injections.x[injection]
	})
	copy(r.stretch, r.byRow[copy(r.rowsOf(h), r.byRow):])
	for i, stretch := range r.stretch {
		cost += r.stiffness[i] / 2 * stretch * stretch
	}
	return cost + r.evaluate(excesses, h)
}

func (s *system) addRowGradients(gradient []float64, weight float64, z []float64) {
	r := &s.rows
	if len(z) == 0 {
		return
	}
	_, injections, excesses := s.variables(gradient)
	pulls := r.byRow[copy(r.byRow, r.rowsOf(z)):]
	for i, stretch := range r.stretch {
		pulls[i] = weight * r.stiffness[i] * stretch
	}
	s.eachAward(func(_ *holding, product, injection int) {
		injections[injection] -= r.byRow[s.problem.ProductRows[product]]
	})
	r.coefficients.TransposedProduct(r.columns, r.byRow)
	for column, c := range r.controls {
		for i := c.first; i < c.end; i++ {
			injections[i] += r.columns[column]
		}
	}
	for column := len(r.controls); column < len(r.nodes); column++ {
		gradient[2*r.nodes[column]+magnitudeSlot] += r.columns[column]
	}
	r.gradient(excesses, weight, z)
}

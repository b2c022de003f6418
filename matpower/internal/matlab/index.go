package matlab

import (
	"math"
	"slices"
)

// subscript is the positions chosen along one dimension, counted from 0.
type subscript struct {
	positions []int
	written   *Matrix // nil for ":"
}

// reach returns the extent that holds every position.
func (s subscript) reach() int {
	if len(s.positions) == 0 {
		return 0
	}
	return slices.Max(s.positions) + 1
}

func (m *machine) whole(extent int) subscript {
	m.spend(extent)
	s := subscript{positions: make([]int, extent)}
	for i := range s.positions {
		s.positions[i] = i
	}
	return s
}

func (m *machine) subscript(e expr, extent int) subscript {
	if _, isColon := e.(colon); isColon {
		return m.whole(extent)
	}
	m.ends = append(m.ends, extent)
	s := subscript{written: m.matrix(e)}
	m.ends = m.ends[:len(m.ends)-1]

	m.spend(s.written.Len())
	for i := range s.written.Len() {
		switch x := s.written.data[s.written.linear(i)]; {
		case s.written.logical:
			if x != 0 {
				s.positions = append(s.positions, i)
			}
		case x < 1 || x != math.Trunc(x):
			m.fail("a subscript must be a whole number from 1, not %g", x)
		case x > maxValues:
			m.failTooLarge()
		default:
			s.positions = append(s.positions, int(x)-1)
		}
	}
	return s
}

// subscripts returns the rows, columns and pages that two or three arguments choose.
func (m *machine) subscripts(a *Matrix, args []expr) [3]subscript {
	if len(args) != 3 && (len(args) != 2 || a.Pages != 1) {
		m.fail("indexing %s with %d subscripts is not supported", a.Describe(), len(args))
	}
	chosen := [3]subscript{2: {positions: []int{0}}}
	for d, arg := range args {
		chosen[d] = m.subscript(arg, a.shape()[d])
	}
	return chosen
}

func (m *machine) checkWithin(a *Matrix, s subscript, extent int) {
	if s.reach() > extent {
		m.fail("the subscript %d is outside %s", s.reach(), a.Describe())
	}
}

func (m *machine) index(a *Matrix, args []expr) *Matrix {
	if len(args) == 1 {
		return m.indexLinear(a, m.subscript(args[0], a.Len()))
	}
	return m.pick(a, m.subscripts(a, args))
}

func (m *machine) pick(a *Matrix, chosen [3]subscript) *Matrix {
	for d, s := range chosen {
		m.checkWithin(a, s, a.shape()[d])
	}
	rows, cols, pages := chosen[0].positions, chosen[1].positions, chosen[2].positions
	result := m.newMatrix(len(rows), len(cols), len(pages))
	result.logical = a.logical
	result.each(func(r, c, p int) {
		result.data[result.offset(r, c, p)] = a.At(rows[r], cols[c], pages[p])
	})
	for _, row := range rows {
		result.lines = append(result.lines, a.Line(row, 0))
	}
	return result
}

func (m *machine) indexLinear(a *Matrix, s subscript) *Matrix {
	m.checkWithin(a, s, a.Len())
	shape := linearShape(a, s)
	result := m.newMatrix(shape[0], shape[1], shape[2])
	result.logical = a.logical
	for i, position := range s.positions {
		result.data[result.linear(i)] = a.data[a.linear(position)]
	}
	return result
}

// linearShape follows MATLAB: a vector indexed by a vector keeps its direction,
// and otherwise the result is shaped like the subscript.
func linearShape(a *Matrix, s subscript) [3]int {
	row, column := [3]int{1, len(s.positions), 1}, [3]int{len(s.positions), 1, 1}
	if s.written == nil {
		return column
	}
	byVector := s.written.logical || s.written.isRow() || s.written.isColumn()
	switch {
	case !byVector:
		return s.written.shape()
	case a.isRow() && !a.isColumn():
		return row
	case a.isColumn() && !a.isRow(), !s.written.isRow():
		return column
	}
	return row
}

// store is a(args) = value. The array grows to hold what is stored.
func (m *machine) store(a *Matrix, args []expr, value *Matrix) {
	a.logical = value.logical && (a.logical || a.Len() == 0)
	if len(args) == 1 {
		m.storeLinear(a, m.subscript(args[0], a.Len()), value)
		return
	}
	chosen := m.subscripts(a, args)
	if a.Rows == 0 && a.Cols == 0 {
		m.sizeColons(chosen[:len(args)], value)
	}
	rows, cols, pages := chosen[0].positions, chosen[1].positions, chosen[2].positions
	place := &Matrix{Rows: len(rows), Cols: len(cols), Pages: len(pages)}
	m.spendProduct(place.Rows, place.Cols, place.Pages)
	if value.Len() != 1 && !slices.Equal(squeeze(place), squeeze(value)) {
		m.fail("%s does not fit in the place of %s", value.Describe(), place.Describe())
	}
	m.grow(a, chosen[0].reach(), chosen[1].reach(), chosen[2].reach())
	i := 0
	place.each(func(r, c, p int) {
		a.data[a.offset(rows[r], cols[c], pages[p])] = value.data[value.linear(i%value.Len())]
		i++
	})
	if i == 1 {
		if a.edits == nil {
			a.edits = map[[2]int]int{}
		}
		a.edits[[2]int{rows[0], cols[0]}] = m.line
	}
}

// sizeColons lets each ":" on an empty array take its extent from the value.
func (m *machine) sizeColons(chosen []subscript, value *Matrix) {
	var open []int // the dimensions that are not fixed at one position
	for d, s := range chosen {
		if s.written == nil || len(s.positions) != 1 {
			open = append(open, d)
		}
	}
	shape := value.shape()
	extents := shape[:]
	if squeezed := squeeze(value); len(squeezed) == len(open) {
		extents = squeezed
	}
	for i, d := range open {
		if chosen[d].written == nil {
			chosen[d] = m.whole(extents[i])
		}
	}
}

// squeeze returns the extents other than 1.
func squeeze(a *Matrix) []int {
	shape := a.shape()
	return slices.DeleteFunc(shape[:], func(extent int) bool { return extent == 1 })
}

func (m *machine) storeLinear(a *Matrix, s subscript, value *Matrix) {
	if value.Len() != 1 && value.Len() != len(s.positions) {
		m.fail("%s does not fit in %d places", value.Describe(), len(s.positions))
	}
	switch {
	case s.reach() <= a.Len():
	case a.isRow() || a.Rows == 0 && a.Cols == 0:
		m.grow(a, 1, s.reach(), 1)
	case a.isColumn():
		m.grow(a, s.reach(), 1, 1)
	}
	m.checkWithin(a, s, a.Len())
	for i, position := range s.positions {
		a.data[a.linear(position)] = value.data[value.linear(i%value.Len())]
	}
}

func (m *machine) grow(a *Matrix, rows, cols, pages int) {
	if rows <= a.Rows && cols <= a.Cols && pages <= a.Pages {
		return
	}
	grown := m.newMatrix(max(rows, a.Rows), max(cols, a.Cols), max(pages, a.Pages))
	a.each(func(r, c, p int) { grown.data[grown.offset(r, c, p)] = a.At(r, c, p) })
	a.Rows, a.Cols, a.Pages, a.data = grown.Rows, grown.Cols, grown.Pages, grown.data
	a.lines = slices.Clip(a.lines) // copies of the matrix share them
	for len(a.lines) < a.Rows {
		a.lines = append(a.lines, m.line)
	}
}

// remove is a(rows, :) = [] or a(:, cols) = [].
func (m *machine) remove(a *Matrix, args []expr) {
	d := -1
	if len(args) == 2 {
		d = slices.IndexFunc(args, func(e expr) bool { return e != expr(colon{}) })
	}
	if d < 0 || args[1-d] != expr(colon{}) {
		m.fail("only some whole rows or whole columns can be removed with = []")
	}
	chosen := m.subscripts(a, args)
	extent := a.shape()[d]
	m.checkWithin(a, chosen[d], extent)
	removed := make([]bool, extent)
	for _, position := range chosen[d].positions {
		removed[position] = true
	}
	chosen[d].positions = slices.DeleteFunc(m.whole(extent).positions, func(i int) bool { return removed[i] })
	*a = *m.pick(a, chosen)
}

package matlab

import (
	"fmt"
	"maps"
	"slices"
)

// Value is a *Matrix, a Text, a *Cell or a *Struct.
type Value interface {
	// Describe names the kind of value for a message, as in "a 2x3 matrix".
	Describe() string
}

// Text is a string in either kind of quotes.
type Text string

// Describe implements Value.
func (Text) Describe() string { return "text" }

// Cell is a cell array, row after row.
type Cell struct {
	Items []Value
	Rows  int
}

// Describe implements Value.
func (*Cell) Describe() string { return "a cell array" }

// Struct holds named values and the lines that set them.
type Struct struct {
	fields map[string]field
}

type field struct {
	value Value
	line  int
}

func newStruct() *Struct { return &Struct{fields: map[string]field{}} }

// Describe implements Value.
func (*Struct) Describe() string { return "a struct" }

// Field returns the named value, or nil if there is none.
func (s *Struct) Field(name string) Value { return s.fields[name].value }

// Line returns the line that last set a field, or 0 if there is none.
func (s *Struct) Line(name string) int { return s.fields[name].line }

// Names returns the names of the fields in alphabetical order.
func (s *Struct) Names() []string { return slices.Sorted(maps.Keys(s.fields)) }

// Matrix is an array of real numbers in up to three dimensions.
type Matrix struct {
	Rows, Cols, Pages int

	data    []float64 // page by page, then row by row, as files write them
	logical bool
	lines   []int          // by row; rows that were computed have none
	edits   map[[2]int]int // the lines that set single elements afterwards
}

func scalar(x float64) *Matrix {
	return &Matrix{Rows: 1, Cols: 1, Pages: 1, data: []float64{x}}
}

func boolean(b bool) *Matrix {
	result := scalar(truth(b))
	result.logical = true
	return result
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// Describe implements Value.
func (a *Matrix) Describe() string {
	if a.Pages != 1 {
		return fmt.Sprintf("a %dx%dx%d array", a.Rows, a.Cols, a.Pages)
	}
	return fmt.Sprintf("a %dx%d matrix", a.Rows, a.Cols)
}

// Len returns the number of elements.
func (a *Matrix) Len() int { return len(a.data) }

// At returns an element, counting from 0.
func (a *Matrix) At(row, col, page int) float64 { return a.data[a.offset(row, col, page)] }

// Row returns a row of the first page without copying it.
func (a *Matrix) Row(row int) []float64 { return a.data[row*a.Cols : (row+1)*a.Cols] }

// Line returns the line on which an element was written, or 0 if unknown.
func (a *Matrix) Line(row, col int) int {
	if line, edited := a.edits[[2]int{row, col}]; edited {
		return line
	}
	if row < len(a.lines) {
		return a.lines[row]
	}
	return 0
}

func (a *Matrix) shape() [3]int { return [3]int{a.Rows, a.Cols, a.Pages} }

func (a *Matrix) isRow() bool    { return a.Rows == 1 && a.Pages == 1 }
func (a *Matrix) isColumn() bool { return a.Cols == 1 && a.Pages == 1 }

func (a *Matrix) offset(row, col, page int) int { return (page*a.Rows+row)*a.Cols + col }

// linear returns the offset of element i in MATLAB's order, down the columns.
func (a *Matrix) linear(i int) int {
	return a.offset(i%a.Rows, i/a.Rows%a.Cols, i/(a.Rows*a.Cols))
}

// each visits the elements in MATLAB's order.
func (a *Matrix) each(visit func(row, col, page int)) {
	for page := range a.Pages {
		for col := range a.Cols {
			for row := range a.Rows {
				visit(row, col, page)
			}
		}
	}
}

func (b *budget) newMatrix(rows, cols, pages int) *Matrix {
	b.spendProduct(rows, cols, pages)
	return &Matrix{Rows: rows, Cols: cols, Pages: pages, data: make([]float64, rows*cols*pages)}
}

// clone gives MATLAB's value semantics to variables that are changed in place.
func (b *budget) clone(value Value) Value {
	b.enter()
	defer b.leave()
	b.spend(objectSize)
	switch v := value.(type) {
	case *Matrix:
		b.spend(v.Len() + objectSize*len(v.edits))
		twin := *v
		twin.data, twin.edits = slices.Clone(v.data), maps.Clone(v.edits)
		return &twin
	case *Struct:
		b.spend(objectSize * len(v.fields))
		twin := newStruct()
		for name, f := range v.fields {
			twin.fields[name] = field{b.clone(f.value), f.line}
		}
		return twin
	}
	return value // texts and cells never change
}

package matpower

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/acscuc/acscuc/matpower/internal/matlab"
)

// maxMagnitude keeps finite numbers finite in per unit and when squared.
const maxMagnitude = 1e30

// table is one of a case's matrices, with the names to describe its faults.
type table struct {
	values      *matlab.Matrix
	path, label string
	line        int
	columns     []string
	width       int // the columns beyond it read as 0
}

// table returns the named table, which must reach as far as column last.
func (f *fields) table(name, columns string, last int) (*table, error) {
	values, err := f.matrix(name)
	if err != nil {
		return nil, err
	}
	t := &table{values, f.path, f.label(name), f.line(name), strings.Fields(columns), values.Cols}
	if values.Rows > 0 && values.Cols <= last {
		return nil, f.fault(name, "its rows have %d columns, but need %d, up to %s; add %s",
			values.Cols, last+1, t.columns[last], strings.Join(t.columns[values.Cols:last+1], ", "))
	}
	if f.version1 && (name == "gen" || name == "branch") {
		t.width = last + 1 // results follow where version 2 has more data
	}
	return t, nil
}

// row reads the values of one row and keeps the first fault, so that its user
// checks once.
type row struct {
	*table
	index int
	err   error
}

func (t *table) rows(yield func(*row) bool) {
	for i := range t.values.Rows {
		if !yield(&row{table: t, index: i}) {
			return
		}
	}
}

func (r *row) lineOf(col int) int { return cmp.Or(r.values.Line(r.index, col), r.line) }

func (r *row) fail(col int, format string, args ...any) {
	if r.err == nil {
		r.err = &InputError{
			File:  r.path,
			Line:  r.lineOf(col),
			Field: fmt.Sprintf("%s row %d, %s", r.label, r.index+1, r.columns[min(col, len(r.columns)-1)]),
			Cause: fmt.Sprintf(format, args...),
		}
	}
}

// limit reads a number that may be infinite.
func (r *row) limit(col int) float64 {
	if col >= r.width {
		return 0
	}
	x := r.values.Row(r.index)[col]
	if math.IsNaN(x) {
		r.fail(col, "NaN is not a value; write a number")
		return 0
	}
	return x
}

func (r *row) number(col int) float64 {
	x := r.limit(col)
	if math.Abs(x) > maxMagnitude {
		r.fail(col, "%g is only allowed in limits; write a finite number of ordinary size", x)
		return 0
	}
	return x
}

func (r *row) whole(col int) int {
	const largestExact = 1 << 53
	x := r.number(col)
	if x != math.Trunc(x) || math.Abs(x) > largestExact {
		r.fail(col, "%g is not a whole number; are the columns shifted?", x)
		return 0
	}
	return int(x)
}

// bounds reads a lower and an upper limit. They need only make sense if the
// equipment is in use.
func (r *row) bounds(lowCol, highCol int, inUse bool) (low, high float64) {
	low, high = r.limit(lowCol), r.limit(highCol)
	switch {
	case !inUse:
	case low > high:
		r.fail(lowCol, "%g is above %s, %g; correct one of them, or swap them", low, r.columns[highCol], high)
	case math.IsInf(low, 1) || math.IsInf(high, -1):
		r.fail(lowCol, "the range from %g to %g holds no number; write -Inf and Inf for no limit", low, high)
	}
	return low, high
}

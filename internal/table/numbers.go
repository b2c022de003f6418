package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// maxMagnitude keeps numbers finite in sums and products.
const maxMagnitude = 1e15

// notation is how a table writes numbers.
type notation struct {
	// stated is the decimal mark that the user named, usual the one that goes with the
	// file's separator, and shown has those that its numbers leave no doubt about.
	stated, usual byte
	shown         map[byte]bool
	// large means that some number of three digits has no mark at all.
	large              bool
	workbook, from1904 bool
}

var (
	decoration = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "\u2019",
		" ", "$", "", "MW", "")
	// written has the number's form by its decimal mark.
	written = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}([ ,]\d{3})+)(\.\d*)?([eE][-+]?\d+)?$`),
		',': regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}([ .]\d{3})+)(,\d*)?([eE][-+]?\d+)?$`),
	}
	plain = map[byte]*strings.Replacer{
		'.': strings.NewReplacer(" ", "", ",", ""), ',': strings.NewReplacer(" ", "", ".", "", ",", "."),
	}
)

// readings returns a cell's value with a decimal point and with a decimal comma, each NaN
// if it cannot be read so.
func readings(cell string) (point, comma float64) {
	cell = strings.TrimSpace(decoration.Replace(cell))
	read := func(mark byte) float64 {
		x, err := strconv.ParseFloat(plain[mark].Replace(cell), 64)
		if err != nil || math.Abs(x) > maxMagnitude || !written[mark].MatchString(cell) {
			return math.NaN()
		}
		return x
	}
	return read('.'), read(',')
}

func (t *Table) surveyMarks() {
	t.shown = map[byte]bool{}
	for _, row := range t.Rows {
		for _, cell := range row.Cells {
			point, comma := readings(cell)
			t.shown['.'] = t.shown['.'] || !math.IsNaN(point) && math.IsNaN(comma)
			t.shown[','] = t.shown[','] || math.IsNaN(point) && !math.IsNaN(comma)
			t.large = t.large || point == comma && 100 <= point && point < 1000
		}
	}
}

// decimalMark settles a number such as 1,234, or returns 0.
func (t *Table) decimalMark(cell string) byte {
	if t.shown == nil {
		t.surveyMarks()
	}
	own := byte(',')
	if strings.Contains(cell, ".") {
		own = '.'
	}
	switch {
	case t.stated != 0:
		return t.stated
	case t.shown['.'] && !t.shown[',']:
		return '.'
	case t.shown[','] && !t.shown['.']:
		return ','
	case t.workbook && t.shown[',']:
		return 0 // its stored numbers and dates have points, whatever its text has
	case own == t.usual && (own == '.' || !t.large):
		return own
	}
	return 0
}

// Number reads a finite number, with either decimal mark and any thousands mark.
func (t *Table) Number(row Row, column int) float64 {
	cell := row.Cells[column]
	switch point, comma := readings(cell); {
	case cell == "":
		t.Fail(row, column, "the cell is empty, which leaves a gap; write a number")
	case cell == unsavedFormula:
		t.Fail(row, column, "the formula has no stored value; open the workbook and save it again")
	case math.IsNaN(point) && math.IsNaN(comma):
		t.Fail(row, column, "expected a number, not %.20q", cell)
	case math.IsNaN(point):
		return comma
	case math.IsNaN(comma) || point == comma || t.decimalMark(cell) == '.':
		return point
	case t.decimalMark(cell) == ',':
		return comma
	default:
		t.Fail(row, column, `%s may be %g or %g; write it with no thousands mark, or say "decimal: point" or "decimal: comma" in the study`, cell, point, comma)
	}
	return 0
}

// Whole reads a whole number, such as a period or a row of the case.
func (t *Table) Whole(row Row, column int) int {
	x, whole := wholeNumber(row.Cells[column])
	if !whole {
		t.Fail(row, column, "expected a whole number, not %.20q", row.Cells[column])
	}
	return x
}

// wholeNumber takes 1,000 for a thousand, and 1,0 for one.
func wholeNumber(cell string) (int, bool) {
	x, other := readings(cell)
	if math.IsNaN(x) || x != math.Trunc(x) {
		x = other
	}
	if x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		return 0, false
	}
	return int(x), true
}

// Switch reads a number, or a word for 0 or 1.
func (t *Table) Switch(row Row, column int) float64 {
	switch Fold(row.Cells[column]) {
	case "true", "yes", "on":
		return 1
	case "false", "no", "off":
		return 0
	}
	x, err := strconv.ParseFloat(strings.Replace(row.Cells[column], ",", ".", 1), 64)
	if err != nil || math.IsNaN(x) {
		t.Fail(row, column, "expected 0 or 1, not %.20q", row.Cells[column])
		return 0
	}
	return x
}

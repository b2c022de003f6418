// Package table reads tables as people save them from spreadsheets: with any
// separator, decimal commas, a title above the header, and empty rows.
package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/internal/input"
)

// titleRows bounds the search for the header.
const titleRows = 20

// Row is a line of a file, with its cells trimmed.
type Row struct {
	Line  int
	Cells []string
}

// Table is a header, in lower case, and the rows under it, each as wide. It keeps
// the first fault of its readers, which go on harmlessly after one.
type Table struct {
	Path   string
	Header Row
	Rows   []Row
	err    error
}

// ReadCSV takes for the header the first row that has one of some words as a cell,
// and for the separator the one that splits that row into most cells.
func ReadCSV(text input.Text, words []string) (*Table, error) {
	isHeader := func(row Row) bool {
		return slices.ContainsFunc(row.Cells, func(cell string) bool { return slices.Contains(words, fold(cell)) })
	}
	separator, widest := ',', 0
	for _, candidate := range ",;\t|" {
		rows, _ := split(text, candidate, titleRows)
		if at := slices.IndexFunc(rows, isHeader); at >= 0 && len(rows[at].Cells) > widest {
			separator, widest = candidate, len(rows[at].Cells)
		}
	}
	if widest == 0 {
		return nil, &input.Error{File: text.Path, Line: 1, Cause: "there is no header with a column such as " + strings.Join(words, ", ")}
	}
	rows, err := split(text, separator, math.MaxInt)
	if err != nil {
		return nil, err
	}
	return fromRows(text.Path, rows[slices.IndexFunc(rows, isHeader):])
}

func fold(cell string) string {
	return strings.ToLower(strings.Join(strings.Fields(cell), " "))
}

// split leaves out empty rows, comments, and the empty cells that end a row.
func split(text input.Text, separator rune, most int) (rows []Row, err error) {
	reader := csv.NewReader(strings.NewReader(text.Content))
	reader.Comma, reader.Comment, reader.FieldsPerRecord, reader.LazyQuotes = separator, '#', -1, true
	reader.TrimLeadingSpace = separator != '\t'
	for len(rows) < most {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if parse, ok := errors.AsType[*csv.ParseError](err); ok {
			return rows, &input.Error{File: text.Path, Line: parse.Line, Cause: parse.Err.Error()}
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if line, _ := reader.FieldPos(0); len(cells) > 0 {
			rows = append(rows, Row{line, cells})
		}
	}
	return rows, nil
}

// fromRows drops the columns with no heading: they are empty, or an index that a
// program has put in front.
func fromRows(path string, rows []Row) (*Table, error) {
	t := &Table{Path: path, Header: Row{Line: rows[0].Line}}
	var kept []int
	for column, cell := range rows[0].Cells {
		if heading := fold(cell); slices.Contains(t.Header.Cells, heading) {
			t.Fail(t.Header, -1, "there are two columns %q; keep one", heading)
		} else if heading != "" {
			kept, t.Header.Cells = append(kept, column), append(t.Header.Cells, heading)
		}
	}
	for _, row := range rows[1:] {
		cells := make([]string, len(kept))
		for column, cell := range row.Cells {
			if at, headed := slices.BinarySearch(kept, column); headed {
				cells[at] = cell
			} else if cell != "" && column > 0 {
				t.Fail(row, -1, "%.20q stands under no heading; if commas are decimal, save the file with semicolons", cell)
			}
		}
		t.Rows = append(t.Rows, Row{row.Line, cells})
	}
	return t, t.err
}

// Column returns the first column with one of some headings, or -1.
func (t *Table) Column(headings ...string) int {
	return slices.IndexFunc(t.Header.Cells, func(heading string) bool { return slices.Contains(headings, heading) })
}

// Err returns the first fault.
func (t *Table) Err() error { return t.err }

// Keep records a fault, unless err is nil or there has been one.
func (t *Table) Keep(err error) {
	if t.err == nil {
		t.err = err
	}
}

// Fail records a fault in a cell, or in a whole row if column is negative.
func (t *Table) Fail(row Row, column int, format string, args ...any) {
	fault := &input.Error{File: t.Path, Line: row.Line, Cause: fmt.Sprintf(format, args...)}
	if column >= 0 {
		fault.Field = t.Header.Cells[column]
	}
	t.Keep(fault)
}

// small reads a number under 1000, in which a comma can only be decimal.
func (t *Table) small(row Row, column int, wanted string) float64 {
	x, err := strconv.ParseFloat(strings.Replace(row.Cells[column], ",", ".", 1), 64)
	if err != nil || math.IsNaN(x) {
		t.Fail(row, column, "expected %s, not %.20q", wanted, row.Cells[column])
		return 0
	}
	return x
}

// Whole reads a whole number, such as a period or a row of the case.
func (t *Table) Whole(row Row, column int) int {
	x := t.small(row, column, "a whole number")
	if x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		t.Fail(row, column, "expected a whole number, not %.20q", row.Cells[column])
		return 0
	}
	return int(x)
}

// Switch reads a number, or a word for 0 or 1.
func (t *Table) Switch(row Row, column int) float64 {
	switch fold(row.Cells[column]) {
	case "true", "yes", "on":
		return 1
	case "false", "no", "off":
		return 0
	}
	return t.small(row, column, "0 or 1")
}

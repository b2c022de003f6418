// Package table reads tables as people save them from spreadsheets: as workbooks, or
// as text with any separator, with decimal commas, a title above the header, and
// empty rows.
package table

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/internal/input"
)

const (
	maxFileBytes = 128 << 20
	// titleRows bounds the search for the header.
	titleRows = 20
)

// Row is a line of a file, with its cells trimmed.
type Row struct {
	Line  int
	Cells []string
}

// Table is a header, as Fold gives it, and the rows under it, each as wide. It keeps
// the first fault of its readers, which go on harmlessly after one.
type Table struct {
	Path   string
	Header Row
	Rows   []Row
	// OtherSheets names those of a workbook that hold anything.
	OtherSheets []string
	// AnyHeader means that no row passed the format's IsHeader.
	AnyHeader bool

	notation
	// written has the headings as they stand, and picking lists the columns that have picked the rows.
	written []string
	picking []int
	used    []bool // by column
	err     error
}

// Format is what is known of a file beforehand.
type Format struct {
	// IsHeader is given a row as Fold has it. Wanted says what it looks for.
	IsHeader func(cells []string) bool
	Wanted   string
	// OrAny takes the first row of words above values, if no row passes IsHeader.
	OrAny bool
	// Sheet, if empty, is the first that has a header.
	Sheet string
	// Decimal is '.' or ',', or 0 to tell it from the numbers.
	Decimal byte
}

// HeadedBy returns the format of a table with a column of one of some names.
func HeadedBy(names ...string) Format {
	return Format{
		Wanted: "a column such as " + strings.Join(names, ", "),
		IsHeader: func(cells []string) bool {
			return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(cells, Fold(name)) })
		},
	}
}

// Naming returns the format of a table in which Find is to look for a heading.
func Naming(heading string) Format {
	f := HeadedBy(heading)
	f.OrAny = true
	return f
}

// finders are the ways to look for the header among some rows, in order. Each returns -1 if it finds none.
func (f *Format) finders() []func([]Row) int {
	if f.OrAny {
		return []func([]Row) int{f.headerOf, anyHeaderOf}
	}
	return []func([]Row) int{f.headerOf}
}

func (f *Format) headerOf(rows []Row) int {
	return slices.IndexFunc(rows[:min(len(rows), titleRows)], func(row Row) bool {
		folded := make([]string, len(row.Cells))
		for i, cell := range row.Cells {
			folded[i] = Fold(cell)
		}
		return f.IsHeader(folded)
	})
}

// Read tells a workbook from text by its bytes. A fault is an *input.Error.
func Read(path string, format Format) (*Table, error) {
	data, err := input.ReadBytes(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte(gzipMagic)) {
		data, err = unzip(data)
		if err != nil {
			return nil, &input.Error{File: path, Cause: "it cannot be unpacked: " + err.Error()}
		}
	}
	if isWorkbook(data) {
		return parseWorkbook(path, data, format)
	}
	text, err := input.Decode(path, data)
	if err != nil {
		return nil, err
	}
	return ParseText(text, format)
}

const gzipMagic = "\x1f\x8b"

func unzip(data []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	data, err = io.ReadAll(io.LimitReader(reader, maxFileBytes+1))
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("it holds more than the limit of %d MiB", maxFileBytes>>20)
	}
	return data, err
}

func (t *Table) name() string { return filepath.Base(t.Path) }

// unitWord is a unit that a heading may end in, or a row under the header may hold.
var unitWord = regexp.MustCompile(`(^| )(in )?[(\[]?(mw|\$?/mwh?|usd/mwh?)[)\]]?$`)

// Fold writes a heading in lower case, with single spaces for underscores, and no unit.
func Fold(cell string) string {
	cell = strings.NewReplacer("_", " ", "(", " (", "[", " [").Replace(strings.ToLower(input.CleanName(cell)))
	cell = strings.Join(strings.Fields(cell), " ")
	if short := unitWord.ReplaceAllString(cell, ""); short != "" {
		return short
	}
	return cell
}

// keep adds a row, less the empty cells that end it, unless it is empty.
func keep(rows []Row, line int, cells []string) []Row {
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) == 0 {
		return rows
	}
	return append(rows, Row{line, cells})
}

// fromRows drops the columns with no heading, which must be empty. A first one may also be
// an index that a program has put there.
func fromRows(path string, rows []Row, numbers notation, anyHeader bool) (*Table, error) {
	t := &Table{Path: path, Header: Row{Line: rows[0].Line}, notation: numbers, AnyHeader: anyHeader}
	var kept []int
	for column, cell := range rows[0].Cells {
		heading := Fold(cell)
		if column == 0 && cell == "" && slices.ContainsFunc(rows, func(row Row) bool {
			return strings.Contains(row.Cells[0], ":")
		}) {
			heading = "timestamp"
		}
		if slices.Contains(t.Header.Cells, heading) {
			t.Fail(t.Header, -1, "there are two columns %q; keep one", heading)
		} else if heading != "" {
			kept, t.Header.Cells, t.written = append(kept, column), append(t.Header.Cells, heading), append(t.written, cell)
		}
	}
	if len(rows)*len(kept) > maxCells {
		return nil, tooManyCells(path)
	}
	for i, row := range rows[1:] {
		if i == 0 && holdsUnits(row) {
			continue
		}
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
	t.used = make([]bool, len(kept))
	return t, t.err
}

// These bound the memory of a table. A spreadsheet has about as many rows.
const maxCells, maxRows = 10_000_000, 1_100_000

func tooManyCells(path string) error {
	return &input.Error{
		File: path, Cause: fmt.Sprintf("it holds more than the limit of %d million cells or %d rows",
			maxCells/1_000_000, maxRows),
	}
}

func holdsUnits(row Row) bool {
	return unitWord.MatchString(strings.ToLower(row.Cells[len(row.Cells)-1])) &&
		!strings.ContainsAny(strings.Join(row.Cells, ""), "0123456789")
}

// Column returns the first column with one of some headings, or -1, and counts it as used.
func (t *Table) Column(headings ...string) int {
	return t.use(slices.IndexFunc(t.Header.Cells, func(heading string) bool { return slices.Contains(headings, heading) }))
}

// Unused returns the headings that Column has not given.
func (t *Table) Unused() (headings []string) {
	for column, used := range t.used {
		if !used {
			headings = append(headings, t.Header.Cells[column])
		}
	}
	return headings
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
	t.Keep(t.fault(row, column, format, args...))
}

func (t *Table) fault(row Row, column int, format string, args ...any) error {
	fault := &input.Error{File: t.Path, Line: row.Line, Cause: fmt.Sprintf(format, args...)}
	if column >= 0 {
		fault.Field = t.Header.Cells[column]
	}
	return fault
}

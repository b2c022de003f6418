package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/acscuc/acscuc/internal/input"
)

const (
	zipMagic = "PK\x03\x04"
	// oleMagic starts an .xls file, and a workbook with a password.
	oleMagic = "\xd0\xcf\x11\xe0"
)

func isWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte(zipMagic)) || bytes.HasPrefix(data, []byte(oleMagic))
}

func parseWorkbook(path string, data []byte, format Format) (*Table, error) {
	fault := func(text string, args ...any) error {
		return &input.Error{File: path, Cause: fmt.Sprintf(text, args...)}
	}
	if bytes.HasPrefix(data, []byte(oleMagic)) {
		return nil, fault("this is an old .xls workbook, or one with a password; save it as a plain .xlsx")
	}
	book, err := excelize.OpenReader(bytes.NewReader(data),
		excelize.Options{UnzipSizeLimit: maxFileBytes, UnzipXMLSizeLimit: maxFileBytes})
	if err != nil {
		return nil, fault("cannot be read as an .xlsx workbook of up to %d MiB (%v); save it again", maxFileBytes>>20, err)
	}
	defer func() { _ = book.Close() }()
	sheets := book.GetSheetList()
	named := func(sheet string) bool { return strings.EqualFold(strings.TrimSpace(sheet), format.Sheet) }
	if format.Sheet != "" && !slices.ContainsFunc(sheets, named) {
		return nil, fault("there is no sheet %q; it has %s", format.Sheet, strings.Join(sheets, ", "))
	}
	sheets = slices.DeleteFunc(sheets, func(sheet string) bool { return format.Sheet != "" && !named(sheet) })
	rows, hidden := map[string][]Row{}, map[string]bool{}
	for _, sheet := range sheets {
		rows[sheet], err = sheetRows(book, sheet)
		if err != nil {
			return nil, fault("sheet %q cannot be read: %v", sheet, err)
		}
		visible, _ := book.GetSheetVisible(sheet)
		hidden[sheet] = !visible
	}
	for _, isHidden := range []bool{false, true} {
		for way, find := range format.finders() {
			i := slices.IndexFunc(sheets, func(sheet string) bool { return hidden[sheet] == isHidden && find(rows[sheet]) >= 0 })
			if i < 0 {
				continue
			}
			found := sheets[i]
			t, err := fromRows(path, rows[found][find(rows[found]):],
				notation{stated: format.Decimal, usual: '.', workbook: true}, way > 0)
			if err != nil {
				return nil, err
			}
			properties, _ := book.GetWorkbookProps()
			t.OtherSheets = slices.DeleteFunc(sheets, func(sheet string) bool { return sheet == found || len(rows[sheet]) == 0 })
			t.from1904 = properties.Date1904 != nil && *properties.Date1904
			return t, nil
		}
	}
	return nil, fault("there is no header with %s", format.Wanted)
}

// sheetRows takes numbers as they are stored, since their display may round them.
func sheetRows(book *excelize.File, sheet string) (rows []Row, err error) {
	cursor, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { _ = cursor.Close() }()
	padding := 0
	for line, count := 1, 0; cursor.Next(); line++ {
		cells, err := cursor.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		count += len(cells)
		if count > maxCells || line > excelize.TotalRows {
			return nil, fmt.Errorf("it holds more than the limit of %d million cells", maxCells/1_000_000)
		}
		settleCells(book, sheet, line, cells)
		// Formulas that give nothing may pad a table, but within it they are a gap.
		if len(cells) > 0 && strings.Join(cells, "") == "" {
			cells[len(cells)-1], padding = unsavedFormula, padding+1
		} else if strings.TrimSpace(strings.Join(cells, "")) != "" {
			padding = 0
		}
		rows = keep(rows, line, cells)
	}
	rows = rows[:len(rows)-padding]
	if err := cursor.Error(); err != nil {
		return nil, err
	}
	return rows, fillMerged(book, sheet, rows)
}

// unsavedFormula stands for a formula that a program has written without its value.
const unsavedFormula = "=formula"

// threeDecimals could be thousands, if it is text.
var threeDecimals = regexp.MustCompile(`^-?\d{1,3}\.\d{3}$`)

// settleCells rewrites those whose text alone would mislead. A row ends in an empty cell only if that has a formula.
func settleCells(book *excelize.File, sheet string, line int, cells []string) {
	for column, cell := range cells {
		isFormula := cell == "" && column == len(cells)-1
		if !isFormula && !threeDecimals.MatchString(cell) {
			continue
		}
		name, _ := excelize.CoordinatesToCellName(column+1, line)
		switch kind, _ := book.GetCellType(sheet, name); {
		case kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber:
		case isFormula:
			cells[column] = unsavedFormula
		default:
			cells[column] += "0"
		}
	}
}

// fillMerged gives the value of cells that are merged down a column to each of their rows.
func fillMerged(book *excelize.File, sheet string, rows []Row) error {
	merged, err := book.GetMergeCells(sheet, true)
	for _, area := range merged {
		column, top, _ := excelize.CellNameToCoordinates(area.GetStartAxis())
		_, bottom, _ := excelize.CellNameToCoordinates(area.GetEndAxis())
		first, found := slices.BinarySearchFunc(rows, top, func(row Row, line int) int { return row.Line - line })
		if !found || column < 1 || column > len(rows[first].Cells) {
			continue
		}
		for i := first + 1; i < len(rows) && rows[i].Line <= bottom; i++ {
			rows[i].Cells = append(rows[i].Cells, make([]string, max(0, column-len(rows[i].Cells)))...)
			rows[i].Cells[column-1] = rows[first].Cells[column-1]
		}
	}
	return err
}

package table

import (
	"bytes"
	"fmt"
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
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxFileBytes, UnzipXMLSizeLimit: maxFileBytes})
	if err != nil {
		return nil, fault("cannot be read as an .xlsx workbook of up to %d MiB (%v); save it again", maxFileBytes>>20, err)
	}
	defer func() { _ = book.Close() }()
	sheets := book.GetSheetList()
	named := func(sheet string) bool { return strings.EqualFold(strings.TrimSpace(sheet), format.Sheet) }
	if format.Sheet != "" && !slices.ContainsFunc(sheets, named) {
		return nil, fault("there is no sheet %q; it has %s", format.Sheet, strings.Join(sheets, ", "))
	}
	var found []Row
	var others []string
	for _, sheet := range sheets {
		if format.Sheet != "" && !named(sheet) {
			continue
		}
		rows, err := sheetRows(book, sheet)
		if err != nil {
			return nil, fault("sheet %q cannot be read: %v", sheet, err)
		}
		if at := format.headerOf(rows); at >= 0 && found == nil {
			found = rows[at:]
		} else if len(rows) > 0 {
			others = append(others, sheet)
		}
	}
	if found == nil {
		return nil, fault("there is no header with %s", format.Wanted)
	}
	t, err := fromRows(path, found, notation{stated: format.Decimal, usual: '.', workbook: true})
	if err != nil {
		return nil, err
	}
	properties, _ := book.GetWorkbookProps()
	t.OtherSheets, t.from1904 = others, properties.Date1904 != nil && *properties.Date1904
	return t, nil
}

// sheetRows takes numbers as they are stored, since their display may round them.
func sheetRows(book *excelize.File, sheet string) (rows []Row, err error) {
	cursor, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { _ = cursor.Close() }()
	for line, count := 1, 0; cursor.Next(); line++ {
		cells, err := cursor.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if count += len(cells); count > maxCells || line > excelize.TotalRows {
			return nil, fmt.Errorf("it holds more than the limit of %d million cells", maxCells/1_000_000)
		}
		rows = keep(rows, line, cells)
	}
	return rows, cursor.Error()
}

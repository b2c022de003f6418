package table

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/acscuc/acscuc/internal/input"
)

// errorCell starts a line with what a spreadsheet shows for a failed formula, in any of its
// languages. That is no comment.
var errorCell = regexp.MustCompile(`(?im)^#(?:[¡¿]?[\pL/0.]+[!?]|n/[abd]|nv|n\.?a\.?)(?:[,;\t|]|\s*$)`)

// ParseText takes for the separator the one that splits the header into most cells.
func ParseText(text input.Text, format Format) (*Table, error) {
	const separators = "\t,;|"
	lines := strings.Count(text.Content, "\n")
	for _, candidate := range separators {
		if lines > maxRows || lines+strings.Count(text.Content, string(candidate)) > maxCells {
			return nil, tooManyCells(text.Path)
		}
	}
	text.Content = errorCell.ReplaceAllString(text.Content, " $0")
	for way, find := range format.finders() {
		separator, widest := ',', 0
		for _, candidate := range separators {
			rows, _ := split(text, candidate, titleRows+2)
			if at := find(rows); at >= 0 && len(rows[at].Cells) > widest {
				separator, widest = candidate, len(rows[at].Cells)
			}
		}
		if widest == 0 {
			continue
		}
		rows, err := split(text, separator, math.MaxInt)
		if err != nil {
			return nil, err
		}
		numbers := notation{stated: format.Decimal, usual: '.'}
		if separator == ';' {
			numbers.usual = ','
		}
		return fromRows(text.Path, rows[find(rows):], numbers, way > 0)
	}
	return nil, &input.Error{File: text.Path, Line: 1, Cause: "there is no header with " + format.Wanted}
}

// split leaves out empty rows and comments.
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
		line, _ := reader.FieldPos(0)
		rows = keep(rows, line, cells)
	}
	return rows, nil
}

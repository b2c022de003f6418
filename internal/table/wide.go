package table

import (
	"slices"
	"strconv"
)

// Unpivot turns a table with a row for each day and a column for each period into one with a row for each period, whose
// column is "value". It leaves any other table as it is. The empty cells that end a day are no periods.
func (t *Table) Unpivot() {
	const fewestPeriods = 23
	first := slices.IndexFunc(t.Header.Cells, isPlainCount)
	if first < 1 || len(t.Header.Cells)-first < fewestPeriods ||
		slices.ContainsFunc(t.Header.Cells[first:], func(h string) bool { return !isPlainCount(h) }) {
		return
	}
	var rows []Row
	for _, row := range t.Rows {
		end := len(row.Cells)
		for end > first+fewestPeriods && row.Cells[end-1] == "" {
			end--
		}
		for column := first; column < end; column++ {
			rows = append(rows, Row{
				row.Line, append(slices.Clone(row.Cells[:first]), t.Header.Cells[column], row.Cells[column]),
			})
		}
	}
	t.Header.Cells, t.written = append(t.Header.Cells[:first], "period", "value"),
		append(t.written[:first], "period", "value")
	t.Rows, t.used = rows, append(t.used[:first], false, false)
}

func isPlainCount(heading string) bool {
	_, err := strconv.ParseUint(heading, 10, 8)
	return err == nil
}

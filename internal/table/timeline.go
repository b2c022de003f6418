package table

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // for machines that have no zones installed
)

// Window picks a table's rows by their dates.
type Window struct {
	// Date, unless zero, is midnight UTC of the first of so many Days.
	Date time.Time
	Days int
	// Zone, unless nil, tells when the clocks change.
	Zone *time.Location
}

// Timeline is a table's rows in the order of time, with no gap.
type Timeline struct {
	Rows []Row
	// Minutes is the step, or 0 if the table does not say.
	Minutes int
	// Date and Clock are those of the first row, or empty if they are not known.
	Date, Clock string
}

var (
	timeHeadings   = []string{"time", "timestamp", "datetime", "date time", "date/time", "start", "start time", "utc"}
	dateHeadings   = []string{"date", "day"}
	numberHeadings = []string{"period", "hour", "interval", "hour ending"}
)

// IsTimeHeading tells whether a folded heading is one that Timeline reads.
func IsTimeHeading(heading string) bool {
	return slices.Contains(slices.Concat(timeHeadings, dateHeadings, numberHeadings, []string{"year", "month"}), heading)
}

type timedRow struct {
	Row
	stamp
	// at is the instant, or for a row with no clock its date.
	at time.Time
}

// Timeline reads the table's times, or takes its rows as they stand if it has none.
func (t *Table) Timeline(w Window) Timeline {
	texts, numbers := t.timeCells()
	line, err := t.arrange(texts, numbers, w, true)
	if slices.ContainsFunc(texts, func(text string) bool { return strings.ContainsAny(text, "/-") }) {
		switch other, otherErr := t.arrange(texts, numbers, w, false); {
		case otherErr != nil:
			if err != nil && lineOf(otherErr) > lineOf(err) {
				err = otherErr // the reading that got further is the likelier
			}
		case err != nil:
			line, err = other, nil
		case line.Rows[0].Line != other.Rows[0].Line:
			err = t.fault(line.Rows[0], -1, "the dates may have the day or the month first; write them as 2026-03-31")
		case line.Date != other.Date:
			line.Date = ""
		}
	}
	t.Keep(err)
	return line
}

// timeCells returns, by row, its date and clock as one text, and the column of its number.
func (t *Table) timeCells() (texts []string, numbers int) {
	year, month, date := t.Column("year"), t.Column("month"), t.Column(dateHeadings...)
	clock, numbers := t.Column(timeHeadings...), t.Column(numberHeadings...)
	if clock < 0 {
		clock, numbers = numbers, -1
	}
	if clock >= 0 && t.counts(clock) {
		clock, numbers = -1, clock
	}
	if date >= 0 && (year < 0 || month < 0) && t.counts(date) {
		date = -1 // days that are only counted add nothing to the order of the rows
	}
	dates, clocks := t.spelled(date, clock < 0 && numbers < 0), t.spelled(clock, true)
	for i, row := range t.Rows {
		if min(year, month, date) >= 0 {
			dates[i] = row.Cells[year] + "-" + row.Cells[month] + "-" + row.Cells[date]
		}
		if s, _ := parseStamp(dates[i], true); clock >= 0 && s.clock != nil {
			dates[i] = dates[i][:max(0, strings.IndexAny(dates[i], " T"))] // a date saved with its midnight
		}
		texts = append(texts, strings.TrimSpace(dates[i]+" "+clocks[i]))
	}
	return texts, numbers
}

// counts tells whether a column starts with small whole numbers, and not with times.
func (t *Table) counts(column int) bool {
	const firstSerialDate, looked, longestDay = 20_000, 3, 25
	return !slices.ContainsFunc(t.Rows[:min(len(t.Rows), looked)], func(row Row) bool {
		n, whole := wholeNumber(row.Cells[column])
		return !whole || n >= firstSerialDate || len(t.Rows) <= longestDay && dottedText.MatchString(row.Cells[column])
	})
}

// spelled returns the cells of a column, with a spreadsheet's serial numbers as text.
func (t *Table) spelled(column int, withClock bool) []string {
	cells := make([]string, len(t.Rows))
	if column < 0 {
		return cells
	}
	const firstCompactDate, lastCompactDate = 19000101, 30000101
	for i, row := range t.Rows {
		cells[i] = row.Cells[column]
		x, comma := readings(cells[i])
		if math.IsNaN(x) {
			x = comma
		}
		if dotted := !t.workbook && dottedText.MatchString(cells[i]); x >= 0 && !dotted && (x < firstCompactDate || x > lastCompactDate) {
			cells[i] = serialText(x, t.from1904, withClock)
		}
	}
	return cells
}

func (t *Table) arrange(texts []string, numbers int, w Window, dayFirst bool) (Timeline, error) {
	rows, err := t.stampRows(texts, numbers, dayFirst)
	if err != nil {
		return Timeline{}, err
	}
	if len(rows) == 0 {
		return Timeline{}, t.fault(t.Header, -1, "there is no row under the header")
	}
	if rows[0].clock != nil {
		locate(rows, w.Zone)
	}
	if first, last := rows[0], rows[len(rows)-1]; !w.Date.IsZero() && !first.date.IsZero() {
		if rows = slices.DeleteFunc(rows, w.excludes); len(rows) == 0 {
			return Timeline{}, t.fault(first.Row, -1, "no row is dated %s; they run from %s to %s",
				w.Date.Format(time.DateOnly), first.date.Format(time.DateOnly), last.date.Format(time.DateOnly))
		}
	}
	slices.SortStableFunc(rows, func(a, b timedRow) int {
		if a.clock != nil || a.number == nil {
			return a.at.Compare(b.at)
		}
		return cmp.Or(a.at.Compare(b.at), *a.number-*b.number)
	})
	var line Timeline
	for _, row := range rows {
		line.Rows = append(line.Rows, row.Row)
	}
	if first := rows[0]; !first.date.IsZero() {
		line.Date = first.at.Format(time.DateOnly)
	}
	if rows[0].clock != nil {
		line.Clock = rows[0].at.Format("15:04")
		line.Minutes, err = t.checkSteps(rows, w)
	} else if rows[0].number != nil {
		line.Minutes, err = t.checkNumbers(rows)
	}
	return line, err
}

func (w *Window) excludes(row timedRow) bool {
	year, month, dayOfMonth := row.at.Date()
	date := time.Date(year, month, dayOfMonth, 0, 0, 0, 0, time.UTC)
	return date.Before(w.Date) || !date.Before(w.Date.AddDate(0, 0, w.Days))
}

func (t *Table) stampRows(texts []string, numbers int, dayFirst bool) ([]timedRow, error) {
	rows, timed := make([]timedRow, len(t.Rows)), slices.ContainsFunc(texts, func(text string) bool { return text != "" })
	anyClock := false
	for i, row := range t.Rows {
		s, ok := parseStamp(texts[i], dayFirst)
		if timed && (!ok || i > 0 && s.date.IsZero() != rows[0].date.IsZero()) {
			return nil, t.fault(row, -1, "%.40q is not a time like the others; write it as 2026-03-31 14:00, or as 14:00", texts[i])
		}
		if numbers >= 0 {
			n, whole := wholeNumber(row.Cells[numbers])
			if s.number = &n; !whole {
				return nil, t.fault(row, numbers, "expected the number of a period, not %.20q", row.Cells[numbers])
			}
		}
		rows[i], anyClock = timedRow{row, s, s.date}, anyClock || s.clock != nil && (*s.clock > 0 || numbers < 0)
	}
	for i := range rows {
		if !anyClock {
			rows[i].clock = nil
		} else if rows[i].clock == nil {
			rows[i].clock = new(time.Duration(0)) // spreadsheets show midnight as a bare date
		}
	}
	return rows, nil
}

// Timelines returns one for each value of a column, in the order of their first rows. With a
// negative column, it is the table's one.
func (t *Table) Timelines(column int, w Window) (lines []Timeline) {
	var groups [][]Row
	place := map[string]int{}
	for _, row := range t.Rows {
		key := ""
		if column >= 0 {
			key = Fold(row.Cells[column])
		}
		if _, known := place[key]; !known {
			place[key], groups = len(groups), append(groups, nil)
		}
		groups[place[key]] = append(groups[place[key]], row)
	}
	if groups == nil {
		groups = [][]Row{nil}
	}
	for _, rows := range groups {
		own := *t
		own.Rows = rows
		if line := own.Timeline(w); own.err == nil {
			lines = append(lines, line)
		}
		t.Keep(own.err)
	}
	return lines
}

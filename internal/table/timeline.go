package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // for machines that have no zones installed

	"github.com/acscuc/acscuc/internal/input"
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
	// Assumptions say how the times were read where the table does not, and Warnings what was passed over.
	Assumptions, Warnings []string

	// starts are those of the rows, if they have clocks. Otherwise first is that of the first.
	starts []time.Time
	first  time.Time
}

// Start returns when a row begins, on the clock of its place. Rows with no time are hours from midnight.
func (l *Timeline) Start(row int) time.Time {
	if l.starts != nil {
		return l.starts[row]
	}
	return l.first.Add(time.Duration(row*cmp.Or(l.Minutes, 60)) * time.Minute)
}

// timeCells is what a table has of its times.
type timeCells struct {
	// texts hold each row's date and clock, and numbers is the column of its number, or -1.
	texts   []string
	numbers int
	timeHeading
	assumptions []string
}

type timedRow struct {
	Row
	stamp
	// at is the instant, or for a row with no clock its date.
	at time.Time
}

// Timeline reads the table's times, or takes its rows as they stand if it has none.
func (t *Table) Timeline(w Window) Timeline {
	cells := t.timeCells(w.Zone)
	line, err := t.arrangeEitherWay(&cells, w, true)
	if slices.ContainsFunc(cells.texts, func(text string) bool { return strings.ContainsAny(text, "/-") }) {
		switch other, otherErr := t.arrangeEitherWay(&cells, w, false); {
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
	line.Assumptions = append(line.Assumptions, cells.assumptions...)
	t.Keep(err)
	return line
}

func (t *Table) timeCells(zone *time.Location) (cells timeCells) {
	year, month, date := t.Column("year"), t.Column("month"), t.timeColumn(dateKind, zone)
	clock, numbers := t.timeColumn(clockKind, zone), t.timeColumn(numberKind, zone)
	if clock < 0 {
		clock, numbers = numbers, -1
	}
	if clock >= 0 && t.counts(clock) {
		clock, numbers = -1, clock
	}
	if date >= 0 && (year < 0 || month < 0) && t.counts(date) {
		date = -1 // days that are only counted add nothing to the order of the rows
	}
	guess := func(withDate bool, what string) int {
		column := t.columnOfTimes(withDate)
		if column >= 0 {
			cells.assumptions = append(cells.assumptions,
				fmt.Sprintf("the column %s of %s has the %s of each period", t.List([]int{column}), t.name(), what))
		}
		return column
	}
	if clock < 0 && numbers < 0 && (date < 0 || t.startsWith(date).clock == nil) {
		clock = guess(false, "time")
	}
	if date < 0 && (clock < 0 || t.startsWith(clock).date.IsZero()) {
		date = guess(true, "date")
	}
	if column := cmp.Or(clock+1, numbers+1, date+1) - 1; column >= 0 {
		cells.timeHeading = readHeading(t.Header.Cells[column])
	}
	if date >= 0 && cells.zone == nil && cells.otherZone == "" {
		h := readHeading(t.Header.Cells[date])
		cells.zone, cells.otherZone = h.zone, h.otherZone
	}
	if cells.otherZone != "" && zone != nil {
		cells.assumptions = append(cells.assumptions,
			fmt.Sprintf("%s in %s is the local time of %s", cells.otherZone, t.name(), zone))
	}
	if cells.zone == time.UTC && zone == nil {
		cells.assumptions = append(cells.assumptions,
			fmt.Sprintf("the days of %s are those of UTC; time_zone gives local ones", t.name()))
	}
	dates, clocks := t.spelled(date, clock < 0 && numbers < 0), t.spelled(clock, true)
	for i, row := range t.Rows {
		if min(year, month, date) >= 0 {
			dates[i] = row.Cells[year] + "-" + row.Cells[month] + "-" + row.Cells[date]
		}
		if clock >= 0 && dates[i] != "" {
			dates[i] = dateBeside(dates[i], clocks[i])
		}
		cells.texts = append(cells.texts, strings.TrimSpace(dates[i]+" "+clocks[i]))
	}
	cells.numbers = numbers
	return cells
}

// dateBeside returns what a cell of dates adds to one of clocks.
func dateBeside(date, clock string) string {
	if s, _ := asStamp(clock); !s.date.IsZero() {
		return ""
	}
	if s, _ := asStamp(date); s.clock != nil {
		return date[:max(0, strings.IndexAny(date, " T"))] // a date saved with its midnight
	}
	return date
}

func (t *Table) startsWith(column int) (s stamp) {
	if cells := t.spelled(column, true); len(cells) > 0 {
		s, _ = asStamp(cells[0])
	}
	return s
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
		if dotted := !t.workbook && dottedText.MatchString(cells[i]); x >= 0 && !dotted &&
			(x < firstCompactDate || x > lastCompactDate) {
			cells[i] = serialText(x, t.from1904, withClock)
		}
	}
	return cells
}

// arrangeEitherWay tries both ways in which operators write the end of the hour before the clocks change: by the
// old clock, and by the new.
func (t *Table) arrangeEitherWay(cells *timeCells, w Window, dayFirst bool) (Timeline, error) {
	line, err := t.arrange(cells, w, dayFirst, false)
	if err != nil && cells.ends {
		if other, otherErr := t.arrange(cells, w, dayFirst, true); otherErr == nil {
			return other, nil
		}
	}
	return line, err
}

func (t *Table) arrange(cells *timeCells, w Window, dayFirst, byNewClock bool) (line Timeline, err error) {
	rows, err := t.stampRows(cells.texts, cells.numbers, dayFirst)
	if err != nil {
		return line, err
	}
	if len(rows) == 0 {
		return line, t.fault(t.Header, -1, "there is no row under the header")
	}
	if err := t.checkZone(&cells.timeHeading, &rows[0].stamp, w.Zone); err != nil {
		return line, err
	}
	placeRepeatedHour(rows)
	w.Zone = cmp.Or(w.Zone, cells.zone)
	if rows[0].clock != nil {
		rows = locate(rows, cmp.Or(cells.zone, w.Zone), w.Zone, cells.ends, byNewClock)
	}
	if first, last := rows[0], rows[len(rows)-1]; !w.Date.IsZero() && !first.date.IsZero() {
		rows = slices.DeleteFunc(rows, w.excludes)
		if len(rows) == 0 {
			return line, t.fault(first.Row, -1, "no row is dated %s; they run from %s to %s",
				w.Date.Format(time.DateOnly), first.at.Format(time.DateOnly), last.at.Format(time.DateOnly))
		}
	}
	slices.SortStableFunc(rows, func(a, b timedRow) int {
		if a.clock != nil || a.number == nil {
			return a.at.Compare(b.at)
		}
		return cmp.Or(a.at.Compare(b.at), *a.number-*b.number)
	})
	if split := t.splitLongRanges(rows); len(split) > len(rows) {
		rows, line.Assumptions = split,
			[]string{"the ranges of " + t.name() + " differ in length, so a longer one holds for each of its parts"}
	}
	first := rows[0]
	for _, row := range rows {
		line.Rows = append(line.Rows, row.Row)
		if first.clock != nil {
			line.starts = append(line.starts, row.at)
		}
	}
	line.first = time.Date(first.at.Year(), first.at.Month(), first.at.Day(), 0, 0, 0, 0, cmp.Or(w.Zone, time.UTC))
	if !first.date.IsZero() {
		line.Date = first.at.Format(time.DateOnly)
	}
	switch {
	case first.clock != nil:
		line.Clock = first.at.Format("15:04")
		line.Minutes, err = t.checkSteps(rows, w)
	case first.number != nil:
		line.Minutes, err = t.checkNumbers(rows, w.Zone)
	case first.date.IsZero():
		line.Warnings = t.skippedLines()
	}
	if err == nil && !w.Date.IsZero() && !first.date.IsZero() {
		line.Warnings = t.partOfWindow(&line, w)
	}
	return line, err
}

// skippedLines warns of the first empty line or comment among rows that are told apart only by their order.
func (t *Table) skippedLines() []string {
	for i := 2; i <= len(t.Rows); i++ {
		if before, row := t.Rows[i-2], t.Rows[i-1]; row.Line > before.Line+1 && t.picking == nil {
			return []string{fmt.Sprintf("%s:%d: this line is empty or a comment, and is no period", t.name(), before.Line+1)}
		}
	}
	return nil
}

// partOfWindow warns if the rows do not run from the first midnight to the last.
func (t *Table) partOfWindow(line *Timeline, w Window) []string {
	const layout = "2006-01-02 15:04"
	start, end := line.Start(0), line.Start(len(line.Rows)-1).Add(time.Duration(cmp.Or(line.Minutes, 60))*time.Minute)
	if start.Format(layout) == w.Date.Format(layout) && end.Format(layout) == w.Date.AddDate(0, 0, w.Days).Format(layout) {
		return nil
	}
	return []string{
		fmt.Sprintf("%s has only %g hours of the %s from %s", t.name(), end.Sub(start).Hours(),
			input.Count(w.Days, "day"), w.Date.Format(time.DateOnly)),
	}
}

func (w *Window) excludes(row timedRow) bool {
	year, month, dayOfMonth := row.at.Date()
	date := time.Date(year, month, dayOfMonth, 0, 0, 0, 0, time.UTC)
	return date.Before(w.Date) || !date.Before(w.Date.AddDate(0, 0, w.Days))
}

func (t *Table) stampRows(texts []string, numbers int, dayFirst bool) ([]timedRow, error) {
	rows, timed := make([]timedRow, len(t.Rows)), slices.ContainsFunc(texts, func(text string) bool { return text != "" })
	var s stamp
	anyClock, ok := false, false
	for i, row := range t.Rows {
		if i == 0 || texts[i] != texts[i-1] { // the numbered periods of a day share their text
			s, ok = parseStamp(texts[i], dayFirst)
		}
		if timed && (!ok || i > 0 && s.date.IsZero() != rows[0].date.IsZero()) {
			return nil, t.fault(row, -1,
				"%.40q is not a time like the others; write it as 2026-03-31 14:00, or as 14:00", texts[i])
		}
		if numbers >= 0 {
			n, whole := wholeNumber(row.Cells[numbers])
			s.number = &n
			if !whole {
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

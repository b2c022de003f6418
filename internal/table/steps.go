package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/acscuc/acscuc/internal/input"
)

// locate sets the instant at which each row starts. Their clocks are those of the zone written, and the
// instants are given in the zone shown. Either may be nil. It leaves out the rows with no number that stand
// for an hour which the clocks skip.
func locate(rows []timedRow, written, shown *time.Location, ends, byNewClock bool) []timedRow {
	setWallClocks(rows, ends)
	if rows[0].at.After(rows[len(rows)-1].at) {
		slices.Reverse(rows)
	}
	var before, after time.Duration // what is taken off an end, before and after the zone is applied
	if ends && byNewClock {
		after = usualStep(rows)
	} else if ends {
		before = usualStep(rows)
	}
	seen, kept := map[int64]bool{}, rows[:0]
	for _, row := range rows {
		switch wall := row.at.Add(-before); {
		case row.offset != nil:
			row.at = wall.Add(-*row.offset).In(cmp.Or(shown, time.FixedZone("", int(row.offset.Seconds()))))
		case written != nil && !row.date.IsZero():
			row.at = inZone(wall, written, seen[wall.Unix()])
			if row.at.Hour() != wall.Hour() && !slices.ContainsFunc(row.Cells, IsNumber) && len(kept) > 0 {
				continue
			}
			row.at, seen[wall.Unix()] = row.at.In(shown), true
		default:
			row.at = wall
		}
		row.at = row.at.Add(-after)
		kept = append(kept, row)
	}
	return kept
}

// setWallClocks counts the midnights of rows with no dates, and takes the 00:00 that ends a day for its 24:00.
func setWallClocks(rows []timedRow, ends bool) {
	var days time.Duration
	isDescending := descends(rows)
	for i := range rows {
		row := &rows[i]
		fellBack := i > 0 && *rows[i-1].clock-*row.clock > day/2 && !isDescending
		if row.date.IsZero() && fellBack {
			days += day
		}
		row.at = row.date.Add(days + *row.clock)
		if ends && fellBack && *row.clock == 0 && !row.date.IsZero() && row.date.Equal(rows[i-1].date) {
			row.at = row.at.Add(day)
		}
	}
}

// usualStep is the median between neighbours, or an hour.
func usualStep(rows []timedRow) time.Duration {
	var instants []time.Time
	for _, row := range rows {
		instants = append(instants, row.at)
	}
	slices.SortFunc(instants, time.Time.Compare)
	instants = slices.CompactFunc(instants, time.Time.Equal)
	var steps []time.Duration
	for i, at := range instants[1:] {
		steps = append(steps, at.Sub(instants[i]))
	}
	if steps == nil {
		return time.Hour
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}

func descends(rows []timedRow) bool {
	return slices.IsSortedFunc(rows, func(a, b timedRow) int { return cmp.Compare(*b.clock, *a.clock) })
}

// inZone reads a wall clock. The hour that autumn has twice is the later one if again is set.
func inZone(wall time.Time, zone *time.Location, again bool) time.Time {
	at := time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), 0, 0, zone)
	other := at.Add(-time.Hour)
	if again {
		other = at.Add(time.Hour)
	}
	if other.Hour() == at.Hour() {
		return other
	}
	return at
}

// splitLongRanges repeats a row whose range is several times the shortest, as where an operator goes from hours to
// quarter hours. It leaves a table of energies as it is, since those cannot be repeated.
func (t *Table) splitLongRanges(rows []timedRow) (split []timedRow) {
	shortest := slices.MinFunc(rows, func(a, b timedRow) int { return cmp.Compare(a.length, b.length) }).length
	if shortest == 0 || slices.ContainsFunc(t.all(), t.isEnergy) {
		return rows
	}
	for _, row := range rows {
		parts := 1
		if row.length <= time.Hour && row.length%shortest == 0 { // a longer one spans a change of clocks
			parts = int(row.length / shortest)
		}
		for range parts {
			split = append(split, row)
			row.at = row.at.Add(shortest)
		}
	}
	return split
}

func (t *Table) isEnergy(column int) bool {
	unit, _ := t.ToMW(column, 0)
	return strings.HasSuffix(unit, "h")
}

// checkSteps returns the minutes between rows, which must all be the same.
func (t *Table) checkSteps(rows []timedRow, w Window) (int, error) {
	if len(rows) == 1 {
		return 0, nil
	}
	usual := usualStep(rows)
	for i := range rows[1:] {
		step := rows[i+1].at.Sub(rows[i].at)
		hint := ""
		if w.Zone == nil && rows[i].offset == nil && rows[i].at.Hour() <= 3 && (step == 0 || step == usual+time.Hour) {
			hint = `; if the clocks change there, give dates and a time_zone such as "Europe/Madrid", or number the periods`
		}
		if differing := t.wordsApart(rows[i].Row, rows[i+1].Row); step == 0 && differing != nil {
			hint = fmt.Sprintf("; pick the rows of one %s with the key where", t.List(differing))
		}
		switch row := rows[i+1]; {
		case step == 0:
			return 0, t.fault(row.Row, -1, "%s is also the time of line %d%s", row.at.Format("15:04"), rows[i].Line, hint)
		case step != usual:
			return 0, t.fault(row.Row, -1,
				"there is a gap: %s comes %g minutes after the row before, and other rows are %g apart%s",
				row.at.Format("15:04"), step.Minutes(), usual.Minutes(), hint)
		}
	}
	return int(usual.Minutes()), nil
}

// wordsApart returns the columns in which two rows have different words.
func (t *Table) wordsApart(a, b Row) (columns []int) {
	for column, cell := range a.Cells {
		if _, isTime := asStamp(cell); cell != b.Cells[column] && !IsNumber(cell) && !isTime {
			columns = append(columns, column)
		}
	}
	return columns
}

// renumber counts anew the periods of each day on which the clocks change, if it has as many as it should. Operators
// skip or repeat a number there.
func renumber(rows []timedRow, zone *time.Location) {
	for rest := rows; len(rest) > 0 && !rest[0].date.IsZero(); {
		date, count := rest[0].date, 1
		for count < len(rest) && rest[count].date.Equal(date) {
			count++
		}
		midnight := time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, zone)
		hours := int(midnight.AddDate(0, 0, 1).Sub(midnight).Hours())
		for i := 1; i < count && hours != 24 && slices.Contains([]int{hours, 2 * hours, 4 * hours}, count); i++ {
			rest[i].number = new(*rest[0].number + i)
		}
		rest = rest[count:]
	}
}

// checkNumbers wants periods counted from 0 or 1, through the table or anew each day. It
// returns their minutes if a whole dated day shows them.
func (t *Table) checkNumbers(rows []timedRow, zone *time.Location) (minutes int, err error) {
	if zone != nil {
		renumber(rows, zone)
	}
	first, inFirstDay := *rows[0].number, 1
	if first > 1 && rows[0].date.IsZero() {
		return 0, t.fault(rows[0].Row, -1, "there is a gap: the first period is %d; count them from 1", first)
	}
	for i, row := range rows[1:] {
		switch before, days := *rows[i].number, row.at.Sub(rows[i].at)/day; {
		case days == 0 && *row.number == before:
			return 0, t.fault(row.Row, -1, "period %d is also on line %d", before, rows[i].Line)
		case days > 1:
			return 0, t.fault(row.Row, -1, "there is a gap: no row is dated %s", rows[i].at.Add(day).Format(time.DateOnly))
		case *row.number != before+1 && (days == 0 || *row.number != first):
			return 0, t.fault(row.Row, -1, "there is a gap: period %d follows period %d", *row.number, before)
		case row.at.Equal(rows[0].at):
			inFirstDay++
		}
	}
	for _, minutes := range []int{15, 30, 60} {
		if !rows[0].date.IsZero() && math.Abs(float64(minutes*inFirstDay)-day.Minutes()) <= 60 {
			return minutes, nil
		}
	}
	return 0, nil
}

func lineOf(err error) int {
	fault, _ := errors.AsType[*input.Error](err)
	return fault.Line
}

// checkZone refuses times that cannot be taken from the zone of their heading to the one shown.
func (t *Table) checkZone(h *timeHeading, first *stamp, shown *time.Location) error {
	if shown == nil || first.offset != nil || first.date.IsZero() {
		return nil
	}
	isLocal, isSame := false, h.zone != nil
	for _, month := range []time.Month{time.January, time.July} {
		at := time.Date(first.date.Year(), month, 1, 0, 0, 0, 0, shown)
		name, _ := at.Zone()
		isLocal = isLocal || name == h.otherZone
		isSame = isSame && at.In(h.zone).Format(time.DateTime) == at.Format(time.DateTime)
	}
	switch {
	case h.otherZone != "" && !isLocal:
		return t.fault(t.Header, -1,
			"%s is no time of %s, and may mean several zones; write its offset in the heading, as in UTC-5", h.otherZone, shown)
	case h.zone != nil && first.clock == nil && !isSame:
		return t.fault(t.Header, -1,
			"periods that are numbered in %s cannot be taken to %s; write them as times such as 14:00", h.zone, shown)
	}
	return nil
}

// placeRepeatedHour keeps an hour 25 where it stands between two of the night, as some operators number the
// one that autumn repeats.
func placeRepeatedHour(rows []timedRow) {
	const repeated, latest = 25, 3
	for i := 1; i+1 < len(rows) && rows[i].number != nil; i++ {
		before, after := &rows[i-1], &rows[i+1]
		if *rows[i].number == repeated && *before.number <= latest && *after.number == *before.number+1 &&
			!before.date.IsZero() && before.date.Equal(after.date) {
			rows[i].number = before.number
		}
	}
}

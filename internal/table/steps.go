package table

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/input"
)

// locate sets the instant of each row that has a clock.
func locate(rows []timedRow, zone *time.Location) {
	var days time.Duration
	seen := map[int64]bool{}
	for i := range rows {
		row := &rows[i]
		if row.date.IsZero() && i > 0 && *rows[i-1].clock-*row.clock > day/2 && !descends(rows) {
			days += day
		}
		switch row.at = row.date.Add(days + *row.clock); {
		case row.offset != nil:
			row.at = row.at.Add(-*row.offset).In(cmp.Or(zone, time.FixedZone("", int(row.offset.Seconds()))))
		case zone != nil && !row.date.IsZero():
			row.at = inZone(row.at, zone, seen[row.at.Unix()])
			seen[row.date.Add(*row.clock).Unix()] = true
		}
	}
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

// checkSteps returns the minutes between rows, which must all be the same.
func (t *Table) checkSteps(rows []timedRow, w Window) (int, error) {
	var steps []time.Duration
	for i, row := range rows[1:] {
		steps = append(steps, row.at.Sub(rows[i].at))
	}
	if len(steps) == 0 {
		return 0, nil
	}
	usual := slices.Sorted(slices.Values(steps))[(len(steps)-1)/2]
	for i, step := range steps {
		hint := ""
		if w.Zone == nil && rows[i].offset == nil && rows[i].at.Hour() <= 3 && (step == 0 || step == usual+time.Hour) {
			hint = `; if the clocks change there, give dates and a time_zone such as "Europe/Madrid", or number the periods`
		}
		switch row := rows[i+1]; {
		case step == 0:
			return 0, t.fault(row.Row, -1, "%s is also the time of line %d%s", row.at.Format("15:04"), rows[i].Line, hint)
		case step != usual:
			return 0, t.fault(row.Row, -1, "there is a gap: %s comes %g minutes after the row before, and other rows are %g apart%s",
				row.at.Format("15:04"), step.Minutes(), usual.Minutes(), hint)
		}
	}
	return int(usual.Minutes()), nil
}

// checkNumbers wants periods counted from 0 or 1, through the table or anew each day. It
// returns their minutes if a whole dated day shows them.
func (t *Table) checkNumbers(rows []timedRow) (minutes int, err error) {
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

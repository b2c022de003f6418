package study

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
	"gonum.org/v1/gonum/stat"

	"github.com/acscuc/acscuc/internal/table"
)

const (
	// maxPeriods is a month of hours, and over a week of quarter hours.
	maxPeriods = 31 * 24
	maxDays    = 31
)

var periodLengths = []int{15, 30, 60}

// files is how a study's tables are read, and those that have been.
type files struct {
	window table.Window
	// date is the key that sets the window.
	date    value
	decimal byte
	tables  []*timedTable
}

type timedTable struct {
	*table.Table
	table.Timeline
	// sheet and where are as the study has them.
	sheet, where string
}

func (b *builder) readClock(top mapping) {
	if v := top.Get("period_minutes"); v.Given() {
		b.PeriodMinutes = v.Whole()
		if !slices.Contains(periodLengths, b.PeriodMinutes) {
			v.Fail("a period has 15, 30 or 60 minutes, not %d", b.PeriodMinutes)
		}
	}
	w := &b.files.window
	var err error
	if v := top.Get("date"); v.Given() {
		var plain bool
		b.files.date = v
		w.Date, plain = table.Date(v.Text())
		if !plain {
			v.FailKind("a date such as 2026-03-31")
		}
	}
	w.Days = 1
	if top.Get("days").Given() {
		w.Days = top.Get("days").Whole()
		if w.Days < 1 || w.Days > maxDays {
			top.Get("days").Fail("give from 1 to %d days", maxDays)
		}
	}
	if v := top.Get("time_zone"); v.Given() {
		w.Zone, err = time.LoadLocation(v.Text())
		if err != nil || w.Zone == time.Local {
			v.FailKind("a zone such as Europe/Madrid")
		}
	}
	if v := top.Get("decimal"); v.Given() {
		b.files.decimal = ".,"[v.Choice("point", "comma")]
	}
}

// table reads the file and the sheet of some keys. It returns nil after a fault.
func (b *builder) table(keys mapping, format table.Format) *timedTable {
	format.Decimal = b.files.decimal
	if sheet := keys.Get("sheet"); sheet.Given() {
		format.Sheet = sheet.Text()
	}
	headings, values := keys.Get("where").Named("a heading and its value, such as {zone: North}")
	where := fmt.Sprint(headings)
	for _, v := range values {
		where += strconv.Quote(v.Text())
	}
	found, _ := readFile(keys.Need("file"), func(path string) (*timedTable, error) {
		for _, known := range b.files.tables {
			if known.Path == path && known.sheet == format.Sheet && known.where == where &&
				(format.IsHeader(known.Header.Cells) || format.OrAny && known.AnyHeader) {
				return known, nil
			}
		}
		read, err := table.Read(path, format)
		if err != nil {
			return nil, err
		}
		b.files.tables = append(b.files.tables, &timedTable{Table: read, sheet: format.Sheet, where: where})
		for i, v := range values {
			column, cause := read.Find(headings[i])
			if cause == "" {
				cause = read.Where(column, v.Text())
			}
			if cause != "" {
				v.Fail("%s", cause)
			}
		}
		return b.files.tables[len(b.files.tables)-1], nil
	})
	if b.doc.Err() != nil {
		return nil
	}
	return found
}

// findColumn returns the column that a key names, or -1 after a fault.
func findColumn(t *timedTable, heading value) int {
	column, cause := t.Find(heading.Text())
	if cause != "" {
		heading.Fail("%s", cause)
	}
	return column
}

// chooseColumn returns the column that some keys name, or else that of a usual heading, or else the only one with
// numbers. It is -1 after a fault.
func (b *builder) chooseColumn(t *timedTable, keys mapping, usual string) int {
	if v := keys.Get("column"); v.Given() {
		return findColumn(t, v)
	}
	if column := t.Column(usual); column >= 0 {
		return column
	}
	switch numeric := t.Numeric(); len(numeric) {
	case 0:
		t.Fail(t.Header, -1, "no column has numbers")
	case 1:
		b.assume("data: the %s is %s, the only column of numbers in %s", usual, t.List(numeric), filepath.Base(t.Path))
		return t.Column(t.Header.Cells[numeric[0]])
	default:
		t.Fail(t.Header, -1, "say with the key column which has the %s: %s", usual, t.List(numeric))
	}
	b.doc.Fail(t.Err())
	return -1
}

// tell passes on how a table's times were read.
func (b *builder) tell(line *table.Timeline) {
	for _, text := range line.Assumptions {
		if !slices.Contains(b.Assumptions, "data: "+text) {
			b.assume("data: %s", text)
		}
	}
	for _, text := range line.Warnings {
		b.warn("%s", text)
	}
}

// checkDate refuses a date that picks no rows, and does not set the day's length either.
func (b *builder) checkDate() {
	w := b.files.window
	if w.Date.IsZero() || b.periodsOfDays()*b.PeriodMinutes != w.Days*24*60 && len(b.Periods) == b.periodsOfDays() {
		return
	}
	var undated []string
	for _, t := range b.files.tables {
		if t.Timeline.Rows != nil && t.Start(0).Year() > 1 {
			return
		} else if t.Timeline.Rows != nil {
			undated = append(undated, filepath.Base(t.Path))
		}
	}
	if undated != nil {
		b.files.date.Fail("it picks nothing, as %s has no dates; add a column of them, or remove this key", undated[0])
	} else {
		b.warn("date picks nothing, as the study reads no table of times")
	}
}

// timedTable is table for one with a row a period. All must start at the same time.
func (b *builder) timedTable(keys mapping, format table.Format) *timedTable {
	t := b.table(keys, format)
	if t == nil || t.Timeline.Rows != nil {
		return t
	}
	t.Timeline = t.Table.Timeline(b.files.window)
	if t.Err() != nil {
		b.doc.Fail(t.Err())
		return nil
	}
	b.tell(&t.Timeline)
	differ := func(a, b string) bool { return a != "" && b != "" && a != b }
	for _, other := range b.files.tables {
		if differ(t.Clock, other.Clock) || differ(t.Date, other.Date) {
			t.Fail(t.Timeline.Rows[0], -1, "it starts at %s, and %s at %s; make them agree, or pick a day with the key date",
				t.start(), filepath.Base(other.Path), other.start())
		}
	}
	b.doc.Fail(t.Err())
	return t
}

func (t *timedTable) start() string { return strings.TrimSpace(t.Date + " " + t.Clock) }

// column returns a column's values by period.
func (b *builder) column(t *timedTable, column int, check func(float64) string) []float64 {
	if column < 0 {
		return make([]float64, len(b.Periods))
	}
	rows := t.Timeline.Rows
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = t.Number(row, column)
		if fault := check(values[i]); fault != "" {
			t.Fail(row, column, "%s", fault)
		}
	}
	fitted, fault := b.fit(values, t.Minutes)
	if fault != "" {
		hint := ""
		if t.Date != "" && len(rows) > len(b.Periods) {
			hint = "; pick a day with the key date"
		}
		t.Fail(rows[len(rows)-1], column, "%s%s", fault, hint)
	}
	b.doc.Fail(t.Err())
	return fitted
}

// checkPowerUnit asks for a scale where a heading shows that its values are not MW.
func (b *builder) checkPowerUnit(t *timedTable, column int, scale value) {
	if column < 0 {
		return
	}
	switch unit, factor := t.ToMW(column, cmp.Or(t.Minutes, b.PeriodMinutes)); {
	case factor == 1:
	case scale.Given():
		b.assume("data: scale alone makes MW of the %s in %s", unit, t.List([]int{column}))
	default:
		t.Fail(t.Header, column, "the values are in %s; give scale: %g to make MW of them", unit, factor)
	}
}

// fit holds values that are longer than a period, and takes the mean of shorter ones. With
// no step given, they are by period or else by hour.
func (b *builder) fit(values []float64, minutes int) (fitted []float64, fault string) {
	fitted = make([]float64, len(b.Periods))
	if minutes == 0 && len(values) != len(fitted) && len(values)*60 == len(fitted)*b.PeriodMinutes {
		minutes = 60
	}
	step := cmp.Or(minutes, b.PeriodMinutes)
	if len(values)*step != len(fitted)*b.PeriodMinutes || max(step, b.PeriodMinutes)%min(step, b.PeriodMinutes) != 0 {
		return fitted, fmt.Sprintf("it has %d values of %d minutes, and the study has %d periods of %d", len(values),
			step, len(fitted), b.PeriodMinutes)
	}
	for t := range fitted {
		fitted[t] = stat.Mean(values[t*b.PeriodMinutes/step:][:max(1, b.PeriodMinutes/step)], nil)
	}
	return fitted, ""
}

func anyNumber(float64) string { return "" }

func notNegative(x float64) string {
	if x < 0 {
		return fmt.Sprintf("%g is negative; write 0 or more", x)
	}
	return ""
}

// series reads a value for each period: one number, a list, or {file, column}.
func (b *builder) series(v value, check func(float64) string) []float64 {
	return b.seriesOf("", v, check)
}

// seriesOf is series for a unit. From a table with no column chosen, it takes any that has the unit's name.
func (b *builder) seriesOf(name string, v value, check func(float64) string) []float64 {
	number := func(item value) float64 {
		x := item.Number()
		if fault := check(x); fault != "" {
			item.Fail("%s", fault)
		}
		return x
	}
	switch {
	case v.Is(yaml.MappingNode):
		return b.fileSeries(name, v.Mapping("file", "column", "sheet", "where", "scale"), check)
	case !v.Is(yaml.SequenceNode):
		return slices.Repeat([]float64{number(v)}, len(b.Periods))
	}
	var values []float64
	for _, item := range v.Items("") {
		values = append(values, number(item))
	}
	fitted, fault := b.fit(values, 0)
	if fault != "" {
		v.Fail("%s", fault)
	}
	return fitted
}

func (b *builder) fileSeries(name string, keys mapping, check func(float64) string) []float64 {
	format := table.Format{IsHeader: func(cells []string) bool {
		return slices.ContainsFunc(cells, table.IsTimeHeading)
	}, Wanted: "a column of times", OrAny: true}
	if v := keys.Get("column"); v.Given() {
		format = table.Naming(v.Text())
	}
	if t := b.table(keys, format); t != nil && t.Timeline.Rows == nil && !keys.Get("column").Given() {
		t.Unpivot()
	}
	t := b.timedTable(keys, format)
	if t == nil {
		return make([]float64, len(b.Periods))
	}
	usual := "value"
	if !slices.Contains(t.Header.Cells, usual) && slices.Contains(t.Header.Cells, table.Fold(name)) {
		usual = table.Fold(name)
	}
	column := b.chooseColumn(t, keys, usual)
	b.checkPowerUnit(t, column, keys.Get("scale"))
	values := b.column(t, column, check)
	if scale := keys.Get("scale"); scale.Given() {
		for i := range values {
			values[i] *= scale.NonNegative()
		}
	}
	return values
}

func (b *builder) warnOfUnusedColumns() {
	const shown = 12
	for _, t := range b.files.tables {
		if unused := t.Unused(); unused != nil {
			more := ""
			if len(unused) > shown {
				unused, more = unused[:shown], fmt.Sprintf(" and %d more", len(unused)-shown)
			}
			b.warn("%s:%d: these columns are not used: %s%s", filepath.Base(t.Path), t.Header.Line,
				strings.Join(unused, ", "), more)
		}
		sameFile := func(other *timedTable) bool { return other != t && other.Path == t.Path }
		if t.OtherSheets != nil && !slices.ContainsFunc(b.files.tables, sameFile) {
			b.warn("%s: these sheets are not used: %s", filepath.Base(t.Path), strings.Join(t.OtherSheets, ", "))
		}
	}
}

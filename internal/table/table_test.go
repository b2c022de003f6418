package table

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/acscuc/acscuc/internal/input"
)

// totals returns the column "total" in the order of time and the step, or else the fault.
func totals(t *Table, err error, w Window) string {
	if err != nil {
		return err.Error()
	}
	line := t.Timeline(w)
	var values []float64
	for _, row := range line.Rows {
		values = append(values, t.Number(row, t.Column("total")))
	}
	if t.Err() != nil {
		return t.Err().Error()
	}
	return fmt.Sprint(values, line.Minutes)
}

func fromText(text string, w Window) string {
	t, err := ParseText(input.Text{Path: "f", Content: strings.ReplaceAll(text, "//", "\n")}, HeadedBy("total"))
	return totals(t, err, w)
}

func TestSpellingsOfTimesReadAlike(t *testing.T) {
	for _, times := range [][3]string{
		{"23:00", "00:00", "01:00"}, {"23:00:00", "24:00:00", "1:00:00"}, {"11 PM", "12 AM", "1 a.m."},
		{"23.00", "0.00", "1.00"},
		{"23:00-00:00", "00:00-01:00", "01:00 - 02:00"}, {"23h00", "00h00", "01h00"},
		{"2026-03-01T23:00:00Z", "2026-03-02T01:00:00+01:00", "2026-03-01T20:00:00.000-05:00"},
		{"2026-03-01 23:00", "2026-03-02", "2026/03/02 01:00"}, {"01.03.2026 23:00", "02.03.2026 00:00", "2.3.26 1:00"},
		{"3/1/2026 11:00 PM", "3/2/2026 12:00 AM", "3/2/2026 1:00 AM"},
		{"01/03/2026 23:00", "02/03/2026 00:00", "02/03/2026 01:00"},
		{"Sun 1 March 2026 23:00 CET", "2-Mar-26 00:00", "Mar 2, 2026 1:00"}, {"46082.958333", "46083", "46083.041667"},
		{"1772406000", "1772409600", "1772413200"},
	} {
		text := fmt.Sprintf("Time;Total (MW)//%s;1//%s;2//%s;3", times[0], times[1], times[2])
		if got := fromText(text, Window{}); got != "[1 2 3] 60" {
			t.Errorf("%q: %s", times, got)
		}
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for text, want := range map[string]string{
		"Load forecast 2026////period,TOTAL_MW//,//1,1.5//2,2000": "[1.5 2000] 0",
		"sep=;//Period;Total;//;MW//2;1.234,5;//1;1.000":          "[1000 1234.5] 0",
		"total//1,5//2":                                            "[1.5 2] 0",
		"hour\ttotal//0\t1 909,5//1\t\u22122":                      "[1909.5 -2] 0",
		`period,total//1,"1,909.5"//2,"2,000"`:                     "[1909.5 2000] 0",
		"period;total//1;123,456//2;12,345":                        "[123.456 12.345] 0",
		",total//2026-03-01 00:15:00,2//2026-03-01 00:00:00,1":     "[1 2] 15",
		"date,time,total//2026-03-01,23:30,1//2026-03-02,00:00,2":  "[1 2] 30",
		"Year,Month,Day,Period,total//2020,1,31,1,1//2020,2,1,1,2": "[1 2] 0",
		`period,total//1,"1,909"//2,"2,000"`:                       "f:2: total: 1,909 may be 1909 or 1.909",
		"period;total//1;1.909//2;2.000":                           "f:2: total: 1.909 may be 1.909 or 1909",
		"period;total//1;950//2;1,020":                             "f:3: total: 1,020 may be",
		"period,total//1,1909,5":                                   `f:2: "5" stands under no heading`,
		"period,total//1,5//2,":                                    "f:3: total: the cell is empty",
		"period,total//1,NaN":                                      "f:2: total: expected a number",
		"period,total//1,5//3,5":                                   "f:3: there is a gap: period 3 follows period 1",
		"period,total//2,5//3,5":                                   "f:2: there is a gap: the first period is 2",
		"period,total//1,5//1,5":                                   "f:3: period 1 is also on line 2",
		"time,total//10:00,5//11:00,5//13:00,5//14:00,5":           "f:4: there is a gap: 13:00 comes 120 minutes after",
		"time,total//00:00,5//01:00,5//03:00,5//04:00,5":           "if the clocks change there",
		"time,total//00:00,5//noon,5":                              `f:3: "noon" is not a time`,
		"time,total":                                               "f:1: there is no row",
		"total,Total//1,2":                                         `two columns "total"`,
	} {
		if got := fromText(text, Window{}); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestDaysOnWhichTheClocksChange(t *testing.T) {
	madrid := testZone(t, "Europe/Madrid")
	for date, hours := range map[time.Time]int{
		time.Date(2026, 3, 29, 0, 0, 0, 0, time.UTC): 23, time.Date(2026, 10, 25, 0, 0, 0, 0, time.UTC): 25,
	} {
		for _, layout := range []string{time.DateTime, time.RFC3339} {
			text, midnight := "time,total", time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, madrid)
			var want []int
			for hour := -30; hour < 60; hour++ {
				text += fmt.Sprintf("//%s,%d", midnight.Add(time.Duration(hour)*time.Hour).Format(layout), hour)
				if 0 <= hour && hour < hours {
					want = append(want, hour)
				}
			}
			if got := fromText(text, Window{date, 1, madrid}); got != fmt.Sprint(want, 60) {
				t.Errorf("%v as %s: %s", date, layout, got)
			}
		}
	}
}

func TestADateThatMayBeReadTwoWaysIsRefused(t *testing.T) {
	got := fromText("date,total//01/03/2026,1//03/01/2026,2",
		Window{Date: time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC), Days: 1})
	if !strings.Contains(got, "the day or the month first") {
		t.Error(got)
	}
}

func workbook(t testing.TB) []byte {
	book := excelize.NewFile()
	midnight := time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	_, err := book.NewSheet("Load")
	for cell, row := range map[string][]any{
		"A1": {"Forecast"}, "B3": {"Time", "Total"}, "B4": {midnight, 1.234}, "B6": {midnight.Add(30 * time.Minute), "2,5"},
	} {
		if err == nil {
			err = book.SetSheetRow("Load", cell, &row)
		}
	}
	var data bytes.Buffer
	if err != nil || book.SetCellValue("Sheet1", "A1", "notes") != nil || book.Write(&data) != nil {
		t.Fatal("the workbook cannot be made")
	}
	return data.Bytes()
}

func TestWorkbook(t *testing.T) {
	read, err := parseWorkbook("f", workbook(t), HeadedBy("total"))
	if got := totals(read, err, Window{}); got != "[1.234 2.5] 30" || fmt.Sprint(read.OtherSheets) != "[Sheet1]" {
		t.Error(got, read)
	}
	if _, err := parseWorkbook("f", workbook(t)[:900], HeadedBy("total")); err == nil {
		t.Error("a workbook that is cut off was read")
	}
}

func TestAStoredPointDoesNotSettleAWorkbooksText(t *testing.T) {
	book := excelize.NewFile()
	var data bytes.Buffer
	if err := errors.Join(book.SetSheetCol("Sheet1", "A1", &[]any{"total", 0.25, "998,5", "1.050"}),
		book.Write(&data)); err != nil {
		t.Fatal(err)
	}
	read, err := parseWorkbook("f", data.Bytes(), HeadedBy("total"))
	if got := totals(read, err, Window{}); !strings.Contains(got, "may be 1.05 or 1050") {
		t.Error(got)
	}
}

func TestOperatorsWaysWithTheClocks(t *testing.T) {
	chicago, spring, autumn := testZone(t, "America/Chicago"), time.Date(2026, 3, 8, 0, 0, 0, 0, time.UTC),
		time.Date(2026, 11, 1, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		heading, times string
		date           time.Time
	}{
		{"Hour Ending", "03/07/2026 24:00|03/08/2026 01:00|03/08/2026 02:00|03/08/2026 04:00|03/08/2026 05:00", spring},
		{"Interval End", "2026-03-08 00:00|2026-03-08 01:00|2026-03-08 03:00|2026-03-08 04:00|2026-03-08 05:00", spring},
		{"Hour Ending", "10/31/2026 24:00|11/01/2026 01:00|11/01/2026 02:00|11/01/2026 02:00 DST|11/01/2026 03:00", autumn},
		{"End Time", "2026-11-01 00:00|2026-11-01 01:00|2026-11-01 01:00|2026-11-01 02:00|2026-11-01 03:00", autumn},
		{"datetime_beginning_utc", "11/1/2026 4:00 AM|11/1/2026 5:00 AM|11/1/2026 6:00 AM|11/1/2026 7:00 AM|11/1/2026 8:00 AM", autumn},
		{"Time (CET/CEST)", "08.03.2026 06:00 - 08.03.2026 07:00|08.03.2026 07:00 - 08:00|08.03.2026 08:00|08.03.2026 09:00|08.03.2026 10:00", spring},
		{"Zeitstempel", "2026-03-07 23:00|2026-03-08 00:00|2026-03-08 01:00|2026-03-08 03:00|2026-03-08 04:00", spring},
	} {
		text := c.heading + ",total"
		for i, at := range strings.Split(c.times, "|") {
			text += fmt.Sprintf("//%s,%d", at, i)
		}
		if got := fromText(text, Window{c.date, 1, chicago}); got != "[1 2 3 4] 60" {
			t.Errorf("%s: %s", text, got)
		}
	}
}

func testZone(t *testing.T, name string) *time.Location {
	zone, err := time.LoadLocation(name)
	if err != nil {
		t.Fatal(err)
	}
	return zone
}

func TestAnEmptyRowForTheSkippedHourIsNoPeriod(t *testing.T) {
	if got := fromText("MTU (CET/CEST),total//29.03.2026 01:00 - 02:00,1//29.03.2026 02:00 - 03:00,//29.03.2026 03:00 - 04:00,2", Window{}); got != "[1 2] 60" {
		t.Error(got)
	}
}

func TestWorkbooksThatMislead(t *testing.T) {
	for want, fill := range map[string]func(book *excelize.File) error{
		"the formula has no stored value": func(book *excelize.File) error {
			return errors.Join(book.SetSheetCol("Sheet1", "A1", &[]any{"total", 1, nil, 3}),
				book.SetCellFormula("Sheet1", "A3", "A2*2"))
		},
		"[7] 0": func(book *excelize.File) error {
			shown, err := book.NewSheet("New")
			book.SetActiveSheet(shown)
			return errors.Join(err, book.SetSheetCol("Sheet1", "A1", &[]any{"total", 1}),
				book.SetSheetCol("New", "A1", &[]any{"total", 7}), book.SetSheetVisible("Sheet1", false))
		},
		"[1 2] 60": func(book *excelize.File) error {
			return errors.Join(book.SetSheetCol("Sheet1", "A1", &[]any{"date", "2026-03-01"}),
				book.MergeCell("Sheet1", "A2", "A3"),
				book.SetSheetCol("Sheet1", "B1", &[]any{"time", "00:00", "01:00"}),
				book.SetSheetCol("Sheet1", "C1", &[]any{"total", 1, 2}))
		},
		"[1125 1.125] 0": func(book *excelize.File) error {
			return book.SetSheetCol("Sheet1", "A1", &[]any{"total", "1.125", 1.125})
		},
	} {
		book, format := excelize.NewFile(), HeadedBy("total")
		var data bytes.Buffer
		if err := errors.Join(fill(book), book.Write(&data)); err != nil {
			t.Fatal(err)
		}
		format.Decimal = ','
		if read, err := parseWorkbook("f", data.Bytes(), format); !strings.Contains(totals(read, err, Window{}), want) {
			t.Errorf("got %s, want %s", totals(read, err, Window{}), want)
		}
	}
}

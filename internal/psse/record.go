package psse

import (
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/internal/input"
)

// maxMagnitude keeps products of a file's numbers finite.
const maxMagnitude = 1e30

// file keeps the first fault of a file, so that its records can be read without a check after each field.
type file struct {
	path     string
	err      error
	warnings []string
}

func (f *file) fail(line int, field, format string, args ...any) {
	if f.err == nil {
		f.err = &input.Error{File: f.path, Line: line, Field: field, Cause: fmt.Sprintf(format, args...)}
	}
}

func (f *file) warn(line int, format string, args ...any) {
	warning := input.Error{File: filepath.Base(f.path), Line: line, Cause: fmt.Sprintf(format, args...)}
	f.warnings = append(f.warnings, warning.Error())
}

// columns gives the place of each field of a record, by the name that RAWX has for it.
type columns map[string]int

// record is one element of a RAW or RAWX file. A field that is empty or absent has its default.
type record struct {
	file    *file
	table   string
	columns columns
	fields  []string
	line    int
	// lines holds the line of each field, if the record has several.
	lines []int
}

func (r *record) text(name string) string {
	if at, known := r.columns[name]; known && at < len(r.fields) {
		return strings.TrimSpace(r.fields[at])
	}
	return ""
}

func (r *record) name(field string) string { return input.CleanName(r.text(field)) }

// label returns the identifier of a circuit or a machine, which PSS/E holds in capitals.
func (r *record) label(field string) string { return labelOf(r.text(field)) }

func labelOf(text string) string {
	text = strings.ToUpper(input.CleanName(text))
	if text != "" {
		return text
	}
	return "1"
}

func (r *record) fail(name, format string, args ...any) {
	line := r.line
	if at, known := r.columns[name]; known && at < len(r.lines) {
		line = r.lines[at]
	}
	r.file.fail(line, strings.TrimSpace(r.table+" "+strings.ToUpper(name)), format, args...)
}

func (r *record) number(name string, otherwise float64) float64 {
	text := r.text(name)
	if text == "" {
		return otherwise
	}
	x, ok := parseNumber(text)
	if !ok {
		r.fail(name, "expected a number, not %.20q", text)
		return otherwise
	}
	return x
}

// need is number for a field that has no default.
func (r *record) need(name string) float64 {
	if r.text(name) == "" {
		r.fail(name, "the field is empty, and has no default")
	}
	return r.number(name, 0)
}

func (r *record) positive(name string, otherwise float64) float64 {
	x := r.number(name, otherwise)
	if x < 1/maxMagnitude {
		r.fail(name, "%g must be above 0", x)
		return 1
	}
	return x
}

func (r *record) whole(name string, otherwise int) int {
	x := r.number(name, float64(otherwise))
	// PSS/E 35.4 writes some whole numbers of a RAWX file as 0.1000000E-06 for 1, and so on.
	if scaled := x * 1e7; x > 0 && x < 1e-4 && math.Abs(scaled-math.Round(scaled)) < 1e-6 {
		x = math.Round(scaled)
	}
	if x != math.Round(x) || math.Abs(x) > math.MaxInt32 {
		r.fail(name, "expected a whole number, not %.20s; is a field missing before it?", r.text(name))
		return otherwise
	}
	return int(x)
}

// code is whole for a field that picks one of some meanings.
func (r *record) code(name string, otherwise, low, high int) int {
	code := r.whole(name, otherwise)
	if code < low || code > high {
		r.fail(name, "%d is not from %d to %d; is a field missing before it?", code, low, high)
		return otherwise
	}
	return code
}

func (r *record) isOn(name string) bool { return r.code(name, 1, 0, 1) == 1 }

// parseNumber takes Fortran's forms, and none of those that only Go has.
func parseNumber(text string) (float64, bool) {
	if strings.Trim(text, "0123456789+-.eEdD") != "" || strings.ContainsAny(text, "_xX") {
		return 0, false
	}
	if at := strings.IndexAny(text, "dD"); at >= 0 {
		text = text[:at] + "e" + text[at+1:]
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && math.Abs(x) <= maxMagnitude
}

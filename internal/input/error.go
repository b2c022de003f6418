// Package input reads users' text files, however they were saved, and
// describes what is wrong with them.
package input

import (
	"fmt"
	"strconv"
	"strings"
)

// Error is a fault in a user's file, as opposed to a failure of the program.
type Error struct {
	File  string
	Line  int    // 0 if the fault is not on one line
	Field string // empty if it is not in one field
	Cause string // what is wrong, and the likely mend
	Err   error  // the system's error, if there is one
}

// Error reads "file:line: field: cause", less the parts that are unknown.
func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 {
		place += ":" + strconv.Itoa(e.Line)
	}
	if e.Field != "" {
		place += ": " + e.Field
	}
	return place + ": " + e.Cause
}

func (e *Error) Unwrap() error { return e.Err }

// Count writes a number with its noun, as in "1 bus" and "2 buses".
func Count(n int, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "s"), strings.HasSuffix(noun, "ch"):
		noun += "es"
	default:
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// List names the first few of some numbered things, as in "gen 1, 2, 5".
func List(noun string, numbers []int) string {
	const shown = 6
	var parts []string
	for _, number := range numbers[:min(shown, len(numbers))] {
		parts = append(parts, strconv.Itoa(number))
	}
	text := noun + " " + strings.Join(parts, ", ")
	if len(numbers) > shown {
		text += fmt.Sprintf(" and %d more", len(numbers)-shown)
	}
	return text
}

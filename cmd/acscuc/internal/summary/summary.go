// Package summary puts answers into words, for the terminal and the report.
package summary

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/labels"
)

// screenful is the most lines of a list that a terminal gets.
const screenful = 25

// Summary is an answer as a person reads it: a verdict, labelled fields, and then tables and lists.
type Summary struct {
	Name, Status string
	Fields       []Field
	Tables       []Table
	Lists        []List
}

// Table is rows of cells under headings.
type Table struct {
	Title    string
	Headings []string
	Rows     [][]string
}

// Field is one labelled fact.
type Field struct {
	Label, Text string
}

// List is lines under a title. A terminal shows only the first Brief.
type List struct {
	Title string
	Lines []string
	Brief int
	// Background means that the list explains the answer, and does not qualify it.
	Background bool
}

// New starts a summary with its verdict.
func New(name string, status any) *Summary {
	return &Summary{Name: name, Status: fmt.Sprint(status)}
}

// Field adds a fact.
func (s *Summary) Field(label, format string, args ...any) {
	s.Fields = append(s.Fields, Field{label, fmt.Sprintf(format, args...)})
}

// List adds lines under a title, if there are any.
func (s *Summary) List(title string, lines []string) {
	s.brief(title, lines, screenful)
}

func (s *Summary) brief(title string, lines []string, shown int) {
	if len(lines) > 0 {
		s.Lists = append(s.Lists, List{title, lines, shown, shown == glance})
	}
}

// Relabel puts a network's identifiers in the place of the rows that its fields and lists name.
func (s *Summary) Relabel(net *grid.Network) *Summary {
	names := labels.Of(net)
	for i := range s.Fields {
		s.Fields[i].Text = names.Rewrite(s.Fields[i].Text)
	}
	for _, list := range s.Lists {
		names.RewriteAll(list.Lines)
	}
	return s
}

// table adds one, if it has any rows.
func (s *Summary) table(title string, headings []string, rows [][]string) {
	if len(rows) > 0 {
		s.Tables = append(s.Tables, Table{title, headings, rows})
	}
}

// lines sets the first column to the left and the others to the right.
func (t *Table) lines() (lines []string) {
	rows := append([][]string{t.Headings}, t.Rows[:min(len(t.Rows), screenful)]...)
	widths := make([]int, len(t.Headings))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		line := fmt.Sprintf("  %-*s", widths[0], row[0])
		for i, cell := range row[1:] {
			line += fmt.Sprintf("  %*s", widths[i+1], cell)
		}
		lines = append(lines, line)
	}
	if more := len(t.Rows) - screenful; more > 0 {
		lines = append(lines, fmt.Sprintf("  and %d more; the JSON has them all", more))
	}
	return lines
}

// String lays the summary out for a terminal.
func (s *Summary) String() string {
	lines := []string{s.Name + ": " + s.Status}
	for _, f := range s.Fields {
		lines = append(lines, fmt.Sprintf("  %-10s %s", f.Label, f.Text))
	}
	for _, table := range s.Tables {
		lines = append(append(lines, "", table.Title), table.lines()...)
	}
	for _, list := range s.Lists {
		lines = append(lines, "", list.Title)
		for _, line := range list.Lines[:min(list.Brief, len(list.Lines))] {
			lines = append(lines, "  "+line)
		}
		if more := len(list.Lines) - list.Brief; more > 0 {
			lines = append(lines, fmt.Sprintf("  and %d more; the JSON has them all", more))
		}
	}
	return strings.Join(lines, "\n")
}

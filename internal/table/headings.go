package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
)

// timeKind is what a column of times holds, by its heading. Its cells may show that it is a clock after all.
type timeKind int

const (
	noTime timeKind = iota
	clockKind
	numberKind
	dateKind
)

// timeHeading is what a heading says of its times.
type timeHeading struct {
	kind timeKind
	// ends means that each is the end of its period.
	ends bool
	// zone is nil unless it names one.
	zone *time.Location
	// otherZone is an abbreviation in brackets that may stand for a zone, such as CST, which several go by.
	otherZone string
}

var (
	headingWords  = regexp.MustCompile(`\pL+|\d+`)
	headingOffset = regexp.MustCompile(`(?:utc|gmt) ?([-+−]) ?(\d{1,2})(?::?(\d\d))?`)
	headingZone   = regexp.MustCompile(`[(\[]([a-z]{2,3}t)(?:/[a-z]{3,4})?[)\]]`)
	kindOfCore    = map[string]timeKind{
		"time": clockKind, "timestamp": clockKind, "datetime": clockKind, "mtu": clockKind,
		"period": numberKind, "hour": numberKind, "interval": numberKind, "he": numberKind, "hourending": numberKind,
		"date": dateKind, "day": dateKind,
	}
	startWords  = []string{"start", "starting", "begin", "beginning", "from"}
	endWords    = []string{"end", "ending", "to", "he", "hourending"}
	fillerWords = []string{"local", "delivery", "operating", "opr", "market", "trading", "in"}
	// zoneOfWord has the abbreviations that operators put in headings. A pair such as CET/CEST stands for the first.
	zoneOfWord = map[string]string{
		"utc": "UTC", "gmt": "UTC", "cet": "CET", "cest": "CET", "eet": "EET", "eest": "EET", "wet": "WET", "west": "WET",
		"ept": "America/New_York", "cpt": "America/Chicago", "mpt": "America/Denver", "ppt": "America/Los_Angeles",
	}
)

func readHeading(folded string) (h timeHeading) {
	var core []string
	starts := false
	if parts := headingOffset.FindStringSubmatch(folded); parts != nil {
		seconds := 3600*atoi(parts[2]) + 60*atoi(parts[3])
		if parts[1] != "+" {
			seconds = -seconds
		}
		h.zone, folded = time.FixedZone(strings.ToUpper(parts[0]), seconds), strings.Replace(folded, parts[0], "", 1)
	} else if parts := headingZone.FindStringSubmatch(folded); parts != nil && zoneOfWord[parts[1]] == "" {
		h.otherZone, folded = strings.ToUpper(parts[1]), strings.Replace(folded, parts[0], "", 1)
	}
	for _, word := range wordsOf(folded) {
		starts, h.ends = starts || slices.Contains(startWords, word), h.ends || slices.Contains(endWords, word)
		switch name, isZone := zoneOfWord[word]; {
		case isZone && h.zone == nil && word != "west": // which alone is a region
			h.zone, _ = time.LoadLocation(name)
		case isZone && h.zone != nil:
		case kindOfCore[word] != noTime || !slices.Contains(slices.Concat(startWords, endWords, fillerWords), word):
			core = append(core, word)
		}
	}
	h.kind, h.ends = kindOfCore[strings.Join(core, "")], h.ends && !starts
	if len(core) == 2 && h.kind == noTime && kindOfCore[core[0]] == numberKind && kindOfCore[core[1]] == clockKind ||
		core == nil && (starts || h.ends || h.zone == time.UTC) {
		h.kind = clockKind
	}
	return h
}

// wordsOf also parts the known words that a heading runs together, as in INTERVALENDTIME_GMT.
func wordsOf(folded string) (words []string) {
	for _, word := range headingWords.FindAllString(folded, -1) {
		if parts := knownWordsIn(word); parts != nil {
			words = append(words, parts...)
		} else {
			words = append(words, word)
		}
	}
	return words
}

// knownWordsIn returns nil unless the text is all such words. It takes the longest first.
func knownWordsIn(text string) []string {
	const shortest, longest = 3, 10
	for length := min(len(text), longest); length >= shortest; length-- {
		word := text[:length]
		if kindOfCore[word] == noTime && zoneOfWord[word] == "" &&
			!slices.Contains(slices.Concat(startWords, endWords, fillerWords), word) {
			continue
		}
		if length == len(text) {
			return []string{word}
		}
		if rest := knownWordsIn(text[length:]); rest != nil {
			return append([]string{word}, rest...)
		}
		break
	}
	return nil
}

// IsTimeHeading tells whether a folded heading is one that Timeline reads.
func IsTimeHeading(heading string) bool {
	return heading == "year" || heading == "month" || readHeading(heading).kind != noTime
}

// timeColumn returns the column of a kind, or -1. Of several it prefers starts to ends, and UTC only if there
// is a zone to take it to.
func (t *Table) timeColumn(kind timeKind, zone *time.Location) (best int) {
	best, least := -1, math.MaxInt
	for column, cell := range t.Header.Cells {
		h, rank := readHeading(cell), 0
		if h.ends {
			rank += 2
		}
		if (h.zone == time.UTC) != (zone != nil) {
			rank++
		}
		if h.kind == kind && rank < least {
			best, least = column, rank
		}
	}
	return t.use(best)
}

// columnOfTimes returns the first column that starts with a date or a time, whatever its heading, or -1.
func (t *Table) columnOfTimes(withDate bool) int {
	for column := range t.Header.Cells {
		if len(t.Rows) == 0 || t.used[column] {
			continue
		}
		if s, ok := asStamp(t.Rows[0].Cells[column]); ok && (withDate && !s.date.IsZero() || !withDate && s.clock != nil) {
			return t.use(column)
		}
	}
	return -1
}

// IsNumber tells whether a cell can be read as one.
func IsNumber(cell string) bool {
	point, comma := readings(cell)
	return !math.IsNaN(point) || !math.IsNaN(comma)
}

// asStamp reads a cell that can only be a date or a time.
func asStamp(cell string) (s stamp, ok bool) {
	if IsNumber(cell) {
		return s, false
	}
	s, ok = parseStamp(cell, true)
	if !ok {
		s, ok = parseStamp(cell, false)
	}
	return s, ok
}

// anyHeaderOf returns the first row of words that has a row of values under it, or -1.
func anyHeaderOf(rows []Row) int {
	hasValue := func(row Row) bool {
		return slices.ContainsFunc(row.Cells, func(cell string) bool {
			_, isTime := asStamp(cell)
			return isTime || IsNumber(cell)
		})
	}
	for i := 0; i+1 < len(rows) && i < titleRows; i++ {
		next := rows[i+1]
		if holdsUnits(next) && i+2 < len(rows) && len(rows[i].Cells) >= len(next.Cells) &&
			(len(next.Cells) > 1 || next.Cells[0] != "") {
			next = rows[i+2]
		}
		if !hasValue(rows[i]) && hasValue(next) && len(next.Cells) <= len(rows[i].Cells) {
			return i
		}
	}
	return -1
}

func (t *Table) use(column int) int {
	if column >= 0 {
		t.used[column] = true
	}
	return column
}

// Find returns the column with a heading, or the only one whose heading starts so. If there is none
// it is -1, with the cause.
func (t *Table) Find(heading string) (column int, cause string) {
	wanted := Fold(heading)
	if column := t.Column(wanted); column >= 0 {
		return column, ""
	}
	var starting []int
	for column, own := range t.Header.Cells {
		if wanted != "" && strings.HasPrefix(own, wanted) {
			starting = append(starting, column)
		}
	}
	switch len(starting) {
	case 0:
		return -1, fmt.Sprintf("%s has no column %q; it has %s", t.name(), heading, t.List(t.all()))
	case 1:
		return t.use(starting[0]), ""
	}
	return -1, fmt.Sprintf("several headings of %s start with %q; choose one of %s", t.name(), heading, t.List(starting))
}

func (t *Table) all() (columns []int) {
	for column := range t.Header.Cells {
		columns = append(columns, column)
	}
	return columns
}

// List quotes some headings as the file has them.
func (t *Table) List(columns []int) string {
	const most = 20
	var names []string
	for _, column := range columns[:min(len(columns), most)] {
		names = append(names, fmt.Sprintf("%.80q", t.written[column]))
	}
	if len(columns) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(columns)-most)
	}
	return strings.Join(names, ", ")
}

// Numeric returns the columns that hold any number, but for those of times and those that picked the rows.
func (t *Table) Numeric() []int {
	return slices.DeleteFunc(t.all(), func(column int) bool {
		return IsTimeHeading(t.Header.Cells[column]) || slices.Contains(t.picking, column) ||
			!slices.ContainsFunc(t.Rows, func(row Row) bool { return IsNumber(row.Cells[column]) })
	})
}

// Where keeps the rows that have a value in a column. If none has, it returns the cause.
func (t *Table) Where(column int, value string) (cause string) {
	const shown = 20
	number, isWhole := wholeNumber(value)
	var kept []Row
	var others []string
	for _, row := range t.Rows {
		cell := row.Cells[column]
		if own, whole := wholeNumber(cell); Fold(cell) == Fold(value) || isWhole && whole && own == number {
			kept = append(kept, row)
		} else if quoted := fmt.Sprintf("%.40q", cell); len(others) < shown && !slices.Contains(others, quoted) {
			others = append(others, quoted)
		}
	}
	t.Rows, t.picking = kept, append(t.picking, column)
	if kept == nil {
		return fmt.Sprintf("no row of %s has %q there; some have %s", t.name(), value, strings.Join(others, ", "))
	}
	return ""
}

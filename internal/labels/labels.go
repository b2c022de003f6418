// Package labels names a network's elements as their source file does.
//
// The engine counts units and branches by their rows. Where a file has identifiers of its own, what a person
// reads goes by those.
package labels

import (
	"cmp"
	"maps"
	"regexp"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// opaqueLength tells an identifier that a program has drawn, as in CGMES, from one that a person knows.
const opaqueLength = 32

// Labels holds, by "bus", "gen", "branch", "link" or "interface" and then by number, the label of each element that has
// an identifier. It is nil if none has.
type Labels map[string]map[int]string

type element struct {
	number   int
	id, name string
}

// Of returns a network's. An element goes by its identifier, or if that is opaque by a name that only it has.
func Of(net *grid.Network) (l Labels) {
	byNoun := map[string][]element{}
	add := func(noun string, e element) {
		if e.id != "" {
			byNoun[noun] = append(byNoun[noun], e)
		}
	}
	for _, bus := range net.Buses {
		add("bus", element{bus.Number, bus.ID, bus.Name})
	}
	for g, unit := range net.Units {
		add("gen", element{g + 1, unit.ID, unit.Name})
	}
	for k, branch := range net.Branches {
		add("branch", element{k + 1, branch.ID, branch.Name})
	}
	for i, link := range net.Links {
		add("link", element{i + 1, link.ID, ""})
	}
	if len(byNoun) > 0 {
		l = Labels{}
	}
	for noun, elements := range byNoun {
		l[noun] = choose(elements)
	}
	return l
}

// With adds the labels of one more kind of element, by its rows. A label that is only the row is none.
func (l Labels) With(noun string, byRow []string) Labels {
	var elements []element
	for i, label := range byRow {
		if label != "" && label != strconv.Itoa(i+1) {
			elements = append(elements, element{number: i + 1, id: label})
		}
	}
	if elements == nil {
		return l
	}
	wider := Labels{noun: choose(elements)}
	maps.Copy(wider, l)
	return wider
}

func choose(elements []element) map[int]string {
	labels, bearers := map[int]string{}, map[string]int{}
	for _, e := range elements {
		bearers[e.name]++
	}
	for _, e := range elements {
		label := e.id
		if len(e.id) >= opaqueLength && e.name != "" && bearers[e.name] == 1 {
			label = e.name
		}
		if label[0] >= '0' && label[0] <= '9' && !strings.HasPrefix(strings.TrimLeft(label, "0123456789-"), "(") {
			label = strconv.Quote(label) // or it would be taken for a row
		}
		labels[e.number] = label
	}
	return labels
}

// Name returns such as "gen 101(1)", or "gen 3" for one with no label. Rows count from 1.
func (l Labels) Name(noun string, number int) string {
	return noun + " " + cmp.Or(l[noun][number], strconv.Itoa(number))
}

// mention is a noun and one number or a list of them. It takes in what would make the last a label already.
var mention = regexp.MustCompile(`\b(bus|gen|branch|link|interface) (\d+(?:, \d+\b)*)([-(]?)`)

// Rewrite puts labels in the place of the numbers in such as "branch 7" and "gen 1, 2, 5".
func (l Labels) Rewrite(text string) string {
	if l == nil {
		return text
	}
	var rewritten strings.Builder
	done := 0
	for _, at := range mention.FindAllStringSubmatchIndex(text, -1) {
		if at[6] < at[7] {
			continue
		}
		own, numbers := l[text[at[2]:at[3]]], strings.Split(text[at[4]:at[5]], ", ")
		for i, word := range numbers {
			// In "gen 3, 40 MW" only the first is a row.
			isAmount := i > 0 && i == len(numbers)-1 && amount.MatchString(text[at[5]:])
			if number, err := strconv.Atoi(word); err == nil && !isAmount {
				numbers[i] = cmp.Or(own[number], word)
			}
		}
		rewritten.WriteString(text[done:at[4]] + strings.Join(numbers, ", "))
		done = at[5]
	}
	return rewritten.String() + text[done:]
}

var amount = regexp.MustCompile(`^(\.\d|%| (MW|MVA|to |h\b|hours?\b|periods?\b))`)

// RewriteAll is Rewrite for each of some lines, in place.
func (l Labels) RewriteAll(lines []string) {
	for i, line := range lines {
		lines[i] = l.Rewrite(line)
	}
}

package psse

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// newBranch takes the indices of its ends.
func newBranch(from, to int, on bool) grid.Branch {
	return grid.Branch{
		From: from, To: to, InService: on && from != grid.NoBus && to != grid.NoBus,
		Ratio: 1, AngleMin: math.Inf(-1), AngleMax: math.Inf(1),
	}
}

// setRatings takes the first three ratings for A, B and C.
func (r *reader) setRatings(b *grid.Branch, row *record, prefix string, byCurrent bool) {
	for i := range b.Ratings {
		field := fmt.Sprint(prefix, i+1)
		switch mva := row.number(field, 0); {
		case mva < 0:
			row.fail(field, "%g is negative; write MVA, or 0 for no limit", mva)
		case i == 2 && mva == 1 && (b.Ratings[0] == 0 || b.Ratings[0]*r.net.BaseMVA > 1):
			r.placeholders++
		default:
			b.Ratings[i] = mva / r.net.BaseMVA
		}
	}
	b.ByCurrent = byCurrent && b.Ratings != [3]float64{}
}

// addCircuit takes a line, a transformer, or the three windings of one.
func (r *reader) addCircuit(row *record, buses []int, branches ...grid.Branch) {
	key := circuitOf(row.label("ckt"), buses...)
	id := idOf(key.label, buses...)
	if len(slices.Compact(slices.Clone(key.ends()))) < len(buses) {
		row.fail("jbus", "two ends are at one bus; correct one")
	}
	if r.circuits[key] != nil {
		r.warn(row.line, "%s is the identifier of an earlier branch too, which other files then mean by it", id)
		key.label = fmt.Sprint(key.label, "#", len(r.net.Branches)+1)
		id = idOf(key.label, buses...)
	}
	for i, b := range branches {
		b.ID, b.Name = id, row.name("name")
		if len(branches) > 1 {
			b.ID = fmt.Sprint(id, "/", i+1)
		}
		r.circuits[key], r.net.Branches = append(r.circuits[key], len(r.net.Branches)), append(r.net.Branches, b)
	}
	r.equipment = append(r.equipment, key)
}

func (r *reader) readLines() {
	r.each("acline", func(row *record) {
		// These first letters have always marked a breaker and a switch.
		r.readLine(row, strings.ContainsAny(row.label("ckt")[:1], "@*"))
	})
	r.each("sysswd", func(row *record) { r.readLine(row, true) })
}

func (r *reader) readLine(row *record, isSwitch bool) {
	buses := []int{r.numberAt(row, "ibus"), r.numberAt(row, "jbus")}
	on := row.code("stat", 1, 0, 2) > 0 // 2 is a switch that is stuck closed
	b := newBranch(r.indexOf(buses[0]), r.indexOf(buses[1]), on)
	b.R, b.X, b.B, b.Switch = row.number("rpu", 0), row.need("xpu"), row.number("bpu", 0), isSwitch
	if b.R == 0 && math.Abs(b.X) <= max(r.threshold, grid.SwitchReactance) {
		b.X = grid.SwitchReactance
	}
	b.EndShunts[0] = complex(row.number("gi", 0), row.number("bi", 0))
	b.EndShunts[1] = complex(row.number("gj", 0), row.number("bj", 0))
	r.setRatings(&b, row, "rate", r.linesByCurrent)
	r.addCircuit(row, buses, b)
}

// readSections lets a multi-section line be named as one circuit. One that names no branches is only a label.
func (r *reader) readSections() {
	const maxDummies = 9
	if r.tables["msline"] == nil {
		return
	}
	between := map[[3]int][]int{}
	for _, key := range r.equipment {
		between[key.buses] = append(between[key.buses], r.circuits[key]...)
	}
	r.each("msline", func(row *record) {
		path := []int{r.numberAt(row, "ibus")}
		for i := range maxDummies {
			if dummy := row.whole(fmt.Sprint("dum", i+1), 0); dummy != 0 {
				path = append(path, dummy)
			}
		}
		path = append(path, r.numberAt(row, "jbus"))
		var sections []int
		for i := range path[1:] {
			sections = append(sections, between[circuitOf("", path[i], path[i+1]).buses]...)
		}
		if key := circuitOf(row.label("mslid"), path[0], path[len(path)-1]); r.circuits[key] == nil {
			r.circuits[key] = sections
		}
	})
}

// Package psse reads PSS/E's files: cases in RAW and RAWX, and the lists of outages (.con), monitored
// limits (.mon), subsystems (.sub) and costs (.rop) that go with them. docs/psse.md says what is read.
package psse

import (
	"math"
	"strings"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

const (
	// maxRecords bounds each table. It is above the buses that PSS/E itself can hold.
	maxRecords = 500_000
	// maxBusNumber is PSS/E's. The buses inside three-winding transformers are numbered above it.
	maxBusNumber = 999_999
	// defaultThreshold is THRSHZ: a line with no resistance and at most this reactance joins its buses.
	defaultThreshold = 1e-4

	radiansPerDegree = math.Pi / 180
)

// Case is a checked RAW or RAWX file.
type Case struct {
	Network   *grid.Network
	Catalogue *Catalogue
	Warnings  []string
	// Held lists the units that stand for equipment which is not modelled, at the power of its set points.
	Held []int
	// Converters holds the two ends of each link as units, at their set points.
	Converters []grid.Unit
}

// reader builds a Case from a file's records.
type reader struct {
	*file
	*Catalogue
	result    *Case
	tables    tables
	threshold float64
	// linesByCurrent and transformersByCurrent mean that their ratings are currents, written as MVA.
	linesByCurrent, transformersByCurrent bool
	corrections                           map[int][]factor
	// placeholders counts the ratings C of 1 MVA, which PSS/E's own examples have for none.
	placeholders int
}

// Parse reads the text of a RAW or a RAWX file.
func Parse(text input.Text) (*Case, error) {
	net := &grid.Network{Name: input.Stem(text.Path), ListsDevices: true}
	r := &reader{file: &file{path: text.Path}, Catalogue: newCatalogue(net), threshold: defaultThreshold}
	r.result = &Case{Network: net, Catalogue: r.Catalogue}
	if strings.HasPrefix(strings.TrimSpace(text.Content), "{") {
		r.tables = parseRAWX(r.file, text.Content)
	} else {
		r.tables = parseRAW(r.file, text.Content)
	}
	for _, step := range []func(){
		r.readHeading, r.readBuses, r.readLoads, r.readFixedShunts, r.readMachines, r.readLines, r.readCorrections,
		r.readTransformers, r.readSections, r.readSwitchedShunts, r.readLinks, r.readUnmodelled,
	} {
		if r.err == nil {
			step()
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	if r.placeholders > 0 {
		r.warn(0, "%s have a third rating of 1 MVA, which is taken for none", input.Count(r.placeholders, "branch"))
	}
	r.result.Warnings = r.warnings
	return r.result, nil
}

// each reads the records of a table up to the first fault.
func (r *reader) each(table string, read func(*record)) {
	for _, row := range r.tables[table] {
		if r.err == nil {
			read(row)
		}
	}
}

func (r *reader) readHeading() {
	head := r.tables["caseid"][0]
	r.net.BaseMVA = head.positive("sbase", 100)
	r.transformersByCurrent, r.linesByCurrent = head.number("xfrrat", 0) > 0, head.number("nxfrat", 0) > 0
	if head.code("ic", 0, 0, 1) == 1 {
		r.warn(head.line, "IC is 1, which adds to another case; the file is read as a whole one")
	}
	r.each("general", func(row *record) { r.threshold = row.number("thrshz", defaultThreshold) })
}

// power reads MW and MVAr into per unit.
func (r *reader) power(row *record, active, reactive string) complex128 {
	return complex(row.number(active, 0)/r.net.BaseMVA, row.number(reactive, 0)/r.net.BaseMVA)
}

// numberAt returns the number of the bus that a field names. A sign only marks a metered or a controlled side.
func (r *reader) numberAt(row *record, field string) int {
	number := row.whole(field, 0)
	number = max(number, -number)
	if _, known := r.buses[number]; !known {
		row.fail(field, "there is no bus %d; correct the number, or add the bus", number)
	}
	return number
}

// busAt returns the index of the bus that a field names, or grid.NoBus if that is isolated or unknown.
func (r *reader) busAt(row *record, field string) int { return r.indexOf(r.numberAt(row, field)) }

func (r *reader) indexOf(number int) int {
	if index, known := r.buses[number]; known {
		return index
	}
	return grid.NoBus
}

// idOf is as in PSS/E's reports: "101(1)" for a machine, and "151-152(2)" for a circuit.
func idOf(label string, buses ...int) string { return joined(buses, "-") + "(" + label + ")" }

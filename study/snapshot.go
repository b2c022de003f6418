package study

import (
	"io"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/internal/input"
)

// SnapshotOfCase returns a study of one period in which a case stands as its file has it: with its own load, and
// with no device that can move. It needs no costs. The ends of links are units at their set points.
func SnapshotOfCase(path string) (*Study, error) { return withDefaults(path, buildSnapshot) }

// ReadSnapshot is SnapshotOfCase for the case of a study, as Read takes one. Of the study's other keys only
// branches, interfaces, security and the units' names and statuses count.
func ReadSnapshot(r io.Reader, path string) (*Study, error) {
	text, err := input.ReadStream(r, path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	top, c, err := open(text.Path, text.Content, casefile.Read)
	if err != nil {
		return nil, err
	}
	return buildSnapshot(top, c)
}

func buildSnapshot(top mapping, c *casefile.Case) (*Study, error) {
	b := newBuilder(top, c)
	b.Periods = make([]Period, 1)
	b.readClock(top)
	b.PeriodMinutes = 60
	b.followProfile(value{}, nil)
	b.readBranches(top.Get("branches"))
	// These may name units that the study adds.
	if !top.Get("renewables").Given() && !top.Get("most").Given() {
		b.collectSettings(top.Get("units"), top.Get("unit_table"))
	}
	for g := range b.Network.Units {
		b.Units = append(b.Units, freeUnit(Generator, g+1))
	}
	b.addConverters()
	b.readInterfaces(top.Get("interfaces"))
	b.readSecurity(top.Get("security"))
	if b.Security.Corrective {
		b.warn("security.corrective has no effect here: no unit is moved after an outage")
	}
	// Nothing is optimised, so no violation is eased.
	isOfEasing := func(text string) bool { return strings.Contains(text, "is eased") }
	b.Assumptions = slices.DeleteFunc(b.Assumptions, isOfEasing)
	return b.finish()
}

func (b *builder) addConverters() {
	own := len(b.Units)
	*b.Network = *b.file.Snapshot()
	converters := slices.Clone(b.Network.Units[own:])
	b.Network.Units = b.Network.Units[:own]
	for row := range len(converters) / 2 {
		if ends := converters[2*row:]; ends[0].InService {
			units := [2]int{b.addUnit(Converter, row+1, ends[0]), b.addUnit(Converter, row+1, ends[1])}
			b.Links = append(b.Links, Link{Row: row, Units: units})
		}
	}
	if b.Links == nil && slices.ContainsFunc(b.Network.Links, func(link grid.Link) bool { return link.InService }) {
		b.warn("mpc.dcline (HVDC links) is left out here, as in MATPOWER's power flow; a day models it")
	}
}

package psse

import (
	"math"
	"strconv"

	"github.com/acscuc/acscuc/grid"
)

// injection is what a device gives to the bus of some number, in MW and MVAr.
type injection struct {
	bus   int
	power complex128
}

// readUnmodelled puts a unit of fixed power in the place of each terminal of the devices that have no model.
func (r *reader) readUnmodelled() {
	r.each("ntermdc", r.readMultiTerminal)
	r.each("facts", func(row *record) {
		if row.whole("mode", 1) == 0 {
			return
		}
		terminals := []injection{{bus: r.numberAt(row, "ibus")}}
		if row.whole("jbus", 0) != 0 {
			passed := complex(row.number("pdes", 0), row.number("qdes", 0))
			terminals = []injection{{terminals[0].bus, -passed}, {r.numberAt(row, "jbus"), passed}}
		}
		r.hold(row, row.name("name"), terminals...)
	})
	r.each("gne", func(row *record) { r.hold(row, row.name("name"), injection{bus: row.whole("bus1", 0)}) })
	r.each("indmach", func(row *record) {
		const typicalQPerP = 0.5
		if bus, drawn := row.whole("ibus", 0), row.need("pset"); row.isOn("stat") {
			r.hold(row, idOf(row.label("imid"), bus), injection{bus, complex(-drawn, -typicalQPerP*math.Abs(drawn))})
		}
	})
	open := 0
	r.each("subswd", func(row *record) {
		if row.whole("stat", 1) == 0 {
			open++
		}
	})
	if open > 0 {
		r.warn(r.tables["subswd"][0].line, "the substations have %d open switches, which are left out: each bus "+
			"is taken as one node", open)
	}
}

// readMultiTerminal has the converter that holds the voltage take up the power of the others, with no losses.
func (r *reader) readMultiTerminal(head *record) {
	const blocked, byCurrent, typicalQPerP = 0, 2, 0.4
	mode, slack := head.code("mdc", blocked, blocked, byCurrent), head.whole("vconv", 0)
	var terminals []injection
	var voltage, total float64
	for _, row := range r.tables["ntermdcconv"] {
		switch bus := row.whole("ib", 0); {
		case row.text("name") != head.text("name"):
		case bus == slack:
			voltage = row.need("setvl")
		default:
			terminals = append(terminals, injection{bus, complex(-row.need("setvl"), 0)})
		}
	}
	for i := range terminals {
		if mode == byCurrent {
			terminals[i].power *= complex(voltage/1000, 0)
		}
		total += real(terminals[i].power)
	}
	terminals = append(terminals, injection{slack, complex(-total, 0)})
	for i := range terminals {
		terminals[i].power -= complex(0, typicalQPerP*math.Abs(real(terminals[i].power)))
	}
	if mode != blocked {
		r.hold(head, head.name("name"), terminals...)
	}
}

func (r *reader) hold(row *record, name string, terminals ...injection) {
	for _, terminal := range terminals {
		if _, known := r.buses[terminal.bus]; !known {
			r.warn(row.line, "the %s %q is not modelled, and is left out, as there is no bus %d", row.table, name,
				terminal.bus)
			return
		}
	}
	r.warn(row.line, "the %s %q is not modelled, and is held at a fixed power", row.table, name)
	for _, terminal := range terminals {
		if i := r.buses[terminal.bus]; i != grid.NoBus {
			p, q := real(terminal.power)/r.net.BaseMVA, imag(terminal.power)/r.net.BaseMVA
			r.result.Held = append(r.result.Held, len(r.net.Units))
			r.net.Units = append(r.net.Units, grid.Unit{
				ID: name + " at " + strconv.Itoa(terminal.bus), Name: row.table, Bus: i, InService: true, Steady: true,
				P: p, Pmin: p, Pmax: p, Q: q, Qmin: q, Qmax: q,
			})
		}
	}
}

package psse

import (
	"cmp"
	"maps"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

// setPoint is a machine's VS, and the number of the bus that it is meant for.
type setPoint struct {
	vm  float64
	bus int
}

// plants gathers the machines in service by bus, as a bus has only one set point.
type plants struct {
	first map[int]setPoint // by the index of the bus
	// atOdds has the number of each bus at which a later machine differs from the first.
	atOdds []int
}

// joinPlant has a machine follow the first at its bus.
func (r *reader) joinPlant(p *plants, row *record, unit *grid.Unit) {
	number, named := r.net.Buses[unit.Bus].Number, row.whole("ireg", 0)
	own := setPoint{unit.Vm, cmp.Or(max(named, -named), number)}
	first, known := p.first[unit.Bus]
	switch {
	case !known:
		p.first[unit.Bus] = own
		r.setControl(row, unit.Bus, "ireg")
	case own != first:
		unit.Vm, p.atOdds = first.vm, append(p.atOdds, number)
	}
}

func (r *reader) warnOfSetPoints(p *plants) {
	if p.atOdds != nil {
		r.warn(0, "the machines at %s differ in VS or IREG, so all take those of the first in service at their bus",
			listBuses(p.atOdds))
	}
	var contested []int
	targets := map[int]float64{} // by the number of the bus that is held
	for _, i := range slices.Sorted(maps.Keys(p.first)) {
		held := cmp.Or(r.net.Buses[i].Regulates, r.net.Buses[i].Number)
		if target, known := targets[held]; known && target != p.first[i].vm {
			contested = append(contested, held)
		}
		targets[held] = p.first[i].vm
	}
	if contested != nil {
		r.warn(0, "machines at several buses hold the voltage of %s with different VS, "+
			"so pf and outages take that of the last bus that holds it from afar", listBuses(contested))
	}
}

func listBuses(numbers []int) string {
	return input.List("bus", slices.Compact(slices.Sorted(slices.Values(numbers))))
}

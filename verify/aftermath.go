package verify

import (
	"math"

	"github.com/acscuc/acscuc/contingency"
)

// aftermath is a solved state after an outage, from a proof or from Newton's method.
type aftermath struct {
	vm             []float64 // by bus; 0 if it is not live
	reactiveExcess []float64 // by live bus
	squaredFlow    []float64 // by branch, at its more loaded end; few are worth a root
	transfers      []float64 // by interface
	islands        []islandState
}

// islandState has what an island fails to serve if no unit runs in it, and its balance if one does.
type islandState struct {
	bus                       int // its first
	unserved, imbalance, room float64
}

func (d *day) newAftermath() *aftermath {
	n := len(d.Network.Buses)
	return &aftermath{
		vm: make([]float64, n), reactiveExcess: make([]float64, n),
		squaredFlow: make([]float64, len(d.Network.Branches)),
	}
}

func (a *aftermath) read(state *contingency.State) {
	clear(a.vm)
	for b := range a.vm {
		if state.Live(b) {
			a.vm[b], a.reactiveExcess[b] = state.Vm(b), state.ReactiveExcess(b)
		}
	}
	for k := range a.squaredFlow {
		loading := state.Loading(k)
		a.squaredFlow[k] = loading * loading
	}
	a.islands = a.islands[:0]
	for i, island := range state.Islands {
		read := islandState{bus: island.Bus, unserved: state.Unserved(i)}
		if island.Running {
			read.imbalance, read.room = island.Imbalance, island.Room
		}
		a.islands = append(a.islands, read)
	}
}

func (d *day) checkAftermath(f *findings, a *aftermath) {
	for _, island := range a.islands {
		d.checkIsland(f, island)
	}
	vmin, vmax := d.Security.Vmin, d.Security.Vmax
	for b, vm := range a.vm {
		// Nearly every bus passes, and is spared the calls.
		if passes := vm >= vmin[b] && vm <= vmax[b] && a.reactiveExcess[b]*f.base <= outagePower; !passes && vm != 0 {
			f.voltage(d.bus(b), vm, vmin[b], vmax[b])
			f.overPower(d.bus(b), reactiveLimit, a.reactiveExcess[b], outagePower)
		}
	}
	for k, limit := range d.Security.Rating {
		if passes := a.squaredFlow[k] <= limit*limit; !passes && limit > 0 {
			f.overPower(branch(k), rating, math.Sqrt(a.squaredFlow[k])-limit, outagePower)
		}
	}
	for i, flow := range a.transfers {
		checkTransfer(f, d.Interfaces[i].Name, flow, d.Interfaces[i].AfterOutage, outagePower)
	}
}

func (d *day) checkIsland(f *findings, island islandState) {
	e := element{"island of bus", d.Network.Buses[island.bus].Number}
	f.overPower(e, noUnit, island.unserved, 0)
	room := headroom
	if island.imbalance < 0 {
		room = footroom
	}
	f.overPower(e, room, math.Abs(island.imbalance)-island.room, outageRoom+roomFraction*island.room*f.base)
}

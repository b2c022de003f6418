package psse

import (
	"fmt"
	"slices"

	"github.com/acscuc/acscuc/grid"
)

const (
	maxBlocks        = 8
	maxStepsPerBlock = 99
)

func (r *reader) readSwitchedShunts() {
	r.each("swshunt", func(row *record) {
		const locked, smooth = 0, 2
		i, mode := r.busAt(row, "ibus"), row.code("modsw", 1, 0, 6)
		reactors, capacitors := r.steps(row)
		if !row.isOn("stat") || i == grid.NoBus {
			return
		}
		bus, now := &r.net.Buses[i], row.number("binit", 0)/r.net.BaseMVA
		movable := mode != locked && len(reactors)+len(capacitors) > 0
		if movable && mode == smooth && isCompensator(row, bus) {
			r.addCompensator(row, i, sum(reactors), sum(capacitors), now)
			return
		}
		bus.Bs += now
		if !movable {
			return
		}
		bus.SwitchedBs += now
		for _, steps := range [][]float64{reactors, capacitors} {
			if steps != nil {
				r.net.Shunts = append(r.net.Shunts, grid.NewBank(i, steps))
			}
		}
	})
}

// isCompensator wants a smooth shunt to hold its own bus's voltage, with no dead band.
func isCompensator(row *record, bus *grid.Bus) bool {
	far := row.whole("swreg", 0)
	return row.number("vswhi", 1) == row.number("vswlo", 1) && (far == 0 || far == bus.Number) && bus.Regulates == 0
}

// addCompensator gives it no set point, since some programs write a VSWHI that it did not hold. Its Q is its setting.
func (r *reader) addCompensator(row *record, i int, low, high, now float64) {
	bus := &r.net.Buses[i]
	bus.Kind = max(bus.Kind, grid.VoltageBus)
	r.net.Units = append(r.net.Units, grid.Unit{
		ID: idOf("SVC"+row.label("shntid"), bus.Number), Bus: i, InService: true, Compensator: true, Steady: true,
		Q: now, Qmin: min(low, now), Qmax: max(high, now),
	})
}

// steps returns the susceptance of each step, in the order in which they go on.
func (r *reader) steps(row *record) (reactors, capacitors []float64) {
	for block := 1; block <= maxBlocks; block++ {
		count := row.code(fmt.Sprint("n", block), 0, 0, maxStepsPerBlock)
		b := row.number(fmt.Sprint("b", block), 0) / r.net.BaseMVA
		switch {
		case count == 0 || b == 0:
			return reactors, capacitors
		case !row.isOn(fmt.Sprint("s", block)):
		case b < 0:
			reactors = append(reactors, slices.Repeat([]float64{b}, count)...)
		default:
			capacitors = append(capacitors, slices.Repeat([]float64{b}, count)...)
		}
	}
	return reactors, capacitors
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

package relax

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/dayrows"
)

// Room is a row that an island must keep after an outage, whatever its flows.
type Room struct {
	Outage, Island int
	Kind           RoomKind
}

// RoomKind is what a Room asks.
type RoomKind int

// The kinds of Room.
const (
	// Headroom asks that the units which are left can rise to the load and the least losses.
	Headroom RoomKind = iota
	// Footroom asks that they can fall to the load and the most losses.
	Footroom
	// Running asks that one of them responds.
	Running
)

func (k RoomKind) sign() float64 { return 1 - 2*float64(k) }

// Margin is by how much a dispatch keeps a Room.
type Margin struct {
	Room
	By float64
}

// Margins returns those of the outages that apply in a period. It takes sums by difference, so it is
// quick, and may find a Room missed whose Cut is not.
func (o *Outages) Margins(period int, on, p []float64) (margins []Margin) {
	for kind := Headroom; kind <= Running; kind++ {
		byUnit, byBus := o.contributions(period, kind, on, p)
		byHome := make([]float64, o.homes)
		for bus, value := range byBus {
			byHome[o.home[bus]] += value
		}
		for outage, a := range o.after {
			if a == nil || !a.outage.AppliesIn(period) {
				continue
			}
			for i := range a.islands {
				by := a.sum(&a.islands[i], byUnit, byBus, byHome)
				if kind == Running {
					by--
				}
				margins = append(margins, Margin{Room{outage, i, kind}, by})
			}
		}
	}
	return margins
}

func (o *Outages) contributions(period int, kind RoomKind, on, p []float64) (byUnit, byBus []float64) {
	units := o.study.UnitsIn(period)
	byUnit, byBus = make([]float64, len(units)), make([]float64, len(o.home))
	for bus := range byBus {
		byBus[bus] = -max(-unlimited, o.need(period, kind, bus))
	}
	for g := range units {
		if unit := &units[g]; unit.InService {
			byP, byOn := o.share(period, kind, g)
			byUnit[g] = byP*p[g] + byOn*on[g]
			byBus[unit.Bus] += byUnit[g]
		}
	}
	return byUnit, byBus
}

// need is a bus's part in the level of a row.
func (o *Outages) need(period int, kind RoomKind, bus int) float64 {
	switch low, high := dayrows.Load(&o.widest.Buses[bus], o.study.Periods[period].Pd[bus]); kind {
	case Headroom:
		return low + o.leastLoss[bus]
	case Footroom:
		return -high - o.mostLoss[bus]
	default:
		return 0
	}
}

// share is a unit's part in a row.
func (o *Outages) share(period int, kind RoomKind, g int) (byP, byOn float64) {
	unit := &o.study.UnitsIn(period)[g]
	switch {
	case kind != Running:
		m := surviving(o.study, g, unit)
		return m.worth(kind.sign(), 0, 0)
	case unit.Steady:
		return 0, 0
	default:
		return 0, 1
	}
}

func (a *aftermath) sum(part *island, byUnit, byBus, byHome []float64) (total float64) {
	for _, bus := range part.buses {
		total += byBus[bus]
	}
	if part.heir {
		total = byHome[part.home] - total
	}
	for i, g := range a.lost {
		unit := &a.outages.net.Units[g]
		if unit.InService && a.outages.holds(part, unit.Bus) && !slices.Contains(a.lost[:i], g) {
			total -= byUnit[g]
		}
	}
	return total
}

// Cut returns a Room as a row. Its Level is -Inf if it need not hold.
func (o *Outages) Cut(period int, room Room) Cut {
	a, units := o.after[room.Outage], o.study.UnitsIn(period)
	part := &a.islands[room.Island]
	cut := newCut(len(units), -passedMW/o.net.BaseMVA)
	for g := range units {
		if a.keeps(part, g, &units[g]) {
			cut.P[g], cut.On[g] = o.share(period, room.Kind, g)
		}
	}
	for bus := range o.home {
		if o.holds(part, bus) {
			cut.Level += o.need(period, room.Kind, bus)
		}
	}
	switch dark := a.mayGoDark(part, period); {
	case room.Kind == Running && dark:
		cut.Level = math.Inf(-1)
	case room.Kind == Running:
		a.askForUnit(&cut, part)
	case dark:
		a.allowDark(&cut, part, period, room.Kind)
	}
	return cut
}

// askForUnit sets the level of a Running row. An island that loses only units needs one only while they run.
func (a *aftermath) askForUnit(cut *Cut, part *island) {
	if part.severed {
		cut.Level = 1
		return
	}
	cut.Level = 0
	lost := slices.DeleteFunc(slices.Clone(a.lost), func(g int) bool {
		unit := &a.outages.net.Units[g]
		return !unit.InService || !a.outages.holds(part, unit.Bus)
	})
	for _, g := range lost {
		cut.On[g] = -1 / float64(len(lost))
	}
}

// allowDark makes a row hold also where no unit responds and the load is 0. Losses, and units that
// are no load, can then count for nothing, so they must never count against it.
func (a *aftermath) allowDark(cut *Cut, part *island, period int, kind RoomKind) {
	o, losses := a.outages, 0.0
	for bus, pd := range o.study.Periods[period].Pd {
		if o.holds(part, bus) {
			losses += o.need(period, kind, bus) - kind.sign()*pd
		}
	}
	if losses > 0 {
		cut.Level -= losses
	}
	for g, unit := range o.study.UnitsIn(period) {
		if a.keeps(part, g, &unit) && unit.Steady && !unit.Passive {
			output := span{unit.Pmin, unit.Pmax}.ample(unlimited)
			if output.most(-kind.sign()) > 0 {
				cut.P[g], cut.On[g] = 0, max(0, output.most(kind.sign()))
			}
		}
	}
}

package psse

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/input"
)

// Monitor is what a .mon file watches after an outage.
type Monitor struct {
	Branches   []bool
	Buses      []Watch
	Interfaces []Interface
	Warnings   []string
}

// Watch holds the limits of one bus's voltage, in per unit. Those that the file does not set are infinite.
type Watch struct {
	// Own means that the case's own limits apply too.
	Own                    bool
	Vmin, Vmax, Drop, Rise float64
}

// Interface is a limit on the sum of some branches' active flows.
type Interface struct {
	Name     string
	Branches []int
	// Reversed tells for each branch whether it counts from its To end.
	Reversed []bool
	// Ratings are A, B and C in per unit; 0 means none.
	Ratings [3]float64
}

type monitorReader struct {
	*finder
	Monitor
}

// ReadMonitor reads a .mon file. Where two statements limit one voltage, both hold.
func (c *Catalogue) ReadMonitor(path string) (*Monitor, error) {
	f, err := c.open(path)
	if err != nil {
		return nil, err
	}
	none := math.Inf(1)
	r := &monitorReader{f, Monitor{
		Branches: make([]bool, len(c.net.Branches)),
		Buses:    slices.Repeat([]Watch{{Vmin: -none, Vmax: none, Drop: none, Rise: none}}, len(c.net.Buses)),
	}}
	r.each(func() {
		r.take("MONITOR")
		switch {
		case r.take("VOLTAGE"):
			r.readVoltage()
		case r.take("INTERFACE"):
			r.readInterface()
		default:
			circuits, _ := r.readCircuits()
			for _, key := range circuits {
				for _, k := range r.circuits[key] {
					r.Branches[k] = true
				}
			}
		}
	})
	r.Warnings = r.warnings
	return &r.Monitor, r.err
}

// readCircuits also returns the bus from which the flow of each counts.
func (r *monitorReader) readCircuits() (circuits []circuit, from []int) {
	one := func() {
		key, first := r.circuit()
		circuits, from = append(circuits, key), append(from, first)
	}
	switch {
	case r.take("ALL"):
		r.expect("BRANCHES", "LINES")
		circuits = r.equipment
	case r.take("TIES"):
		return r.readTies()
	case r.take("BRANCH", "LINE"), r.sees("FROM"), r.seesNumber():
		one()
	case !r.take("BRANCHES", "LINES"):
		r.refuse()
	case r.take("IN"):
		set := r.part()
		circuits = r.circuitsIn(set, false, r.take("3WLOWVOLTAGE"))
	default:
		for opened := r.number; r.within(opened); {
			one()
		}
	}
	return circuits, from
}

func (r *monitorReader) readTies() (circuits []circuit, from []int) {
	r.expect("FROM", "IN")
	near := r.part()
	var far busSet
	if r.take("TO") {
		far = r.part()
	}
	for _, key := range r.circuitsIn(near, true, false) {
		ends := key.ends()
		isFar := func(bus int) bool { return far.has(r.buses[bus]) && !near.has(r.buses[bus]) }
		if far == nil || slices.ContainsFunc(ends, isFar) {
			first := slices.IndexFunc(ends, func(bus int) bool { return near.has(r.buses[bus]) })
			circuits, from = append(circuits, key), append(from, ends[first])
		}
	}
	return circuits, from
}

func (r *monitorReader) readInterface() {
	opened, cut := r.number, Interface{Name: input.CleanName(r.word("the interface's name"))}
	if r.take("RATING", "RATINGS") {
		cut.Ratings[0] = r.amount("the rating") / r.net.BaseMVA
		for i := 1; r.seesNumber(); i++ {
			if rating := r.amount("the rating") / r.net.BaseMVA; i < len(cut.Ratings) {
				cut.Ratings[i] = rating
			}
		}
		r.take("MW")
	}
	for r.within(opened) {
		r.take("MONITOR")
		circuits, from := r.readCircuits()
		if len(from) != len(circuits) {
			r.fault("an interface's branches need a direction; list them, or give TIES FROM a subsystem")
			return
		}
		for i, key := range circuits {
			if k, found := r.branchAt(key, from[i]); found {
				cut.Branches = append(cut.Branches, k)
				cut.Reversed = append(cut.Reversed, r.net.Branches[k].From != r.buses[from[i]])
			}
		}
	}
	if cut.Branches == nil || slices.Max(cut.Ratings[:]) == 0 {
		r.warn(opened, "the interface %.40q has no rating or no branch, and limits nothing", cut.Name)
		return
	}
	r.Interfaces = append(r.Interfaces, cut)
}

func (r *monitorReader) readVoltage() {
	var limit func(w *Watch)
	var set busSet
	part := func() {
		r.take("IN")
		set = r.part()
	}
	switch {
	case r.take("LIMIT", "LIMITS"):
		part()
		limit = func(w *Watch) { w.Own = true }
	case r.take("RANGE"):
		part()
		low, high := r.voltages("the lowest voltage")
		if low > high {
			r.fault("the range runs down from %g to %g; swap them", low, high)
		}
		limit = func(w *Watch) { w.Vmin, w.Vmax = max(w.Vmin, low), min(w.Vmax, high) }
	case r.take("DEVIATION"):
		part()
		drop, rise := r.voltages("the largest drop")
		limit = func(w *Watch) { w.Drop, w.Rise = min(w.Drop, drop), min(w.Rise, rise) }
	default:
		r.refuse()
	}
	for i, in := range set {
		if in {
			limit(&r.Buses[i])
		}
	}
}

// voltages reads two, of which the second may be left out.
func (r *monitorReader) voltages(what string) (first, second float64) {
	const most = 2
	first, second = r.amount(what), math.Inf(1)
	if len(r.words) > 0 {
		second = r.amount("the upper limit")
	}
	if first > most || second > most && !math.IsInf(second, 1) {
		r.fault("the voltages are too high; write them in per unit, such as 0.95")
	}
	return first, second
}

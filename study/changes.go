package study

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/matpower"
)

// changeFile is a change table or a profile.
type changeFile struct {
	path    string
	changes []matpower.Change
}

func (b *builder) readChanges(named value) changeFile {
	file, _ := readFile(named, func(path string) (changeFile, error) {
		changes, err := b.source.ReadChanges(path)
		return changeFile{path, changes}, err
	})
	return file
}

func (f *changeFile) fault(c *matpower.Change, format string, args ...any) error {
	return &InputError{File: f.path, Line: c.Line, Cause: fmt.Sprintf(format, args...)}
}

// areaColumn says which column of the bus table a change means by an area.
func areaColumn(v value) string {
	if v.Given() && v.Choice("area", "zone") == 1 {
		return "zone"
	}
	return "area"
}

// followScenarios gives each period the changes of one label, from first_label on.
func (b *builder) followScenarios(keys mapping) {
	first := 1
	if v := keys.Get("first_label"); v.Given() {
		first = v.Whole()
	} else if !keys.Get("scenarios").Given() {
		return
	}
	file, areas := b.readChanges(keys.Need("scenarios")), areaColumn(keys.Get("areas"))
	seen, others := make([]bool, len(b.Periods)), map[int]bool{}
	for i := range file.changes {
		c := &file.changes[i]
		if t := c.Label - first; t < 0 || t >= len(b.Periods) {
			others[c.Label] = true
		} else {
			seen[t] = true
			b.applyChange(t, &file, c, areas)
		}
	}
	if t := slices.Index(seen, false); t >= 0 {
		keys.Get("scenarios").Fail("there is a gap: no change has the label %d, for period %d; set first_label or periods", first+t, t+1)
	}
	if len(others) > 0 {
		b.assume("load: labels %d to %d of %s, and not its %d others", first, first+len(b.Periods)-1,
			filepath.Base(file.path), len(others))
	}
}

// targetsOf returns the buses, units or branches that a change is to.
func (b *builder) targetsOf(file *changeFile, c *matpower.Change, areas string) []int {
	net := b.Network
	count, busOf := len(net.Buses), func(i int) int { return i }
	if c.Target == matpower.BranchStatus {
		count = len(net.Branches)
	} else if c.Target >= matpower.UnitStatus {
		count, busOf = b.gens(), func(g int) int { return net.Units[g].Bus }
	}
	if !c.ByArea && 0 < c.Row && c.Row <= count {
		return []int{c.Row - 1}
	}
	targets := where(count, func(i int) bool {
		return c.Row == 0 || c.ByArea && busOf(i) != grid.NoBus && inRegion(areas, c.Row)(&net.Buses[busOf(i)])
	})
	if targets == nil && c.ByArea {
		b.doc.Fail(file.fault(c, `nothing is in %s %d; if the file means the case's ZONE column, say "areas: zone" under load`, areas, c.Row))
	} else if targets == nil {
		b.doc.Fail(file.fault(c, "there is no row %d; they count from 1 to %d", c.Row, count))
	}
	return targets
}

func (b *builder) applyChange(t int, file *changeFile, c *matpower.Change, areas string) {
	period, targets := &b.Periods[t], b.targetsOf(file, c, areas)
	if c.Target == matpower.Load {
		b.changeLoad(t, file, c, targets)
		return
	}
	change := func(power *float64) {
		if c.Factor == 0 {
			*power = 0 // the old value may be infinite
		}
		*power = c.Factor**power + b.perUnit(c.Offset)
	}
	for _, i := range targets {
		switch c.Target {
		case matpower.BusPd:
			change(&period.Pd[i])
		case matpower.BusQd:
			change(&period.Qd[i])
		case matpower.UnitPmax:
			change(&b.unitIn(t, i).Pmax)
		case matpower.UnitPmin:
			change(&b.unitIn(t, i).Pmin)
		default:
			b.changeStatus(t, file, c, i)
		}
	}
}

func (b *builder) changeStatus(t int, file *changeFile, c *matpower.Change, i int) {
	ofBranch := c.Target == matpower.BranchStatus
	switch {
	case !switchesOff(c) && (ofBranch && !b.Network.Branches[i].InService || !ofBranch && !b.Network.Units[i].InService):
		b.doc.Fail(file.fault(c, "row %d is out of service in the case; switch it in with in_service in the study", i+1))
	case !ofBranch:
		b.unitIn(t, i).InService = !switchesOff(c) && (c.Offset > 0 || b.UnitsIn(t)[i].InService)
	case switchesOff(c):
		b.takeOut(t, i)
	case c.Offset > 0: // a factor leaves a status of 0 as it is
		b.Periods[t].Out = slices.DeleteFunc(b.Periods[t].Out, func(out int) bool { return out == i })
	}
}

func switchesOff(c *matpower.Change) bool { return c.Factor+c.Offset <= 0 }

// changeLoad follows MATPOWER's scale_load: a new total counts fixed and dispatchable load
// alike, whichever of them is scaled to reach it.
func (b *builder) changeLoad(t int, file *changeFile, c *matpower.Change, buses []int) {
	period, units := &b.Periods[t], b.UnitsIn(t)
	loads := where(len(units), func(g int) bool {
		_, inside := slices.BinarySearch(buses, units[g].Bus)
		return inside && units[g].InService && units[g].Pmin < 0 && units[g].Pmax == 0
	})
	total, scalable := sumAt(period.Pd, buses), 0.0
	if c.Fixed {
		scalable = total
	}
	for _, g := range loads {
		total -= units[g].Pmin
		if c.Dispatchable {
			scalable -= units[g].Pmin
		}
	}
	factor := c.Factor
	if rise := (c.Factor-1)*total + b.perUnit(c.Offset); (c.Offset != 0 || c.Factor == 0) && rise != 0 {
		factor = 1 + rise/scalable
		if scalable == 0 {
			b.doc.Fail(file.fault(c, "there is no load to scale to %.6g MW", b.mw(total+rise)))
			return
		}
	} else if rise == 0 {
		factor = max(factor, 1)
	}
	if c.Fixed {
		scaleAt(period.Pd, buses, factor)
		if c.Reactive {
			scaleAt(period.Qd, buses, factor)
		}
	}
	for _, g := range loads {
		if c.Dispatchable {
			scaleDispatchable(b.unitIn(t, g), c, factor)
		}
	}
}

func scaleDispatchable(u *grid.Unit, c *matpower.Change, factor float64) {
	u.Pmin *= factor
	if c.Reactive {
		u.Qmin, u.Qmax = factor*u.Qmin, factor*u.Qmax
	}
	if c.Costs && factor > 0 {
		u.Cost = u.Cost.Scaled(factor, factor)
	}
}

func (b *builder) takeOut(t, branch int) {
	period := &b.Periods[t]
	if at, listed := slices.BinarySearch(period.Out, branch); !listed && b.Network.Branches[branch].InService {
		period.Out = slices.Insert(period.Out, at, branch)
	}
}

func (b *builder) readMaintenance(v value) {
	for _, entry := range v.UnlessBlank().Items("a list of entries such as {branch: 7, periods: 9-16}") {
		keys := entry.Mapping("branch", "gen", "storage", "link", "periods")
		branches, units := b.elements(keys)
		if len(branches)+len(units) == 0 {
			entry.Fail("nothing is named; give a branch or a gen")
		}
		periods := b.periods(keys.Get("periods"))
		for t := range b.Periods {
			if periods != nil && !slices.Contains(periods, t) {
				continue
			}
			for _, k := range branches {
				b.takeOut(t, k)
			}
			for _, g := range units {
				b.unitIn(t, g).InService = false
			}
		}
	}
	b.checkStorage(v)
}

// addListedOutages takes each label of a change table for one outage.
func (b *builder) addListedOutages(named value) {
	file := b.readChanges(named)
	var outages []Outage
	place := map[int]int{}
	for i := range file.changes {
		c := &file.changes[i]
		if _, known := place[c.Label]; !known {
			place[c.Label], outages = len(outages), append(outages, Outage{})
		}
		switch o, rows := &outages[place[c.Label]], b.targetsOf(&file, c, "area"); {
		case c.Target == matpower.BranchStatus && switchesOff(c):
			o.Branches = append(o.Branches, rows...)
		case c.Target == matpower.UnitStatus && switchesOff(c):
			o.Units = append(o.Units, rows...)
		default:
			b.doc.Fail(file.fault(c, "an outage can only set BR_STATUS or GEN_STATUS to 0; remove this change"))
			return
		}
	}
	var idle [2][]int
	for _, o := range outages {
		o.KeepIslands = b.keepIslands
		branches, units := b.addOutage(o)
		idle[0], idle[1] = append(idle[0], branches...), append(idle[1], units...)
	}
	b.warnOfIdle(filepath.Base(file.path), idle[0], idle[1])
}

// warnOfIdle does not refuse, so that one list of outages serves cases that have different
// equipment switched off.
func (b *builder) warnOfIdle(place string, branches, units []int) {
	for i, rows := range [][]int{branches, units} {
		if rows != nil {
			b.warn("%s: %s cannot be lost, being out of service already", place,
				input.List([]string{"branch", "gen"}[i], numbers(rows)))
		}
	}
}

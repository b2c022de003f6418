package acflow

import (
	"maps"
	"slices"
)

// groupTries bounds the flows of one Solve.
const groupTries = 8

// solveGroups is Solve with groups. A member that has little effect on its voltage runs far past a limit before the
// flow is near enough for it to let go. One whose effect other controls turn round goes to and fro at a limit.
// So a flow that fails is tried again with such members at one limit from the start, and then at the other.
func (f *Flow) solveGroups(limits Limits) bool {
	v, vm := slices.Clone(f.V), slices.Clone(f.Vm)
	var tried []map[int]Control
	for waiting := []map[int]Control{{}}; len(waiting) > 0 && len(tried) < groupTries; {
		spent := waiting[0]
		tried, waiting = append(tried, spent), waiting[1:]
		f.restart(v, vm)
		for bus, limit := range spent {
			f.Control[bus] = limit
		}
		if solved := f.iterate(limits); solved || limits == IgnoreLimits {
			return solved
		}
		runaways := f.runaways()
		if len(tried) == 1 && (len(runaways) == 0 || !f.standsAlone(v, vm)) {
			return false
		}
		same, opposite := maps.Clone(spent), maps.Clone(spent)
		for bus, limit := range runaways {
			same[bus], opposite[bus] = limit, AtQmax+AtQmin-limit
		}
		for _, next := range []map[int]Control{same, opposite} {
			equal := func(other map[int]Control) bool { return maps.Equal(other, next) }
			if !slices.ContainsFunc(tried, equal) && !slices.ContainsFunc(waiting, equal) {
				waiting = append(waiting, next)
			}
		}
	}
	return false
}

func (f *Flow) restart(v []complex128, vm []float64) {
	copy(f.V, v)
	copy(f.Vm, vm)
	f.start()
}

// standsAlone tells whether the flow has a solution with each bus holding its own voltage. If not, the
// groups are hardly the cause, and more tries would only make a collapse several times as dear.
func (f *Flow) standsAlone(v []complex128, vm []float64) bool {
	f.restart(v, vm)
	f.groups = f.groups[:0]
	clear(f.groupOf)
	for _, bus := range f.regulated {
		f.hold(bus)
	}
	return f.iterate(WorstFirst)
}

// runaways returns the members that a failed flow points to, each with the likelier limit.
func (f *Flow) runaways() map[int]Control {
	found := map[int]Control{}
	if f.switching.cycling {
		for bus, limits := range f.switching.left {
			if len(limits) > 1 {
				found[bus] = AtQmax + AtQmin - limits[len(limits)-1]
			}
		}
		return found
	}
	worst := 0.0
	for _, g := range f.groups {
		for m := range f.holders(g) {
			worst = max(worst, f.ReactiveExcess(m.bus))
		}
	}
	for _, g := range f.groups {
		for m := range f.holders(g) {
			if f.ReactiveExcess(m.bus) > worstShare*worst {
				found[m.bus] = f.passedLimit(m.bus)
			}
		}
	}
	return found
}

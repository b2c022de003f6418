package psse

import (
	"cmp"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// busSet tells by index whether a bus is in a part of the network.
type busSet []bool

func (s busSet) has(bus int) bool { return bus != grid.NoBus && s[bus] }

func (s busSet) add(other busSet) {
	for i, in := range other {
		s[i] = s[i] || in
	}
}

func (s busSet) keep(other busSet) {
	for i, in := range other {
		s[i] = s[i] && in
	}
}

func (c *Catalogue) busesWhere(test func(i int, bus *grid.Bus) bool) busSet {
	set := make(busSet, len(c.net.Buses))
	for i := range set {
		set[i] = test(i, &c.net.Buses[i])
	}
	return set
}

// ReadSubsystems reads a .sub file, whose subsystems the .con and .mon files may then name.
func (c *Catalogue) ReadSubsystems(path string) (warnings []string, err error) {
	const maxSubsystems = 1000
	f, err := c.open(path)
	if err != nil {
		return nil, err
	}
	c.subsystems = map[string]busSet{}
	f.each(func() {
		f.expect("SUBSYSTEM", "SYSTEM")
		name, line := f.word("the subsystem's name"), f.number
		if c.subsystems[strings.ToUpper(name)] != nil {
			f.fault("there is a subsystem %.40q already", name)
		} else if len(c.subsystems) == maxSubsystems {
			f.fault("there are more subsystems than the limit of %d", maxSubsystems)
		}
		set := f.group(true)
		if !slices.Contains(set, true) {
			f.warn(line, "the subsystem %.40q holds no bus", name)
		}
		c.subsystems[strings.ToUpper(name)] = set
	})
	return f.warnings, f.err
}

// group reads up to an END. Its buses meet some selector of each kind that it has; those of each JOIN
// within it, and those that it lists by BUS, are added.
func (f *finder) group(outer bool) busSet {
	opened, byKind := f.number, map[string]busSet{}
	whole := make(busSet, len(f.net.Buses))
	for f.err == nil && !f.take("END") && (len(f.words) > 0 || f.within(opened)) {
		if outer && f.take("JOIN") {
			if len(f.words) > 0 && !f.sees(selectorWords...) {
				f.word("the group's name")
			}
			whole.add(f.group(false))
			continue
		}
		switch kind, set := f.selector(); {
		case kind == "BUS" && outer:
			whole.add(set)
		case byKind[kind] == nil:
			byKind[kind] = set
		default:
			byKind[kind].add(set)
		}
	}
	if len(byKind) > 0 {
		common := slices.Repeat(busSet{true}, len(whole))
		for _, set := range byKind {
			common.keep(set)
		}
		whole.add(common)
	}
	return whole
}

var selectorWords = []string{"AREA", "AREAS", "ZONE", "ZONES", "OWNER", "OWNERS", "BUS", "BUSES", "KV", "KVRANGE"}

var rangeWords = map[string]string{"AREAS": "AREA", "ZONES": "ZONE", "OWNERS": "OWNER", "BUSES": "BUS", "KVRANGE": "KV"}

// selector reads such as "AREA 1", "BUSES 100 199" or "KVRANGE 100 500".
func (f *finder) selector() (kind string, set busSet) {
	if !f.sees(selectorWords...) {
		f.refuse()
		return "", make(busSet, len(f.net.Buses))
	}
	word := strings.ToUpper(f.word(""))
	kind = cmp.Or(rangeWords[word], word)
	var low, high float64
	switch word {
	case "BUS":
		set = make(busSet, len(f.net.Buses))
		if i := f.buses[f.bus()]; i != grid.NoBus {
			set[i] = true
		}
		return kind, set
	case kind:
		low = f.amount("the " + strings.ToLower(kind))
		high = low
	default:
		low, high = f.amount("the range's start"), f.amount("the range's end")
	}
	if low > high {
		f.fault("the range runs down from %g to %g; swap them", low, high)
	}
	return kind, f.busesWhere(func(i int, bus *grid.Bus) bool {
		value := f.property(kind, i, bus)
		return low <= value && value <= high
	})
}

func (f *finder) property(kind string, i int, bus *grid.Bus) float64 {
	switch kind {
	case "AREA":
		return float64(bus.Area)
	case "ZONE":
		return float64(bus.Zone)
	case "OWNER":
		return float64(cmp.Or(f.owners[i], 1))
	case "BUS":
		return float64(bus.Number)
	}
	return bus.BaseKV
}

// part reads the subsystem or selector to which a statement applies, and any range of voltage that narrows it.
func (f *finder) part() busSet {
	set := make(busSet, len(f.net.Buses))
	switch {
	case f.take("ALL"):
		f.take("BUSES")
		set = slices.Repeat(busSet{true}, len(set))
	case f.take("SUBSYSTEM", "SYSTEM"):
		name := f.word("the subsystem's name")
		if f.subsystems == nil {
			f.fault("the subsystem %.40q needs its .sub file; name that under security.subsystems", name)
		} else if f.subsystems[strings.ToUpper(name)] == nil {
			f.fault("the .sub file has no subsystem %.40q", name)
		}
		set.add(f.subsystems[strings.ToUpper(name)])
	default:
		_, set = f.selector()
	}
	if f.take("IN") || f.sees("KV", "KVRANGE") {
		_, levels := f.selector()
		set.keep(levels)
	}
	if f.err == nil && !slices.Contains(set, true) {
		f.warn(f.number, "%.80q reaches no bus", f.text)
	}
	return set
}

// circuitsIn returns those with all their ends in a set, or for ties those with some in and some out.
// With lowest, a three-winding transformer is in the set if its bus of the lowest voltage is.
func (f *finder) circuitsIn(set busSet, ties, lowest bool) (found []circuit) {
	for _, key := range f.equipment {
		ends, inside := key.ends(), 0
		if lowest && !ties && len(ends) == 3 {
			ends = []int{slices.MinFunc(ends, func(a, b int) int { return cmp.Compare(f.baseKV(a), f.baseKV(b)) })}
		}
		for _, number := range ends {
			if set.has(f.buses[number]) {
				inside++
			}
		}
		if inside > 0 && ties == (inside < len(ends)) {
			found = append(found, key)
		}
	}
	return found
}

func (f *finder) baseKV(number int) float64 {
	if i := f.buses[number]; i != grid.NoBus {
		return f.net.Buses[i].BaseKV
	}
	return 0
}

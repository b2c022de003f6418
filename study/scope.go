package study

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/grid"
)

// openVmax, in p.u., is the highest voltage of a bus that is not monitored. No real state is near it,
// and a finite band lets the screen and the relaxation bound what happens at such a bus.
const openVmax = 2

// scope is a part of a network, by voltage level and region. The zero scope is all of it.
type scope struct {
	minKV        float64
	areas, zones []int
}

func (b *builder) readScope(keys mapping) scope {
	s := scope{
		minKV: optional(keys.Get("min_kv"), value.NonNegative, 0),
		areas: b.regionNumbers("area", keys.Get("area")),
		zones: b.regionNumbers("zone", keys.Get("zone")),
	}
	if !slices.ContainsFunc(b.Network.Buses, func(bus grid.Bus) bool { return bus.BaseKV >= s.minKV }) && s.minKV > 0 {
		keys.Get("min_kv").Fail("no bus has a BASE_KV of %g or more", s.minKV)
	}
	return s
}

// regionNumbers takes one area or zone, or a list of them.
func (b *builder) regionNumbers(kind string, v value) (list []int) {
	items := []value{v}
	if !v.Given() || v.Is(yaml.SequenceNode) {
		items = v.Items("")
	}
	if v.Given() && len(items) == 0 {
		v.Fail("the list is empty; name the %ss, or remove the key for all of them", kind)
	}
	for _, item := range items {
		inside := inRegion(kind, item.Whole())
		if !slices.ContainsFunc(b.Network.Buses, func(bus grid.Bus) bool { return inside(&bus) }) {
			item.Fail("no bus is in %s %d", kind, item.Whole())
		}
		list = append(list, item.Whole())
	}
	return list
}

func (s scope) reaches(bus *grid.Bus) bool {
	return (s.areas == nil || slices.Contains(s.areas, bus.Area)) && (s.zones == nil || slices.Contains(s.zones, bus.Zone))
}

func (s scope) highEnough(bus *grid.Bus) bool { return s.minKV == 0 || bus.BaseKV >= s.minKV }

// hasBranch wants both ends at the voltage level, and one in the region, so that ties count.
func (s scope) hasBranch(net *grid.Network, k int) bool {
	branch := &net.Branches[k]
	if branch.From == grid.NoBus || branch.To == grid.NoBus {
		return false
	}
	from, to := &net.Buses[branch.From], &net.Buses[branch.To]
	return s.highEnough(from) && s.highEnough(to) && (s.reaches(from) || s.reaches(to))
}

// hasUnit has no regard to the voltage level, since the largest units stand at low-voltage terminals.
func (s scope) hasUnit(net *grid.Network, g int) bool {
	bus := net.Units[g].Bus
	return bus != grid.NoBus && s.reaches(&net.Buses[bus])
}

// readMonitor lifts the limits after an outage that are neither in the scope nor listed.
func (b *builder) readMonitor(v value) {
	if !v.Given() {
		return
	}
	keys, net := v.Mapping("min_kv", "area", "zone", "bus", "branch", "file"), b.Network
	if file := keys.Get("file"); file.Given() {
		if len(keys.Entries) > 1 {
			v.Fail("a file says all that is monitored; remove the other keys")
		}
		b.readMonitorFile(file)
		return
	}
	within := b.readScope(keys)
	scoped := keys.Get("min_kv").Given() || keys.Get("area").Given() || keys.Get("zone").Given()
	buses := keys.Get("bus").Indices("the bus in row", func(item value) []int { return []int{b.bus(item)} })
	branches := b.branchRows(keys.Get("branch"))
	monitored := 0
	for i := range net.Buses {
		if bus := &net.Buses[i]; scoped && within.highEnough(bus) && within.reaches(bus) || slices.Contains(buses, i) {
			monitored++
		} else {
			b.Security.Vmin[i], b.Security.Vmax[i] = 0, openVmax
			if b.Security.MaxDrop != nil {
				b.Security.MaxDrop[i], b.Security.MaxRise[i] = 0, 0
			}
		}
	}
	for k := range net.Branches {
		if scoped && within.hasBranch(net, k) || slices.Contains(branches, k) {
			monitored++
		} else {
			b.Security.Rating[k], b.limitRules.unmonitored = 0, append(b.limitRules.unmonitored, k)
		}
	}
	if monitored == 0 {
		v.Fail("this monitors no bus and no branch; widen it, or remove the key to monitor all")
	}
}

// unratedNote ends the warnings that only the day's own verdict needs.
const unratedNote = `"secure" says nothing of overloads`

func (b *builder) warnOfNoRatings() {
	inService := where(len(b.Network.Branches), func(k int) bool { return b.Network.Branches[k].InService })
	if b.Model == NoNetwork || inService == nil {
		return
	}
	rated := func(k int) bool { return slices.Max(b.Network.Branches[k].Ratings[:]) > 0 }
	limited := func(k int) bool { return b.Security.Rating[k] > 0 }
	switch {
	case !slices.ContainsFunc(inService, rated):
		b.warn("no branch has a rating, so no flow is limited; %s", unratedNote)
	case len(b.Security.Outages) > 0 && !slices.ContainsFunc(inService, limited):
		b.warn("no monitored branch has a rating after an outage; there, %s", unratedNote)
	}
}

package psse

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// Catalogue finds a network's elements by the words that PSS/E's files have for them.
type Catalogue struct {
	net *grid.Network
	// buses gives the index of each number, or grid.NoBus for an isolated bus.
	buses  map[int]int
	owners map[int]int // by the bus's index
	// circuits gives the branches of a line, a transformer or a multi-section line.
	circuits map[circuit][]int
	// equipment lists those that fail on their own, in the order of the file.
	equipment []circuit
	machines  map[device]int
	// loads go by the number of their bus.
	loads map[int][]load
	links map[string]int

	subsystems map[string]busSet
}

// circuit names a branch by its buses' numbers, in rising order. The first is 0 unless it has three.
type circuit struct {
	buses [3]int
	label string
}

func circuitOf(label string, buses ...int) circuit {
	c := circuit{label: label}
	copy(c.buses[:], buses)
	slices.Sort(c.buses[:])
	return c
}

func (c circuit) ends() []int {
	if c.buses[0] == 0 {
		return c.buses[1:]
	}
	return c.buses[:]
}

// device names a machine or a load.
type device struct {
	bus   int
	label string
}

func newCatalogue(net *grid.Network) *Catalogue {
	return &Catalogue{
		net: net, buses: map[int]int{}, owners: map[int]int{}, circuits: map[circuit][]int{},
		machines: map[device]int{}, loads: map[int][]load{}, links: map[string]int{},
	}
}

// CatalogueOf returns that of a network from another kind of file. Its parallel circuits, and the units
// at each bus, count from 1 in the order of their rows.
func CatalogueOf(net *grid.Network) *Catalogue {
	c := newCatalogue(net)
	for i, bus := range net.Buses {
		c.buses[bus.Number] = i
	}
	for _, number := range net.Isolated {
		c.buses[number] = grid.NoBus
	}
	parallel, atBus := map[circuit]int{}, map[int]int{}
	for k, b := range net.Branches {
		if b.From != grid.NoBus && b.To != grid.NoBus {
			key := circuitOf("", net.Buses[b.From].Number, net.Buses[b.To].Number)
			parallel[key]++
			key.label = strconv.Itoa(parallel[key])
			c.circuits[key], c.equipment = []int{k}, append(c.equipment, key)
		}
	}
	for g, unit := range net.Units {
		if unit.Bus != grid.NoBus {
			atBus[unit.Bus]++
			c.machines[device{net.Buses[unit.Bus].Number, strconv.Itoa(atBus[unit.Bus])}] = g
		}
	}
	return c
}

// finder reads statements that name a catalogue's elements.
type finder struct {
	statements
	*Catalogue
}

func (c *Catalogue) open(path string) (*finder, error) {
	lines, err := openLines(path)
	return &finder{statements{lines: lines}, c}, err
}

// bus takes a number, or a name that may end with the base voltage, after an optional BUS. It returns the number.
func (f *finder) bus() int {
	f.take("BUS")
	if !f.seesNumber() {
		return f.busNamed(f.word("a bus"))
	}
	number := f.integer("a bus")
	if _, known := f.buses[number]; !known {
		f.fault("the case has no bus %d", number)
	}
	return number
}

func (f *finder) busNamed(name string) int {
	var found []int
	for _, bus := range f.net.Buses {
		if own := len(bus.Name); own > 0 && own <= len(name) && strings.EqualFold(name[:own], bus.Name) {
			if kv, ok := parseNumber(strings.TrimSpace(name[own:])); own == len(name) || ok && kv == bus.BaseKV {
				found = append(found, bus.Number)
			}
		}
	}
	if len(found) != 1 {
		f.fault("%d buses are named %.40q; give the bus's number", len(found), name)
		return 0
	}
	return found[0]
}

var circuitWords = []string{"CIRCUIT", "CKT", "CIRCUITS", "CIRCUT"} // PowerWorld writes the last

// circuit reads "FROM BUS 1 TO BUS 2 TO BUS 3 CKT 1", or the shorter "1 2 1" of a list. It also returns the first bus.
func (f *finder) circuit() (key circuit, first int) {
	f.take("FROM", "AT")
	buses := []int{f.bus()}
	f.take("TO")
	buses = append(buses, f.bus())
	if f.take("TO") || len(f.words) == 2 && f.seesNumber() {
		buses = append(buses, f.bus())
	}
	label := ""
	if f.take(circuitWords...) || len(f.words) == 1 {
		label = f.word("the circuit")
	}
	key = circuitOf(labelOf(label), buses...)
	if f.circuits[key] == nil {
		f.fault("the case has no circuit %.20q between the buses %s", key.label, joined(buses, " and "))
	}
	return key, buses[0]
}

// branchAt returns that of a circuit's branches which ends at a bus.
func (f *finder) branchAt(key circuit, bus int) (k int, found bool) {
	at := f.buses[bus]
	for _, k := range f.circuits[key] {
		if b := &f.net.Branches[k]; at != grid.NoBus && (b.From == at || b.To == at) {
			return k, true
		}
	}
	return 0, false
}

func joined(numbers []int, separator string) string {
	words := make([]string, len(numbers))
	for i, number := range numbers {
		words[i] = strconv.Itoa(number)
	}
	return strings.Join(words, separator)
}

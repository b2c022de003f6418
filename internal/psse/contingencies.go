package psse

import (
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

// Contingency is an outage of a .con file, by indices into the network.
type Contingency struct {
	// Name is empty for one that a statement such as SINGLE BRANCH has made.
	Name                   string
	Branches, Units, Links []int
	Loads                  []LoadChange
}

type contingencyReader struct {
	*finder
	list    []Contingency
	most    int
	names   map[string]int // the line of each
	skipped map[circuit]bool
	changes []busChange // of the contingency that is being read
}

// ReadContingencies reads a .con file of at most so many outages. It refuses any statement that it does
// not know, as an outage that was left out could not be seen in the answer.
func (c *Catalogue) ReadContingencies(path string, most int) (list []Contingency, warnings []string, err error) {
	f, err := c.open(path)
	if err != nil {
		return nil, nil, err
	}
	r := &contingencyReader{finder: f, most: most, names: map[string]int{}, skipped: map[circuit]bool{}}
	r.each(func() {
		switch {
		case r.take("CONTINGENCY"):
			r.readNamed()
		case r.take("SINGLE"):
			for _, one := range r.automatic() {
				r.add(one)
			}
		case r.take("DOUBLE"):
			r.addPairs(r.automatic())
		case r.take("SKIP"):
			for opened := r.number; r.within(opened); {
				key, _ := r.circuit()
				r.skipped[key] = true
			}
		default:
			r.refuse()
		}
	})
	return r.list, r.warnings, r.err
}

func (r *contingencyReader) add(c Contingency) {
	r.list = append(r.list, c)
	if len(r.list) > r.most {
		r.fault("there are more outages than the limit of %d", r.most)
	}
}

func (r *contingencyReader) addPairs(singles []Contingency) {
	for i, a := range singles {
		for j := i + 1; j < len(singles) && r.err == nil; j++ {
			b := &singles[j]
			r.add(Contingency{Branches: slices.Concat(a.Branches, b.Branches), Units: slices.Concat(a.Units, b.Units)})
		}
	}
}

// automatic returns an outage for each element in service that a statement reaches.
func (r *contingencyReader) automatic() (list []Contingency) {
	kind := strings.ToUpper(r.word("the kind of element"))
	r.take("OUTAGE")
	r.expect("IN", "FROM")
	set := r.part()
	switch kind {
	case "BRANCH", "LINE", "TIE":
		for _, key := range r.circuitsIn(set, kind == "TIE", r.take("3WLOWVOLTAGE")) {
			if branches := r.canFail(r.circuits[key]); !r.skipped[key] && branches != nil {
				list = append(list, Contingency{Branches: branches})
			}
		}
	case "UNIT", "MACHINE":
		for _, g := range r.machineRows() {
			if unit := &r.net.Units[g]; unit.InService && set.has(unit.Bus) {
				list = append(list, Contingency{Units: []int{g}})
			}
		}
	default:
		r.refuse()
	}
	return list
}

func (c *Catalogue) machineRows() (rows []int) {
	for _, g := range c.machines {
		rows = append(rows, g)
	}
	slices.Sort(rows)
	return rows
}

// canFail leaves out switches, and what is out of service.
func (c *Catalogue) canFail(branches []int) (kept []int) {
	for _, k := range branches {
		if b := &c.net.Branches[k]; b.InService && !b.Switch {
			kept = append(kept, k)
		}
	}
	return kept
}

func (r *contingencyReader) readNamed() {
	opened := r.number
	c := Contingency{Name: input.CleanName(strings.Join(r.words, " "))}
	r.words = nil
	if c.Name == "" {
		r.fault("the contingency has no name")
	} else if line := r.names[c.Name]; line > 0 {
		r.fault("the contingency on line %d is named %.40q too; give each its own name", line, c.Name)
	}
	r.names[c.Name] = opened
	events := 0
	for ; r.within(opened); events++ {
		r.readEvent(&c, opened)
	}
	if events == 0 {
		r.warn(opened, "the contingency %.40q is empty", c.Name)
	}
	c.Loads = r.loadChanges(opened)
	r.add(c)
}

func (r *contingencyReader) readEvent(c *Contingency, opened int) {
	switch {
	case r.take("OPEN", "TRIP", "DISCONNECT", "REMOVE"):
		r.readLoss(c)
	case r.take("BLOCK"):
		r.expect("TWOTERMDC", "DCLINE", "VSCDC")
		name := r.word("the link's name")
		link, known := r.links[strings.ToUpper(name)]
		c.Links = append(c.Links, link)
		if !known {
			r.fault("the case has no DC line %.40q", name)
		}
	case r.take("INCREASE", "RAISE"):
		r.readLoadChange(1)
	case r.take("DECREASE", "REDUCE"):
		r.readLoadChange(-1)
	case r.take("SET", "CHANGE", "ALTER", "MODIFY"):
		r.readLoadChange(0)
	case r.sees("CONTINGENCY"):
		r.fault("the contingency on line %d has no END; add one", opened)
	default:
		r.refuse()
	}
}

func (r *contingencyReader) readLoss(c *Contingency) {
	switch {
	case r.take("BRANCH", "LINE"):
		key, _ := r.circuit()
		c.Branches = append(c.Branches, r.circuits[key]...)
	case r.take("THREEWINDING"):
		key, _ := r.circuit()
		c.Branches = append(c.Branches, r.circuits[key]...)
		r.warn(r.number, "THREEWINDING opens one winding in PSS/E, and the whole transformer here")
	case r.take("UNIT", "MACHINE"):
		key := r.device()
		g, known := r.machines[key]
		c.Units = append(c.Units, g)
		if !known {
			r.fault("bus %d has no machine %.20q", key.bus, key.label)
		}
	case r.take("LOAD"):
		r.readLostLoad()
	case r.sees("BUS"):
		r.isolate(c, r.buses[r.bus()])
	default:
		r.refuse()
	}
}

// device reads such as "1 FROM BUS 101".
func (r *contingencyReader) device() device {
	label := labelOf(r.word("the identifier"))
	r.expect("FROM", "AT")
	return device{r.bus(), label}
}

// isolate loses all that is at a bus.
func (r *contingencyReader) isolate(c *Contingency, bus int) {
	if bus == grid.NoBus {
		return
	}
	for k, b := range r.net.Branches {
		if b.InService && (b.From == bus || b.To == bus) {
			c.Branches = append(c.Branches, k)
		}
	}
	for g, unit := range r.net.Units {
		if unit.InService && unit.Bus == bus {
			c.Units = append(c.Units, g)
		}
	}
}

package relax

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/study"
)

// What the final check tolerates after an outage: MVA past a limit, MW and a share past the room, and voltage.
const passedMVA, passedMW, passedShare, passedVoltage = 0.1, 0.05, 1e-4, 1e-4

// unlimited is what a power flow takes for an infinite limit on a unit's output.
const unlimited = 1e7

// Outages holds what the outages leave of the grid, in periods with the same branches in service.
type Outages struct {
	study *study.Study
	net   *grid.Network
	home  []int // by bus, its island in the intact grid
	homes int
	// widest has the wider of the limits before and after an outage. Within those lie the losses, by bus.
	widest              *grid.Network
	leastLoss, mostLoss []float64
	after               []*aftermath
}

// aftermath is what one outage leaves.
type aftermath struct {
	outages *Outages
	outage  *study.Outage
	lost    []int // units
	islands []island
}

// island is one from which an outage takes something. The others are left out, which only relaxes.
type island struct {
	// If heir, it is its home less the buses, and otherwise only the buses. They are in rising order.
	home   int
	heir   bool
	buses  []int
	member int // any one of its buses
	// severed means that it loses a branch. Otherwise it may stay as it was, for the units that it loses may be off.
	severed bool
}

// NewOutages analyses the outages on the branches that are in service in a period.
func NewOutages(s *study.Study, period int) *Outages {
	o := &Outages{study: s, net: s.WithTopology(period).Network}
	o.home, o.homes = o.net.Islands()
	o.widest = o.withLimits(func(int) bool { return true })
	o.leastLoss, o.mostLoss = dayrows.Losses(o.widest, s.Taps)
	set := contingency.NewSet(s.WithTopology(period))
	for outage := range s.Security.Outages {
		o.after = append(o.after, o.analyse(set, outage))
	}
	return o
}

// analyse returns nil for an outage that is held to no limit that the relaxation knows.
func (o *Outages) analyse(set *contingency.Set, outage int) *aftermath {
	a := &aftermath{outages: o, outage: &o.study.Security.Outages[outage], lost: set.Lost(outage)}
	var ends, sites []int
	for _, k := range a.outage.Branches {
		if b := &o.net.Branches[k]; b.InService {
			ends = append(ends, b.From, b.To)
		}
	}
	// A margin of load asks only for a solution. A link that a unit takes with it stays while that is off.
	// The rows know only the period's own load.
	if a.outage.MoreLoad > 0 || len(a.outage.Loads) > 0 || ends == nil && len(a.lost) > len(a.outage.Units) {
		return nil
	}
	for _, g := range a.lost {
		if unit := &o.net.Units[g]; unit.InService {
			sites = append(sites, unit.Bus)
		}
	}
	var seen []int
	for i, bus := range slices.Concat(ends, sites) {
		if label := set.IslandOf(outage, bus); label != acflow.Dead && !slices.Contains(seen, label) {
			seen = append(seen, label)
			a.islands = append(a.islands, o.islandAt(set, outage, bus, ends, i < len(ends)))
		}
	}
	return a
}

func (o *Outages) islandAt(set *contingency.Set, outage, at int, ends []int, severed bool) island {
	label := set.IslandOf(outage, at)
	part := island{member: at, home: o.home[at], heir: label < o.homes, severed: severed}
	if !slices.ContainsFunc(ends, func(bus int) bool { return set.IslandOf(outage, bus) != label }) {
		return part
	}
	for bus, home := range o.home {
		if inside := set.IslandOf(outage, bus) == label; home == part.home && inside != part.heir {
			part.buses = append(part.buses, bus)
		}
	}
	return part
}

func (o *Outages) holds(part *island, bus int) bool {
	_, listed := slices.BinarySearch(part.buses, bus)
	return o.home[bus] == part.home && listed != part.heir
}

func (a *aftermath) loses(unit int) bool { return slices.Contains(a.lost, unit) }

// withLimits returns the network with the limits that apply after an outage. At the buses that may
// stay as they were, and on their branches, it takes those of the intact grid where they are wider.
func (o *Outages) withLimits(mayStay func(bus int) bool) *grid.Network {
	net, security := *o.net, &o.study.Security
	net.Buses, net.Branches = slices.Clone(net.Buses), slices.Clone(net.Branches)
	for i := range net.Buses {
		b, low, high := &net.Buses[i], security.Vmin[i], security.Vmax[i]
		if mayStay(i) {
			low, high = min(low, b.Vmin), max(high, b.Vmax)
		}
		b.Vmin, b.Vmax = low-passedVoltage, high+passedVoltage
	}
	for k := range net.Branches {
		b, rating := &net.Branches[k], ratingOf(security.Rating[k])
		if b.InService && mayStay(b.From) {
			rating = max(rating, ratingOf(b.Ratings[0]))
		}
		b.Ratings[0], b.AngleMin, b.AngleMax = rating+passedMVA/net.BaseMVA, math.Inf(-1), math.Inf(1)
	}
	return &net
}

func ratingOf(column float64) float64 {
	if column > 0 {
		return column
	}
	return math.Inf(1)
}

// Copy returns the relaxation of the islands that cannot pass without a power flow. It is nil if there are none.
func (o *Outages) Copy(period, outage int) *Network {
	a := o.after[outage]
	if a == nil || !a.outage.AppliesIn(period) {
		return nil
	}
	live, severed := make([]bool, len(o.home)), make([]bool, len(o.home))
	for i := range a.islands {
		if part := &a.islands[i]; !a.mayGoDark(part, period) {
			for bus := range live {
				if o.holds(part, bus) {
					live[bus], severed[bus] = true, part.severed
				}
			}
		}
	}
	if !slices.Contains(live, true) {
		return nil
	}
	net := o.withLimits(func(bus int) bool { return !severed[bus] })
	for _, k := range a.outage.Branches {
		net.Branches[k].InService = false
	}
	n := newNetwork(o.study, period, net, live)
	n.after = a
	return n
}

// mayGoDark tells whether an island can pass with no unit that responds, as it does if it has no load left.
func (a *aftermath) mayGoDark(part *island, period int) bool {
	const rounding = 1e-6
	o, load := a.outages, span{-rounding, rounding}
	for bus, pd := range o.study.Periods[period].Pd {
		if o.holds(part, bus) {
			load.low, load.high = load.low+pd, load.high+pd
		}
	}
	units := o.study.UnitsIn(period)
	for g := range units {
		unit := &units[g]
		switch {
		case !a.keeps(part, g, unit):
		case !unit.Steady && o.study.Units[g].MustRun:
			return false
		case isLoad(unit):
			load.low, load.high = load.low-max(0, unit.Pmax), load.high-min(0, unit.Pmin)
		}
	}
	return load.low <= 0 && 0 <= load.high
}

// isLoad tells whether a unit's output may count in the load of its island.
func isLoad(unit *grid.Unit) bool { return unit.Passive || unit.Pmin < 0 && unit.Pmax == 0 }

func (a *aftermath) keeps(part *island, g int, unit *grid.Unit) bool {
	return unit.InService && a.outages.holds(part, unit.Bus) && !a.loses(g)
}

// surviving returns a unit as it is after an outage. The rule by which units share an imbalance is
// left out, and so are its capability curve and the voltage that it holds.
func surviving(s *study.Study, g int, unit *grid.Unit) machine {
	m := machine{unit: g, bus: unit.Bus, p: span{unit.Pmin, unit.Pmax}.ample(unlimited), q: span{unit.Qmin, unit.Qmax}}
	m.tied, m.qPerP = unit.Passive, unit.QPerP
	for _, e := range unit.Capability {
		if e.Sign > 0 { // a curve that closes takes the lower limit with it
			m.q.low = min(m.q.low, e.At(m.p.low), e.At(m.p.high))
		}
	}
	m.responds = !unit.Steady || s.Security.Corrective && unit.Ramp10 > 0 && s.Units[g].Role.IsGen()
	if m.responds {
		beyond := passedShare * (m.p.high - m.p.low)
		m.p = span{m.p.low - beyond, m.p.high + beyond}
	}
	return m
}

// tolerated returns the worth of the power that the final check lets the units lack.
func (a *aftermath) tolerated(prices *Prices) float64 {
	net, active, reactive := a.outages.net, 0.0, 0.0
	for _, unit := range net.Units {
		if unit.InService {
			active, reactive = max(active, math.Abs(prices.p[unit.Bus])), reactive+math.Abs(prices.q[unit.Bus])
		}
	}
	return (passedMW*active*float64(len(a.islands)) + passedMVA*reactive) / net.BaseMVA
}

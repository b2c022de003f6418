package contingency

import (
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency/internal/screen"
	"github.com/acscuc/acscuc/study"
)

// fewOutages are examined sooner than the fast screen can be set up.
const fewOutages = 2

// sieve is a Simulator's fast screen, which is set up only when it is needed.
type sieve struct {
	screen         *screen.Screen
	loaded, usable bool
	buses          []acflow.Bus // the intact ones, Dead in an island where no unit runs
	running        [][]int      // by intact island, the buses where one does
	curved         []bool       // by bus

	outages []screen.Outage
	changes []screen.Change
	// answers point into outages, by place in the list that is screened.
	answers []*screen.Outage
	// unanswered is the answer for an outage that the fast screen does not take.
	unanswered screen.Outage
}

// Screen appends the limits that some outages break, just as Examine would for
// each in turn. It is far faster where most break none, since it examines only
// those that it cannot prove harmless. It leaves no outage to Differentiate.
func (s *Simulator) Screen(outages []int, found []Breach) []Breach {
	return s.collect(outages, s.sift(outages, (*screen.Screen).Clear), found)
}

// Estimate is like Screen, but spares most harmful outages the exact flow too. It
// finds the same outages harmful. Each Excess is right to about 0.02 MVA or 5% of
// its outage's worst, whichever is more, so a limit that near may be in or out.
func (s *Simulator) Estimate(outages []int, found []Breach) []Breach {
	if s.set.study.Security.Corrective {
		return s.Screen(outages, found)
	}
	return s.collect(outages, s.sift(outages, (*screen.Screen).Estimate), found)
}

var kindOf = [...]Kind{
	screen.RatingAtFrom: RatingAtFrom, screen.RatingAtTo: RatingAtTo, screen.Vmax: Vmax, screen.Vmin: Vmin,
	screen.Qmax: Qmax, screen.Qmin: Qmin, screen.Headroom: Headroom, screen.Footroom: Footroom,
	screen.TransferMax: InterfaceMax, screen.TransferMin: InterfaceMin,
}

// collect appends the breaches of the fast screen's answers, and examines the outages that have none.
func (s *Simulator) collect(outages []int, answers []*screen.Outage, found []Breach) []Breach {
	for i, answer := range answers {
		for _, b := range answer.Breaches {
			found = append(found, Breach{Limit{outages[i], s.tighter(kindOf[b.Kind], b.Element), b.Element}, b.Excess})
		}
		if !answer.Harmless && len(answer.Breaches) == 0 {
			found = s.Examine(outages[i], found)
		}
	}
	return found
}

// sift returns the answer of a method of the fast screen for each outage.
func (s *Simulator) sift(outages []int, method func(*screen.Screen, []screen.Outage)) []*screen.Outage {
	v := &s.sieve
	if !v.loaded && len(outages) > fewOutages {
		s.loadSieve()
	}
	v.outages, v.answers, v.changes = slices.Grow(v.outages[:0], len(outages)), v.answers[:0], v.changes[:0]
	for _, outage := range outages {
		answer := &v.unanswered
		if v.loaded && v.usable && s.isSimple(outage) {
			v.outages = append(v.outages, s.simplify(outage))
			answer = &v.outages[len(v.outages)-1]
		}
		v.answers = append(v.answers, answer)
	}
	if len(v.outages) > 0 {
		method(v.screen, v.outages)
	}
	return v.answers
}

func (s *Simulator) loadSieve() {
	v, security := &s.sieve, &s.set.study.Security
	v.loaded = true
	if s.set.layout.HasGroups() { // it knows only buses that hold their own voltages
		return
	}
	if v.screen == nil {
		v.screen = s.set.screenLayout().NewScreen(screen.Limits{
			Vmin: s.vmin, Vmax: s.vmax, Rating: security.Rating, Transfers: s.set.transfers,
			Hold:        security.VoltageControl == study.Hold,
			PowerMargin: s.set.Margin(), VoltageMargin: s.set.Margin() / s.set.voltageWeight(),
		})
		v.running, v.curved = make([][]int, s.set.intactIslands), make([]bool, len(s.buses))
		for _, bus := range s.set.curved {
			v.curved[bus] = true
		}
		for _, unit := range s.set.study.Network.Units {
			if unit.InService && unit.Compensator {
				v.curved[unit.Bus] = true
			}
		}
	}
	s.findRunning()
	v.usable = v.screen.Load(screen.Grid{
		Buses: v.buses, Extras: s.extras, V: s.v, Bs: s.bs, Branches: s.branches, Curves: curves{s},
	})
}

func (s *Simulator) findRunning() {
	v := &s.sieve
	for island := range v.running {
		v.running[island] = v.running[island][:0]
	}
	for bus, island := range s.set.intactIsland {
		if s.runsAt(bus, nil) {
			v.running[island] = append(v.running[island], bus)
		}
	}
	v.buses = append(v.buses[:0], s.buses...)
	for bus := range s.extras {
		v.buses[bus] = s.leftAt(bus, nil)
	}
	for bus, island := range s.set.intactIsland {
		if len(v.running[island]) == 0 {
			v.buses[bus].Island = acflow.Dead
		}
	}
}

// leftAt is a bus without the lost units, and with its compensators' limits at the point's voltage.
func (s *Simulator) leftAt(bus int, lost []int) acflow.Bus {
	left := s.connect(bus, lost, s.point.P)
	if s.extras != nil {
		extra, square := s.extraAt(bus, lost), left.Target*left.Target
		left.Qmin, left.Qmax = left.Qmin+extra.Bmin*square, left.Qmax+extra.Bmax*square
	}
	return left
}

// curves are the units' capability curves and the compensators' limits, for the fast screen.
type curves struct{ *Simulator }

func (c curves) At(bus int) bool { return c.sieve.curved[bus] }

func (c curves) Limits(outage, bus int, fraction, vm float64) (qmin, qmax float64) {
	moved := acflow.Island{Imbalance: fraction, Room: 1}
	for _, g := range c.set.unitsAt[bus] {
		if on, r := c.point.On[g], &c.ranges[g]; !slices.Contains(c.set.lost[outage], g) {
			low, high := r.reactive(on, r.reached(on, c.point.P[g], &moved))
			if r.Compensator {
				low, high = on*r.Qmin*vm*vm, on*r.Qmax*vm*vm
			}
			qmin, qmax = qmin+low, qmax+high
		}
	}
	return qmin, qmax
}

// isSimple tells whether the fast screen takes an outage. It must remove one branch at
// most, make no new island, leave the load as it is, and a unit in each island that it touches.
func (s *Simulator) isSimple(outage int) bool {
	o, net := &s.set.study.Security.Outages[outage], s.set.study.Network
	kept := func(p placement) bool { return p.island != acflow.Dead }
	if o.MoreLoad > 0 || len(o.Loads) > 0 || len(o.Branches) > 1 || slices.ContainsFunc(s.set.apart[outage], kept) {
		return false
	}
	for _, k := range o.Branches {
		if b := &net.Branches[k]; !b.InService || b.From == b.To || !s.keepsRunning(outage, b.From) {
			return false
		}
	}
	for _, g := range s.set.lost[outage] {
		if unit := &net.Units[g]; unit.InService && !s.keepsRunning(outage, unit.Bus) {
			return false
		}
	}
	return true
}

// keepsRunning tells whether an outage leaves a running unit in the intact island of a bus.
func (s *Simulator) keepsRunning(outage, bus int) bool {
	return slices.ContainsFunc(s.sieve.running[s.set.intactIsland[bus]], func(at int) bool {
		return s.set.IslandOf(outage, at) != acflow.Dead && s.runsAt(at, s.set.lost[outage])
	})
}

// simplify states a simple outage for the fast screen.
func (s *Simulator) simplify(outage int) screen.Outage {
	simple := screen.Outage{ID: outage, Branch: screen.NoBranch}
	for _, k := range s.set.study.Security.Outages[outage].Branches {
		simple.Branch = k
	}
	changes, first := s.sieve.changes, len(s.sieve.changes)
	for _, p := range s.set.apart[outage] {
		changes = append(changes, screen.Change{Bus: p.bus, Left: acflow.Bus{Island: acflow.Dead}})
	}
	for _, g := range s.set.lost[outage] {
		unit := &s.set.study.Network.Units[g]
		if unit.InService && !slices.ContainsFunc(changes[first:], func(c screen.Change) bool { return c.Bus == unit.Bus }) {
			changes = append(changes, screen.Change{Bus: unit.Bus, Left: s.leftAt(unit.Bus, s.set.lost[outage])})
		}
	}
	s.sieve.changes, simple.Changes = changes, changes[first:]
	return simple
}

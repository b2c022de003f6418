package contingency

import (
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/internal/screen"
	"github.com/acscuc/acscuc/study"
)

// fewOutages are examined sooner than the fast screen can be set up.
const fewOutages = 2

// sieve is a Simulator's fast screen, which is set up only when it is needed.
type sieve struct {
	screen         *screen.Screen
	loaded, usable bool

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
}

// collect appends the breaches of the fast screen's answers, and examines the outages that have none.
func (s *Simulator) collect(outages []int, answers []*screen.Outage, found []Breach) []Breach {
	for i, answer := range answers {
		for _, b := range answer.Breaches {
			found = append(found, Breach{Limit{outages[i], kindOf[b.Kind], b.Element}, b.Excess})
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
	if !v.loaded && len(outages) > fewOutages && len(s.set.curved) == 0 {
		s.loadSieve()
	}
	v.outages, v.answers, v.changes = slices.Grow(v.outages[:0], len(outages)), v.answers[:0], v.changes[:0]
	for _, outage := range outages {
		answer := &v.unanswered
		if simple, ok := s.simplify(outage); ok && v.loaded && v.usable {
			v.outages = append(v.outages, simple)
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
	if v.screen == nil {
		v.screen = s.set.screenLayout().NewScreen(screen.Limits{
			Vmin: security.Vmin, Vmax: security.Vmax, Rating: security.Rating,
			Hold:        security.VoltageControl == study.Hold,
			PowerMargin: s.set.Margin(), VoltageMargin: s.set.Margin() / s.set.voltageWeight(),
		})
	}
	v.loaded, v.usable = true, v.screen.Load(screen.Grid{Buses: s.buses, V: s.v, Bs: s.bs, Branches: s.branches})
}

// simplify states an outage for the fast screen, which takes one branch at most,
// one live island and the load as it is.
func (s *Simulator) simplify(outage int) (simple screen.Outage, ok bool) {
	o, net := &s.set.study.Security.Outages[outage], s.set.study.Network
	simple.Branch = screen.NoBranch
	if o.MoreLoad > 0 {
		return simple, false
	}
	for _, k := range o.Branches {
		if branch := &net.Branches[k]; simple.Branch != screen.NoBranch || !branch.InService || branch.From == branch.To {
			return simple, false
		}
		simple.Branch = k
	}
	changes, first := s.sieve.changes, len(s.sieve.changes)
	for _, p := range s.set.apart[outage] {
		if p.island != acflow.Dead {
			return simple, false
		}
		changes = append(changes, screen.Change{Bus: p.bus, Left: acflow.Bus{Island: acflow.Dead}})
	}
	for _, g := range s.set.lost[outage] {
		unit := &net.Units[g]
		if unit.InService && !slices.ContainsFunc(changes[first:], func(c screen.Change) bool { return c.Bus == unit.Bus }) {
			changes = append(changes, screen.Change{Bus: unit.Bus, Left: s.connect(unit.Bus, s.set.lost[outage], s.point.P)})
		}
	}
	s.sieve.changes, simple.Changes = changes, changes[first:]
	return simple, true
}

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
	places  []int // of outages, in the list that is screened
	changes []screen.Change
	cleared []bool
}

// Screen appends the limits that some outages break, just as Examine would for
// each in turn. It is far faster where most break none, since it examines only
// those that it cannot prove harmless. It leaves no outage to Differentiate.
func (s *Simulator) Screen(outages []int, found []Breach) []Breach {
	for i, harmless := range s.sift(outages) {
		if !harmless {
			found = s.Examine(outages[i], found)
		}
	}
	return found
}

// sift tells for each outage whether it is sure to break no limit.
func (s *Simulator) sift(outages []int) []bool {
	v := &s.sieve
	v.cleared = slices.Grow(v.cleared[:0], len(outages))[:len(outages)]
	clear(v.cleared)
	if !v.loaded && len(outages) > fewOutages && len(s.set.curved) == 0 {
		s.loadSieve()
	}
	if !v.loaded || !v.usable {
		return v.cleared
	}
	v.outages, v.places, v.changes = v.outages[:0], v.places[:0], v.changes[:0]
	for i, outage := range outages {
		if simple, ok := s.simplify(outage); ok {
			v.outages, v.places = append(v.outages, simple), append(v.places, i)
		}
	}
	v.screen.Clear(v.outages)
	for i, place := range v.places {
		v.cleared[place] = v.outages[i].Harmless
	}
	return v.cleared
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

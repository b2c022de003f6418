package lineup

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/slave"
)

// stage is how far the slaves have taken an option.
type stage int

const (
	untried stage = iota
	// relaxed has the taps and shunts between their steps, and rounded has them on steps.
	relaxed
	rounded
	// confirmed has been solved from a second start too.
	confirmed
)

// option is a lineup in one period.
type option struct {
	lineup
	stage stage
	// merit is its cost with no network.
	merit float64
	// value is its cost with penalties as far as that is known, or infinite if it fails. floor is the
	// same before rounding.
	value, floor float64
	// outcome is nil unless it is sound.
	outcome *slave.Outcome
	// before and after are the values of the best ways to it and on from it, without its own.
	before, after float64
}

// through is the value of the best day that has the option.
func (o *option) through() float64 { return o.before + o.value + o.after }

// period is what is known of one period's lineups.
type period struct {
	*meritOrder
	// load includes the losses, and storage is where that stands in all trials, by unit.
	load    float64
	storage []float64
	// own is the option of the best schedule. tried has every one that a slave has seen.
	own   *option
	tried []*option
	// open are those that a better day may have.
	open []*option
}

func newPeriod(f *fleet, t int, o *slave.Outcome, idle bool) *period {
	at, load := o.Point, floats.Sum(o.Point.P)
	if idle {
		at.P = slices.Clone(at.P)
		for _, store := range f.study.Storage {
			at.P[store.Unit] = 0
		}
	}
	return &period{meritOrder: newMeritOrder(f, t, &at, load), load: load, storage: at.P}
}

func (p *period) find(l lineup) *option {
	if i := slices.IndexFunc(p.tried, func(o *option) bool { return o.lineup == l }); i >= 0 {
		return p.tried[i]
	}
	return nil
}

func (p *period) sound() []*option {
	return slices.DeleteFunc(slices.Clone(p.tried), func(o *option) bool { return o.outcome == nil })
}

// record takes a lineup to a stage, with an outcome that may be nil. Of two that are on steps, it keeps the better.
func (s *Search) record(p *period, o *option, reached stage, outcome *slave.Outcome) {
	if o.stage == untried {
		o.floor, p.tried = math.Inf(1), append(p.tried, o)
	}
	if o.stage < rounded {
		o.value, o.outcome = math.Inf(1), nil
	}
	o.stage = max(o.stage, reached)
	if outcome == nil || !outcome.Sound() {
		return
	}
	value := outcome.Cost + outcome.Easing + s.insecurePrice*float64(len(dispatch.Failing(outcome)))
	if value < o.value {
		o.outcome, o.value, o.floor = outcome, value, min(o.floor, value-max(0, outcome.RoundingLoss))
	}
}

// temper lowers the hopes for untried options by a tried one: with fewer units, the network seldom costs less.
func (p *period) temper(tried *option, options []*option) {
	premium := tried.floor - tried.merit
	isSoundWithin := func(o *option) bool { return o.outcome != nil && o.within(tried.lineup) }
	if premium <= 0 || math.IsInf(premium, 0) && slices.ContainsFunc(p.tried, isSoundWithin) {
		return
	}
	for _, o := range options {
		if o.stage == untried && o.within(tried.lineup) {
			o.value = max(o.value, o.merit+premium)
		}
	}
}

// hope is an untried option. It may have a little less in losses than the best schedule, and one insecure outage fewer.
func (s *Search) hope(p *period, l lineup) *option {
	own, merit := p.own.outcome, p.cost(l)
	premium := s.insecurePrice*float64(max(0, len(dispatch.Failing(own))-1)) - hopedSaving*math.Abs(own.Cost)
	return &option{lineup: l, merit: merit, value: merit + premium}
}

// gather opens the lineups in a ring around the best schedule's, and those that are sound in any period.
func (s *Search) gather(t int, r ring) {
	p, seen := s.periods[t], map[lineup]bool{}
	for _, o := range p.tried {
		seen[o.lineup] = true
	}
	var fresh []*option
	visit := func(l lineup) {
		if !seen[l] && p.serves(l) {
			seen[l], fresh = true, append(fresh, s.hope(p, l))
		}
	}
	s.around(t, p.own.lineup, r, visit)
	for _, other := range s.periods {
		for _, o := range other.sound() {
			visit(o.lineup)
		}
	}
	for i := 0; i < len(p.tried) && !r.blind; i++ {
		p.temper(p.tried[i], fresh)
	}
	slices.SortStableFunc(fresh, func(a, b *option) int { return cmp.Compare(a.value, b.value) })
	p.open = p.sound()
	for _, o := range fresh {
		if len(p.open) >= mostOpen || math.IsInf(o.value, 0) {
			break
		}
		on := s.switches(t, o.lineup, p.own.outcome.Point.On)
		if s.lineupOf(on) == o.lineup && s.dispatcher.MissingReserve(t, on) == 0 {
			p.open = append(p.open, o)
		}
	}
}

// doubt opens a stand-in for each option that has done worse than was hoped. AC flow is not convex, and from another
// start it may do better.
func (s *Search) doubt(t int, r ring) {
	p := s.periods[t]
	var standIns []*option
	for _, o := range p.tried {
		if standIn := s.hope(p, o.lineup); o.stage < confirmed && o.value > standIn.value+s.tolerance() {
			standIns = append(standIns, standIn)
		}
	}
	for _, o := range p.tried {
		if o.stage == confirmed && !r.blind {
			p.temper(o, standIns)
		}
	}
	p.open = append(p.sound(), standIns...)
}

// mostHopeful returns the option of the best day among those at a stage, or nil.
func mostHopeful(options []*option, at stage) (best *option) {
	for _, o := range options {
		if o.stage == at && (best == nil || o.through() < best.through()) {
			best = o
		}
	}
	return best
}

// next returns the untried option of the most hopeful day, or nil. If one with more units would still be the
// period's cheapest yet, it returns that: should it fail, it stands for both.
func (p *period) next() *option {
	hopeful, known := mostHopeful(p.open, untried), math.Inf(1)
	if hopeful == nil {
		return nil
	}
	for _, o := range p.tried {
		known = min(known, o.value)
	}
	next := hopeful
	for _, o := range p.open {
		if o.stage == untried && hopeful.within(o.lineup) && next.value < o.value && o.value < known {
			next = o
		}
	}
	return next
}

// Package lineup searches a small day without cuts. Where voltages decide which units must run, a cut made with one set
// of units says little about another. But the slaves are cheap, so each period's lineups are tried one by one, and the
// best day is put together from those that hold.
//
// An untried lineup is hoped to be secure at its cost with no network. Only those on the most hopeful path through the
// day are tried, as in Dellin and Srinivasa, "A unifying formalism for shortest path problems with
// expensive edge evaluations".
package lineup

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/slave"
)

// Search is that of one day.
type Search struct {
	*fleet
	dispatcher *dispatch.Dispatcher
	periods    []*period
	best       *dispatch.Candidate
	// idle keeps the storage at 0 in the trials.
	idle bool
	// firstStage is rounded if no device has steps.
	firstStage stage
	// insecurePrice is that of an insecure outage in one period. It outweighs any cost.
	insecurePrice float64
	// lastWork is that of the slaves at which no more lineups are tried, and combining what they last took to make a day.
	lastWork, combining int
	// dispatched are the days that have been made, by their options' outcomes.
	dispatched [][]*slave.Outcome
}

// New returns nil for a day with too many units. The search ends once the slaves have done some more work.
func New(d *dispatch.Dispatcher, work int) *Search {
	f := newFleet(d.Study, d.Master)
	if f == nil {
		return nil
	}
	s := &Search{
		fleet: f, dispatcher: d, periods: make([]*period, len(d.Study.Periods)), firstStage: rounded,
		lastWork: d.Hours.Work + work,
	}
	if len(d.Study.Shunts) > 0 || slices.ContainsFunc(d.Study.Taps, func(tap grid.Tap) bool { return tap.Step > 0 }) {
		s.firstStage = relaxed
	}
	return s
}

// WithIdleStorage has the trials keep the storage idle, whatever it does in the best schedule.
func (s *Search) WithIdleStorage() *Search {
	s.idle = true
	return s
}

// Improve returns a schedule that is better than a sound one, or nil. It looks near that one first.
func (s *Search) Improve(ctx context.Context, best *dispatch.Candidate) (better *dispatch.Candidate, err error) {
	s.centre(best)
	for _, r := range rings {
		if better != nil || err != nil || !s.hasWork() {
			break
		}
		for t := range s.periods {
			if r.doubts() {
				s.doubt(t, r)
			} else {
				s.gather(t, r)
			}
		}
		for more := true; more && better == nil && err == nil; {
			more, err = s.explore(ctx, r)
			if err == nil {
				better, err = s.combine(ctx)
			}
		}
	}
	return better, err
}

func (s *Search) hasWork() bool { return s.dispatcher.Hours.Work < s.lastWork }

// centre makes a schedule the one to beat. If its storage or its devices have moved, all that is
// known is of another problem.
func (s *Search) centre(best *dispatch.Candidate) {
	if s.best == nil {
		s.insecurePrice = 1 + 2*(math.Abs(best.Cost)+best.Easing)
	}
	anew := s.best == nil || !s.idle && s.movesStorage(best) || !dispatch.SamePaths(s.study, s.best, best)
	s.best = best
	for t, o := range best.Hours {
		if anew {
			s.periods[t] = newPeriod(s.fleet, t, o, s.idle)
		}
		p, l := s.periods[t], s.lineupOf(best.On[t])
		if s.idle { // its outcome is only a place to start from
			p.own = &option{lineup: l, outcome: o}
			continue
		}
		p.own = p.find(l)
		if p.own == nil {
			p.own = &option{lineup: l, merit: p.cost(l)}
		}
		if len(s.study.Storage) == 0 && !dispatch.LimitsMoves(s.study) { // both change when the hours are tied
			s.record(p, p.own, rounded, best.Apart(t))
		}
		if p.own.stage < rounded || p.own.outcome == nil {
			s.record(p, p.own, rounded, o)
		}
	}
}

func (s *Search) movesStorage(c *dispatch.Candidate) bool {
	for t, p := range s.periods {
		for _, store := range s.study.Storage {
			if math.Abs(c.Hours[t].Point.P[store.Unit]-p.storage[store.Unit]) > storageShift*math.Abs(p.load) {
				return true
			}
		}
	}
	return false
}

func (s *Search) tolerance() float64 {
	return s.dispatcher.Tolerance * (math.Abs(s.best.Cost) + s.best.Easing)
}

// toBeat is the value under which a day is worth having.
func (s *Search) toBeat() float64 {
	return s.best.Merit() + s.insecurePrice*float64(s.best.Insecure) - s.tolerance()
}

// explore tries open options until it has found enough to combine them, and tells whether more could make a better day.
// It takes at least twice the work that combining did.
func (s *Search) explore(ctx context.Context, r ring) (more bool, err error) {
	_, known := s.soundOptions()
	due := s.dispatcher.Hours.Work + 2*s.combining
	for round := 0; s.hasWork(); round++ {
		if round >= leastRounds && s.dispatcher.Hours.Work >= due {
			if _, now := s.soundOptions(); now < min(known, s.toBeat())-s.tolerance() {
				return true, nil
			}
		}
		s.closeHopeless()
		var options []*option
		for _, p := range s.periods {
			options = append(options, p.next())
		}
		if tried, err := s.try(ctx, options); !tried {
			return false, err
		}
		for t, o := range options {
			if o != nil && !r.blind {
				s.periods[t].temper(o, s.periods[t].open)
			}
		}
	}
	return false, nil
}

// round puts the devices on steps in the best day of sound options, until that has no other. It returns, by period, the
// best of the options that are on steps.
func (s *Search) round(ctx context.Context) ([][]*option, error) {
	for round := 0; ; round++ {
		sound, least := s.soundOptions()
		options := make([]*option, len(sound))
		for t := range sound {
			if o := mostHopeful(sound[t], relaxed); o != nil && o.through() < least+s.tolerance() &&
				(round == 0 || s.hasWork()) {
				options[t] = o
			}
		}
		if tried, err := s.try(ctx, options); !tried {
			for t := range sound {
				sound[t] = slices.DeleteFunc(sound[t], func(o *option) bool { return o.stage < rounded })
				slices.SortStableFunc(sound[t], func(a, b *option) int { return cmp.Compare(a.through(), b.through()) })
				sound[t] = sound[t][:min(len(sound[t]), mostChosen)]
			}
			return sound, err
		}
	}
}

// combine dispatches the best few days that the sound options make, and returns the first that is better, or nil.
func (s *Search) combine(ctx context.Context) (*dispatch.Candidate, error) {
	defer func(before int) { s.combining = s.dispatcher.Hours.Work - before }(s.dispatcher.Hours.Work)
	options, err := s.round(ctx)
	if err != nil || slices.ContainsFunc(options, func(own []*option) bool { return len(own) == 0 }) {
		return nil, err
	}
	c, err := s.newChoice(options)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	for n := 0; n == 0 || n < mostProposals && s.hasWork(); n++ {
		proposed, err := c.propose(ctx, s, s.toBeat())
		if proposed == nil {
			return nil, err
		}
		s.dispatched = append(s.dispatched, proposed.outcomes)
		day, err := s.dispatcher.DispatchLike(ctx, proposed.Switches, proposed.outcomes, s.best)
		if err != nil {
			return nil, err
		}
		if day.Sound() && day.WellBelow(s.best.Score, s.tolerance()) {
			return day, nil
		}
	}
	return nil, nil
}

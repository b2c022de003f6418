// Package rolling cuts a study of several days into windows. Each is a day and some hours beyond it, and starts
// where the days before it end.
package rolling

import (
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Horizon goes through a study's windows.
type Horizon struct {
	// Commitment says what is on, by gen, in the periods that are kept so far.
	Commitment [][]bool

	whole *study.Study
	// start is the whole study with the state at which the next window starts.
	start study.Study
	ahead int // periods
}

// New starts at the first day.
func New(s *study.Study, lookAhead time.Duration) *Horizon {
	h := &Horizon{whole: s, start: *s, ahead: int(min(math.Ceil(lookAhead.Hours()/s.Hours()), float64(len(s.Periods))))}
	h.start.Units, h.start.Storage, h.start.Assumptions = slices.Clone(s.Units), slices.Clone(s.Storage), nil
	h.start.Shunts, h.start.Taps = slices.Clone(s.Shunts), slices.Clone(s.Taps)
	for i := range h.start.Storage {
		h.start.Storage[i].FinalFollows = false // every window ends at the study's final level
	}
	return h
}

// Days counts the windows. The first that sees the study's end is the last, and keeps all its periods.
func (h *Horizon) Days() (count int) {
	for first := 0; first < len(h.whole.Periods); count++ {
		first, _ = h.ends(first)
	}
	return count
}

// ends returns where the periods end that the window from first keeps, and those that it sees.
func (h *Horizon) ends(first int) (kept, seen int) {
	periods := len(h.whole.Periods)
	for kept = first; kept < periods && h.whole.DayOf(kept) == h.whole.DayOf(first); {
		kept++
	}
	seen = kept + h.ahead
	if seen >= periods {
		return periods, periods
	}
	return kept, seen
}

// Window returns the next one.
func (h *Horizon) Window() *study.Study {
	first := len(h.Commitment)
	_, end := h.ends(first)
	return h.start.Between(first, end)
}

// Keep takes the day from a schedule of the window, and moves on.
func (h *Horizon) Keep(r *schedule.Result) error {
	first := len(h.Commitment)
	end, _ := h.ends(first)
	for t := range end - first {
		on := make([]bool, len(r.Units))
		for g, unit := range r.Units {
			on[g] = unit.On[t] == 1
		}
		h.Commitment = append(h.Commitment, on)
	}
	if end == len(h.whole.Periods) {
		return nil
	}
	state, err := h.cut(r, end-first).FinalState()
	if err != nil {
		return err
	}
	return h.start.StartFrom(state)
}

// cut returns a result with only its first periods, as far as its final state goes by them.
func (h *Horizon) cut(r *schedule.Result, periods int) *schedule.Result {
	day := *r
	day.Periods, day.Units, day.Storage = periods, slices.Clone(r.Units), slices.Clone(r.Storage)
	for g := range day.Units {
		unit, rules := &day.Units[g], &h.start.Units[g]
		unit.On, unit.P = unit.On[:periods], unit.P[:periods]
		last, spell := unit.On[periods-1], 1
		for spell < periods && unit.On[periods-1-spell] == last {
			spell++
		}
		unit.Always = spell == periods && rules.InitialPeriods == 0
		if spell == periods && (rules.InitialPeriods > 0) == (last == 1) {
			spell += rules.InitialSpell()
		}
		unit.FinalHours = math.Copysign(float64(spell)*r.Hours(), last-0.5)
	}
	for i := range day.Storage {
		day.Storage[i].Level = day.Storage[i].Level[:periods]
	}
	return &day
}

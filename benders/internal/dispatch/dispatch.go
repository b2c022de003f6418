// Package dispatch turns a whole commitment into a schedule, in the same way whoever proposed it.
// It solves the hours apart, and then keeps what ties them: limits on moves and energy, ramps and storage.
package dispatch

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/hours"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// Dispatcher asks its Master only about the units' rules.
type Dispatcher struct {
	Study  *study.Study
	Master *master.Master
	Hours  *hours.Pool
	HiGHS  *highs.Library
	// Precision is the share of an hour's cost that a slave may leave, and Tolerance that of the
	// day's which tying the hours may.
	Precision, Tolerance float64
	// Paths is the most that are tried for the devices whose moves are limited.
	Paths int
	// MuchWork is what the slaves do in some seconds.
	MuchWork float64
	// IntactOnly looks at no outage.
	IntactOnly bool
}

// Dispatch returns the schedule of a commitment. The switches' Storage is where the storage starts from, and
// tells whether it charges.
//
// With a best candidate so far, hours that ask the same keep their outcomes, and those that turn out
// worse go back. What cannot beat it is left untied, and is returned with an infinite Lack unless
// it lacks power anyway. If ctx ends, there may be both a candidate and an error.
func (d *Dispatcher) Dispatch(ctx context.Context, switches master.Switches, best *Candidate) (*Candidate, error) {
	c, err := d.solveApart(ctx, switches, best)
	return d.finish(ctx, c, best, err)
}

// DispatchLike is Dispatch for a commitment whose hours are known to be sound, but for ramps and for which of
// like units run. The rounding of devices that made them so is not left to chance a second time.
func (d *Dispatcher) DispatchLike(
	ctx context.Context, switches master.Switches, like []*slave.Outcome, best *Candidate,
) (*Candidate, error) {
	low, high := d.Master.Reach(switches)
	known := &Candidate{On: switches.On, Hours: like}
	var held, free []slave.Task
	for t, o := range like {
		if !slices.Equal(o.Point.On, switches.On[t]) || !d.within(o.Point.P, low[t], high[t]) {
			hour := d.sequel(known, t, low[t], high[t])
			held = append(held, d.Task(hour))
			d.freeDevices(&hour)
			free = append(free, d.Task(hour))
		}
	}
	c, err := d.solve(ctx, known, held)
	if err == nil {
		var other *Candidate
		other, err = d.solve(ctx, known, free)
		c = d.betterHours(c, other)
	}
	return d.finish(ctx, c, best, err)
}

// betterHours takes each hour from the better of two dispatches of one commitment.
func (d *Dispatcher) betterHours(c, other *Candidate) *Candidate {
	outcomes := slices.Clone(c.Hours)
	for t, o := range other.Hours {
		if d.scoreOf(o).Below(d.scoreOf(outcomes[t])) {
			outcomes[t] = o
		}
	}
	return d.Assess(c.On, outcomes)
}

// finish ties hours that were solved apart, until err if there is one. It tries their blend with the best
// candidate first. A blend is chosen without the ramps, so the whole may still be better once both are tied.
func (d *Dispatcher) finish(ctx context.Context, whole, best *Candidate, err error) (*Candidate, error) {
	blends := (best.Sound() || best != nil && d.IntactOnly) && best.apart != nil && len(d.Study.Storage) == 0
	if !blends {
		return d.tieIfPromising(ctx, whole, best, err)
	}
	blend := d.blend(best, whole)
	if err == nil {
		blend, err = d.widen(ctx, blend, best.apart, whole)
	}
	tied, err := d.tieIfPromising(ctx, blend, best, err)
	if err != nil || slices.EqualFunc(blend.On, whole.On, slices.Equal) || !whole.Beats(best) || !whole.Beats(tied) {
		return tied, err
	}
	other, err := d.tieIfPromising(ctx, whole, best, nil)
	return cheaper(tied, other), err
}

func (d *Dispatcher) tieIfPromising(ctx context.Context, c, best *Candidate, err error) (*Candidate, error) {
	stores := len(d.Study.Storage) > 0
	switch {
	case !stores && d.holdsTogether(c):
		c.apart = c
		return c, err
	case err != nil || math.IsInf(c.Lack, 0) || !stores && (!c.Served() || best.Served() && !c.Beats(best)):
		return untied(c), err
	}
	tied, err := d.tie(ctx, c, best)
	if tied == nil {
		return untied(c), err
	}
	own := *tied
	own.apart = c
	return &own, err
}

func untied(c *Candidate) *Candidate {
	own := *c
	if own.Lack == 0 {
		own.Lack = math.Inf(1)
	}
	return &own
}

// holdsTogether tells whether a day is served, and keeps its ramps and its limits on moves and energy.
func (d *Dispatcher) holdsTogether(c *Candidate) bool {
	return c.Served() && !slices.Contains(d.brokenRamps(c.Hours), true) && !d.movesTooOften(c.Hours) && !d.overspends(c)
}

func (d *Dispatcher) tie(ctx context.Context, c, rival *Candidate) (*Candidate, error) {
	if !c.Served() { // the storage's plan may be at fault
		served, err := d.keepRamps(ctx, c)
		if err != nil || !served.Served() {
			return served, err
		}
		c = served
	}
	c, err := d.limitMoves(ctx, c, rival)
	if err != nil || !c.Served() {
		return c, err
	}
	return d.keepRamps(ctx, c)
}

// solveApart solves each hour with no regard to the others' outputs.
func (d *Dispatcher) solveApart(ctx context.Context, switches master.Switches, best *Candidate) (*Candidate, error) {
	low, high := d.Master.Reach(switches)
	outcomes := d.reusable(switches.On, low, high, best)
	var tasks []slave.Task
	for t, o := range outcomes {
		if o != nil {
			continue
		}
		task := d.Task(d.Hours.Hour(t, switches.On[t], low[t], high[t]))
		// An hour that has to give up one more outage would go back in any case.
		task.Concede = !best.Sound() || len(hours.Without(Failing(best.Hours[t]), d.Hours.Periods[t].Waived)) > 0 ||
			len(d.Study.Storage) > 0
		tasks = append(tasks, task)
	}
	return d.solve(ctx, &Candidate{On: switches.On, Hours: outcomes}, tasks)
}

// reusable returns the best candidate's outcomes of the hours that ask the same, and nil for the others.
func (d *Dispatcher) reusable(on, low, high [][]float64, best *Candidate) []*slave.Outcome {
	outcomes := make([]*slave.Outcome, len(on))
	if !best.Sound() || best.apart == nil || len(d.Study.Storage) > 0 {
		return outcomes
	}
	old := best.apart
	oldLow, oldHigh := d.Master.Reach(master.Switches{On: old.On})
	for t, o := range old.Hours {
		if slices.Equal(old.On[t], on[t]) && slices.Equal(oldLow[t], low[t]) && slices.Equal(oldHigh[t], high[t]) {
			outcomes[t] = o
		}
	}
	return outcomes
}

// Task secures some hours, with their devices on steps.
func (d *Dispatcher) Task(hour ...slave.Hour) slave.Task {
	return slave.Task{Hours: hour, Goal: slave.Goal{
		ScreenAll: true, Concede: true, Ease: true, RoundDevices: true, Unpriced: true,
		IntactOnly: d.IntactOnly, Precision: d.Precision,
	}}
}

// sequel is an hour that goes on from its outcome in a candidate, with the same devices.
func (d *Dispatcher) sequel(c *Candidate, t int, low, high []float64) slave.Hour {
	hour, o := d.Hours.Hour(t, c.On[t], low, high), c.Hours[t]
	hour.Start, hour.Conceded = o.Start, hours.Union(hour.Conceded, o.Unsecured)
	if Fictitious(o) == 0 {
		hour.ShuntOn, hour.Taps = o.Point.ShuntOn, HeldTaps(d.Study, o)
	}
	return hour
}

// solve returns a candidate with the outcomes of some tasks in place of its own, failures too.
func (d *Dispatcher) solve(ctx context.Context, c *Candidate, tasks []slave.Task) (*Candidate, error) {
	solved, err := d.Hours.Solve(ctx, tasks)
	outcomes := slices.Clone(c.Hours)
	for _, task := range tasks {
		for _, hour := range task.Hours {
			outcomes[hour.Period] = solved[hour.Period]
		}
	}
	return d.Assess(c.On, outcomes), err
}

// HeldTaps returns an outcome's settings of the taps that have steps or limited moves, and NaN for the rest.
func HeldTaps(s *study.Study, o *slave.Outcome) []float64 {
	held := slices.Clone(o.Point.Tap)
	for i, tap := range s.Taps {
		if tap.Step == 0 && tap.MaxMoves == nil {
			held[i] = math.NaN()
		}
	}
	return held
}

// HourOn returns an hour with each unit's whole range, whatever its ramps, and the storage as at a point.
func (d *Dispatcher) HourOn(t int, on, p []float64) slave.Hour {
	hour := d.Hours.Hour(t, on, make([]float64, len(on)), make([]float64, len(on)))
	for g := range on {
		low, high := d.Master.Range(t, g)
		hour.Low[g], hour.High[g] = on[g]*low, on[g]*high
	}
	if p != nil {
		d.holdStorage(p, hour.Low, hour.High)
	}
	return hour
}

func (d *Dispatcher) holdStorage(p, low, high []float64) {
	for _, store := range d.Study.Storage {
		low[store.Unit], high[store.Unit] = p[store.Unit], p[store.Unit]
	}
}

// OpenHour has every unit free to be anywhere between off and on.
func (d *Dispatcher) OpenHour(t int) slave.Hour {
	on, optional := make([]float64, len(d.Study.Units)), make([]bool, len(d.Study.Units))
	for g := range on {
		least, most := d.Master.Choice(t, g)
		on[g], optional[g] = most, least < most
	}
	hour := d.HourOn(t, on, nil)
	for g := range on {
		if optional[g] {
			hour.Low[g], hour.High[g] = min(0, hour.Low[g]), max(0, hour.High[g])
		}
	}
	hour.Optional = optional
	return hour
}

// Loss is a unit's cost less its income at the nodal price, in an hour that is sound.
func (d *Dispatcher) Loss(t, g int, o *slave.Outcome) float64 {
	p := o.Point.P[g]
	return d.Study.UnitsIn(t)[g].Cost.At(p) - o.Prices[d.Study.Network.Units[g].Bus]*p
}

// Seed returns a candidate of a stricter study as one of this study, whose hours must all be solved anew.
func (c *Candidate) Seed() *Candidate {
	own := *c
	own.apart = nil
	return &own
}

package benders

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/acscuc/acscuc/benders/internal/checkpoint"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/schedule"
)

// checkpoints are written while the search goes on, one at a time. A failure costs only the checkpoint.
// A nil value keeps none.
type checkpoints struct {
	path string
	last *checkpoint.State
	// resumed is the state that the run began with.
	resumed checkpoint.State

	warn func(string)
	busy sync.WaitGroup
	// err is the first failure, and told whether it has been told.
	err  error
	told bool
}

// restore takes over what the checkpoint has, if it is to be resumed and there is one.
func (r *run) restore() error {
	if r.Checkpoint == "" || r.Method == Paper {
		return nil
	}
	empty := &checkpoint.State{
		Study: checkpoint.Fingerprint(r.study, r.Commitment), Periods: make([]checkpoint.Period, len(r.study.Periods)),
	}
	r.checkpoints = &checkpoints{path: r.Checkpoint, last: empty, warn: r.Notify}
	if !r.Resume {
		return nil
	}
	state, err := checkpoint.Read(r.Checkpoint, r.study, empty.Study)
	if state == nil {
		return err
	}
	r.checkpoints.last, r.checkpoints.resumed, r.journal.rounds = state, *state, state.Rounds
	r.checkpoints.resumed.Periods = slices.Clone(state.Periods)
	for t, p := range state.Periods {
		r.hours.Periods[t].Watched, r.hours.Periods[t].Waived = p.Offenders, p.Conceded
		for _, c := range p.Cuts {
			own := cut.Cut{
				Kind: cut.Kind(c.Kind), Level: c.Level, Steepest: c.Steepest, P: c.Slopes.P, On: c.Slopes.On,
				ShuntOn: c.Slopes.Shunts,
			}
			r.planner.Master.Learn(t, []cut.Cut{own}, &grid.Point{P: c.At.P, On: c.At.On, ShuntOn: c.At.Shunts})
		}
	}
	r.Notify(fmt.Sprintf("Resuming after round %d", len(state.Rounds)))
	return nil
}

// probed tells whether the run goes on from one that had come so far.
func (c *checkpoints) probed() bool {
	return c != nil && slices.ContainsFunc(c.resumed.Rounds, func(round schedule.Round) bool {
		return round.Phase == "probe"
	})
}

// commitment is the best of the run that this one goes on from, or nil.
func (c *checkpoints) commitment() (on [][]float64) {
	if c == nil {
		return nil
	}
	for _, p := range c.resumed.Periods {
		if p.Best != nil {
			on = append(on, p.Best.On)
		}
	}
	return on
}

// save keeps the last checkpoint's schedule until there is a sound one.
func (r *run) save() {
	if r.checkpoints == nil {
		return
	}
	state := r.checkpoints.last
	state.Rounds = r.journal.rounds
	for t := range state.Periods {
		p := &state.Periods[t]
		p.Offenders, p.Conceded, p.Cuts = r.hours.Periods[t].Watched, r.hours.Periods[t].Waived, nil
		for c, at := range r.planner.Master.Cuts(t) {
			p.Cuts = append(p.Cuts, checkpoint.Cut{
				Kind: int(c.Kind), Level: c.Level, Steepest: c.Steepest,
				Slopes: checkpoint.Vector{P: c.P, On: c.On, Shunts: c.ShuntOn},
				At:     checkpoint.Vector{P: at.P, On: at.On, Shunts: at.ShuntOn},
			})
		}
		if r.best.Sound() {
			at := &r.best.Hours[t].Point
			p.Best = &checkpoint.Switches{On: r.best.On[t], Shunts: at.ShuntOn}
			for _, store := range r.study.Storage {
				p.Best.Storage = append(p.Best.Storage, at.P[store.Unit])
			}
		}
	}
	r.checkpoints.write()
}

func (c *checkpoints) write() {
	c.wait()
	own := *c.last
	own.Periods = slices.Clone(own.Periods)
	c.busy.Go(func() { c.err = cmp.Or(c.err, own.Write(c.path)) })
}

func (c *checkpoints) wait() {
	if c == nil {
		return
	}
	c.busy.Wait()
	if c.err != nil && !c.told {
		c.told = true
		c.warn(fmt.Sprintf("a checkpoint could not be written, and the run goes on: %v", c.err))
	}
}

package benders

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/checkpoint"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/master"
)

// restore takes over what the checkpoint has, if it is to be resumed and there is one.
func (r *run) restore() error {
	if r.Checkpoint == "" || r.Method == Paper {
		return nil
	}
	r.saved = &checkpoint.State{Study: checkpoint.Fingerprint(r.study, r.Commitment), Periods: make([]checkpoint.Period, len(r.periods))}
	if !r.Resume {
		return nil
	}
	state, err := checkpoint.Read(r.Checkpoint, r.study, r.saved.Study)
	if state == nil {
		return err
	}
	r.saved, r.rounds = state, state.Rounds
	for t, p := range state.Periods {
		r.periods[t].offenders, r.periods[t].conceded = p.Offenders, p.Conceded
		for _, c := range p.Cuts {
			r.master.Learn(t, []cut.Cut{{Kind: cut.Kind(c.Kind), Level: c.Level, Steepest: c.Steepest, P: c.Slopes.P, On: c.Slopes.On, ShuntOn: c.Slopes.Shunts}},
				&grid.Point{P: c.At.P, On: c.At.On, ShuntOn: c.At.Shunts})
		}
	}
	r.Notify(fmt.Sprintf("Resuming after round %d", len(r.rounds)))
	return nil
}

// trySaved dispatches the best commitment of the checkpoint again, and tells whether that is sound.
func (r *run) trySaved(ctx context.Context) (sound bool, err error) {
	if r.saved == nil || r.saved.Periods[0].Best == nil {
		return false, nil
	}
	var switches master.Switches
	for _, p := range r.saved.Periods {
		switches.On, switches.ShuntOn = append(switches.On, p.Best.On), append(switches.ShuntOn, p.Best.Shunts)
		if len(r.study.Storage) > 0 {
			switches.Storage = append(switches.Storage, p.Best.Storage)
		}
	}
	if r.master.Breaker(switches.On) >= 0 {
		return false, nil
	}
	for _, holdShunts := range []bool{true, false} {
		x := r.newTrial(switches)
		if holdShunts {
			x.held = slices.Clone(switches.ShuntOn)
		}
		if _, err := x.try(ctx, "resume"); err != nil || r.best.sound() {
			return err == nil, err
		}
	}
	return false, nil
}

// save keeps the last checkpoint's schedule until there is a sound one. A failure costs only the checkpoint.
func (r *run) save() {
	if r.saved == nil || r.rescuing {
		return
	}
	r.saved.Rounds = r.rounds
	var best *master.Switches
	if r.best != nil && r.best.sound() {
		best = r.best.switches()
	}
	for t := range r.periods {
		p := &r.saved.Periods[t]
		p.Offenders, p.Conceded, p.Cuts = r.periods[t].offenders, r.periods[t].conceded, nil
		for c, at := range r.master.Cuts(t) {
			p.Cuts = append(p.Cuts, checkpoint.Cut{
				Kind: int(c.Kind), Level: c.Level, Steepest: c.Steepest,
				Slopes: checkpoint.Vector{P: c.P, On: c.On, Shunts: c.ShuntOn}, At: checkpoint.Vector{P: at.P, On: at.On, Shunts: at.ShuntOn},
			})
		}
		if best != nil {
			if p.Best = (&checkpoint.Switches{On: best.On[t], Shunts: best.ShuntOn[t]}); best.Storage != nil {
				p.Best.Storage = best.Storage[t]
			}
		}
	}
	r.writer.write(r.saved, r.Checkpoint)
}

// writer writes checkpoints while the search goes on, one at a time.
type writer struct {
	warn func(string)
	busy sync.WaitGroup
	// err is the first failure, and told whether it has been told.
	err  error
	told bool
}

func (w *writer) write(state *checkpoint.State, path string) {
	w.wait()
	own := *state
	own.Periods = slices.Clone(own.Periods)
	w.busy.Go(func() { w.err = cmp.Or(w.err, own.Write(path)) })
}

func (w *writer) wait() {
	if w.busy.Wait(); w.err != nil && !w.told {
		w.told = true
		w.warn(fmt.Sprintf("a checkpoint could not be written, and the run goes on: %v", w.err))
	}
}

// Package benders schedules a day: a master commits units and shunts, and a
// slave for each hour answers with an AC-secure dispatch and cuts.
package benders

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/acscuc/acscuc/benders/internal/dcday"
	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/remote"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Method is a way to run the decomposition.
type Method int

const (
	// Default gathers cuts on the master's relaxation, dives to a first schedule
	// and improves it.
	Default Method = iota
	// Paper is the plain loop of Martínez-Crespo, Usaola and Fernández: only the
	// commitment in the master, hours in sequence, and their criterion CC.
	Paper
)

// String returns the method's name on the command line.
func (m Method) String() string {
	if m == Paper {
		return "paper"
	}
	return "default"
}

// DefaultGap is the Gap of Options that set none.
const DefaultGap = 1e-3

// Options steer a run. The zero value is ready to use.
type Options struct {
	Method Method
	// Gap is the relative distance between the best cost and the master's
	// estimate at which the search ends.
	Gap float64
	// TimeLimit, if positive, ends the search early enough to check the best
	// schedule within about that time.
	TimeLimit time.Duration
	// Threads is how many cores to use, all if 0. The schedule does not depend on it.
	Threads int
	// HiGHS is the path of that library, if it is not in the usual places.
	HiGHS string

	// Commitment, unless nil, says by period and unit what is on. It is changed
	// only where security needs it.
	Commitment [][]bool
	// Compare also schedules the day on the DC network and on none.
	Compare bool
	// FullDiagnosis diagnoses every insecure outage, however long that takes.
	FullDiagnosis bool

	// LookAhead, unless nil, has a study of several days committed day by day, each with so much more in view.
	LookAhead *time.Duration

	// Checkpoint, unless empty, is a file that the default method writes after each round on the
	// AC network. With Resume, it goes on from that file if there is one.
	Checkpoint string
	Resume     bool
	// Workers, if set by the acscuc command, solve the slaves in place of this process.
	Workers remote.Pool
	// TrustWorkers has them, if there are any, check the outages at the end too, and takes their word for it.
	TrustWorkers bool

	// Notify and Progress, if set, are told of unusual events and of each round.
	Notify   func(string)
	Progress func(schedule.Round)
	// Activity, if set, is told in a few words what the run is doing, as in "final check".
	// Any goroutine may call it, and as often as it likes.
	Activity func(string)

	// draft leaves an AC schedule unchecked and unexplained.
	draft bool
}

// Schedule returns the cheapest schedule that it finds, with the verdict of
// package verify. If ctx ends first, that is the best so far. A day that cannot
// be served is a status; an error means that a solver failed.
func Schedule(ctx context.Context, s *study.Study, options Options) (*schedule.Result, error) {
	s, err := s.Checked()
	if err != nil {
		return nil, err
	}
	if err := options.Check(s); err != nil {
		return nil, err
	}
	if conflicts := dayrows.Conflicts(s); conflicts != nil {
		result := schedule.Empty(s, schedule.Infeasible)
		result.Shortfalls, result.Proved = conflicts, new(true)
		result.Identify(s)
		return result, nil
	}
	options.fillDefaults()
	library, err := highs.Load(ctx, highs.Options{Path: options.HiGHS, Notify: options.Notify})
	if err != nil {
		return nil, err
	}
	solve := scheduleWhole
	if options.LookAhead != nil {
		solve = scheduleByDays
	}
	result, err := solve(ctx, s, options, library)
	if err != nil {
		return nil, err
	}
	library.Record(result.Versions)
	result.Identify(s)
	return result, nil
}

func scheduleWhole(
	ctx context.Context, s *study.Study, options Options, library *highs.Library,
) (*schedule.Result, error) {
	if s.Model == study.AC {
		return scheduleAC(ctx, s, options, library)
	}
	return scheduleLinear(ctx, s, options, library)
}

func scheduleAC(
	ctx context.Context, s *study.Study, options Options, library *highs.Library,
) (*schedule.Result, error) {
	// The reasons still need the workers after an interrupt.
	lasting, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	log := newJournal(options)
	r, err := newRun(lasting, s, options, library, log)
	if err != nil {
		return nil, err
	}
	defer r.close()
	if err := r.restore(); err != nil {
		return nil, err
	}
	stop, err := r.search(ctx)
	if err != nil {
		return nil, err
	}
	result, err := r.result(ctx, stop)
	if err == nil && options.Compare && !options.draft && result.HasSchedule() {
		result.Comparison, err = r.compare(ctx)
	}
	return result, err
}

func scheduleLinear(
	parent context.Context, s *study.Study, options Options, library *highs.Library,
) (*schedule.Result, error) {
	ctx := parent
	if options.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(parent, options.TimeLimit)
		defer cancel()
	}
	result, err := dcday.Schedule(ctx, s, dcday.Options{
		HiGHS: library, Gap: options.Gap, Commitment: options.Commitment, Progress: options.Progress,
		Activity: options.Activity,
	})
	switch {
	case err != nil:
		return nil, err
	case result.Stop == "" && errors.Is(parent.Err(), context.Canceled):
		result.Stop = schedule.StopInterrupt
	case result.Stop == "":
		result.Stop = schedule.StopTime
	}
	return result, nil
}

// Check tells whether the options suit each other and a study.
func (o *Options) Check(s *study.Study) error {
	misfit := func(on []bool) bool { return len(on) != s.Gens() }
	switch {
	case s.Model != study.AC && (o.Commitment != nil || o.Compare || o.Method == Paper):
		return fmt.Errorf("a given commitment, a comparison and the paper's method need the AC network, not %q", s.Model)
	case o.Method == Paper && (len(s.Storage) > 0 || dispatch.LimitsMoves(s) ||
		slices.ContainsFunc(s.Taps, func(tap grid.Tap) bool { return tap.Step > 0 })):
		return errors.New("storage, steps of taps and limits on moves need the default method")
	case o.Method == Paper && (len(s.Products) > 0 || s.LimitsEnergy()):
		return errors.New("reserve products and max_mwh need the default method")
	case (o.Commitment != nil || o.Resume) && o.Method == Paper:
		return errors.New("a given commitment and a checkpoint need the default method")
	case o.LookAhead != nil && *o.LookAhead < 0:
		return errors.New("a look-ahead cannot be negative")
	case o.LookAhead != nil && (o.Commitment != nil || o.Resume || o.Method == Paper):
		return errors.New("a look-ahead does not go with a given commitment, a checkpoint or the paper's method")
	case s.Model != study.AC && (o.Resume || o.Workers != nil):
		return fmt.Errorf("checkpoints and workers need the AC network, not %q", s.Model)
	case o.Commitment != nil && (len(o.Commitment) != len(s.Periods) || slices.ContainsFunc(o.Commitment, misfit)):
		return fmt.Errorf("the commitment does not have %d periods of %d units", len(s.Periods), s.Gens())
	}
	return nil
}

func (o *Options) fillDefaults() {
	if o.Gap <= 0 {
		o.Gap = DefaultGap
	}
	if o.Threads <= 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	if o.Notify == nil {
		o.Notify = func(string) {}
	}
	if o.Activity == nil {
		o.Activity = func(string) {}
	}
	if o.Progress == nil {
		o.Progress = func(schedule.Round) {}
	}
}

// search runs the method until it stops, and says why it did.
func (r *run) search(parent context.Context) (stop string, err error) {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	defer r.journal.clock.atLimit(cancel)()
	if r.Method == Paper {
		stop, err = r.followPaper(ctx)
	} else {
		stop, err = r.decompose(ctx)
	}
	switch {
	case err == nil:
		return stop, nil
	case errors.Is(parent.Err(), context.Canceled):
		return schedule.StopInterrupt, nil
	case ctx.Err() != nil:
		return schedule.StopTime, nil
	case errors.Is(err, errUnserved):
		return schedule.StopNoProgress, nil
	case r.best.Served():
		r.Notify(fmt.Sprintf("the search ended early: %v", err))
		return schedule.StopNoProgress, nil
	}
	return "", err
}

// Package multiarea clears energy and reserve in several areas under uncertain wind and
// failures, as Ahmadi-Khatir, Conejo and Cherkaoui, "Multi-area energy and reserve dispatch under
// wind uncertainty and equipment failures": centrally, or with each area solving only its own part.
package multiarea

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/area"
	"github.com/acscuc/acscuc/internal/jsontext"
	"github.com/acscuc/acscuc/internal/remote"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// The defaults of Options.
const (
	DefaultGap    = 1e-4
	DefaultRounds = 1000
)

const (
	// The areas agree once no flow differs by agreedMW, and all that they differ by is within the gap.
	agreedMW = 0.5
	// unservedMW in the market make the study infeasible.
	unservedMW = 0.01
)

// Options steer a run. The zero value is ready to use.
type Options struct {
	market.Options
	// Central solves all areas as one. Otherwise they take turns, or with Parallel all move at once.
	Central, Parallel bool
	// OneStep gives each area one Newton step a round.
	OneStep bool
	// Undamped is the plain iteration, with the far angles fixed.
	Undamped bool
	// Gap is the share of the cost that the areas' disagreement may be worth in the end.
	Gap    float64
	Rounds int
	// Days, if positive, is how many wind days to keep, in place of the study's number.
	Days int
	// Sweep lists factors on the ties' ratings, for each of which the market is also cleared centrally.
	Sweep []float64
	// Workers, if set by the acscuc command, run each area as a process of its own.
	Workers remote.Pool
}

// Clear returns the areas' schedule. A fault in the study is a *study.InputError.
func Clear(ctx context.Context, s *study.Study, options Options) (*Result, error) {
	s, err := s.Checked()
	if err != nil {
		return nil, err
	}
	if fault := s.Markets.Areas.Fault; fault != nil {
		return nil, fault
	}
	began := time.Now()
	options.Gap, options.Rounds = cmp.Or(options.Gap, DefaultGap), cmp.Or(options.Rounds, DefaultRounds)
	options.Threads = cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	m := &model{Study: s, Areas: &s.Markets.Areas, tieFactor: 1}
	result := &Result{Head: market.NewHead(s, "areas", m.Notes), Method: options.method()}
	for _, warning := range m.leftOut() {
		result.Warnings = append(result.Warnings, warning)
		options.Tell("Warning: " + warning)
	}
	var distance float64
	m.days, distance = reduce(m.Areas, cmp.Or(options.Days, m.Keep))
	if len(m.days) < len(m.Probabilities) {
		result.Assumptions = append(result.Assumptions,
			fmt.Sprintf("wind: %d of %d days are kept, at an expected distance of %.1f MW from the rest",
				len(m.days), len(m.Probabilities), distance*s.Network.BaseMVA))
	}
	limited, cancel := options.Limit(ctx)
	defer cancel()
	err = m.solve(limited, &options, result)
	for _, factor := range options.Sweep {
		if err == nil {
			err = m.sweep(limited, &options, factor, result)
		}
	}
	if err != nil && limited.Err() == nil {
		return nil, err
	} else if err != nil {
		result.Stop = market.StopOf(ctx)
	}
	result.Seconds = time.Since(began).Seconds()
	jsontext.FillLists(result)
	return result, nil
}

func (o *Options) method() string {
	switch {
	case o.Central:
		return "central"
	case o.Parallel:
		return "parallel"
	}
	return "sequential"
}

func (m *model) solve(ctx context.Context, options *Options, result *Result) error {
	result.Cause = m.conflict()
	if result.Cause != "" {
		result.Status = schedule.Infeasible
		return nil
	}
	run, err := m.newRun(ctx, options)
	if err != nil {
		return err
	}
	err = run.iterate(ctx, result)
	switch {
	case err != nil && options.Undamped && len(result.Rounds) > 0 && ctx.Err() == nil:
		result.Status, result.Cause = market.NotConverged, "at its neighbours' angles, "+err.Error()
		return nil
	case errors.Is(err, area.ErrInfeasible):
		result.Status, result.Cause = schedule.Infeasible, err.Error()
		return nil
	case err != nil && (ctx.Err() == nil || len(result.Rounds) == 0 || options.Central):
		return err
	case result.Status != schedule.Optimal:
		last := result.Rounds[len(result.Rounds)-1]
		result.Status = market.NotConverged
		result.Cause = fmt.Sprintf("after %d rounds the areas still differ by up to %.2f MW on a tie, and by about $%.0f in all", last.Number, last.MismatchMW, last.Dollars)
	}
	if err == nil {
		run.describe(result)
	}
	return err
}

func (m *model) sweep(ctx context.Context, options *Options, factor float64, result *Result) error {
	scaled, central := *m, Options{Central: true, Rounds: 1, Options: market.Options{Threads: options.Threads}}
	scaled.tieFactor = factor
	own := new(Result)
	if err := scaled.solve(ctx, &central, own); err != nil {
		return err
	}
	for _, number := range m.Numbers {
		point := SweepPoint{Factor: factor, Status: own.Status, Cost: own.Cost, Area: number}
		if i := slices.IndexFunc(own.Areas, func(a Area) bool { return a.Area == number }); i >= 0 {
			point.Reserve = new(floats.Sum(own.Areas[i].Up)*m.Hours() + floats.Sum(own.Areas[i].Down)*m.Hours())
		}
		result.Sweep = append(result.Sweep, point)
	}
	options.Tell(fmt.Sprintf("ties at %g of their ratings: %s", factor, own.Status))
	return nil
}

// run is the areas of one solve.
type run struct {
	*model
	options *Options
	parts   []*part
	areas   []solver
	replies []*area.Reply
}

// solver is an area, here or elsewhere.
type solver interface {
	Round(context.Context, []area.Message) (*area.Reply, error)
}

func (m *model) newRun(ctx context.Context, options *Options) (*run, error) {
	r := &run{model: m, options: options}
	settings := area.Settings{Stiffness: m.Damping, OneStep: options.OneStep, Threads: options.Threads}
	if options.Undamped {
		settings.Stiffness = 0
	}
	if options.Central {
		r.parts = []*part{m.cut(0, func(int) bool { return true })}
	} else {
		for _, number := range m.Numbers {
			r.parts = append(r.parts, m.cut(number, func(bus int) bool { return m.Of[bus] == number }))
		}
	}
	for _, p := range r.parts {
		if options.Workers == nil {
			r.areas = append(r.areas, area.New(p.Data, settings))
			continue
		}
		elsewhere, err := remote.OpenArea(ctx, options.Workers, p.Data, settings)
		if err != nil {
			return nil, err
		}
		r.areas = append(r.areas, elsewhere)
	}
	r.replies = make([]*area.Reply, len(r.areas))
	return r, nil
}

// inbox returns the latest messages to an area.
func (r *run) inbox(i int) (messages []area.Message) {
	for other, reply := range r.replies {
		for k := 0; reply != nil && k < len(reply.Messages); k++ {
			if r.parts[other].Ties[k].Neighbour == r.parts[i].Number {
				messages = append(messages, reply.Messages[k])
			}
		}
	}
	return messages
}

func (r *run) round(ctx context.Context) error {
	next := r.replies
	if r.options.Parallel {
		next = slices.Clone(next)
	}
	var group errgroup.Group
	if r.options.Workers == nil {
		group.SetLimit(r.options.Threads)
	}
	for i, solver := range r.areas {
		messages := r.inbox(i)
		group.Go(func() (err error) {
			next[i], err = solver.Round(ctx, messages)
			return err
		})
		if !r.options.Parallel && group.Wait() != nil {
			break
		}
	}
	err := group.Wait()
	r.replies = next
	return err
}

func (r *run) iterate(ctx context.Context, result *Result) error {
	began, agreed, noLoad := time.Now(), 0, r.noLoadCost()
	for number := 1; number <= r.options.Rounds; number++ {
		if err := r.round(ctx); err != nil {
			return err
		}
		round := Round{Number: number, Cost: noLoad, Seconds: time.Since(began).Seconds()}
		for _, reply := range r.replies {
			round.Cost, round.Dollars, round.Iterations = round.Cost+reply.Schedule.Cost(), round.Dollars+reply.Dollars,
				round.Iterations+reply.Iterations
			round.MismatchMW = max(round.MismatchMW, reply.Flow*r.Network.BaseMVA)
		}
		result.Rounds = append(result.Rounds, round)
		r.trace(result)
		r.options.Tell(fmt.Sprintf("round %d: cost $%.0f, ties differ by up to %.2f MW and $%.0f in all, %d steps, %.1f s",
			number, round.Cost, round.MismatchMW, round.Dollars, round.Iterations, round.Seconds))
		agreed++
		if round.MismatchMW > agreedMW || round.Dollars > r.options.Gap*max(1, math.Abs(round.Cost-noLoad)) {
			agreed = 0
		}
		const roundsInARow = 3
		unsettled := slices.ContainsFunc(r.replies, func(reply *area.Reply) bool { return !reply.Settled })
		if agreed >= roundsInARow && !unsettled || r.options.Central {
			result.Status, result.Stop = schedule.Optimal, schedule.StopGap
			break
		}
	}
	return nil
}

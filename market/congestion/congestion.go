// Package congestion coordinates producers that commit their own units with an operator that
// relieves congestion, as Yamin and Shahidehpour, "Congestion management coordination in the
// deregulated power market". Numbers in brackets are their equations.
package congestion

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/jsontext"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/congestion/internal/iso"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// The defaults of Options.
const (
	DefaultGap    = 1e-4
	DefaultRounds = 3
)

// maxSize bounds outages times periods times buses, which memory grows with.
const maxSize = 20_000_000

// Options steer a run. The zero value is ready to use.
type Options struct {
	market.Options
	// Gap is that of each producer's commitment, and of the central one.
	Gap float64
	// Rounds is how often the producers may bid. In the last, the operator may shed load.
	Rounds int
	// Trading lets the operator move power between producers, whatever the study says.
	Trading bool
}

type run struct {
	*study.Coordination
	study   *study.Study
	options *Options
	library *highs.Library
	result  *Result

	gencos []*genco
	// These go by period.
	periods []*iso.Period
	bids    [][]iso.Bid
	reliefs []*iso.Relief
}

// Coordinate runs the rounds, and sets their outcome beside a central schedule. A fault in the
// study is a *study.InputError.
func Coordinate(ctx context.Context, s *study.Study, options Options) (*Result, error) {
	s, err := s.Checked()
	if err != nil {
		return nil, err
	}
	began, data := time.Now(), &s.Markets.Coordinate
	if data.Fault != nil {
		return nil, data.Fault
	}
	if size := len(data.Outages) * len(s.Periods) * len(s.Network.Buses); size > maxSize {
		return nil, &study.InputError{File: s.Name, Field: "security.contingencies", Cause: fmt.Sprintf(
			"outages times periods times buses is %d, past the limit of %d; list fewer outages", size, maxSize)}
	}
	options.Gap, options.Rounds = cmp.Or(options.Gap, DefaultGap), cmp.Or(options.Rounds, DefaultRounds)
	options.Threads = cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	library, err := options.Library(ctx)
	if err != nil {
		return nil, err
	}
	r := &run{
		Coordination: data, study: s, options: &options, library: library,
		result: &Result{Head: market.NewHead(s, "coordinate", data.Notes)},
	}
	library.Record(r.result.Versions)
	limited, cancel := options.Limit(ctx)
	defer cancel()
	switch err := r.coordinate(limited); {
	case errors.Is(err, errUnserved):
		r.result.Status, r.result.Cause = schedule.Infeasible, err.Error()
	case err != nil && limited.Err() != nil:
		r.result.Stop = market.StopOf(ctx)
	case err != nil:
		return nil, err
	}
	r.result.Seconds = time.Since(began).Seconds()
	jsontext.FillLists(r.result)
	return r.result, nil
}

// newGencos takes the place of any that there are.
func (r *run) newGencos() error {
	r.closeGencos()
	for i := range r.Gencos {
		g, err := newGenco(r.study, &r.Gencos[i], r.library)
		if err != nil {
			return err
		}
		r.gencos = append(r.gencos, g)
	}
	return nil
}

func (r *run) closeGencos() {
	for _, g := range r.gencos {
		g.model.Close()
	}
	r.gencos = nil
}

func (r *run) coordinate(ctx context.Context) error {
	defer r.closeGencos()
	if err := r.newGencos(); err != nil {
		return err
	}
	if err := r.fitShares(ctx); err != nil {
		return err
	}
	for t := range r.study.Periods {
		r.periods = append(r.periods, r.periodOf(t))
	}
	var sent []*share
	for round := 1; round == 1 || sent != nil; round++ {
		if err := r.bidAndRelieve(ctx, round >= r.options.Rounds); err != nil {
			return err
		}
		r.recordAnswers(sent)
		sent = r.sendCuts()
		r.record(round, sent)
	}
	r.describe()
	if r.result.Status == schedule.Optimal {
		if err := r.compare(ctx); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(r.reliefs, func(relief *iso.Relief) bool { return relief.Step == iso.Shedding }) {
		return r.lookFurther(ctx)
	}
	return nil
}

// lookFurther goes on past the last round, to tell whether more would do without shedding. It
// changes nothing else in the result.
func (r *run) lookFurther(ctx context.Context) error {
	const mostMore = 10
	for round := r.options.Rounds; round <= r.options.Rounds+mostMore; round++ {
		before := r.bids
		if err := r.bidAndRelieve(ctx, false); err != nil {
			return err
		}
		if r.sendCuts() == nil {
			r.result.RoundsNeeded = &round
			r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("with --rounds %d, no load would be shed", round))
			return nil
		}
		if round > r.options.Rounds && reflect.DeepEqual(before, r.bids) {
			break
		}
	}
	return nil
}

// periodOf is all that the operator is told but for the bids.
func (r *run) periodOf(t int) *iso.Period {
	s := r.study
	p := &iso.Period{
		Buses: s.Network.Buses, Branches: s.WithTopology(t).Network.Branches, Taps: s.Taps, Zone: r.Zone,
		Load: slices.Clone(s.Periods[t].Pd), LostLoad: r.LostLoad[t], Emergency: s.Security.Rating,
	}
	for bus := range p.Load {
		p.Load[bus] += p.Buses[bus].Gs
	}
	p.Serves, p.Trading = r.sharesOf(t, p.Load), r.Trading || r.options.Trading
	for _, o := range r.Outages {
		if _, islands := s.Network.Islands(slices.Concat(s.Periods[t].Out, o.Branches)...); o.AppliesIn(t) && islands == 1 {
			p.Outages = append(p.Outages, iso.Outage{Name: o.String(), Branches: o.Branches})
		}
	}
	return p
}

// sharesOf returns, by producer and bus, its part of the load there.
func (r *run) sharesOf(t int, load []float64) (shares [][]float64) {
	const trace = 1e-12 // a bus that no producer names is shared equally
	sums := make([]float64, len(load))
	for _, g := range r.Gencos {
		own, named := slices.Repeat([]float64{1}, len(load)), floats.Sum(load)
		if g.Buses != nil {
			own, named = make([]float64, len(load)), 0
			for _, bus := range g.Buses {
				own[bus], named = 1, named+load[bus]
			}
		}
		if named != 0 {
			floats.Scale(max(0, g.Load[t]/named), own)
		}
		floats.Add(sums, own)
		shares = append(shares, own)
	}
	for _, own := range shares {
		for bus, sum := range sums {
			own[bus] /= max(sum, trace)
			if sum < trace {
				own[bus] = 1 / float64(len(shares))
			}
		}
	}
	return shares
}

func (r *run) each(count int, do func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(r.options.Threads)
	failures := make([]error, count)
	for i := range count {
		group.Go(func() error {
			failures[i] = do(i)
			return nil
		})
	}
	return cmp.Or(group.Wait(), cmp.Or(failures...))
}

// commitAll has each producer answer that has not yet, or has been sent a share since.
func (r *run) commitAll(ctx context.Context) error {
	return r.each(len(r.gencos), func(i int) error {
		g := r.gencos[i]
		if g.x != nil && g.shares == nil {
			return nil
		}
		if err := g.commit(ctx, r.options.Gap); err != nil {
			return fmt.Errorf("%s: %w", g.Name, err)
		}
		return nil
	})
}

func (r *run) bidAndRelieve(ctx context.Context, last bool) error {
	if err := r.commitAll(ctx); err != nil {
		return err
	}
	r.bids, r.reliefs = make([][]iso.Bid, len(r.periods)), make([]*iso.Relief, len(r.periods))
	return r.each(len(r.periods), func(t int) (err error) {
		for portfolio, g := range r.gencos {
			r.bids[t] = append(r.bids[t], g.bids(portfolio, t)...)
		}
		left := slices.Clone(r.periods[t].Load)
		for _, load := range r.LoadBids {
			block := iso.Block{Width: max(0, min(load.Most[t], left[load.Bus])), Price: load.Price[t]}
			left[load.Bus] -= block.Width
			r.bids[t] = append(r.bids[t], r.periods[t].LoadBids(load.Bus, block)...)
		}
		r.reliefs[t], err = iso.Relieve(ctx, r.library, r.periods[t], r.bids[t], last)
		return err
	})
}

// firstBid is the place of a producer's among a period's. After the last producer come the loads'.
func (r *run) firstBid(genco int) (place int) {
	for _, g := range r.gencos[:genco] {
		place += len(g.rows) + 1
	}
	return place
}

// sendCuts gives each producer its share of each cut, and returns all by period and producer.
func (r *run) sendCuts() (sent []*share) {
	const faint = 1e-9
	for t, relief := range r.reliefs {
		if relief.Cut == nil {
			continue
		}
		shares, present, able := make([]share, len(r.gencos)), make([]float64, len(r.gencos)), make([]float64, len(r.gencos))
		for m, g := range r.gencos {
			for i, slope := range relief.Cut.Slopes[r.firstBid(m):][:len(g.rows)] {
				if low, high := g.rows[i].Forced(t); slope > faint || slope < -faint {
					shares[m].terms = append(shares[m].terms, highs.Term{Var: g.rows[i].On[t], Coefficient: slope})
					present[m], able[m] = present[m]+slope*g.on(i, t), able[m]+slope*g.on(i, t)-min(slope*low, slope*high)
				}
			}
		}
		for m, need := range split(relief.Cut.Overload, present, able) {
			g, own := r.gencos[m], &shares[m]
			own.level, own.period, own.overload, own.need = present[m]-need, t, relief.Cut.Overload, need
			g.shares, sent = append(g.shares, own), append(sent, own)
		}
	}
	return sent
}

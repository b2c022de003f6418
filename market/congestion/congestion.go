// Package congestion coordinates producers that commit their own units with an operator that
// relieves congestion, as Yamin and Shahidehpour, "Congestion management coordination in the
// deregulated power market". Numbers in brackets are their equations.
package congestion

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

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
	r := &run{Coordination: data, study: s, options: &options, library: library, result: &Result{Head: market.NewHead(s, "coordinate", data.Notes)}}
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

func (r *run) coordinate(ctx context.Context) error {
	for i := range r.Gencos {
		g, err := newGenco(r.study, &r.Gencos[i], r.library)
		if err != nil {
			return err
		}
		defer g.model.Close()
		r.gencos = append(r.gencos, g)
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
		sent = r.sendCuts(round)
		r.record(round, sent)
	}
	if r.describe(); r.result.Status != schedule.Optimal {
		return nil
	}
	return r.compare(ctx)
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
	for _, o := range r.Outages {
		if _, islands := s.Network.Islands(slices.Concat(s.Periods[t].Out, o.Branches)...); o.AppliesIn(t) && islands == 1 {
			p.Outages = append(p.Outages, iso.Outage{Name: o.String(), Branches: o.Branches})
		}
	}
	return p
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

func (r *run) bidAndRelieve(ctx context.Context, last bool) error {
	err := r.each(len(r.gencos), func(i int) error {
		g := r.gencos[i]
		if g.x != nil && g.shares == nil {
			return nil
		}
		if err := g.commit(ctx, r.options.Gap); err != nil {
			return fmt.Errorf("%s: %w", g.Name, err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	r.bids, r.reliefs = make([][]iso.Bid, len(r.periods)), make([]*iso.Relief, len(r.periods))
	return r.each(len(r.periods), func(t int) (err error) {
		for _, g := range r.gencos {
			r.bids[t] = append(r.bids[t], g.bids(t)...)
		}
		left := slices.Clone(r.periods[t].Load)
		for _, load := range r.LoadBids {
			block := iso.Block{Width: max(0, min(load.Most[t], left[load.Bus])), Price: load.Price[t]}
			left[load.Bus] -= block.Width
			r.bids[t] = append(r.bids[t], iso.Bid{Bus: load.Bus, Up: []iso.Block{block}, OfLoad: true})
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

// sendCuts gives each producer its share of each cut, and returns all in the order of result.Cuts.
func (r *run) sendCuts(round int) (sent []*share) {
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
			g, own, base := r.gencos[m], &shares[m], r.study.Network.BaseMVA
			own.level = present[m] - need
			g.shares, sent = append(g.shares, own), append(sent, own)
			r.result.Cuts = append(r.result.Cuts, Cut{Round: round, Period: t + 1, Genco: g.Name, Overload: relief.Cut.Overload * base, Share: need * base})
		}
	}
	return sent
}

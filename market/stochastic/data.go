package stochastic

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dcgrid"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

const (
	// A curved cost is offered as so many blocks.
	curveBlocks = 6
	// maxStates bounds failures times periods times units, which memory grows with.
	maxStates = 3_000_000
	// noFailure stands for the day as scheduled.
	noFailure = -1
)

// clearing is a study as the model reads it.
type clearing struct {
	*study.Clearing
	study   *study.Study
	options *Options
	library *highs.Library
	began   time.Time
	// grace ends a while after the time is up. Until then the LPs that lead to a schedule are finished.
	grace context.Context

	periods int
	units   []unit
	// demandsAt lists, by bus, the units that only draw power.
	demandsAt [][]int
	// open has each unit's mode before any scenario is decided.
	open []mode
	// isRated tells whether any branch has a limit after a failure.
	isRated bool
	// grids go by period, and by failure from noFailure up.
	grids [][]*dcgrid.Grid
}

// unit is a generator or a demand, which has negative output and a negative cost.
type unit struct {
	index, bus int
	// rules has no running cost: that is in the offers.
	rules   unitrows.Unit
	offers  []offer // by period
	reserve [study.ReserveKinds]study.ReserveOffer
	// quick means that a scenario may change its commitment.
	quick bool
	// tied means that its rules or costs span periods.
	tied bool
}

// offer is the cost of running at Pmin, and blocks above it.
type offer struct {
	pmin, pmax, least float64
	widths, prices    []float64
	// fromOff is the convex hull of that cost and of being off.
	fromOff []block
}

type block struct{ width, price float64 }

func newMarket(s *study.Study, options *Options, library *highs.Library) (*clearing, error) {
	m := &clearing{
		Clearing: &s.Markets.Clear, study: s, options: options, library: library, began: time.Now(), periods: len(s.Periods),
	}
	for g, rules := range s.Units {
		if s.Network.Units[g].InService && (rules.Role.IsGen() || rules.Role == study.Demand) {
			m.units = append(m.units, m.newUnit(g))
		}
	}
	m.demandsAt = make([][]int, len(s.Network.Buses))
	for i, u := range m.units {
		if u.draws() {
			m.demandsAt[u.bus] = append(m.demandsAt[u.bus], i)
		}
		m.open = append(m.open, map[bool]mode{true: undecided, false: stays}[u.quick])
	}
	m.isRated = s.Model != study.NoNetwork && slices.ContainsFunc(s.Security.Rating, func(rating float64) bool {
		return rating > 0
	})
	if size := len(m.Failures) * m.periods * len(m.units); size > maxStates {
		return nil, &study.InputError{File: s.Name, Field: "clear.failures", Cause: fmt.Sprintf(
			"failures times periods times units is %d, past the limit of %d; list fewer failures", size, maxStates)}
	}
	return m, m.factorGrids()
}

func (m *clearing) newUnit(g int) unit {
	u := unit{
		index: g, bus: m.study.Network.Units[g].Bus, rules: unitrows.Unit{Unit: m.study.Units[g]}, reserve: m.Offers[g],
	}
	u.quick = m.QuickStart[g] && !m.options.FixedCommitment && !u.rules.MustRun
	if !u.quick {
		u.reserve[study.NonSpinningUp].Most, u.reserve[study.NonSpinningDown].Most = 0, 0
	}
	for t := range m.periods {
		var own offer
		data := &m.study.UnitsIn(t)[g]
		if data.InService {
			own = offerOf(data)
		}
		u.offers, u.rules.Offers = append(u.offers, own),
			append(u.rules.Offers, unitrows.Offer{Pmin: own.pmin, Pmax: own.pmax, Out: !data.InService})
	}
	u.tied = u.rules.TiesPeriods()
	return u
}

// draws tells whether the unit is a load in some period, and produces in none.
func (u *unit) draws() bool {
	return slices.ContainsFunc(u.offers, func(o offer) bool {
		return o.pmin < 0
	}) && !slices.ContainsFunc(u.offers, func(o offer) bool { return o.pmax > 0 })
}

func (m *clearing) modesOf(switched []int) []mode {
	modes := make([]mode, len(m.units))
	for _, i := range switched {
		modes[i] = switches
	}
	return modes
}

func offerOf(u *grid.Unit) offer {
	o := offer{pmin: u.Pmin, pmax: u.Pmax, least: u.Cost.At(u.Pmin)}
	corners := u.Cost.Corners(u.Pmin, u.Pmax, curveBlocks)
	for i, end := range corners[1:] {
		width := end.Power - corners[i].Power
		o.widths, o.prices = append(o.widths, width), append(o.prices, (end.Cost-corners[i].Cost)/width)
	}
	return o.withHull()
}

// withHull joins blocks to the first while that lowers its mean price.
func (o offer) withHull() offer {
	width, cost, b := o.pmin, o.least, 0
	if o.pmin == 0 {
		cost = max(0, cost) // a gain at no output needs no block
	}
	for ; b < len(o.widths) && (width == 0 || o.prices[b]*width < cost); b++ {
		width, cost = width+o.widths[b], cost+o.prices[b]*o.widths[b]
	}
	if width > 0 {
		o.fromOff = append(o.fromOff, block{width, cost / width})
	}
	for ; b < len(o.widths); b++ {
		o.fromOff = append(o.fromOff, block{o.widths[b], o.prices[b]})
	}
	return o
}

// cost fills the blocks in order.
func (o *offer) cost(on, p float64) float64 {
	cost, above := on*o.least, p-on*o.pmin
	for i, width := range o.widths {
		used := max(0, min(above, on*width))
		cost, above = cost+o.prices[i]*used, above-used
	}
	return cost
}

func (m *clearing) factorGrids() (err error) {
	m.grids = make([][]*dcgrid.Grid, m.periods)
	for t, period := range m.study.Periods {
		if first := m.study.FirstWithTopology(t); first < t {
			m.grids[t] = m.grids[first]
			continue
		}
		intact, err := dcgrid.New(m.study.Network, period.Out)
		m.grids[t] = append(m.grids[t], intact)
		for _, f := range m.Failures {
			own := intact
			if len(f.Branches) > 0 && err == nil {
				own, err = dcgrid.New(m.study.Network, period.Out, f.Branches)
			}
			m.grids[t] = append(m.grids[t], own)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *clearing) grid(k, t int) *dcgrid.Grid { return m.grids[t][k-noFailure] }

func (m *clearing) fails(k int, u *unit) bool {
	return k != noFailure && slices.Contains(m.Failures[k].Units, u.index)
}

// load returns the fixed load by bus.
func (m *clearing) load(k, t int) []float64 {
	load := slices.Clone(m.study.Periods[t].Pd)
	for bus := range load {
		load[bus] += m.study.Network.Buses[bus].Gs
	}
	if k != noFailure {
		for _, step := range m.Failures[k].MoreLoadAt {
			load[step.Bus] = max(load[step.Bus]+step.By, min(0, load[step.Bus]))
		}
	}
	return load
}

func (m *clearing) rating(k, branch int) float64 {
	switch {
	case m.study.Model == study.NoNetwork:
		return 0
	case k == noFailure:
		return m.study.Network.Branches[branch].Ratings[0]
	}
	return m.study.Security.Rating[branch]
}

// criterion is the weights of an objective, and whether it lets load be shed.
type criterion struct {
	deterministic, sheds bool
	calm                 float64
	chance               [][]float64 // by failure and period
	// total is the probability of all scenarios with that of none.
	total   float64
	maxELNS float64
}

func (m *clearing) newCriterion(deterministic bool) *criterion {
	c := &criterion{deterministic: deterministic, sheds: !deterministic, calm: m.Calm, maxELNS: m.MaxELNS}
	if deterministic {
		c.calm, c.maxELNS = 1, math.Inf(1)
	}
	c.total = c.calm
	for _, f := range m.Failures {
		chance := f.Chance
		if deterministic {
			chance = make([]float64, m.periods)
		}
		c.chance, c.total = append(c.chance, chance), c.total+floats.Sum(chance)
	}
	return c
}

func (c *criterion) capped() bool { return !math.IsInf(c.maxELNS, 1) }

// weights returns, by period, the probability that a unit has not failed, and that nothing has.
// The objective counts a scenario's running costs by their change from the schedule's.
func (m *clearing) weights(c *criterion, u *unit) (standing, calm []float64) {
	own, all := c.total, c.total
	for t := range m.periods {
		for k := range m.Failures {
			all -= c.chance[k][t]
			if m.fails(k, u) {
				own -= c.chance[k][t]
			}
		}
		standing, calm = append(standing, max(0, own)), append(calm, max(0, all))
	}
	return standing, calm
}

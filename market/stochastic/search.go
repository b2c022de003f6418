package stochastic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/schedule"
)

const (
	// A study of so few failures times periods times units is solved exactly, as that takes no longer.
	fewStates, exactGap = 100, 1e-7
	// Cuts are gathered until they miss under cutShare of the gap, in at most mostPasses.
	cutShare, mostPasses = 0.05, 200
	mostRounds           = 30
	mostNodes            = 2000
	// A cut is dropped once it has been idle in so many LPs.
	idlePasses = 4
)

// found is how a search ended.
type found struct {
	best *outcome
	// priced is the best under objective (11).
	priced      *outcome
	bound       float64
	stop, cause string
	rounds      []Round
}

// search is the state of one.
type search struct {
	*master
	found
	recourse []*recourse // by period
	depths   [][]int
	gap      float64
	// size is about the cost that the gap is a share of.
	size float64
}

// search clears by a criterion. rival, unless nil, is a schedule to beat.
func (m *clearing) search(ctx context.Context, c *criterion, rival *outcome) (*found, error) {
	s := &search{found: found{bound: math.Inf(-1)}, gap: m.options.Gap, size: 1}
	if len(m.Failures)*m.periods*len(m.units) <= fewStates {
		s.gap = min(s.gap, exactGap)
	}
	for range m.Failures {
		depths := make([]int, m.periods)
		for first := 0; m.options.Plain && first < m.periods; first++ {
			depths[first] = m.periods - first
		}
		s.depths = append(s.depths, depths)
	}
	if rival != nil && m.elns(rival) <= c.maxELNS+m.tolerance()*1e-3 {
		s.best = rival
	}
	defer s.close()
	err := s.rebuild(m, c)
	for t := 0; err == nil && t < m.periods && len(m.Failures) > 0 && !m.options.Plain; t++ {
		var r *recourse
		if r, err = s.newRecourse(t); err == nil {
			s.recourse = append(s.recourse, r)
		}
	}
	if err == nil {
		err = s.run(ctx)
	}
	switch {
	case errors.Is(err, errNoSolution):
		s.cause, err = err.Error(), nil
	case err != nil && ctx.Err() != nil:
		s.stop, err = schedule.StopTime, nil
	}
	return &s.found, err
}

func (s *search) close() {
	if s.master != nil {
		s.model.Close()
	}
	for _, r := range s.recourse {
		r.model.Close()
	}
}

// rebuild makes the master anew for the present depths, with the cuts of the old.
func (s *search) rebuild(m *clearing, c *criterion) error {
	next, err := m.newMaster(c, s.depths)
	if err != nil {
		return err
	}
	if old := s.master; old != nil {
		for _, c := range old.cuts() {
			next.addCut(c)
		}
		old.model.Close()
	}
	s.master = next
	return nil
}

func (s *search) worthwhile() float64 { return cutShare * s.gap * s.size }

func (s *search) reached() float64 {
	if s.best == nil {
		return math.Inf(1)
	}
	return max(0, s.best.cost-s.bound) / max(1, math.Abs(s.best.cost+s.best.benefit))
}

func (s *search) run(ctx context.Context) error {
	for round, stalls := 0, 0; round < mostRounds && stalls < 2; round++ {
		bound, reached := s.bound, s.reached()
		switches, err := s.commit(ctx, round == 0 && !s.options.Plain)
		if err != nil {
			return err
		}
		deepened := false
		if s.reached() > s.gap || s.best.prices == nil {
			if deepened, err = s.try(ctx, switches); err != nil || s.cause != "" {
				return err
			}
		}
		if s.record(); s.reached() <= s.gap {
			s.stop = schedule.StopGap
			return nil
		}
		if stalls++; deepened || s.bound > bound+s.worthwhile() || s.reached() < reached-cutShare*s.gap {
			stalls = 0
		}
		if deepened {
			if err := s.rebuild(s.clearing, s.criterion); err != nil {
				return err
			}
		}
	}
	s.stop = schedule.StopNoProgress
	return nil
}

// commit raises the bound, and returns a point whose switches are whole. A dive is quicker than
// the MILP, but leaves the bound that of the relaxation.
func (s *search) commit(ctx context.Context, dive bool) ([]float64, error) {
	relaxed, err := s.gather(ctx)
	if err != nil {
		return nil, err
	}
	if s.bound = max(s.bound, relaxed.Objective); dive {
		if x, err := s.dive(ctx, relaxed); !errors.Is(err, errNoSolution) {
			return x, err
		}
	}
	// A penalty or a benefit in the objective must not make the gap look closed.
	const none = 1e-12
	solution, err := solveWithin(ctx, s.model, s.states, highs.Settings{Gap: none, AbsoluteGap: 0.6 * s.gap * s.size, NodeLimit: mostNodes})
	s.bound = max(s.bound, solution.Bound)
	return solution.Values, err
}

// gather solves the relaxation until its cuts miss nothing that counts. It makes them partway
// toward the solution from the last such point, where they say more.
func (s *search) gather(ctx context.Context) (solution highs.Solution, err error) {
	var centre []float64
	for pass, step := 0, 0.5; ; pass++ {
		if solution, err = solveWithin(ctx, s.model, s.states, highs.Settings{Relax: true}); err != nil {
			return solution, err
		}
		s.size = s.sizeAt(solution.Values)
		if centre == nil {
			centre = slices.Clone(solution.Values)
		}
		for i := range centre {
			centre[i] += step * (solution.Values[i] - centre[i])
		}
		if pass < mostPasses/2 {
			s.purge(&solution, idlePasses)
		}
		missed, denied, err := s.separate(ctx, centre, solution.Values)
		settled := !denied && missed < s.worthwhile()
		if err != nil || settled && (step == 1 || pass == 0) || pass == mostPasses {
			return solution, err
		}
		if settled {
			step = 1
		}
	}
}

// sizeAt is the expected cost of running the generators.
func (s *search) sizeAt(x []float64) (size float64) {
	for t, h := range s.hours {
		for i, own := range h.units {
			if o := &s.units[i].offers[t]; o.pmax > 0 {
				size += o.cost(x[own.on], highs.Sum(own.output(o), x))
			}
		}
	}
	return max(1, s.total*math.Abs(size))
}

// dive switches on the units of which the relaxation has most, until it is whole.
func (s *search) dive(ctx context.Context, solution highs.Solution) (x []float64, err error) {
	const share, sure = 0.2, 0.8
	defer s.hold(nil, nil)()
	for x = solution.Values; !whole(s.switches, x) && err == nil; x = solution.Values {
		open := slices.DeleteFunc(slices.Clone(s.switches), func(v highs.Var) bool { return whole([]highs.Var{v}, x) })
		slices.SortStableFunc(open, func(a, b highs.Var) int { return cmp.Compare(x[b], x[a]) })
		for i, v := range open {
			if float64(i) < share*float64(len(open)) || x[v] > sure {
				s.model.SetBounds(v, 1, 1)
			}
		}
		if solution, err = solveWithin(ctx, s.model, s.states, highs.Settings{Relax: true}); err == nil {
			_, _, err = s.separate(ctx, solution.Values, solution.Values)
		}
	}
	return x, err
}

// hold fixes some switches at a point. What it returns puts the bounds of all back.
func (s *search) hold(switches []highs.Var, x []float64) (release func()) {
	model, all := s.model, s.switches
	bounds := make([][2]float64, len(all))
	for i, v := range all {
		bounds[i][0], bounds[i][1] = model.Bounds(v)
	}
	for _, v := range switches {
		model.SetBounds(v, math.Round(x[v]), math.Round(x[v]))
	}
	return func() {
		for i, v := range all {
			model.SetBounds(v, bounds[i][0], bounds[i][1])
		}
	}
}

// try dispatches a commitment, solves every scenario of it whole, and deepens those that the
// master misjudged.
func (s *search) try(ctx context.Context, x []float64) (deepened bool, err error) {
	defer s.hold(s.switches, x)()
	solution, err := s.gather(ctx)
	if err != nil {
		return false, err
	}
	s.keepBinding(&solution)
	if cause := s.unmet(solution.Values); cause != "" {
		if s.best == nil && s.bound > solution.Objective/2 { // so no other commitment does without
			s.cause = cause
		}
		return false, nil
	}
	s.options.Tell(fmt.Sprintf("solving the %d scenarios of a schedule, at %.1f s", len(s.Failures)*s.periods, time.Since(s.began).Seconds()))
	o, err := s.evaluate(ctx, s.criterion, s.planAt(solution.Values))
	if err != nil {
		return false, err
	}
	o.prices = s.pricesOf(&solution, o)
	if o.excess <= s.tolerance() && (s.best == nil || o.cost < s.best.cost+s.slack()) {
		s.best = o
	}
	return s.reached() > s.gap && s.deepen(o, solution.Values), nil
}

// slack lets a schedule that has prices replace a rival that is no cheaper but for rounding.
func (s *search) slack() float64 {
	if s.best.prices == nil {
		return exactGap * s.size
	}
	return 0
}

// unmet names the first state that a solution of the master does not keep within its limits.
func (s *search) unmet(x []float64) string {
	describe := func(k, t int, excess float64) string {
		mw := excess * s.study.Network.BaseMVA
		if k == noFailure {
			return fmt.Sprintf("period %d cannot be served: it misses its balance or a flow limit by %.2f MW", t+1, mw)
		}
		return fmt.Sprintf("no reserve on offer covers %s in period %d: %.2f MW are missing", &s.Failures[k].Outage, t+1, mw)
	}
	for _, state := range s.states {
		if excess := highs.Sum(state.emergency, x); excess > s.tolerance() {
			return describe(state.k, state.period, excess)
		}
	}
	for t := range s.merged {
		for k := range s.merged[t] {
			if excess := s.merged[t][k].givesWay(x); excess > s.tolerance() {
				return describe(k, t, excess)
			}
		}
	}
	return ""
}

// deepen writes out more of each scenario that cannot be met, and of those that cost the most
// beyond what the master took them for.
func (s *search) deepen(o *outcome, x []float64) (deepened bool) {
	const mostScenarios = 60
	type miss struct {
		*course
		dollars float64
	}
	var misses []miss
	total := 0.0
	for k := range o.courses {
		for first := range o.courses[k] {
			c := &o.courses[k][first]
			dollars := s.chance[k][first] * (c.change - s.believed(c, x))
			if total += max(0, dollars); c.unmet >= 0 {
				dollars = math.Inf(1)
			}
			if dollars > 0 && s.depths[k][first] < s.periods-first {
				misses = append(misses, miss{c, dollars})
			}
		}
	}
	slices.SortStableFunc(misses, func(a, b miss) int { return cmp.Compare(b.dollars, a.dollars) })
	for _, m := range misses[:min(len(misses), mostScenarios)] {
		if m.unmet < 0 && total < 0.3*s.gap*s.size {
			break
		}
		depth := &s.depths[m.k][m.first]
		*depth, deepened = min(max(2**depth, 1), s.periods-m.first), true
		if m.unmet < 0 {
			total -= m.dollars
		}
	}
	return deepened
}

// believed is a scenario's change of cost in the master, but for its starts and stops.
func (s *search) believed(c *course, x []float64) (change float64) {
	own := s.scenarios[c.k][c.first].states
	for _, state := range own {
		change += highs.Sum(state.costs, x)
	}
	for t := c.first + len(own); t < s.periods; t++ {
		change += s.recourse[t].values[c.k]
	}
	return change
}

func (s *search) record() {
	round := Round{
		Number: len(s.rounds) + 1, Bound: s.bound, Cuts: len(s.cuts()), States: len(s.states) - s.periods,
		Seconds: time.Since(s.began).Seconds(),
	}
	line := "no schedule yet"
	if s.best != nil {
		round.Best, round.Gap = &s.best.cost, new(s.reached())
		line = fmt.Sprintf("best $%.0f, gap %.3f%%", s.best.cost, 100*s.reached())
	}
	s.rounds = append(s.rounds, round)
	name := map[bool]string{true: "deterministic", false: "stochastic"}[s.deterministic]
	s.options.Tell(fmt.Sprintf("%s round %d: %s, %d cuts, %d states written out, %.1f s", name, round.Number, line, round.Cuts, round.States, round.Seconds))
}

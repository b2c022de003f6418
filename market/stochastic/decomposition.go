package stochastic

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
)

// decomposition is a master that learns of the scenarios: by cuts on their merged states, and by writing them out.
type decomposition struct {
	*master
	// depths is, by failure and first period, how many of a scenario's states are written out.
	depths [][]int
	gap    float64
	// size is about the cost that the gap is a share of.
	size float64
	// variables counts those of the last LP, and spent is the work so far.
	variables, spent int
}

// decompose returns one that must be closed. With fixed, it is an LP at those switches.
func (m *clearing) decompose(c *criterion, fixed *outcome, gap float64) (d *decomposition, err error) {
	d = &decomposition{gap: gap, size: 1}
	for range m.Failures {
		depths := make([]int, m.periods)
		for first := 0; m.options.Plain && first < m.periods; first++ {
			depths[first] = m.periods - first
		}
		d.depths = append(d.depths, depths)
	}
	d.master, err = m.newMaster(c, d.depths, fixed)
	return d, err
}

func (d *decomposition) close() { d.model.Close() }

// rebuild makes the master anew for the present depths.
func (d *decomposition) rebuild() error {
	next, err := d.newMaster(d.criterion, d.depths, d.fixed)
	if err != nil {
		return err
	}
	next.inherit(d.master)
	d.close()
	d.master = next
	return nil
}

func (d *decomposition) worthwhile() float64 { return cutShare * d.gap * d.size }

func (d *decomposition) affordsRound() bool { return float64(d.spent) < d.patience()*searchWork }

func (d *decomposition) solve(ctx context.Context, settings highs.Settings) (highs.Solution, error) {
	solution, err := solveWithin(ctx, d.model, d.states, settings)
	d.spent += solution.Iterations * d.variables
	return solution, err
}

func (d *decomposition) relax() (highs.Solution, error) {
	solution, err := d.solve(d.grace, highs.Settings{Relax: true})
	if err == nil {
		d.size, d.variables = d.sizeAt(solution.Values), len(solution.Values)
	}
	return solution, err
}

// gather solves the relaxation until its cuts miss nothing that counts. It makes them partway toward the solution from
// the last such point, where they say more. Out of work or of time, it goes on only while a cut denies the solution.
func (d *decomposition) gather(ctx context.Context) (solution highs.Solution, err error) {
	var centre []float64
	for pass, step := 0, 0.5; ; pass++ {
		solution, err = d.relax()
		if err != nil {
			return solution, err
		}
		hurried := ctx.Err() != nil || pass >= leastPasses && float64(pass*d.variables) > d.patience()*lpWork
		if centre == nil || hurried || step == 1 {
			centre = slices.Clone(solution.Values)
		}
		for i := range centre {
			centre[i] += step * (solution.Values[i] - centre[i])
		}
		if pass < mostPasses/2 {
			d.purge(&solution, idlePasses)
		}
		missed, denied, err := d.separate(centre, solution.Values, d.worthwhile())
		settled := !denied && (missed < d.worthwhile() || hurried && !math.IsInf(missed, 0))
		if err != nil || settled && (step == 1 || pass == 0 || hurried) || pass == mostPasses {
			return solution, err
		}
		if settled {
			step = 1
		}
	}
}

// sizeAt is the expected cost of running the generators.
func (d *decomposition) sizeAt(x []float64) (size float64) {
	for t, h := range d.hours {
		for i, own := range h.units {
			if o := &d.units[i].offers[t]; o.pmax > 0 {
				size += o.cost(x[own.on], highs.Sum(own.output(o), x))
			}
		}
	}
	return max(1, d.total*math.Abs(size))
}

func (d *decomposition) evaluateAt(ctx context.Context, x []float64) (*outcome, error) {
	return d.evaluate(ctx, d.criterion, d.planAt(x), d.fixed, courseShare*d.gap*d.size)
}

// unmet names the first state that a solution of the master does not keep within its limits.
func (d *decomposition) unmet(x []float64) string {
	for t := range d.periods {
		if cause := d.unmetIn(t, x); cause != "" {
			return cause
		}
	}
	return ""
}

func (d *decomposition) unmetIn(t int, x []float64) string {
	describe := func(short shortage) string {
		mw := short.amount * d.study.Network.BaseMVA
		if short.k == noFailure {
			return fmt.Sprintf("period %d cannot be served: it misses its balance or a flow limit by %.2f MW", t+1, mw)
		}
		return fmt.Sprintf("no reserve on offer covers %s in period %d: %.2f MW are missing",
			&d.Failures[short.k].Outage, t+1, mw)
	}
	for _, state := range d.states {
		if state.period != t {
			continue
		}
		if excess := highs.Sum(state.emergency, x); excess > d.tolerance() {
			return describe(shortage{state.k, excess})
		}
	}
	for _, g := range d.groups[t] {
		if short := g.givesWay(x); short.amount > d.tolerance() {
			return describe(short)
		}
	}
	return ""
}

// deepen writes out more of each scenario that cannot be met, and of those that cost the most
// beyond what the master took them for.
func (d *decomposition) deepen(o *outcome, x []float64) (deepened bool) {
	type miss struct {
		*course
		dollars float64
	}
	var misses []miss
	total := 0.0
	for k := range o.courses {
		for first := range o.courses[k] {
			c := &o.courses[k][first]
			dollars := math.Inf(1)
			if c.excess <= d.tolerance() {
				dollars = d.chance[k][first] * d.surprise(c, x)
			}
			if dollars > 0 && d.depths[k][first] < d.periods-first {
				misses = append(misses, miss{c, dollars})
				total += d.chance[k][first] * max(0, d.surprise(c, x))
			}
		}
	}
	slices.SortStableFunc(misses, func(a, b miss) int { return cmp.Compare(b.dollars, a.dollars) })
	for _, m := range misses[:min(len(misses), mostDeepened)] {
		if !math.IsInf(m.dollars, 1) {
			if total < 0.3*d.gap*d.size {
				break
			}
			total -= m.dollars
		}
		depth := &d.depths[m.k][m.first]
		*depth, deepened = min(max(2**depth, 1), d.periods-m.first), true
	}
	return deepened
}

// surprise is what a course costs beyond what the master took it for. The starts of its written states are left in.
func (d *decomposition) surprise(c *course, x []float64) float64 {
	written, surprise := d.scenarios[c.k][c.first].states, c.running
	if d.fixed == nil {
		surprise += c.switching
	}
	for _, state := range written {
		surprise -= highs.Sum(state.costs, x)
	}
	for t := c.first + len(written); t < d.periods; t++ {
		surprise -= d.merged[d.keyOf(c.k, c.first, t)].value
		for _, start := range d.sureStarts[t] {
			if !d.fails(c.k, start.unit) {
				surprise -= x[start.Var] * start.unit.rules.StartCost(0)
			}
		}
	}
	return surprise
}

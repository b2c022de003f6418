package stochastic

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/internal/highs"
)

// merged stands in the master for the scenarios of one failure in one period.
type merged struct {
	used   bool
	weight float64
	// cost is the change from the schedule's, and allowance the most load that is shed.
	cost, allowance highs.Var
	// bounded tells whether any cut bounds the cost yet.
	bounded bool
	rows    []cutRow
}

// cut says that level plus its terms is at most the merged cost, or if it denies, at most 0.
// Its variables are those of every master of the criterion.
type cut struct {
	period, k int
	denies    bool
	level     float64
	terms     []highs.Term
	// kept means that it prices a commitment which was tried, and which the master would else try again.
	kept bool
}

type cutRow struct {
	*cut
	row highs.Row
	// excess is how far a cut that denies gives way, and idle counts the LPs since it last bound.
	excess highs.Var
	idle   int
}

// recourse is the LP of one period's merged states, each on its own copy of the schedule.
type recourse struct {
	model  *highs.Model
	states []*state
	// copies and originals pair the variables of each state's copy with the master's.
	copies, originals [][]highs.Var
	// values are the states' costs when last solved.
	values []float64
}

// lpEmergency is the $/MWh at which a merged state gives way. Far dearer would spoil its cuts.
func (m *clearing) lpEmergency(t int) float64 {
	const margin, least = 3, 1e3
	return margin * max(slices.Max(m.LostLoad[t]), least*m.study.Network.BaseMVA)
}

func (x *master) newRecourse(t int) (*recourse, error) {
	model, err := x.library.NewModel()
	if err != nil {
		return nil, err
	}
	r := &recourse{model: model, values: make([]float64, len(x.Failures))}
	for k := range x.Failures {
		s, held := x.newState(model, k, t, 0), x.hours[t].heldIn(model, nil)
		for i := range x.units {
			if u, on := &x.units[i], held.units[i].on; !x.fails(k, u) {
				if u.quick {
					low, high := u.rules.Forced(t)
					on = model.AddVar(0, low, high)
				}
				s.addResponse(i, &held.units[i], on)
			}
		}
		var copies, originals []highs.Var
		held.each(func(v *highs.Var) { copies = append(copies, *v) })
		x.hours[t].each(func(v *highs.Var) { originals = append(originals, *v) })
		if !x.deterministic {
			s.addShedding()
		}
		if x.capped() {
			allowance := model.AddVar(0, 0, 0)
			s.atMost(0, s.shed, one(-1, allowance))
			copies, originals = append(copies, allowance), append(originals, x.merged[t][k].allowance)
		}
		s.addBalance(held.moreLoad)
		r.states, r.copies, r.originals = append(r.states, s), append(r.copies, copies), append(r.originals, originals)
	}
	return r, nil
}

// cutsAt returns a cut on each state's cost, and one that denies the point for each that cannot be met.
func (r *recourse) cutsAt(ctx context.Context, x []float64, deterministic bool) (cuts []*cut, err error) {
	for k, copies := range r.copies {
		for i, v := range copies {
			r.model.SetBounds(v, x[r.originals[k][i]], x[r.originals[k][i]])
		}
	}
	strained := deterministic
	for _, denies := range []bool{false, true} {
		if denies != strained {
			continue
		}
		solution, err := r.solve(ctx, denies)
		if err != nil {
			return nil, err
		}
		for k, s := range r.states {
			excess := highs.Sum(s.emergency, solution.Values)
			if strained = strained || excess > s.tolerance()/10; !denies {
				r.values[k] = highs.Sum(s.costs, solution.Values) + s.price*excess
				cuts = append(cuts, r.newCut(k, false, r.values[k], &solution))
			} else if excess > s.tolerance()/10 {
				cuts = append(cuts, r.newCut(k, true, excess, &solution))
			}
		}
	}
	return cuts, nil
}

// solve minimises the costs, or only what gives way.
func (r *recourse) solve(ctx context.Context, onlyEmergency bool) (highs.Solution, error) {
	for _, s := range r.states {
		weight := 1.0
		if s.price = s.lpEmergency(s.period); onlyEmergency {
			weight, s.price = 0, 1
		}
		for _, t := range s.costs {
			r.model.SetCost(t.Var, weight*t.Coefficient)
		}
		for _, t := range s.emergency {
			r.model.SetCost(t.Var, s.price)
		}
	}
	return solveWithin(ctx, r.model, r.states, highs.Settings{Relax: true})
}

func (r *recourse) newCut(k int, denies bool, value float64, solution *highs.Solution) *cut {
	const faint = 1e-7
	c := &cut{period: r.states[k].period, k: k, denies: denies, level: value}
	for i, v := range r.copies[k] {
		if slope := solution.ReducedCosts[v]; math.Abs(slope) > faint {
			c.terms, c.level = append(c.terms, term(slope, r.originals[k][i])), c.level-slope*solution.Values[v]
		}
	}
	return c
}

func (x *master) addCut(c *cut) {
	own := &x.merged[c.period][c.k]
	if !own.used {
		return
	}
	row, steepest := cutRow{cut: c}, 1.0
	slack := term(-1, own.cost)
	if c.denies {
		row.excess = x.model.AddVar(x.emergencyPrice(), 0, math.Inf(1))
		slack.Var = row.excess
	} else if !own.bounded {
		own.bounded = true
		x.model.SetBounds(own.cost, math.Inf(-1), math.Inf(1))
	}
	for _, t := range c.terms {
		steepest = max(steepest, math.Abs(t.Coefficient))
	}
	scale := 1 / math.Sqrt(steepest) // halfway, as the row has both dollars and powers
	row.row = x.model.AddRow(math.Inf(-1), -scale*c.level, highs.Scaled(scale, append(c.terms[:len(c.terms):len(c.terms)], slack))...)
	own.rows = append(own.rows, row)
}

// separate makes cuts at a point, and adds those that a solution breaks. It returns the dollars by
// which they raise that solution's objective, and whether any denies it.
func (s *search) separate(ctx context.Context, at, solution []float64) (missed float64, denied bool, err error) {
	byPeriod := make([][]*cut, len(s.recourse))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.options.Threads)
	for t, r := range s.recourse {
		group.Go(func() (err error) {
			byPeriod[t], err = r.cutsAt(ctx, at, s.deterministic)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return 0, false, err
	}
	least := s.worthwhile() / float64(max(1, 4*s.periods*len(s.Failures)))
	for _, c := range slices.Concat(byPeriod...) {
		own, value := &s.merged[c.period][c.k], c.level+highs.Sum(c.terms, solution)
		switch shortfall := own.weight * (value - solution[own.cost]); {
		case !own.used:
		case c.denies:
			if value > own.givesWay(solution)+s.tolerance()/10 {
				s.addCut(c)
				denied = true
			}
		case !own.bounded:
			s.addCut(c)
			missed = math.Inf(1)
		case shortfall > least:
			s.addCut(c)
			missed += shortfall
		}
	}
	return missed, denied, nil
}

// givesWay is the most by which a solution already passes a cut that denies it.
func (m *merged) givesWay(x []float64) (most float64) {
	for _, row := range m.rows {
		if row.denies && int(row.excess) < len(x) {
			most = max(most, x[row.excess])
		}
	}
	return most
}

// purge drops the cuts that have been idle in so many LPs, but leaves each cost its last.
func (x *master) purge(solution *highs.Solution, patience int) {
	var dropped []highs.Row
	for t := range x.merged {
		for k := range x.merged[t] {
			own := &x.merged[t][k]
			last := -1
			for i := range own.rows {
				row := &own.rows[i]
				if row.idle++; row.kept || solution.Dual(row.row) != 0 || math.IsNaN(solution.Activity(row.row)) {
					row.idle = 0
				}
				if !row.denies {
					last = i
				}
			}
			if last >= 0 {
				own.rows[last].idle = 0
			}
			own.rows = slices.DeleteFunc(own.rows, func(row cutRow) bool {
				if row.idle > patience {
					dropped = append(dropped, row.row)
				}
				return row.idle > patience
			})
		}
	}
	x.model.DeleteRows(dropped)
}

func (x *master) keepBinding(solution *highs.Solution) {
	for _, byFailure := range x.merged {
		for _, own := range byFailure {
			for _, row := range own.rows {
				row.kept = row.kept || solution.Dual(row.row) != 0
			}
		}
	}
}

func (x *master) cuts() (all []*cut) {
	for _, byFailure := range x.merged {
		for _, own := range byFailure {
			for _, row := range own.rows {
				all = append(all, row.cut)
			}
		}
	}
	return all
}

package stochastic

import (
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/internal/highs"
)

// cut says that level plus its terms is at most a group's cost. If it denies, that sum is at most 0, or failure k
// could not be met. Its variables are those of every master of one search.
type cut struct {
	denies bool
	k      int
	level  float64
	terms  []highs.Term
	// byLoad and byBalance are as in slopes.
	byLoad, byBalance []float64
	// kept means that it prices a commitment which was tried, and which the master would else try again.
	kept bool
}

func (c *cut) at(x []float64) float64 { return c.level + highs.Sum(c.terms, x) }

type cutRow struct {
	*cut
	row   highs.Row
	scale float64
	// excess is how far a cut that denies gives way, and idle counts the LPs since it last bound.
	excess highs.Var
	idle   int
}

// lpEmergency is the price at which a merged state gives way. Far dearer would spoil its cuts.
func (m *clearing) lpEmergency(t int) float64 {
	const margin, least = 3, 1e3
	return margin * max(slices.Max(m.LostLoad[t]), least*m.study.Network.BaseMVA)
}

// cutsAt returns a cut on a group's cost, and one that denies the point if a state cannot be met. Either may be nil.
func (x *master) cutsAt(t int, g *group, schedule []position, point []float64) (cost, denial *cut, err error) {
	// A little more of each reserve makes the prices those of the next move, where else any would do. Where costs
	// do not count, a trace of them keeps the simplex method from cycling.
	const spare, trace = 1e-8, 1e-12
	sum, worst := x.newSlopes(t), x.tolerance()/10
	r := &relief{clearing: x.clearing, period: t, schedule: schedule, sheds: x.sheds, allowance: math.Inf(1), spare: spare}
	for _, own := range g.states {
		if !own.used {
			continue
		}
		r.k, r.modes = own.k, own.modes
		if x.capped() {
			r.allowance = point[own.allowance]
		}
		if own.weight > 0 {
			r.weight, r.emergency = 1, x.lpEmergency(t)
			if err := r.solve(); err != nil {
				return nil, nil, err
			}
			sum.add(r, own.weight/g.weight, 1, own.allowance)
			own.value = r.change() + r.emergency*r.excess
			if r.excess <= worst {
				continue
			}
		}
		r.weight, r.emergency = trace, 1
		if err := r.solve(); err != nil {
			return nil, nil, err
		}
		if r.excess > worst {
			missed := x.newSlopes(t)
			missed.add(r, 1, 0, own.allowance)
			denial, worst = x.newCut(t, missed), r.excess
			denial.denies, denial.k = true, own.k
		}
	}
	if g.weight > 0 {
		cost = x.newCut(t, sum)
	}
	return cost, denial, nil
}

func (x *master) newCut(t int, s *slopes) *cut {
	s.takeOffBalance(x.clearing, t)
	return &cut{level: s.level, terms: s.terms(x.clearing, t, x.hours[t]), byLoad: s.byLoad, byBalance: s.byBalance}
}

func (x *master) addCut(g *group, c *cut) {
	row, steepest := cutRow{cut: c}, 1.0
	slack := term(-1, g.cost)
	if c.denies {
		row.excess = x.model.AddVar(x.emergencyPrice(), 0, math.Inf(1))
		slack.Var = row.excess
	} else if !g.bounded {
		g.bounded = true
		x.model.SetBounds(g.cost, math.Inf(-1), math.Inf(1))
	}
	for _, t := range c.terms {
		steepest = max(steepest, math.Abs(t.Coefficient))
	}
	row.scale = 1 / math.Sqrt(steepest) // halfway, as the row has both dollars and powers
	row.row = x.model.AddRow(math.Inf(-1), -row.scale*c.level,
		highs.Scaled(row.scale, append(slices.Clip(c.terms), slack))...)
	g.rows = append(g.rows, row)
}

// separate makes cuts at a point, and adds those that a solution breaks by a part of some dollars. It returns the
// dollars by which all raise that solution's objective, and whether any denies it.
func (x *master) separate(at, solution []float64, worthwhile float64) (missed float64, denied bool, err error) {
	cuts, groups := make([][][2]*cut, x.periods), 0
	var work errgroup.Group
	work.SetLimit(x.options.Threads)
	for t := range x.periods {
		cuts[t], groups = make([][2]*cut, len(x.groups[t])), groups+len(x.groups[t])
		work.Go(func() (err error) {
			schedule := x.hours[t].positions(x.clearing, t, at)
			for i := 0; i < len(cuts[t]) && err == nil; i++ {
				cuts[t][i][0], cuts[t][i][1], err = x.cutsAt(t, x.groups[t][i], schedule, at)
			}
			return err
		})
	}
	if err := work.Wait(); err != nil {
		return 0, false, err
	}
	for t := range cuts {
		for i, g := range x.groups[t] {
			cost, denial := cuts[t][i][0], cuts[t][i][1]
			if denial != nil && denial.at(solution) > g.givesWay(solution).amount+x.tolerance()/10 {
				x.addCut(g, denial)
				denied = true
			}
			if cost == nil {
				continue
			}
			shortfall := g.weight * (cost.at(solution) - solution[g.cost])
			if !g.bounded {
				shortfall = math.Inf(1)
			}
			if shortfall > worthwhile/float64(4*groups) {
				x.addCut(g, cost)
				missed += shortfall
			}
		}
	}
	return missed, denied, nil
}

// shortage is how far a failure is from being met.
type shortage struct {
	k      int
	amount float64
}

// givesWay is the most by which a solution already passes a cut that denies it.
func (g *group) givesWay(x []float64) (worst shortage) {
	for _, row := range g.rows {
		if row.denies && int(row.excess) < len(x) && x[row.excess] > worst.amount {
			worst = shortage{row.k, x[row.excess]}
		}
	}
	return worst
}

// purge drops the cuts that have been idle in so many LPs, but leaves each cost its last.
func (x *master) purge(solution *highs.Solution, patience int) {
	var dropped []highs.Row
	for _, g := range slices.Concat(x.groups...) {
		last := -1
		for i := range g.rows {
			row := &g.rows[i]
			row.idle++
			if row.kept || solution.Dual(row.row) != 0 || math.IsNaN(solution.Activity(row.row)) {
				row.idle = 0
			}
			if !row.denies {
				last = i
			}
		}
		if last >= 0 {
			g.rows[last].idle = 0
		}
		g.rows = slices.DeleteFunc(g.rows, func(row cutRow) bool {
			if row.idle > patience {
				dropped = append(dropped, row.row)
			}
			return row.idle > patience
		})
	}
	x.model.DeleteRows(dropped)
}

func (x *master) keepBinding(solution *highs.Solution) {
	for _, g := range slices.Concat(x.groups...) {
		for _, row := range g.rows {
			row.kept = row.kept || solution.Dual(row.row) != 0
		}
	}
}

// inherit takes the cuts that still hold from a master of other depths.
func (x *master) inherit(old *master) {
	for t := range x.groups {
		for i, g := range x.groups[t] {
			for _, row := range old.groups[t][i].rows {
				if row.denies || g.weight > 0 && g.hasWeightsOf(old.groups[t][i]) {
					x.addCut(g, row.cut)
				}
			}
		}
	}
}

func (x *master) countCuts() (count int) {
	for _, g := range slices.Concat(x.groups...) {
		count += len(g.rows)
	}
	return count
}

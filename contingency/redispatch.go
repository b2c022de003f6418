package contingency

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/denselp"
)

const (
	// A redispatch solves at most mostPasses linear programs, each with up to newLimits more than the last.
	mostPasses, newLimits = 10, 6
	// A step to a flow with no solution is halved up to mostHalvings times.
	mostHalvings = 3
	// moveCost, against a per unit of excess, keeps the units still that would hardly help.
	moveCost = 1e-3
	// otherCost is what the excess of another limit costs, against that of the one in focus.
	otherCost = 10.0
	// A move under leastMove, in per unit, is the solver's rounding.
	leastMove = 1e-6
)

// redispatch seeks the moves that make the worst excess least, by Kelley's cutting planes on the
// power flow. With a limit in focus it seeks the least excess of that one, and keeps the others unbroken.
type redispatch struct {
	*Simulator
	floor   float64 // the excess that is low enough
	focus   *Limit
	watched []Limit
	planes  []plane
}

// plane is the excess of a limit as a linear function of the moves.
type plane struct {
	*Gradient
	limit   Limit
	unmoved float64 // its value with no moves
	weight  float64 // its multiplier
}

func (p *plane) at(moves []Move) float64 {
	excess := p.unmoved
	for _, move := range moves {
		excess += p.P[move.Unit] * move.By
	}
	return excess
}

// run starts from the present state, leaves the best one that it finds, and returns its value.
func (r *redispatch) run() (least float64) {
	best, least := correction{moves: r.correction.moves}, r.survey()
	for pass := 1; ; pass++ {
		r.addPlanes()
		moves, promised, ok := r.plan()
		if !ok {
			break
		}
		spare := promised < 0.99*r.floor
		best.planes = nil
		if !spare {
			best.planes = slices.Clone(r.planes)
		}
		if promised > least-r.set.Margin()/8 || pass == mostPasses || !r.try(best.moves, moves) {
			break
		}
		if value := r.survey(); value < least {
			best.moves, least = r.correction.moves, value
		}
		if spare && least < r.floor/2 {
			break
		}
	}
	r.adopt(best)
	return least
}

// try solves the flow under some moves or, if it has no solution, under moves nearer to some that have one.
func (r *redispatch) try(safe, moves []Move) bool {
	for range mostHalvings + 1 {
		if r.Run(r.state.outage, moves...).Solved {
			return true
		}
		moves = halfway(safe, moves)
	}
	return false
}

func halfway(a, b []Move) (mean []Move) {
	for _, move := range slices.Concat(a, b) {
		if i := slices.IndexFunc(mean, func(m Move) bool { return m.Unit == move.Unit }); i >= 0 {
			mean[i].By += move.By / 2
		} else {
			mean = append(mean, Move{move.Unit, move.By / 2})
		}
	}
	return mean
}

// survey watches the worst limits that the present state breaks, and returns the value that is to be least.
func (r *redispatch) survey() float64 {
	found := WorstFirst(r.breaches(nil))
	found = slices.DeleteFunc(found, func(b Breach) bool { return slices.Contains(r.watched, b.Limit) })
	for _, b := range found[:min(len(found), newLimits)] {
		r.watched = append(r.watched, b.Limit)
	}
	worst, others := math.Inf(-1), 0.0
	for _, limit := range r.watched {
		if r.lessens(limit) {
			worst = max(worst, r.excess(limit))
		} else {
			others = max(others, r.excess(limit))
		}
	}
	return worst + otherCost*others
}

// lessens tells whether a limit is one whose excess is to be least, or only one to be kept.
func (r *redispatch) lessens(limit Limit) bool { return r.focus == nil || *r.focus == limit }

// addPlanes linearises the watched limits at the present state. The flow is not quite
// convex, so an older plane stays only if it lies below the new one there.
func (r *redispatch) addPlanes() {
	moves := r.correction.moves
	for _, limit := range r.watched {
		g := r.differentiateAtMoves(limit)
		if g == nil {
			continue
		}
		r.planes = slices.DeleteFunc(r.planes, func(p plane) bool {
			return p.limit == limit && p.at(moves) > g.Excess-r.set.Margin()/8
		})
		fresh := plane{Gradient: g, limit: limit}
		fresh.unmoved = g.Excess - fresh.at(moves)
		r.planes = append(r.planes, fresh)
	}
}

// plan solves the linear model, and weighs the planes by their multipliers. Its variables are the
// worst excess, that of the limits which are only kept, and each unit's rise and fall.
func (r *redispatch) plan() (moves []Move, value float64, ok bool) {
	lp := denselp.Program{
		Cost: []float64{1, otherCost}, Low: []float64{r.floor, 0}, High: []float64{math.Inf(1), math.Inf(1)},
	}
	islands := r.movers()
	for i := range islands {
		islands[i] = slices.DeleteFunc(islands[i], func(m mover) bool { return m.high-m.low < leastMove })
	}
	movers := slices.Concat(islands...)
	for _, m := range movers {
		lp.Cost, lp.Low, lp.High = append(lp.Cost, moveCost, moveCost), append(lp.Low, 0, 0), append(lp.High, m.high, -m.low)
	}
	for _, p := range r.planes {
		lp.AddRow(r.row(p, movers), math.Inf(-1), -p.unmoved)
	}
	addBalances(&lp, islands)
	x, multipliers := lp.Solve()
	if x == nil {
		return nil, 0, false
	}
	for i := range r.planes {
		r.planes[i].weight = multipliers[i]
	}
	for i, m := range movers {
		if by := min(max(x[2*i+2]-x[2*i+3], m.low), m.high); math.Abs(by) > leastMove {
			moves = append(moves, Move{m.unit, by})
		}
	}
	return moves, x[0] + otherCost*x[1], true
}

func (r *redispatch) row(p plane, movers []mover) []float64 {
	row := []float64{0, -1}
	if r.lessens(p.limit) {
		row = []float64{-1, 0}
	}
	for _, m := range movers {
		row = append(row, p.P[m.unit], -p.P[m.unit])
	}
	return row
}

// addBalances has the moves of each island add up to nothing.
func addBalances(lp *denselp.Program, islands [][]mover) {
	column := 2
	for _, movers := range islands {
		if len(movers) == 0 {
			continue
		}
		row := make([]float64, len(lp.Cost))
		for range movers {
			row[column], row[column+1] = 1, -1
			column += 2
		}
		lp.AddRow(row, 0, 0)
	}
}

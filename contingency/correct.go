package contingency

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

const (
	// A correction aims clearanceMVA within the limits, in at most correctionPasses.
	clearanceMVA, correctionPasses = 1.0, 5
	// correctedLimits bounds those that one pass takes on.
	correctedLimits = 6
	// moveCost, against a per unit of excess, keeps the units still that would hardly help.
	moveCost = 1e-3
	// A move under leastMove, in per unit, is the solver's rounding.
	leastMove = 1e-6
)

// Move is a change of a unit's set point after an outage.
type Move struct {
	Unit int
	By   float64
}

// correction is the moves of the state last solved.
type correction struct {
	moves []Move
	// spare means that the units could have done more.
	spare bool
}

// Correction returns the moves of the outage last examined.
func (s *Simulator) Correction() []Move { return s.correction.moves }

// correct moves the units, within their 10-minute ramps and by nothing in all
// in each island, so that the worst breach is least. It returns the breaches that
// remain, and leaves their state.
func (s *Simulator) correct(found []Breach) []Breach {
	found = slices.Clone(found)
	if slices.ContainsFunc(found, func(b Breach) bool { return b.Kind == Headroom || b.Kind == Footroom }) {
		return found
	}
	outage, best := s.state.outage, correction{}
	var limits []Limit
	for pass, latest := 0, found; pass < correctionPasses && len(latest) > 0; pass++ {
		known := len(limits)
		for _, b := range WorstFirst(latest)[:min(len(latest), correctedLimits)] {
			if !slices.Contains(limits, b.Limit) {
				limits = append(limits, b.Limit)
			}
		}
		next := s.planCorrection(limits)
		if !s.Run(outage, next.moves...).Solved {
			break
		}
		s.correction, latest = next, s.breaches(nil)
		gain := WorstExcess(found) - WorstExcess(latest)
		if gain > 0 {
			best, found = next, latest
		}
		if gain < s.set.Margin()/4 && len(limits) == known {
			break
		}
	}
	if !slices.Equal(best.moves, s.correction.moves) {
		s.Run(outage, best.moves...)
	}
	s.correction = best
	return found
}

// mover is a unit that a correction may move, from low to high.
type mover struct {
	unit, island int
	low, high    float64
}

// movers lists the units of the live islands, on or off.
func (s *Simulator) movers() (list []mover) {
	s.eachSurvivor(func(unit, bus int) {
		if on, p, r := s.point.On[unit], s.point.P[unit], &s.ranges[unit]; s.state.Live(bus) && r.Ramp10 > 0 {
			list = append(list, mover{unit, s.flow.Buses[bus].Island, -min(on*r.Ramp10, max(0, p-on*r.Pmin)), min(on*r.Ramp10, max(0, on*r.Pmax-p))})
		}
	})
	return list
}

// planCorrection solves the linear model of some limits around the present state. Its
// variables are each unit's rise and fall, and then the worst excess.
func (s *Simulator) planCorrection(limits []Limit) (plan correction) {
	movers := slices.DeleteFunc(s.movers(), func(m mover) bool { return m.high-m.low < leastMove })
	n, floor := 2*len(movers), -clearanceMVA/s.set.study.Network.BaseMVA
	lp := linearProgram{cost: append(slices.Repeat([]float64{moveCost}, n), 1), low: append(make([]float64, n), floor)}
	balances := make([][]float64, len(s.state.Islands))
	for i, m := range movers {
		lp.high = append(lp.high, m.high, -m.low)
		if balances[m.island] == nil {
			balances[m.island] = make([]float64, n+1)
			lp.addRow(balances[m.island], 0, 0)
		}
		balances[m.island][2*i], balances[m.island][2*i+1] = 1, -1
	}
	lp.high = append(lp.high, math.Inf(1))
	for _, limit := range limits {
		if g := s.differentiateFlow(limit); g != nil {
			var row []float64
			for _, m := range movers {
				row = append(row, g.P[m.unit], -g.P[m.unit])
			}
			lp.addRow(append(row, -1), math.Inf(-1), s.effectOfMoves(g)-g.Excess)
		}
	}
	x := lp.solve()
	if x == nil {
		return s.correction
	}
	for i, m := range movers {
		if by := min(max(x[2*i]-x[2*i+1], m.low), m.high); math.Abs(by) > leastMove {
			plan.moves = append(plan.moves, Move{m.unit, by})
		}
	}
	plan.spare = x[n] < 0.99*floor
	return plan
}

func (s *Simulator) effectOfMoves(g *Gradient) (effect float64) {
	for _, move := range s.correction.moves {
		effect += g.P[move.Unit] * move.By
	}
	return effect
}

// addCorrection makes a gradient that of the limit under the correction that is best
// for it. If the units have ramp to spare, that also lowers its excess.
func (s *Simulator) addCorrection(g *Gradient, island int) {
	movers := slices.DeleteFunc(s.movers(), func(m mover) bool { return m.island != island })
	if len(movers) == 0 {
		return
	}
	// All go down, and then those that help most go up in turn, until the sum is 0.
	slices.SortStableFunc(movers, func(a, b mover) int { return cmp.Compare(g.P[a.unit], g.P[b.unit]) })
	owed, marginal, effect := 0.0, g.P[movers[0].unit], 0.0
	for _, m := range movers {
		owed -= m.low
	}
	for _, m := range movers {
		rise := min(owed, m.high-m.low)
		if effect, owed = effect+g.P[m.unit]*(m.low+rise), owed-rise; rise > 0 {
			marginal = g.P[m.unit]
		}
	}
	if s.correction.spare {
		g.Excess += effect - s.effectOfMoves(g)
	}
	for _, m := range movers {
		on, r, worth := s.point.On[m.unit], &s.ranges[m.unit], g.P[m.unit]-marginal
		reach, end, ramp := m.high, r.Pmax, r.Ramp10
		if worth > 0 {
			reach, end, ramp = -m.low, r.Pmin, -r.Ramp10
		}
		if on > 0 && reach < on*r.Ramp10 || on == 0 && r.Ramp10 > r.Pmax-r.Pmin {
			g.P[m.unit], g.On[m.unit] = marginal, g.On[m.unit]+worth*end // it goes to its limit from anywhere
		} else {
			g.On[m.unit] += worth * ramp
		}
	}
}

// linearProgram is small and dense.
type linearProgram struct {
	cost, low, high []float64
	rows            [][]float64
	rowLow, rowHigh []float64
}

func (lp *linearProgram) addRow(row []float64, low, high float64) {
	lp.rows, lp.rowLow, lp.rowHigh = append(lp.rows, row), append(lp.rowLow, low), append(lp.rowHigh, high)
}

// solve returns nil if it finds no optimum.
func (lp *linearProgram) solve() []float64 {
	all := slices.Concat(lp.rows...)
	problem := ipopt.Problem{
		Func:  func(x []float64) float64 { return floats.Dot(lp.cost, x) },
		Grad:  func(gradient, _ []float64) { copy(gradient, lp.cost) },
		Lower: lp.low, Upper: lp.high, ConstraintLower: lp.rowLow, ConstraintUpper: lp.rowHigh,
		Constraints: func(g, x []float64) {
			for i, row := range lp.rows {
				g[i] = floats.Dot(row, x)
			}
		},
		Jacobian: func(values, _ []float64) { copy(values, all) },
	}
	for i := range all {
		problem.JacobianPattern = append(problem.JacobianPattern, ipopt.Entry{Row: i / len(lp.cost), Column: i % len(lp.cost)})
	}
	for _, method := range []ipopt.Method{ipopt.PredictorCorrector, ipopt.FilterLineSearch} {
		settings := ipopt.Settings{Method: method, MaxIterations: 100, Tolerance: 1e-10}
		if result, err := ipopt.Minimize(context.Background(), problem, make([]float64, len(lp.cost)), &settings); err == nil && result.Status.Converged() {
			return result.X
		}
	}
	return nil
}

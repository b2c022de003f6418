package dcday

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
)

// resolving is for an LP that starts from the last basis. Steepest-edge weights
// would be worked out anew for the few iterations that it needs.
var resolving = highs.Settings{Relax: true, Options: map[string]any{"simplex_dual_edge_weight_strategy": 1}}

// dispatch is a solved LP, with the rows that it had.
type dispatch struct {
	highs.Solution
	// priced has the duals that are its prices.
	priced highs.Solution
	rows   []row
	points []grid.Point
	// cost is on the true curves, and objective adds the penalties.
	cost, objective float64
	// broken has the limits that it passes, and insecure the outages after which it does.
	broken   []breach
	insecure map[int]bool
}

// breach is a limit that is passed in a period.
type breach struct {
	contingency.Breach
	period int
}

// excess returns the MW by which the LP passes one of its rows.
func (x *dispatch) excess(r *row) float64 { return x.Values[r.slack] }

// price returns what the LP would save for each per unit that a row were eased.
func (x *dispatch) price(r *row) float64 { return -x.priced.Dual(r.handle) }

// settle solves the LP until it breaks no new limit: with the commitment of a MILP's values, or else relaxed.
func (d *day) settle(ctx context.Context, commitment []float64) (*dispatch, error) {
	if commitment != nil {
		d.fix(commitment)
		defer d.free()
	}
	for pass := 1; ; pass++ {
		solution, err := d.solveLP(ctx, commitment)
		if err != nil {
			return nil, err
		}
		x := d.read(solution, commitment != nil)
		if commitment == nil {
			d.proofs = append(d.proofs, proof{solution.Bound, len(d.rows)})
		}
		if pass < mostPasses {
			refined, added := d.refine(x), d.addBroken(x)
			if refined || added {
				continue
			}
		}
		if commitment != nil {
			err = d.reprice(ctx, x)
		}
		return x, err
	}
}

// solveLP takes the storage's modes from the commitment only if it has to, as free modes give truer prices.
func (d *day) solveLP(ctx context.Context, commitment []float64) (highs.Solution, error) {
	solution, err := d.model.Solve(ctx, resolving)
	if solution.Status == highs.Optimal && commitment != nil && d.burns(solution.Values) {
		for _, store := range slices.Concat(d.vars.Stores...) {
			d.hold(store.Mode, commitment)
		}
		solution, err = d.model.Solve(ctx, resolving)
	}
	if solution.Status != highs.Optimal {
		solution.Values = nil
	}
	return solution, failure(ctx, solution, err)
}

// burns tells whether any storage charges and discharges at once.
func (d *day) burns(values []float64) bool {
	const rounding = 1e-7
	return slices.ContainsFunc(slices.Concat(d.vars.Stores...), func(s dayrows.Store) bool {
		return min(values[s.Charge], values[s.Discharge]) > rounding
	})
}

func (d *day) hold(v highs.Var, values []float64) {
	d.model.SetBounds(v, math.Round(values[v]), math.Round(values[v]))
}

func (d *day) fix(commitment []float64) {
	for _, unit := range d.vars.Units {
		for t := 0; unit != nil && t < len(unit.On); t++ {
			d.hold(unit.On[t], commitment)
		}
	}
	d.setWear(wearPrice)
}

func (d *day) free() {
	for _, unit := range d.vars.Units {
		for t := 0; unit != nil && t < len(unit.On); t++ {
			low, high := unit.Forced(t)
			d.model.SetBounds(unit.On[t], low, high)
		}
	}
	for _, store := range slices.Concat(d.vars.Stores...) {
		d.model.SetBounds(store.Mode, 0, 1)
	}
	d.setWear(0)
}

func (d *day) setWear(price float64) {
	for _, store := range slices.Concat(d.vars.Stores...) {
		d.model.SetCost(store.Charge, price*d.Network.BaseMVA)
		d.model.SetCost(store.Discharge, price*d.Network.BaseMVA)
	}
}

// startFrom returns a dispatch as a point of the MILP, which may have more rows by now.
func (d *day) startFrom(x *dispatch) []float64 {
	start := append(slices.Clone(x.Values), make([]float64, len(d.rows)-len(x.rows))...)
	for _, store := range slices.Concat(d.vars.Stores...) {
		start[store.Mode] = 0
		if start[store.Discharge] > start[store.Charge] {
			start[store.Mode] = 1
		}
	}
	return start
}

func (d *day) read(solution highs.Solution, whole bool) *dispatch {
	x := &dispatch{Solution: solution, priced: solution, rows: slices.Clone(d.rows)}
	penalties := 0.0
	for t, lack := range d.vars.Reserve {
		x.points = append(x.points, d.pointOf(d.vars.Dispatch(t, x.Values)))
		x.points[t].Awards = d.vars.Awards(t, x.Values)
		penalties += dayrows.ReservePrice * x.Values[lack]
	}
	for i := range x.rows {
		penalties += x.rows[i].price * x.excess(&x.rows[i])
	}
	x.cost = x.Objective - penalties
	if whole {
		x.cost = d.costOf(x.points)
	}
	x.objective = x.cost + penalties
	d.findBroken(x)
	return x
}

func (d *day) costOf(points []grid.Point) (cost float64) {
	on := make([]float64, len(points))
	for g := range d.Units {
		for t, at := range points {
			on[t] = at.On[g]
			if on[t] > 0 {
				cost += d.UnitsIn(t)[g].Cost.At(at.P[g])
			}
		}
		cost += d.Units[g].SwitchingCost(on)
	}
	for t, at := range points {
		cost += d.awardCost(t, at.Awards)
	}
	return cost
}

// pointOf has the shunts and taps as in the case, and no reactive power.
func (d *day) pointOf(on, p []float64) grid.Point {
	buses := len(d.Network.Buses)
	at := grid.Point{
		On: on, P: p, Q: make([]float64, len(p)),
		Vm: slices.Repeat([]float64{1}, buses), Va: make([]float64, buses),
	}
	for _, shunt := range d.Shunts {
		at.ShuntOn = append(at.ShuntOn, shunt.Most())
	}
	for _, tap := range d.Taps {
		at.Tap = append(at.Tap, tap.Own(&d.Network.Branches[tap.Branch]))
	}
	return at
}

// refine makes the costs exact at a dispatch's outputs, and tells whether any was not.
func (d *day) refine(x *dispatch) (changed bool) {
	for t, at := range x.points {
		changed = d.vars.Touch(t, at.On, at.P, d.tangentShare) || changed
	}
	return changed
}

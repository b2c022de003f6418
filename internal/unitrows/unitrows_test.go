package unitrows_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

const periods = 6

// randomUnit has whole numbers for its powers, so that its best outputs do too.
func randomUnit(rng *rand.Rand) unitrows.Unit {
	some := func(from, to int) float64 { return float64(from + rng.IntN(to-from+1)) }
	u := unitrows.Unit{Unit: study.Unit{
		MinUp: 1 + rng.IntN(3), MinDown: 1 + rng.IntN(3), InitialPeriods: rng.IntN(7) - 3,
		RampUp: some(1, 6), RampDown: some(1, 6), StartupRamp: some(2, 8), ShutdownRamp: some(2, 8),
		StartupCost: some(0, 10), ShutdownCost: some(0, 3),
	}}
	cost := grid.Cost{
		Knots: []grid.Knot{
			{Power: 2, Cost: 20}, {Power: 3, Cost: 24}, {Power: 4, Cost: 30}, {Power: 6, Cost: 46}, {Power: 7, Cost: 58},
		},
	}
	u.Offers = []unitrows.Offer{{Pmin: 2, Pmax: 7, Cost: cost}}
	for varies := rng.IntN(2) == 0; varies && len(u.Offers) < periods; {
		offer := unitrows.Offer{Pmin: some(2, 4), Pmax: some(4, 7), Cost: cost.Scaled(some(1, 2), 1)}
		if rng.IntN(10) == 0 {
			offer = unitrows.Offer{Out: true}
		}
		u.Offers = append(u.Offers, offer)
	}
	u.ColdStarts = []study.ColdStart{{After: 2, Cost: u.StartupCost + 4}, {After: 4, Cost: u.StartupCost + 15}}
	if u.InitialPeriods > 0 {
		u.InitialP = new(some(2, 7))
	}
	return u
}

// leastCost tries every series of whole outputs from period t on.
func leastCost(u *unitrows.Unit, prices []float64, t int, was, hours float64) float64 {
	if t == len(prices) {
		return 0
	}
	free, least := t == 0 && u.InitialPeriods == 0, math.Inf(1)
	for _, p := range []float64{0, 2, 3, 4, 5, 6, 7} {
		cost, spell := 0.0, hours+1
		switch offer := u.At(t); {
		case p > 0 && (p < offer.Pmin || p > offer.Pmax):
			continue
		case free:
			spell = math.Inf(1)
		case p > 0 && was == 0:
			cost, spell = u.StartCost(hours), 1
			if p > u.StartupRamp || hours < float64(u.MinDown) {
				continue
			}
		case p == 0 && was > 0:
			cost, spell = u.ShutdownCost, 1
			if was > u.ShutdownRamp || hours < float64(u.MinUp) {
				continue
			}
		case p-was > u.RampUp || was-p > u.RampDown:
			continue
		}
		if p > 0 {
			cost += u.At(t).Cost.At(p) - prices[t]*p
		}
		least = min(least, cost+leastCost(u, prices, t+1, p, spell))
	}
	return least
}

func TestRowsMatchAnEnumerationOfOutputs(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		u, model := randomUnit(rng), testenv.Must(testenv.HiGHS(t).NewModel())(t)
		rows := unitrows.AddCommitment(model, u, periods)
		rows.AddDispatch(nil)
		prices := make([]float64, periods)
		for period := range prices {
			prices[period] = 24*rng.Float64() - 4
			sold, output := model.AddVar(-prices[period], 0, 7), rows.Output(period, 1)
			model.AddRow(0, 0, output[0], output[1], highs.Term{Var: sold, Coefficient: -1})
		}
		solution := testenv.Must(model.Solve(t.Context(), highs.Settings{Gap: 1e-9}))(t)
		model.Close()

		was := 0.0
		if u.InitialP != nil {
			was = *u.InitialP
		}
		want := leastCost(&u, prices, 0, was, math.Abs(float64(u.InitialPeriods)))
		if math.IsInf(want, 1) && solution.Status == highs.Infeasible {
			continue
		}
		if math.Abs(solution.Objective-want) > 1e-5 {
			t.Fatalf("seed %d: the MILP costs %g, and the enumeration %g; %+v", seed, solution.Objective, want, u)
		}
		checkAccount(t, rows, solution, prices)
	}
}

// checkAccount holds Allows, Reach and SwitchingCost to the MILP's solution.
func checkAccount(t *testing.T, rows *unitrows.Rows, solution highs.Solution, prices []float64) {
	t.Helper()
	on := make([]float64, len(prices))
	for period := range on {
		on[period] = math.Round(solution.Values[rows.On[period]])
	}
	cost := rows.SwitchingCost(on)
	low, high := rows.Reach(on)
	for period, price := range prices {
		p := on[period]*rows.At(period).Pmin + solution.Values[rows.Above[period]]
		cost += on[period]*rows.At(period).Cost.At(p) - price*p
		if p < low[period]-1e-6 || p > high[period]+1e-6 {
			t.Errorf("period %d: %g is outside the reach of %g to %g", period+1, p, low[period], high[period])
		}
	}
	if !rows.Allows(on) || math.Abs(cost-solution.Objective) > 1e-5 {
		t.Errorf("%v: allowed is %v, and it costs %g, want %g", on, rows.Allows(on), cost, solution.Objective)
	}
}

// awkwardUnit may be a load, have one output, or start above what it can give. Its powers are tenths,
// which do not add up exactly.
func awkwardUnit(rng *rand.Rand, periods int) unitrows.Unit {
	some := func(from, to int) float64 { return float64(from+rng.IntN(to-from+1)) / 10 }
	ramp := func() float64 { return []float64{some(0, 3), some(1, 6), math.Inf(1)}[rng.IntN(3)] }
	u := unitrows.Unit{Unit: study.Unit{
		MinUp: 1 + rng.IntN(2)*rng.IntN(4), MinDown: 1 + rng.IntN(2)*rng.IntN(4), InitialPeriods: rng.IntN(7) - 2,
		RampUp: ramp(), RampDown: ramp(), StartupRamp: ramp(), ShutdownRamp: ramp(), MustRun: rng.IntN(6) == 0,
	}}
	least := some(-6, 4)
	most := least + some(0, 1)*some(0, 80)
	if u.InitialPeriods > 0 && rng.IntN(4) > 0 {
		u.InitialP = new([]float64{least, most}[rng.IntN(2)])
	}
	u.Offers = []unitrows.Offer{{Pmin: least, Pmax: most}}
	if rng.IntN(3) > 0 {
		u.Offers = nil
		for range periods {
			low := min(most, least+some(0, 1))
			u.Offers = append(u.Offers, unitrows.Offer{Pmin: low, Pmax: max(low, most-some(0, 5))})
			if rng.IntN(8) == 0 {
				u.Offers[len(u.Offers)-1] = unitrows.Offer{Out: true}
			}
		}
	}
	return u
}

// mostOutput returns the most of sign times the output in a period, if the rows allow the switches at all.
func mostOutput(
	t *testing.T, model *highs.Model, rows *unitrows.Rows, on []float64, period int, sign float64,
) (float64, bool) {
	t.Helper()
	for i, is := range on {
		low, high := rows.Forced(i)
		if is < low || is > high {
			return 0, false
		}
		model.SetBounds(rows.On[i], is, is)
		model.SetCost(rows.Above[i], 0)
	}
	model.SetCost(rows.Above[period], -sign)
	solution := testenv.Must(model.Solve(t.Context(), highs.Settings{Relax: true}))(t)
	return sign*on[period]*rows.At(period).Pmin - solution.Objective, solution.Status == highs.Optimal
}

func TestAllowsReachAndConflictsAgreeWithTheRows(t *testing.T) {
	const periods = 4
	conflicted := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 1))
		u, model := awkwardUnit(rng, periods), testenv.Must(testenv.HiGHS(t).NewModel())(t)
		rows, possible := unitrows.AddCommitment(model, u, periods), false
		rows.AddDispatch(nil)
		for bits := range 1 << periods {
			on := make([]float64, periods)
			for i := range on {
				on[i] = float64(bits >> i & 1)
			}
			period, sign := rng.IntN(periods), float64(2*rng.IntN(2)-1)
			most, allowed := mostOutput(t, model, rows, on, period, sign)
			if u.Allows(on) != allowed {
				t.Fatalf("seed %d, %v: the rows say %v, and Allows does not; %+v", seed, on, allowed, u)
			}
			low, high := u.Reach(on)
			if want := max(sign*low[period], sign*high[period]); allowed && math.Abs(most-want) > 1e-6 {
				t.Fatalf("seed %d, %v: the rows reach %g in period %d, and Reach %g; %+v", seed, on, sign*most, period+1,
					sign*want, u)
			}
			possible = possible || allowed
		}
		model.Close()
		if conflicts := u.Conflicts(periods); possible != (conflicts == nil) {
			t.Fatalf("seed %d: the rows say %v, and the conflicts are %v; %+v", seed, possible, conflicts, u)
		}
		if !possible {
			conflicted++
		}
	}
	if conflicted < 30 {
		t.Errorf("only %d units have a conflict", conflicted)
	}
}

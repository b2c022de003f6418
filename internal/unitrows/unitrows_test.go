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
	cost := grid.Cost{Knots: []grid.Knot{{Power: 2, Cost: 20}, {Power: 3, Cost: 24}, {Power: 4, Cost: 30}, {Power: 6, Cost: 46}, {Power: 7, Cost: 58}}}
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
			if cost, spell = u.StartCost(hours), 1; p > u.StartupRamp || hours < float64(u.MinDown) {
				continue
			}
		case p == 0 && was > 0:
			if cost, spell = u.ShutdownCost, 1; was > u.ShutdownRamp || hours < float64(u.MinUp) {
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
		if cost += on[period]*rows.At(period).Cost.At(p) - price*p; p < low[period]-1e-6 || p > high[period]+1e-6 {
			t.Errorf("period %d: %g is outside the reach of %g to %g", period+1, p, low[period], high[period])
		}
	}
	if !rows.Allows(on) || math.Abs(cost-solution.Objective) > 1e-5 {
		t.Errorf("%v: allowed is %v, and it costs %g, want %g", on, rows.Allows(on), cost, solution.Objective)
	}
}

package multiarea_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/multiarea"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

const randomKeys = `load: {profile: [0.7, 1.4, 1.1]}
units: [{gen: [1, 4], ramp_up: 25, ramp_down: 25}]
areas:
  lost_load: 500
  wind: [{bus: 2, days: [[60, 10, 30], [20, 40, 5]]}]
  outages: [{probability: 0.9}, {gen: 5, probability: 0.06}, {branch: 2, probability: 0.04}]
`

func load(t testing.TB, g *testenv.Grid, keys string) *study.Study {
	return testenv.Must(study.Load(testenv.Study(t, g.Write(t), keys)))(t)
}

func solve(t testing.TB, s *study.Study, options multiarea.Options) *multiarea.Result {
	t.Helper()
	r := testenv.Must(multiarea.Clear(t.Context(), s, options))(t)
	if r.Status != schedule.Optimal {
		t.Fatalf("%s: %s", r.Status, r.Cause)
	}
	return r
}

func eachStudy(t *testing.T, test func(*testing.T, *study.Study)) {
	t.Run("sixbus", func(t *testing.T) { test(t, testenv.Must(study.Example("areas/sixbus"))(t)) })
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			g := testenv.RandomGrid(seed, 6)
			for i, bus := range g.Buses {
				bus[6] = float64(1 + i*int(2+seed%2)/len(g.Buses))
			}
			test(t, load(t, g, randomKeys))
		})
	}
}

func TestAreasAgreeWithTheCentralSolve(t *testing.T) {
	testenv.Long(t)
	eachStudy(t, func(t *testing.T, s *study.Study) {
		central := solve(t, s, multiarea.Options{Central: true})
		for _, options := range []multiarea.Options{{}, {Parallel: true}, {OneStep: true}} {
			r := solve(t, s, options)
			if math.Abs(*r.Cost / *central.Cost - 1) > 3e-4 {
				t.Errorf("%+v: $%.2f, and centrally $%.2f", options, *r.Cost, *central.Cost)
			}
		}
		// The flows in the scenarios are unique, as their costs are strictly convex.
		for i, tie := range solve(t, s, multiarea.Options{Gap: 1e-6, Rounds: 5000}).Ties {
			if want := central.Ties[i]; tie.Scenario > 0 && !floats.EqualApprox(tie.FromMW, want.FromMW, 0.3) ||
				tie.Scenario == 0 && !floats.EqualApprox(tie.FromPrice, want.FromPrice, 0.1) {
				t.Errorf("the areas have %+v, and the central solve %+v", tie, want)
			}
		}
	})
}

func TestCostNeverRisesWithTieCapacity(t *testing.T) {
	eachStudy(t, func(t *testing.T, s *study.Study) {
		var costs []float64
		for _, point := range solve(t, s, multiarea.Options{Central: true, Sweep: []float64{4, 1, 0.5, 0.2, 0.05}}).Sweep {
			if point.Area == 1 && point.Cost != nil {
				costs = append(costs, *point.Cost+0.01*float64(len(costs)))
			}
		}
		if !slices.IsSorted(costs) || costs[len(costs)-1] < costs[0]+1 {
			t.Errorf("as the ties shrink, the cost goes %.2f", costs)
		}
	})
}

func TestBorderPricesPartOnlyWhileALimitBinds(t *testing.T) {
	parted := 0
	eachStudy(t, func(t *testing.T, s *study.Study) {
		for k, b := range s.Network.Branches {
			if s.Markets.Areas.Of[b.From] == s.Markets.Areas.Of[b.To] {
				s.Network.Branches[k].Ratings[0], s.Security.Rating[k] = 0, 0
			}
		}
		r := solve(t, s, multiarea.Options{Central: true})
		for _, tie := range r.Ties {
			for period := range r.Periods {
				binds := slices.ContainsFunc(r.Ties, func(other multiarea.Tie) bool {
					return (other.Scenario == tie.Scenario || tie.Scenario == 0) && math.Abs(other.FromMW[period]) > other.Rating-0.05
				})
				if math.Abs(tie.FromPrice[period]-tie.ToPrice[period]) > 0.01 {
					parted++
					if !binds {
						t.Errorf("period %d: %+v", period+1, tie)
					}
				}
			}
		}
	})
	if parted == 0 {
		t.Error("no prices part")
	}
}

func TestWithNothingUncertainMarginalCostsAreEqual(t *testing.T) {
	g := testenv.RandomGrid(1, 4)
	var demand, slope, offset float64
	for i := range g.Gens {
		g.Gens[i][8], g.Costs[i][4], g.Costs[i][5] = 500, 0.3, float64(10+i)
		demand, slope, offset = demand+g.Buses[i][2], slope+1/0.6, offset+g.Costs[i][5]/0.6
	}
	price := (demand + offset) / slope
	r := solve(t, load(t, g, "load: {profile: [1]}"), multiarea.Options{Gap: 1e-7})
	for i, u := range r.Units {
		if want := (price - g.Costs[i][5]) / 0.6; math.Abs(u.P[0]-want) > 0.01 || math.Abs(r.Buses[i].Price[0]-price) > 0.01 {
			t.Errorf("gen %d has %.3f MW at $%.3f, want %.3f at $%.3f", i+1, u.P[0], r.Buses[i].Price[0], want, price)
		}
	}
}

func TestTooFewRoundsAreNotOptimal(t *testing.T) {
	r := testenv.Must(multiarea.Clear(t.Context(), testenv.Must(study.Example("areas/sixbus"))(t),
		multiarea.Options{Rounds: 4}))(t)
	if r.Status != market.NotConverged || r.Cause == "" {
		t.Errorf("%s: %s", r.Status, r.Cause)
	}
}

func TestReductionKeepsOneDayOfEachCluster(t *testing.T) {
	s := load(t, testenv.RandomGrid(1, 4),
		"load: {profile: [1]}\nareas: {wind: [{bus: 1, days: [[9], [10], [12], [50], [51]]}], keep: 2}")
	days := solve(t, s, multiarea.Options{Central: true}).Days
	if len(days) != 2 || days[0].MW[0] > 12.1 || math.Abs(days[0].Probability-0.6) > 1e-9 || days[1].MW[0] < 49 {
		t.Errorf("kept %+v", days)
	}
}

func BenchmarkScenarios(b *testing.B) {
	s := testenv.Must(study.Example("areas/rts73"))(b)
	for b.Loop() {
		var seconds []float64
		for _, days := range []int{2, 20} {
			began := time.Now()
			r := solve(b, s, multiarea.Options{Days: days})
			seconds = append(seconds, time.Since(began).Seconds())
			b.ReportMetric(seconds[len(seconds)-1], fmt.Sprintf("s-%d", len(r.Scenarios)))
			b.ReportMetric(100*(*r.Cost / *solve(b, s, multiarea.Options{Days: days, Central: true}).Cost - 1),
				fmt.Sprintf("%%-off-%d", len(r.Scenarios)))
		}
		b.ReportMetric(seconds[1]/seconds[0], "80/8")
	}
}

package stochastic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/stochastic"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

const cent = 0.01

func load(t testing.TB, casePath, keys string) *study.Study {
	return testenv.Must(study.Load(testenv.Study(t, casePath, keys)))(t)
}

func solve(t testing.TB, s *study.Study, options stochastic.Options) *stochastic.Result {
	t.Helper()
	options.Gap, options.HiGHS = 1e-7, testenv.HiGHS(t).Path()
	r := testenv.Must(stochastic.Clear(t.Context(), s, options))(t)
	if r.Status != schedule.Optimal || *r.Gap > 1e-6 {
		t.Fatalf("%s at a gap of %v: %s", r.Status, *r.Gap, r.Cause)
	}
	return r
}

// randomKeys has a unit, a line, a compound and a load failure, ramps and a demand.
const randomKeys = `load: {profile: [0.7, 1, 0.8]}
units: [{gen: 1, ramp_up: 40, ramp_down: 40}, {gen: 2, min_up: 2}]
demands: [{bus: 2, bids: [[15, 60]]}]
clear:
  lost_load: 400
  reserve: [{demand: 1, up: [15, 2], down: [15, 2]}]
  failures: [{gen: [1, 2], each: true, mttf: 80}, {gen: 3, branch: 1, mttf: 300}, {load: [{bus: 3, mw: 25}], mttf: 50}]
`

// eachStudy gives a function that returns a fresh copy.
func eachStudy(t *testing.T, test func(t *testing.T, fresh func() *study.Study)) {
	t.Parallel()
	t.Run("threebus", func(t *testing.T) {
		test(t, func() *study.Study { return testenv.Must(study.Example("clear/threebus"))(t) })
	})
	for seed := range uint64(2) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			test(t, func() *study.Study { return load(t, testenv.RandomGrid(seed, 3).Write(t), randomKeys) })
		})
	}
}

func TestSearchFindsThePlainMILPsOptimum(t *testing.T) {
	testenv.Long(t)
	eachStudy(t, func(t *testing.T, fresh func() *study.Study) {
		free := math.Inf(-1)
		for _, fixed := range []bool{false, true} {
			got := *solve(t, fresh(), stochastic.Options{FixedCommitment: fixed}).Cost
			if want := *solve(t, fresh(), stochastic.Options{FixedCommitment: fixed, Plain: true}).Cost; math.Abs(got-
				want) > cent || got < free-cent {
				t.Errorf("fixed %v: $%.3f, plain $%.3f, free $%.3f", fixed, got, want, free)
			}
			free = got
		}
	})
}

func TestELNSNeverRisesWithTheValueOfLostLoad(t *testing.T) {
	testenv.Long(t)
	eachStudy(t, func(t *testing.T, fresh func() *study.Study) {
		var elns []float64
		for _, value := range []float64{60, 600, 20_000} {
			s := fresh()
			for _, byBus := range s.Markets.Clear.LostLoad {
				copy(byBus, slices.Repeat([]float64{value * s.Network.BaseMVA}, len(byBus)))
			}
			elns = append(elns, *solve(t, s, stochastic.Options{}).Criteria[0].ELNS)
		}
		if elns[1] > elns[0]+1e-6 || elns[2] > elns[1]+1e-6 || elns[2] >= elns[0] {
			t.Errorf("ELNS goes %v", elns)
		}
	})
}

func TestDemandSideReserveAndTheStochasticCriterionNeverCostMore(t *testing.T) {
	testenv.Long(t)
	eachStudy(t, func(t *testing.T, fresh func() *study.Study) {
		s := fresh()
		with := solve(t, s, stochastic.Options{})
		if sure := with.Criteria[1]; sure.Cause == "" && (*sure.ExpectedCost < *with.Cost-cent || *sure.ELNS < 0) {
			t.Errorf("the deterministic schedule costs $%.2f, and the stochastic one $%.2f", *sure.ExpectedCost, *with.Cost)
		}
		clear(s.Markets.Clear.Offers[len(s.Units)-1][:])
		if without := solve(t, s, stochastic.Options{}); *without.Cost < *with.Cost-cent {
			t.Errorf("$%.2f with the demand's reserve, and $%.2f without", *with.Cost, *without.Cost)
		}
	})
}

func TestMonteCarloAgreesWithELNSAndACapHoldsIt(t *testing.T) {
	testenv.Long(t)
	eachStudy(t, func(t *testing.T, fresh func() *study.Study) {
		s := fresh()
		for _, byBus := range s.Markets.Clear.LostLoad {
			floats.Scale(0.2, byBus)
		}
		r, random := solve(t, s, stochastic.Options{}), rand.New(rand.NewPCG(3, 4))
		shed := make([]float64, 400_000)
		for day := range shed {
			var happened []int
			for k, f := range s.Markets.Clear.Failures {
				if at := random.ExpFloat64() / f.Rate; at < float64(r.Periods) {
					happened = append(happened, k*r.Periods+int(at))
				}
			}
			if len(happened) == 1 {
				shed[day] = r.Scenarios[happened[0]].Shed
			}
		}
		mean, deviation := stat.MeanStdDev(shed, nil)
		stated := *r.Criteria[0].ELNS
		if stated == 0 || math.Abs(mean-stated) > 4*stat.StdErr(deviation, float64(len(shed))) {
			t.Errorf("ELNS is %g, and by simulation %g", stated, mean)
		}
		s.Markets.Clear.MaxELNS = 0.7 * stated / s.Network.BaseMVA
		if capped := solve(t, s, stochastic.Options{}); *capped.Criteria[0].ELNS > 0.7001*stated || *capped.Cost < *r.Cost {
			t.Errorf("a cap of %g gives %g at $%.2f, from $%.2f", 0.7*stated, *capped.Criteria[0].ELNS, *capped.Cost, *r.Cost)
		}
	})
}

func TestEnergyPriceIsTheCostOfMoreLoad(t *testing.T) {
	testenv.Long(t)
	const stepMW = 0.01
	fresh := func() *study.Study { return testenv.Must(study.Example("clear/threebus"))(t) }
	r := solve(t, fresh(), stochastic.Options{})
	total := r.Calm
	for _, scenario := range r.Scenarios {
		total += scenario.Probability
	}
	for period, price := range r.Buses[2].Price {
		var slopes []float64
		for _, step := range []float64{-stepMW, stepMW} {
			s := fresh()
			s.Periods[period].Pd[2] += step / s.Network.BaseMVA
			slopes = append(slopes, (*solve(t, s, stochastic.Options{Plain: true}).Cost-*r.Cost)/step/total)
		}
		if price < slopes[0]-0.2 || price > slopes[1]+0.2 {
			t.Errorf("period %d: the price is %.2f, and the cost's slopes are %.2f", period+1, price, slopes)
		}
	}
}

func TestDeterministicCriterionSaysWhatItCannotCover(t *testing.T) {
	s := load(t, testenv.RandomGrid(1, 3).Write(t),
		"load: {profile: [1]}\nclear: {failures: [{gen: [1, 2, 3], mttf: 500}]}")
	r := testenv.Must(stochastic.Clear(t.Context(), s, stochastic.Options{Deterministic: true}))(t)
	if r.Status != schedule.Infeasible || !strings.Contains(r.Cause, "gen 1+gen 2+gen 3 in period 1") {
		t.Errorf("%s: %s", r.Status, r.Cause)
	}
}

// BenchmarkBesidePlain solves the RTS's first hours, with its larger units' failures, both ways.
func BenchmarkBesidePlain(b *testing.B) {
	const periods, gap = 6, 1e-4
	s := testenv.Must(study.Example("clear/rts24"))(b)
	c := &s.Markets.Clear
	c.Failures = slices.DeleteFunc(c.Failures, func(f study.Failure) bool {
		return s.Network.Units[f.Units[0]].Pmax < 1.5
	})
	s.Periods = s.Periods[:periods]
	for k := range c.Failures {
		c.Failures[k].Chance = c.Failures[k].Chance[:periods]
	}
	for b.Loop() {
		var costs, seconds [2]float64
		for i := range costs {
			began := time.Now()
			costs[i] = *testenv.Must(stochastic.Clear(b.Context(), s, stochastic.Options{Gap: gap, Plain: i == 1}))(b).Cost
			seconds[i] = time.Since(began).Seconds()
		}
		b.ReportMetric(seconds[1]/seconds[0], "plain/ours")
		b.ReportMetric(costs[0], "$-ours")
		b.ReportMetric(costs[1], "$-plain")
	}
}

func TestARunThatIsOutOfTimeStillHasASchedule(t *testing.T) {
	s := testenv.Must(study.Example("clear/rts24"))(t)
	r := testenv.Must(stochastic.Clear(t.Context(), s, stochastic.Options{
		Options: market.Options{TimeLimit: time.Nanosecond},
	}))(t)
	if r.Status != schedule.Optimal || len(r.Scenarios) == 0 || r.ResponseGap == nil || r.PriceGap == nil ||
		*r.Cost < *r.Bound {
		t.Errorf("it is %s with %d scenarios: %s", r.Status, len(r.Scenarios), r.Cause)
	}
}

// Every outage of this case is a failure, and one leaves an island with no unit.
func TestABareCaseIsCleared(t *testing.T) {
	testenv.Long(t)
	r := testenv.Must(stochastic.Clear(t.Context(), testenv.Must(study.FromCase(testenv.Case(t, "case30.m")))(t),
		stochastic.Options{}))(t)
	if r.Status != schedule.Optimal || *r.Gap > stochastic.DefaultGap || r.Criteria[1].Cause == "" {
		t.Errorf("it is %s, with %+v", r.Status, r.Criteria)
	}
}

package oracle

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

var (
	firstSeed = flag.Uint64("seed", 0, "the first seed of the random tests")
	scale     = flag.Uint64("scale", 1, "run so many times the usual seeds")
)

// eachSeed runs a subtest for each, so that one can be run again by its name.
func eachSeed(t *testing.T, count uint64, test func(t *testing.T, seed uint64)) {
	t.Helper()
	testenv.Long(t)
	for i := range count * *scale {
		t.Run(fmt.Sprint(*firstSeed+i), func(t *testing.T) { test(t, *firstSeed+i) })
	}
}

func solve(t *testing.T, s *study.Study) *schedule.Result {
	t.Helper()
	return testenv.Must(benders.Schedule(t.Context(), s, benders.Options{Threads: 1}))(t)
}

// judge holds a result to the optimum, from which its cost may be so many gaps away.
func judge(t *testing.T, r *schedule.Result, least float64, served schedule.Status, gaps float64) {
	t.Helper()
	if math.IsInf(least, 1) {
		if r.Status != schedule.Infeasible || len(r.Shortfalls) == 0 {
			t.Errorf("the day cannot be served, yet it is %s with the shortfalls %v", r.Status, r.Shortfalls)
		}
		return
	}
	// An AC schedule may miss each limit by its tolerance.
	rounding := 0.01 + 1e-6*math.Abs(least)
	if served == schedule.Secure {
		rounding = 0.5 + 1e-4*math.Abs(least)
	}
	switch {
	case r.Status != served:
		t.Errorf("it is %s, and the optimum is $%.2f", r.Status, least)
	case r.Cost < least-rounding || r.Cost > least+gaps*benders.DefaultGap*math.Abs(least)+rounding:
		t.Errorf("it costs $%.2f, and the optimum is $%.2f", r.Cost, least)
	case r.Bound == nil:
		t.Error("it has no bound")
	case *r.Bound > least+rounding:
		t.Errorf("its bound is $%.2f, above the optimum of $%.2f", *r.Bound, least)
	}
}

func TestTinyDaysWithNoNetwork(t *testing.T) {
	eachSeed(t, 80, func(t *testing.T, seed uint64) {
		day := randomDay(seed)
		r := solve(t, day.study(t, "none"))
		judge(t, r, optimum(t, day), schedule.Optimal, 1)
		if r.Status == schedule.Infeasible && (r.Proved == nil || !*r.Proved) {
			t.Error("infeasible is not proved")
		}
		if r.Status == schedule.Optimal && *r.ProvedGap > benders.DefaultGap {
			t.Errorf("it is optimal at a proved gap of %g", *r.ProvedGap)
		}
	})
}

// Two days in a row cost what they do as one, though a unit stops and another starts cold as soon as the second begins.
func TestADayStartsWhereOneThatNeverSwitchedEnds(t *testing.T) {
	dayOf := func(loads ...float64) *tinyDay {
		return &tinyDay{minutes: 60, load: loads, units: []tinyUnit{
			{Gen: 1, MinUp: 7, MinDown: 1, pmin: 50, pmax: 90, price: 10},
			{Gen: 2, MinUp: 1, MinDown: 6, pmin: 10, pmax: 40, price: 30, ColdStarts: [][2]float64{{5, 250}}},
		}}
	}
	first, next := solve(t, dayOf(70, 70).study(t, "none")), dayOf(30, 30).study(t, "none")
	if err := next.StartFrom(testenv.Must(first.FinalState())(t)); err != nil {
		t.Fatal(err)
	}
	judge(t, solve(t, next), optimum(t, dayOf(70, 70, 30, 30))-first.Cost, schedule.Optimal, 1)
}

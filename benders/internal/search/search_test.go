package search

import (
	"slices"
	"testing"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/hours"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// 100 MW of load. The first unit is cheap and runs from 60 MW, the second is dear, and the third is needless.
const threeUnits = `mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 138 1 1.1 0.9; 2 1 100 0 0 0 1 1 0 138 1 1.1 0.9];
mpc.gen = [1 0 0 99 -99 1 100 1 80 60; 2 0 0 99 -99 1 100 1 120 10; 2 0 0 99 -99 1 100 1 20 1];
mpc.branch = [1 2 0 0.01 0 0 0 0 0 0 1 0 0];
mpc.gencost = [2 0 0 2 10 50; 2 0 0 2 20 100; 2 0 0 2 21 1];
`

// limited returns a planner that knows a cut which keeps the first unit to 50 MW, and the hour that gave the cut.
func limited(t *testing.T) (*Planner, *slave.Outcome) {
	t.Helper()
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Write(t, "three.m", threeUnits),
		"load: {profile: [1]}\nsecurity: {contingencies: none}")))(t)
	m := testenv.Must(master.New(t.Context(), s, master.Options{Decomposed: true}))(t)
	t.Cleanup(m.Close)
	const price = 1000
	o := &slave.Outcome{
		Point: grid.Point{On: []float64{1, 1, 1}, P: []float64{0.6, 0.39, 0.01}},
		Cuts: []cut.Cut{
			{Kind: cut.Security, Level: -price * 0.5, P: []float64{price, 0, 0}, On: make([]float64, 3), Steepest: price},
		},
	}
	m.Learn(0, o.Cuts, &o.Point)
	return &Planner{
		Gap: 1e-3, Dispatcher: &dispatch.Dispatcher{Study: s, Master: m, Hours: hours.New(s, 1, func(string) {})},
	}, o
}

func TestADiveTakesBackAUnitThatCannotRunSoLow(t *testing.T) {
	p, _ := limited(t)
	relaxed := testenv.Must(p.Relax(t.Context(), nil))(t)
	if on := relaxed.On[0][0]; on < Tuning.SurelyOn || on == 1 {
		t.Fatalf("the LP has %g of the first unit, which does not tempt the dive", on)
	}
	if on := testenv.Must(p.Dive(t.Context(), relaxed, 0, nil))(t); !slices.Equal(on[0], []float64{0, 1, 0}) {
		t.Errorf("got %v, want the second unit alone", on)
	}
}

func TestARepairStopsAUnitAndChangesNothingElse(t *testing.T) {
	p, o := limited(t)
	on := testenv.Must(p.Repair(t.Context(), [][]float64{o.Point.On}, []Failure{{Count: 1, Outcome: o}}))(t)
	if !Same(on, [][]float64{{0, 1, 1}}) {
		t.Errorf("got %v, want the first unit off and the needless one left on", on)
	}
}

func TestTheMinimumTimesDecideWhichSeriesCanBeFollowed(t *testing.T) {
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Write(t, "three.m", threeUnits),
		"load: {profile: [1, 1, 1, 1, 1, 1]}\nunits: [{gen: 1, min_up: 3, min_down: 2}]")))(t)
	m := testenv.Must(master.New(t.Context(), s, master.Options{}))(t)
	defer m.Close()
	p := &Planner{Dispatcher: &dispatch.Dispatcher{Study: s, Master: m}}
	// Each series of off, on and free, against every way to fill it in.
	for code := range 729 {
		series := make([]float64, 6)
		for t, rest := 0, code; t < len(series); t, rest = t+1, rest/3 {
			series[t] = float64(rest%3 - 1)
		}
		possible := false
		for bits := range 64 {
			on, fits := p.filled(1), true
			for t, value := range series {
				on[t][0] = float64(bits >> t & 1)
				fits = fits && (value == master.Free || value == on[t][0])
			}
			possible = possible || fits && m.Breaker(on) < 0
		}
		if got := p.canFollow(0, series); got != possible {
			t.Errorf("%v: got %v, want %v", series, got, possible)
		}
	}
}

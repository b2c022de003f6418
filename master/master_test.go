package master_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/study"
)

// One lossless line, 100 MW of load, and three units: cheap, dear, and dearer with a fixed output.
const threeUnits = `mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 138 1 1.1 0.9; 2 1 100 0 0 0 1 1 0 138 1 1.1 0.9];
mpc.gen = [1 0 0 99 -99 1 100 1 80 20; 1 0 0 99 -99 1 100 1 60 10; 1 0 0 99 -99 1 100 1 30 30];
mpc.branch = [1 2 0 0.01 0 0 0 0 0 0 1 0 0];
mpc.gencost = [2 0 0 2 10 50; 2 0 0 2 20 100; 2 0 0 2 40 0];
`

func newMaster(t *testing.T, keys string, options master.Options) *master.Master {
	t.Helper()
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Write(t, "three.m", threeUnits), keys)))(t)
	options.Decomposed = true
	m := testenv.Must(master.New(t.Context(), s, options))(t)
	t.Cleanup(m.Close)
	return m
}

func expect(t *testing.T, m *master.Master, cost float64, on ...float64) {
	t.Helper()
	plan := testenv.Must(m.Solve(t.Context(), master.Request{}))(t)
	if got := slices.Concat(plan.On...); math.Abs(plan.Cost-cost) > 0.01 || !slices.Equal(got, on) {
		t.Errorf("got %v at $%.2f, want %v at $%.2f", got, plan.Cost, on, cost)
	}
}

// atMost is the cut that keeps the first unit at or under an output.
func atMost(p float64) cut.Cut {
	const price = 1000
	return cut.Cut{
		Kind: cut.Security, Level: -price * p, P: []float64{price, 0, 0}, On: make([]float64, 3), Steepest: price,
	}
}

func TestALosslessDayNeedsNoCut(t *testing.T) {
	// 70 MW from the first unit alone; then 80 and 20.
	expect(t, newMaster(t, "load: {profile: [0.7, 1]}", master.Options{}), 750+850+500, 1, 0, 0, 1, 1, 0)
	// With a minimum time, the second unit runs in the last hour too.
	m := newMaster(t, "load: {profile: [0.7, 1, 0.7]}\nunits: [{gen: 2, min_up: 2, initial_hours: -5}]", master.Options{})
	plan := testenv.Must(m.Solve(t.Context(), master.Request{}))(t)
	if want := 750.0 + 1350 + 650 + 300; math.Abs(plan.Cost-want) > 0.01 {
		t.Errorf("got $%.2f, want $%.2f", plan.Cost, want)
	}
}

func TestACutBindsUntilAPointRefutesIt(t *testing.T) {
	m := newMaster(t, "load: {profile: [0.7]}", master.Options{})
	m.Learn(0, []cut.Cut{atMost(0.5)}, &grid.Point{On: []float64{1, 0, 0}, P: []float64{0.7, 0, 0}})
	expect(t, m, 550+500, 1, 1, 0)
	m.Admit(0, &grid.Point{On: []float64{1, 0, 0}, P: []float64{0.7, 0, 0}}, 0)
	expect(t, m, 750, 1, 0, 0)
}

func TestACutOnCostDeniesNoPlanHoweverSteepItIs(t *testing.T) {
	const steep = 3e9
	m := newMaster(t, "load: {profile: [0.7]}", master.Options{})
	dear := cut.Cut{
		Kind: cut.Easing, Level: 2 * steep, P: []float64{-steep, 0, 0}, On: make([]float64, 3), Steepest: steep,
	}
	m.Learn(0, []cut.Cut{dear}, &grid.Point{On: []float64{1, 0, 0}, P: []float64{0.7, 0, 0}})
	if _, err := m.Solve(t.Context(), master.Request{Relax: true}); err != nil {
		t.Error(err)
	}
}

func TestACutFromOutsideAUnitsRangeStaysTrue(t *testing.T) {
	m := newMaster(t, "load: {profile: [0.7]}", master.Options{})
	balance := cut.Cut{Level: 700, P: []float64{-1000, -1000, -1000}, On: make([]float64, 3), Steepest: 1000}
	m.Learn(0, []cut.Cut{balance}, &grid.Point{On: []float64{1, 1, 1}, P: []float64{0.7, 0, 0}})
	expect(t, m, 750, 1, 0, 0)
}

func TestANewGuideReplacesTheOldOneOfItsLimit(t *testing.T) {
	m := newMaster(t, "load: {profile: [0.7]}", master.Options{})
	at := &grid.Point{On: []float64{1, 0, 0}, P: []float64{0.7, 0, 0}}
	for _, c := range []struct{ most, cost float64 }{{0.5, 1050}, {0.4, 1150}, {0.8, 750}} {
		guide := cut.Guide{Cut: cut.Cut{Level: -c.most, P: []float64{1, 0, 0}, On: make([]float64, 3), Steepest: 1}}
		m.Guide(0, []cut.Guide{guide}, at)
		testenv.Must(m.Solve(t.Context(), master.Request{Relax: true}))(t)
		if plan := testenv.Must(m.Solve(t.Context(), master.Request{}))(t); math.Abs(plan.Cost-c.cost) > 0.01 {
			t.Errorf("within %g: got $%.2f, want $%.2f", c.most, plan.Cost, c.cost)
		}
	}
}

func TestWhatCannotBeMetIsALack(t *testing.T) {
	plan := testenv.Must(newMaster(t, "load: {profile: [1, 1.9]}",
		master.Options{}).Solve(t.Context(), master.Request{}))(t)
	if plan.Lacks[0].Total() > 1e-6 || math.Abs(plan.Lacks[1].Reserve-20) > 1e-4 {
		t.Errorf("170 MW of units for 190 MW of load lack %+v", plan.Lacks)
	}
}

func TestAFixingAgainstAUnitsRulesHasNoPlan(t *testing.T) {
	m := newMaster(t, "load: {profile: [0.7, 0.7, 0.7]}\nunits: [{gen: 2, min_up: 2}]", master.Options{})
	on := [][]float64{{1, 0, 0}, {1, 1, 0}, {1, 0, 0}}
	if _, err := m.Evaluate(t.Context(), master.Switches{On: on}); !errors.Is(err, master.ErrNoPlan) ||
		m.Breaker(on) != 1 {
		t.Errorf("got %v, and unit %d is blamed", err, m.Breaker(on))
	}
	expect(t, m, 3*750, 1, 0, 0, 1, 0, 0, 1, 0, 0)
}

func TestNearChangesOnlyWhatIsFree(t *testing.T) {
	m := newMaster(t, "load: {profile: [0.7, 0.7]}", master.Options{})
	start := testenv.Must(m.Evaluate(t.Context(), master.Switches{On: [][]float64{{1, 1, 0}, {1, 1, 0}}}))(t)
	fixed := master.Switches{On: [][]float64{{1, 1, 0}, {1, master.Free, master.Free}}}
	plan := testenv.Must(m.Near(t.Context(), start, master.Request{Fixed: fixed}))(t)
	if got := slices.Concat(plan.On...); !slices.Equal(got, []float64{1, 1, 0, 1, 0, 0}) ||
		math.Abs(plan.Cost-950-750) > 0.01 {
		t.Errorf("got %v at $%.2f", got, plan.Cost)
	}
}

func TestAReferenceIsLeftOnlyWhereItMustBe(t *testing.T) {
	reference := [][]bool{{true, false, true}, {true, false, false}}
	// The dear unit stays on in the first hour, and the second needs one more.
	m := newMaster(t, "load: {profile: [0.7, 1]}", master.Options{Reference: reference})
	plan := testenv.Must(m.Solve(t.Context(), master.Request{}))(t)
	if !slices.Equal(plan.On[0], []float64{1, 0, 1}) || plan.On[1][1]+plan.On[1][2] != 1 {
		t.Errorf("got %v", plan.On)
	}
}

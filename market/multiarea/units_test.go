package multiarea_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market/multiarea"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// twoAreas has loads of 100 and 150 MW, a cheap unit beside the first and a dear one beside the second.
func twoAreas(rating float64) *testenv.Grid {
	return &testenv.Grid{
		BaseMVA: 100,
		Buses: [][]float64{
			{1, 3, 100, 0, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9}, {2, 2, 150, 0, 0, 0, 2, 1, 0, 138, 1, 1.1, 0.9},
		},
		Gens:     [][]float64{{1, 0, 0, 9, -9, 1, 100, 1, 400, 0}, {2, 0, 0, 9, -9, 1, 100, 1, 400, 30}},
		Branches: [][]float64{{1, 2, 0, 0.1, 0, rating, rating, rating, 0, 0, 1}},
		Costs:    [][]float64{{2, 0, 0, 3, 0.01, 10, 300}, {2, 0, 0, 3, 0.1, 20, 200}},
	}
}

func TestUnitsKeepTheRulesThatNeedNoCommitment(t *testing.T) {
	for keys, want := range map[string][]float64{
		"": {250, 250, 250},
		"units: [{gen: 1, initial_hours: 2, initial_mw: 60, ramp_up: 30}]":                     {90, 120, 150},
		"units: [{gen: 2, initial_hours: 2, initial_mw: 200, ramp_down: 80}]":                  {130, 210, 250},
		"units: [{gen: 1, initial_hours: -1, min_down: 2, startup_ramp: 70}]":                  {0, 70, 250},
		"units: [{gen: 2, initial_hours: 1, min_up: 3}]":                                       {220, 220, 250},
		"units: [{gen: 2, must_run: true}]":                                                    {220, 220, 220},
		"units: [{gen: 2, output: [50, 0, 80]}]":                                               {200, 250, 170},
		"units: [{gen: 1, ramp_up: 40, ramp_down: 60}]\nmaintenance: [{gen: 1, periods: [2]}]": {60, 0, 40},
	} {
		r := solve(t, load(t, twoAreas(0), "load: {profile: [1, 1, 1]}\n"+keys), multiarea.Options{Central: true})
		if !floats.EqualFunc(r.Units[0].P, want, func(a, b float64) bool { return math.Abs(a-b) < 0.05 }) {
			t.Errorf("%s: the cheap unit gives %.2f, want %v", keys, r.Units[0].P, want)
		}
	}
}

func TestRulesThatNeedACommitmentAreNamed(t *testing.T) {
	r := solve(t, load(t, twoAreas(0),
		"load: {profile: [1]}\nunits: [{gen: 1, min_up: 3, startup_cost: 9, startup_ramp: 20}]"),
		multiarea.Options{Central: true})
	for rule, gen := range map[string]string{
		"Pmin": "gen 2", "min_up": "gen 1", "startup_cost": "gen 1", "startup_ramp": "gen 1",
	} {
		if !slices.ContainsFunc(r.Warnings, func(text string) bool {
			return strings.Contains(text, rule) && strings.HasSuffix(text, gen)
		}) {
			t.Errorf("%s of %s is not in %q", rule, gen, r.Warnings)
		}
	}
}

func TestAUnitThatCannotKeepItsRampsIsNamed(t *testing.T) {
	s := load(t, twoAreas(0), "load: {profile: [1]}\nunits: [{gen: 1, initial_hours: 2, initial_mw: 200, ramp_down: 30, available: 100}]")
	if r := testenv.Must(multiarea.Clear(t.Context(), s, multiarea.Options{}))(t); r.Status != schedule.Infeasible ||
		!strings.Contains(r.Cause, "gen 1") {
		t.Errorf("%s: %s", r.Status, r.Cause)
	}
}

func TestThePlainIterationSettles(t *testing.T) {
	for rating, cheap := range map[float64]float64{40: 140, 0: 250} {
		want := 500 + (0.01*cheap+10)*cheap + (0.1*(250-cheap)+20)*(250-cheap)
		if r := solve(t, load(t, twoAreas(rating), "load: {profile: [1]}"),
			multiarea.Options{Undamped: true}); math.Abs(*r.Cost/want-1) > 3e-4 || r.NoLoadCost != 500 {
			t.Errorf("at a rating of %g it costs $%.2f with $%g for no load, want $%.2f", rating, *r.Cost, r.NoLoadCost, want)
		}
	}
}

func TestManyAreasInLoopsAgree(t *testing.T) {
	testenv.Long(t)
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Case(t, "case_ACTIVSg200.m"),
		"load: {profile: [0.7, 1]}\nareas: {by: zone}")))(t)
	if apart, central := solve(t, s, multiarea.Options{}),
		solve(t, s, multiarea.Options{Central: true}); math.Abs(*apart.Cost / *central.Cost - 1) > 3e-4 {
		t.Errorf("$%.2f, and centrally $%.2f", *apart.Cost, *central.Cost)
	}
}

package benders_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// threeDays has 100 MW of load, but for 250 MW in hours 20 to 22, 26 to 28 and 50. Those need gen 2.
func threeDays(t *testing.T, network, gen2 string) *study.Study {
	profile := slices.Repeat([]string{"1"}, 72)
	for _, hour := range []int{20, 21, 22, 26, 27, 28, 50} {
		profile[hour-1] = "2.5"
	}
	g := &testenv.Grid{
		BaseMVA: 100,
		Buses: [][]float64{
			{1, 3, 0, 0, 0, 0, 1, 1, 0, 100, 1, 1.05, 0.95}, {2, 2, 100, 0, 0, 0, 1, 1, 0, 100, 1, 1.05, 0.95},
		},
		Gens:     [][]float64{{1, 0, 0, 100, -100, 1, 100, 1, 200, 0}, {2, 0, 0, 100, -100, 1, 100, 1, 200, 10}},
		Branches: [][]float64{{1, 2, 0, 0.01, 0, 0, 0, 0, 0, 0, 1}},
		Costs:    [][]float64{{2, 0, 0, 2, 10, 0}, {2, 0, 0, 2, 50, 0}},
	}
	return load(t, g.Write(t), fmt.Sprintf("network: %s\nload: {profile: [%s]}\nsecurity: {contingencies: none}\nunits: [{gen: 2, %s}]\n",
		network, strings.Join(profile, ", "), gen2))
}

func TestDaysInARow(t *testing.T) {
	// Gen 2 gives 50 MW in the seven peaks. Each further hour at its Pmin costs $400.
	const energy = (65*100+7*200)*10 + 7*50*50
	for _, c := range []struct {
		name, gen2 string
		hours      time.Duration
		cost       float64
	}{
		{"with no view past midnight, it stops and starts again", "startup_cost: 2000, initial_hours: -9", 0,
			energy + 3*2000},
		{"with one, it runs through", "startup_cost: 2000, initial_hours: -9", 6, energy + 2*2000 + 3*400},
		{"a minimum time holds past midnight", "min_up: 7, initial_hours: -9", 0, energy + 3*400 + 6*400},
		{"a dead end is solved in one piece", "min_down: 6, initial_hours: -9", 0, energy + 3*400},
	} {
		for _, network := range []string{"ac", "dc", "none"} {
			t.Run(c.name+" on "+network, func(t *testing.T) {
				s := threeDays(t, network, c.gen2)
				r := run(t, s, benders.Options{LookAhead: new(c.hours * time.Hour)})
				if r.Status != schedule.Secure && r.Status != schedule.Optimal || r.Periods != 72 ||
					math.Abs(r.Cost-c.cost) > 1 || r.Commitment != nil {
					t.Errorf("it is %s at $%.2f for %d periods, want $%.2f", r.Status, r.Cost, r.Periods, c.cost)
				}
				if whole := run(t, s, benders.Options{}); *r.Bound > whole.Cost+1 {
					t.Errorf("the bound of $%.2f is above the $%.2f of the study in one piece", *r.Bound, whole.Cost)
				}
			})
		}
	}
}

func TestADeviceEntersTheDayAsTheLastOneLeftIt(t *testing.T) {
	for name, keys := range map[string]string{
		"a shunt":          "shunts: [{bus: 2, mvar: 5, steps: 4, max_moves: %d}]",
		"a tap with steps": "taps: [{branch: 1, min: 0.95, max: 1.05, step: 0.01, max_moves: %d}]",
		"a smooth tap":     "taps: [{branch: 1, min: 0.95, max: 1.05, max_moves: %d}]",
	} {
		g := &testenv.Grid{
			BaseMVA:  100,
			Buses:    [][]float64{{1, 3, 0, 0, 0, 0, 1, 1, 0, 100, 1, 1, 1}, {2, 1, 100, 20, 0, 0, 1, 1, 0, 100, 1, 1.1, 0.8}},
			Gens:     [][]float64{{1, 0, 0, 100, -100, 1, 100, 1, 200, 0}},
			Branches: [][]float64{{1, 2, 0.05, 0.05, 0, 0, 0, 0, 1, 0, 1}},
			Costs:    [][]float64{{2, 0, 0, 2, 100, 0}},
		}
		day := func(moves int) *study.Study {
			return load(t, g.Write(t), "load: {profile: [1, 0.9]}\nsecurity: {contingencies: none}\n"+fmt.Sprintf(keys, moves))
		}
		free := run(t, day(0), benders.Options{})
		state := testenv.Must(free.FinalState())(t)
		for i := range state.Shunts { // each to its worst setting
			state.Shunts[i] = 0
		}
		for branch := range state.Ratios {
			state.Ratios[branch] = 1.05
		}
		for moves, staysDear := range []bool{true, false} {
			s := day(moves)
			if err := s.StartFrom(state); err != nil {
				t.Fatal(err)
			}
			if r := run(t, s, benders.Options{}); r.Status != schedule.Secure || (r.Cost > free.Cost+20) != staysDear {
				t.Errorf("%s with %d moves is %s at $%.2f, and costs $%.2f when it enters freely", name, moves, r.Status,
					r.Cost, free.Cost)
			}
			if report := testenv.Must(verify.Check(t.Context(), s, free,
				1))(t); (report.Status == schedule.Secure) == staysDear {
				t.Errorf("%s with %d moves: a schedule that moves it into period 1 is %s", name, moves, report.Status)
			}
		}
	}
}

package contingency

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/study"
)

// opposed is the chain less a parallel branch, with ratings on the two lines into bus 2.
// Its load of 1.2 comes by the one or the other, so what relieves one loads the other.
func opposed(left, right, ramp float64) *Simulator {
	s := chain(study.Outage{Branches: []int{1}}, study.Limit)
	day := s.set.study
	day.Security.Corrective, day.Security.Rating[2], day.Security.Rating[3] = true, left, right
	for g := range day.Network.Units {
		day.Network.Units[g].Ramp10 = ramp
	}
	return loaded(day, 0, s.point)
}

// leastBy scans the moves of the last unit against the other two, which stand on one side of both lines.
func leastBy(s *Simulator, value func(left, right float64) float64) float64 {
	least, rating := math.Inf(1), s.set.study.Security.Rating
	for by := 0.0; by <= min(s.ranges[2].Ramp10, 0.6); by += 1e-4 {
		state := s.Run(0, Move{0, -by / 3}, Move{1, -2 * by / 3}, Move{2, by})
		least = min(least, value(state.Loading(2)-rating[2], state.Loading(3)-rating[3]))
	}
	return least
}

func TestOpposedLimitsShareTheLeastWorstExcess(t *testing.T) {
	s := opposed(0.7, 0.3, 1)
	want := leastBy(s, math.Max)
	found := s.Examine(0, nil)
	if len(found) != 2 {
		t.Fatalf("found %+v, want both ratings", found)
	}
	for _, b := range found {
		g := s.Differentiate(b.Limit)
		if math.Abs(b.Excess-want) > 1e-3 || g.Excess != b.Excess {
			t.Errorf("%+v has a gradient with %g, want %g for both", b, g.Excess, want)
		}
		// More load at bus 2 goes half by each line, and no schedule of the units matters.
		if math.Abs(g.Pd[2]-0.5) > 0.02 || slices.Max(g.P)-slices.Min(g.P) > 0.01 {
			t.Errorf("%+v has the slopes %v by load and %v by output", b, g.Pd, g.P)
		}
	}
}

func TestALimitThatPassesHasTheMarginThatACorrectionCanGiveIt(t *testing.T) {
	for name, s := range map[string]*Simulator{
		"until another limit binds": opposed(0.9, 0.45, 1),
		"until the ramps end":       opposed(0.9, 2, 0.3),
		"with no need of one":       opposed(1.2, 0.3, 1),
	} {
		want := leastBy(s, func(left, right float64) float64 {
			if right > 0 {
				return math.Inf(1)
			}
			return left
		})
		if found := s.Examine(0, nil); len(found) > 0 {
			t.Fatalf("%s: found %+v", name, found)
		}
		moves, loading := s.Correction(), s.state.Loading(2)
		limit := Limit{0, RatingAtFrom, 2}
		if got := s.Differentiate(limit).Excess; math.Abs(got-want) > 2e-3 || want > -0.05 {
			t.Errorf("%s: the excess is %g, want %g", name, got, want)
		}
		if !slices.Equal(moves, s.Correction()) || loading != s.state.Loading(2) {
			t.Errorf("%s: Differentiate changed the state", name)
		}
		compareCorrected(t, s, limit, func() float64 { return s.Differentiate(limit).Excess })
	}
}

// compareCorrected takes differences that are long beside the precision of a correction. Where
// the slopes to either side differ, the gradient must lie between them.
func compareCorrected(t *testing.T, s *Simulator, limit Limit, value func() float64) {
	t.Helper()
	at := func() float64 {
		s.Load(s.period, s.point, s.ranges)
		s.Examine(limit.Outage, nil)
		return value()
	}
	middle := at()
	g := s.Differentiate(limit)
	compare := func(name string, i int, x *float64, step, got float64) {
		was := *x
		*x = was + step
		up := (at() - middle) / step
		*x = was - step
		down := (middle - at()) / step
		*x = was
		if slack := 0.03 * (1 + math.Abs(got)); got < min(up, down)-slack || got > max(up, down)+slack {
			t.Errorf("%+v: %s[%d] is %.4f, want from %.4f to %.4f", limit, name, i, got, down, up)
		}
	}
	for unit, r := range s.ranges {
		if p := s.point.P[unit]; p > r.Pmin+0.02 && p < r.Pmax-0.02 {
			compare("P", unit, &s.point.P[unit], 0.005, g.P[unit])
			compare("On", unit, &s.point.On[unit], 0.005, g.On[unit])
		}
	}
	for bus := range g.Pd {
		compare("Pd", bus, &s.set.study.Periods[s.period].Pd[bus], 0.005, g.Pd[bus])
	}
}

// tightened is the RTS-24 with ratings and ramps so short that most corrections fall short.
func tightened(t *testing.T, rng *rand.Rand) *Simulator {
	s := offLimits(t, study.Limit, publicStudy(t, "case24_ieee_rts").Security.Outages...)
	security := &s.set.study.Security
	for k := range security.Rating {
		security.Rating[k] *= 0.3 + 0.3*rng.Float64()
	}
	for g := range s.ranges {
		s.ranges[g].Ramp10 = s.ranges[g].Pmax * 0.4 * rng.Float64()
	}
	return s
}

func TestCorrectionsOnlyHelpAndHaveTheirGradient(t *testing.T) {
	s := tightened(t, rand.New(rand.NewPCG(1, 2)))
	security, shared := &s.set.study.Security, 0
	for outage := range security.Outages {
		security.Corrective = false
		without := WorstExcess(s.Examine(outage, nil))
		security.Corrective = true
		found := WorstFirst(s.Examine(outage, nil))
		if with := WorstExcess(found); with > without {
			t.Errorf("outage %d breaks a limit by %g with corrections, and by %g without", outage, with, without)
		}
		for _, b := range found {
			if g := s.Differentiate(b.Limit); g.Excess != b.Excess {
				t.Errorf("%+v has a gradient with the excess %g", b, g.Excess)
			}
		}
		if len(found) < 2 || found[1].Excess < found[0].Excess-s.set.Margin() {
			continue
		}
		shared++
		if shared <= 4 {
			compareCorrected(t, s, found[0].Limit, func() float64 { return WorstExcess(s.breaches(nil)) })
		}
	}
	if shared < 4 {
		t.Errorf("only %d outages have limits that pull against each other", shared)
	}
}

// The slaves leave units a hair from their limits.
func TestAUnitWithAHairOfRoomDoesNotStopACorrection(t *testing.T) {
	for _, hair := range []float64{0, 1e-9, 6.4e-8, 3e-7, 2.4e-6} {
		s := opposed(0.9, 0.45, 1)
		s.set.study.Security.Rating[2] = 0.8
		s.ranges[0].Pmax = s.point.P[0] + hair
		s.ranges[2].Pmin = s.point.P[2] - hair
		s.Load(s.period, s.point, s.ranges)
		if found := s.Examine(0, nil); len(found) > 0 || len(s.Correction()) == 0 {
			t.Errorf("with %g of room, the moves %v leave %+v", hair, s.Correction(), found)
		}
	}
}

package lineup

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/study"
)

func rtsFleet(t *testing.T, keys string) *fleet {
	t.Helper()
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Case(t, "case24_ieee_rts.m"), keys)))(t)
	m := testenv.Must(master.New(t.Context(), s, master.Options{}))(t)
	t.Cleanup(m.Close)
	return newFleet(s, m)
}

func (f *fleet) random(rng *rand.Rand) (l lineup) {
	for _, g := range f.groups {
		l |= g.lineupOf(rng.IntN(len(g.units) + 1))
	}
	return l
}

func TestARingHasEachNearLineupOnce(t *testing.T) {
	f, rng := rtsFleet(t, "load: {profile: [0.7]}"), rand.New(rand.NewPCG(1, 1))
	for _, r := range []ring{{groups: 2, units: 2}, {groups: 2, units: mostUnits}, {groups: 3, units: 3}} {
		centre, visits := f.random(rng), map[lineup]int{}
		f.around(0, centre, r, func(l lineup) { visits[l]++ })
		for range 20_000 {
			l := centre
			for range rng.IntN(5) {
				g := &f.groups[rng.IntN(len(f.groups))]
				l = l&^g.lineupOf(len(g.units)) | g.lineupOf(rng.IntN(len(g.units)+1))
			}
			var groups, units, want int
			for _, g := range f.groups {
				apart := max(g.count(l)-g.count(centre), g.count(centre)-g.count(l))
				groups, units = groups+min(apart, 1), units+apart
			}
			if groups <= r.groups && units <= r.units {
				want = 1
			}
			if visits[l] != want {
				t.Fatalf("%+v: %d visits to a lineup that differs by %d units in %d groups", r, visits[l], units, groups)
			}
		}
	}
}

// fillUp dispatches the running units from their minimum, a little at a time, each time by the cheapest.
func fillUp(units []grid.Unit, on []float64, load float64) (cost float64) {
	const step = 0.002
	p := make([]float64, len(units))
	for g, u := range units {
		p[g] = on[g] * u.Pmin
		load, cost = load-p[g], cost+on[g]*u.Cost.At(u.Pmin)
	}
	for ; load > 0; load -= step {
		next, least := -1, math.Inf(1)
		for g, u := range units {
			if more := u.Cost.At(p[g]+step) - u.Cost.At(p[g]); on[g] == 1 && p[g]+step <= u.Pmax+1e-9 && more < least {
				next, least = g, more
			}
		}
		p[next], cost = p[next]+step, cost+least*min(1, load/step)
	}
	return cost
}

func TestTheMeritOrderIsJustUnderTheCostWithNoNetwork(t *testing.T) {
	const load = 15
	f, rng := rtsFleet(t, "load: {profile: [0.7]}"), rand.New(rand.NewPCG(2, 1))
	all := slices.Repeat([]float64{1}, len(f.study.Units))
	merit, tried := newMeritOrder(f, 0, &grid.Point{On: all}, load), 0
	for range 60 {
		l := f.random(rng)
		if !merit.serves(l) {
			continue
		}
		tried++
		if got, want := merit.cost(l), fillUp(f.study.Network.Units, f.switches(0, l, all), load); got > want+0.01 ||
			got < want*0.999 {
			t.Errorf("lineup %b: got %.2f, want just under %.2f", l, got, want)
		}
	}
	if tried < 10 {
		t.Errorf("only %d lineups serve the load", tried)
	}
}

func TestPathsAreWeighedAsByEnumeration(t *testing.T) {
	s, rng := &Search{fleet: rtsFleet(t, "load: {profile: [0.7, 0.7, 0.7]}")}, rand.New(rand.NewPCG(3, 1))
	options := make([][]*option, 3)
	for period := range options {
		for range 12 {
			options[period] = append(options[period], &option{lineup: s.random(rng), value: 20_000 * rng.Float64()})
		}
	}
	least, best, through := s.weighPaths(options), math.Inf(1), map[*option]float64{}
	for _, a := range options[0] {
		for _, b := range options[1] {
			for _, c := range options[2] {
				value := s.entering(a.lineup) + a.value + s.switching(a.lineup, b.lineup) + b.value +
					s.switching(b.lineup, c.lineup) + c.value
				best = min(best, value)
				for _, o := range []*option{a, b, c} {
					if known, ok := through[o]; !ok || value < known {
						through[o] = value
					}
				}
			}
		}
	}
	if math.Abs(least-best) > 1e-6 {
		t.Errorf("the best day is worth %.2f, want %.2f", least, best)
	}
	for o, want := range through {
		if math.Abs(o.through()-want) > 1e-6 {
			t.Errorf("the best day through %b is worth %.2f, want %.2f", o.lineup, o.through(), want)
		}
	}
}

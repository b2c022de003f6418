package bound_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/benders/internal/bound"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

type tinyUnit struct {
	pmin, pmax, price, noLoad, start float64
}

// tinyDay has its units at one end of a lossless line and its load at the other. It must withstand
// the loss of each of lost.
type tinyDay struct {
	units []tinyUnit
	loads []float64
	lost  []int
}

func randomTinyDay(seed uint64) (d tinyDay) {
	random := rand.New(rand.NewPCG(seed, 3))
	within := func(low, high int) float64 { return float64(low + random.IntN(high-low)) }
	for g := range 4 {
		unit := tinyUnit{within(0, 40), within(45, 120), within(-5, 60), within(0, 400), within(0, 900) * float64(seed%2)}
		d.units = append(d.units, unit)
		if random.IntN(3) == 0 {
			d.lost = append(d.lost, g)
		}
	}
	for range 3 {
		d.loads = append(d.loads, within(20, 220)+0.5)
	}
	return d
}

func (d *tinyDay) study(t *testing.T) *study.Study {
	t.Helper()
	g := testenv.Grid{
		BaseMVA:  100,
		Buses:    [][]float64{{1, 3, 0, 0, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9}, {2, 1, 100, 0, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9}},
		Branches: [][]float64{{1, 2, 0, 0.01, 0, 0, 0, 0, 0, 0, 1}},
	}
	for _, u := range d.units {
		g.Gens = append(g.Gens, []float64{1, 0, 0, 100, -100, 1, 100, 1, u.pmax, u.pmin})
		g.Costs = append(g.Costs, []float64{2, u.start, 0, 2, u.price, u.noLoad})
	}
	profile, outages := "", ""
	for _, load := range d.loads {
		profile += fmt.Sprint(load/100, ",")
	}
	for _, unit := range d.lost {
		outages += fmt.Sprintf("{gen: %d},", unit+1)
	}
	keys := fmt.Sprintf("load: {profile: [%s]}\nsecurity: {contingencies: [%s]}\n", profile, outages)
	return testenv.Must(study.Load(testenv.Study(t, g.Write(t), keys)))(t)
}

// hourCost is that of a merit order over the units in a bit set, or +Inf.
func (d *tinyDay) hourCost(set int, load float64) (cost float64) {
	var running []tinyUnit
	most := 0.0
	for g, u := range d.units {
		if set>>g&1 == 1 {
			running, most = append(running, u), most+u.pmax
		}
	}
	if slices.ContainsFunc(d.lost, func(g int) bool { return set>>g&1 == 1 && most-d.units[g].pmax < load }) {
		return math.Inf(1)
	}
	for _, u := range running {
		cost, load = cost+u.noLoad+u.price*u.pmin, load-u.pmin
	}
	slices.SortFunc(running, func(a, b tinyUnit) int { return cmp.Compare(a.price, b.price) })
	for _, u := range running {
		more := max(0, min(load, u.pmax-u.pmin))
		cost, load = cost+u.price*more, load-more
	}
	if math.Abs(load) > 1e-9 {
		return math.Inf(1)
	}
	return cost
}

// cost takes the switches as bits, by period and then unit.
func (d *tinyDay) cost(bits int) (cost float64) {
	n := len(d.units)
	for t, load := range d.loads {
		cost += d.hourCost(bits>>(n*t), load)
		for g, u := range d.units {
			if t > 0 && bits>>(n*t+g)&1 > bits>>(n*(t-1)+g)&1 {
				cost += u.start
			}
		}
	}
	return cost
}

func (d *tinyDay) optimum() float64 {
	best := math.Inf(1)
	for bits := range 1 << (len(d.units) * len(d.loads)) {
		best = min(best, d.cost(bits))
	}
	return best
}

func bitsOf(on [][]float64) (bits int) {
	for i, value := range slices.Concat(on...) {
		bits |= int(value) << i
	}
	return bits
}

func TestTinyDaysAgainstBruteForce(t *testing.T) {
	solved := 0
	for seed := range uint64(60) {
		d := randomTinyDay(seed)
		p, want := newProver(t, d.study(t)), d.optimum()
		proof := testenv.Must(p.Branch(t.Context(), bound.Advice{}))(t)
		if !math.IsInf(want, 0) {
			solved++
			if got := d.cost(bitsOf(proof.On)); proof.Bound > want || proof.Bound < want-0.1 || got > want+0.1 {
				t.Errorf("day %d: the bound is %g and its commitment costs %g, want %g", seed, proof.Bound, got, want)
			}
		}

		outages := []int{0, 1, 2, 3}[:len(d.lost)]
		waived := bound.Advice{Insecure: slices.Repeat([][]int{outages}, len(d.loads))}
		d.lost = nil
		want = d.optimum()
		proof = testenv.Must(p.Restrict(t.Context(), waived))(t)
		if proof.Bound > want || math.IsInf(proof.Bound, 0) || proof.Unservable != math.IsInf(want, 0) {
			t.Errorf("day %d with no outage: got %g and unservable %v, want %g", seed, proof.Bound, proof.Unservable, want)
		}
	}
	if solved < 30 {
		t.Errorf("only %d days have a schedule", solved)
	}
}

func TestALoadBetweenTheUnitsIsUnservable(t *testing.T) {
	d := tinyDay{units: []tinyUnit{{30, 35, 5, 0, 0}, {30, 35, 9, 0, 0}}, loads: []float64{45}}
	p := newProver(t, d.study(t))
	if testenv.Must(p.Relax(t.Context(), bound.Advice{}))(t).Unservable {
		t.Error("the LP cannot know")
	}
	if !testenv.Must(p.Branch(t.Context(), bound.Advice{}))(t).Unservable {
		t.Error("no proof")
	}
}

// Two lines of 60 MVA feed a load, at which a unit of 30 MW stands.
func TestProofsThatNeedTheNetwork(t *testing.T) {
	line := []float64{1, 2, 0.01, 0.1, 0, 60, 0, 0, 0, 0, 1}
	g := testenv.Grid{
		BaseMVA:  100,
		Buses:    [][]float64{{1, 3, 0, 0, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9}, {2, 1, 100, 0, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9}},
		Gens:     [][]float64{{1, 0, 0, 100, -100, 1, 100, 1, 500, 0}, {2, 0, 0, 20, -20, 1, 100, 1, 30, 0}},
		Branches: [][]float64{line, line},
		Costs:    [][]float64{{2, 0, 0, 2, 10, 0}, {2, 0, 0, 2, 10, 5000}},
	}
	load := func(profile string) *study.Study {
		keys := "security: {contingencies: [{branch: 1}]}\nload: {profile: " + profile + "}\n"
		return testenv.Must(study.Load(testenv.Study(t, g.Write(t), keys)))(t)
	}
	s := load("[0.88, 0.91]")
	if bound.Unsecurable(t.Context(), s, 0, 0) || !bound.Unsecurable(t.Context(), s, 1, 0) {
		t.Error("one line and the unit serve 88 MW, and not 91")
	}
	proof := testenv.Must(newProver(t, load("[0.55, 0.7]")).Branch(t.Context(),
		bound.Advice{Binding: [][]int{{0}, {0}}}))(t)
	if want := [][]float64{{1, 0}, {1, 1}}; !reflect.DeepEqual(proof.On, want) || proof.Bound < 6250 ||
		proof.Bound > 6265 {
		t.Errorf("got %v at %g, want %v at 6,250 and the losses", proof.On, proof.Bound, want)
	}
	for profile, want := range map[string]bool{"[1.47]": false, "[1.51]": true} {
		if proof := testenv.Must(newProver(t, load(profile)).Relax(t.Context(),
			bound.Advice{}))(t); proof.Unservable != want {
			t.Errorf("at %s, unservable is %v", profile, proof.Unservable)
		}
	}
}

func TestAnEndedContextKeepsTheBound(t *testing.T) {
	s := randomDay(t, 1)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	p := newProver(t, s)
	if proof := testenv.Must(p.Branch(ended, bound.Advice{}))(t); !math.IsInf(proof.Bound, -1) || proof.Unservable {
		t.Errorf("with no work done, the proof is %+v", proof)
	}
	want := testenv.Must(p.Relax(t.Context(), bound.Advice{}))(t)
	if got := testenv.Must(p.Branch(ended, bound.Advice{}))(t); got.Bound != want.Bound || math.IsInf(got.Bound, 0) {
		t.Errorf("the bound is %g, want %g", got.Bound, want.Bound)
	}
}

func TestTheSameInputGivesTheSameProof(t *testing.T) {
	s := randomDay(t, 2)
	first := testenv.Must(newProver(t, s).Branch(t.Context(), bound.Advice{}))(t)
	if second := testenv.Must(newProver(t, s).Branch(t.Context(), bound.Advice{}))(t); !reflect.DeepEqual(first, second) {
		t.Errorf("%+v, and then %+v", first, second)
	}
}

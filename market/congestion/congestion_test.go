package congestion

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market/congestion/internal/iso"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

const randomKeys = `load: {profile: [0.6, 1, 1.2, 0.9]}
units: [{gen: [1, 2], ramp_up: 50, ramp_down: 50, min_up: 2}]
taps: [{branch: 1, min: 0.9, max: 1.1, step: 0.025}]
phase_shifters: [{branch: 4, min: -3, max: 3}]
security: {rating_factor: 0.6}
coordinate:
  spinning_price: 2
  loads: [{bus: 5, mw: 5, price: 100}]
  gencos:
    - {gen: [1, 3, 5], serves: {area: 1}, purchase: {bus: 1}}
    - {gen: [2, 4, 6], serves: {area: 2}, purchase: {bus: 2}, contracts: [{mw: 20, price: 30}]}
`

func coordinated(t *testing.T, s *study.Study, options Options) *Result {
	t.Helper()
	options.Gap, options.HiGHS = 1e-9, testenv.HiGHS(t).Path()
	r := testenv.Must(Coordinate(t.Context(), s, options))(t)
	if r.Status != schedule.Optimal {
		t.Fatalf("%s: %s", r.Status, r.Cause)
	}
	checkFlows(t, s, r)
	checkUnits(t, s, r)
	for i, profit := range r.Profits[len(r.Gencos):] {
		if before := r.Profits[i]; profit.Profit > before.Profit+0.01 {
			t.Errorf("%+v rises to %+v", before, profit)
		}
	}
	for cuts := range slices.Chunk(r.Cuts, len(r.Gencos)) {
		left := cuts[0].Overload
		for _, cut := range cuts {
			left -= cut.Share
		}
		if math.Abs(left) > 1e-6 {
			t.Errorf("the shares do not add up: %+v", cuts)
		}
	}
	return r
}

func checkFlows(t *testing.T, s *study.Study, r *Result) {
	net := s.Network
	for period := range s.Periods {
		injections := floats.ScaleTo(make([]float64, len(net.Buses)), -net.BaseMVA, s.Periods[period].Pd)
		for g, u := range r.Units {
			injections[net.Units[g].Bus] += u.P[period]
		}
		for _, g := range r.Gencos {
			injections[g.PurchaseBus-1] += g.Purchase[period]
		}
		for _, load := range r.Loads {
			injections[load.Bus-1] += load.Adjusted[period] + load.Shed[period]
		}
		if math.Abs(floats.Sum(injections)) > 1e-3 {
			t.Errorf("period %d is off balance by %g MW", period+1, floats.Sum(injections))
		}
		floats.Scale(1/net.BaseMVA, injections)
		for out := -1; out < len(net.Branches); out++ {
			if _, islands := net.Islands(max(out, 0)); out >= 0 && islands > 1 {
				continue
			}
			for k, flow := range testenv.DCFlows(t, branchesAt(net, r, period, out), injections) {
				if rating := []float64{
					net.Branches[k].Ratings[0], s.Security.Rating[k],
				}[min(out+1, 1)]; math.Abs(flow) > rating+2e-5 {
					t.Errorf("period %d, without branch %d: branch %d has %g of %g", period+1, out+1, k+1, flow, rating)
				}
			}
		}
	}
}

func branchesAt(net *grid.Network, r *Result, period, out int) []grid.Branch {
	branches := slices.Clone(net.Branches)
	for _, d := range r.Devices {
		if b := &branches[d.Branch-1]; d.Kind == "ratio" {
			b.Ratio = d.Setting[period]
		} else {
			b.Shift = d.Setting[period] * math.Pi / 180
		}
	}
	if out >= 0 {
		branches[out].InService = false
	}
	return branches
}

func checkUnits(t *testing.T, s *study.Study, r *Result) {
	const rounding = 1e-5
	for g, u := range r.Units {
		for period, mw := range u.P {
			p, data := mw/s.Network.BaseMVA, &s.Network.Units[g]
			rise := p - u.P[max(0, period-1)]/s.Network.BaseMVA
			if on := u.On[period]; p < on*data.Pmin-rounding || p > on*data.Pmax+rounding ||
				on*u.On[max(0, period-1)] > 0 && (rise > s.Units[g].RampUp+rounding || -rise > s.Units[g].RampDown+rounding) {
				t.Errorf("gen %d breaks a limit in period %d: %v", g+1, period+1, u.P)
			}
		}
	}
}

func TestSmallTakesSeveralRoundsAndShedsOnlyIfItHasOne(t *testing.T) {
	s := testenv.Must(study.Example("coordinate/small"))(t)
	r := coordinated(t, s, Options{Rounds: 5})
	if last := r.Rounds[len(r.Rounds)-1]; last.Number < 2 || last.Shed > 0 || r.Rounds[0].After == 0 ||
		*r.CentralCost >= *r.Cost {
		t.Errorf("%+v, at $%.0f against $%.0f", r.Rounds, *r.Cost, *r.CentralCost)
	}
	if hasty := coordinated(t, s, Options{Rounds: 1}); hasty.Rounds[0].Shed == 0 || *hasty.Cost <= *r.Cost {
		t.Errorf("one round gives %+v", hasty.Rounds)
	} else if hasty.RoundsNeeded == nil || *hasty.RoundsNeeded != len(r.Rounds) || r.RoundsNeeded != nil {
		t.Errorf("%d rounds would shed nothing, and one round says %q", len(r.Rounds), hasty.Warnings)
	}
}

func TestByDefaultOnlyWhatTheUnitsCannotGiveIsBought(t *testing.T) {
	g := testenv.RandomGrid(3, 6)
	s := testenv.Must(study.Load(testenv.Study(t, g.Write(t),
		"load: {profile: [1, 1, 4]}\nmaintenance: [{gen: [1, 2], periods: [2]}]\n"+
			"coordinate: {price: 1}\nsecurity: {contingencies: none}")))(t)
	lacking := s.Periods[2].Load() * g.BaseMVA
	for k := range s.Network.Branches {
		s.Network.Branches[k].Ratings[0] = 0
	}
	for _, gen := range g.Gens {
		lacking -= gen[8]
	}
	r := testenv.Must(Coordinate(t.Context(), s, Options{}))(t)
	if bought := floats.AddTo(make([]float64, 3), r.Gencos[0].Purchase,
		r.Gencos[1].Purchase); !floats.EqualApprox(bought, []float64{0, 0, lacking}, 1e-6) {
		t.Errorf("they buy %v, and lack %g in the last period", bought, lacking)
	}
}

func TestLoadIsShedAfterThreeRounds(t *testing.T) {
	s := testenv.Must(study.Example("coordinate/small"))(t)
	floats.Scale(0.7, s.Security.Rating)
	s.Units[4].InitialPeriods, s.Units[4].MinDown, s.Units[1].StartupRamp = -1, 4, 0.1 // so it can never start
	r := coordinated(t, s, Options{})
	if len(r.Rounds) != 3 || r.Rounds[1].Shed > 0 || r.Rounds[2].Shed == 0 ||
		!slices.ContainsFunc(r.Cuts, func(c Cut) bool { return c.Short > 1 }) {
		t.Errorf("%+v after %+v", r.Rounds, r.Cuts)
	}
}

func TestRTSAndRandomGrids(t *testing.T) {
	testenv.Long(t)
	coordinated(t, testenv.Must(study.Example("coordinate/rts24"))(t), Options{})
	steps, cuts := map[string]int{}, 0
	for seed := range uint64(15) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := coordinated(t, testenv.Must(study.Load(testenv.Study(t, testenv.RandomGrid(seed, 6).Write(t),
				randomKeys)))(t), Options{})
			for _, relief := range r.Reliefs {
				steps[relief.Step]++
				if relief.Step == string(iso.Devices) && relief.Cost != 0 {
					t.Errorf("devices alone cost $%g", relief.Cost)
				}
			}
			cuts += len(r.Cuts)
		})
	}
	if len(steps) < 4 || cuts == 0 {
		t.Errorf("only the steps %v were tried, with %d cuts", steps, cuts)
	}
}

func TestSplit(t *testing.T) {
	for _, c := range []struct{ present, able, want []float64 }{
		{[]float64{-3, -1}, []float64{9, 9}, []float64{6, 2}}, // (19)
		{[]float64{-3, -1}, []float64{4, 9}, []float64{4, 4}},
		{[]float64{0, 0}, []float64{3, 9}, []float64{2, 6}},
		{[]float64{5, -5}, []float64{9, 3}, []float64{6, 2}},
		{[]float64{0, 0}, []float64{0, 0}, []float64{4, 4}},
	} {
		if got := split(8, c.present, c.able); !floats.EqualApprox(got, c.want, 1e-12) {
			t.Errorf("%+v gives %v", c, got)
		}
	}
	random := rand.New(rand.NewPCG(5, 6))
	for range 2000 {
		var present, able []float64
		for range 1 + random.IntN(4) {
			present, able = append(present, float64(random.IntN(5)-2)), append(able, float64(random.IntN(4)))
		}
		if got := split(3, present, able); !(math.Abs(floats.Sum(got)-3) < 1e-9) || slices.Min(got) < -1e-9 {
			t.Fatalf("%v and %v give %v", present, able, got)
		}
	}
}

func TestTheOperatorIsGivenNoCost(t *testing.T) {
	var visit func(reflect.Type)
	visit = func(kind reflect.Type) {
		switch kind.Kind() {
		case reflect.Slice, reflect.Pointer, reflect.Array, reflect.Map:
			visit(kind.Elem())
		case reflect.Struct:
			for field := range kind.Fields() {
				visit(field.Type)
			}
		}
		if kind == reflect.TypeFor[grid.Cost]() || kind.Kind() == reflect.Interface || kind.Kind() == reflect.Func {
			t.Errorf("the operator can reach a %v", kind)
		}
	}
	visit(reflect.TypeFor[iso.Period]())
	visit(reflect.TypeFor[iso.Bid]())
}

// By capacity, area 2 would serve 10 MW, and its one unit cannot run under 20.
func TestDefaultSharesAreSuchAsTheUnitsCanGive(t *testing.T) {
	g := &testenv.Grid{
		BaseMVA:  100,
		Buses:    [][]float64{{1, 3, 30, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9}, {2, 1, 30, 0, 0, 0, 2, 1, 0, 230, 1, 1.1, 0.9}},
		Gens:     [][]float64{{1, 0, 0, 100, -100, 1, 100, 1, 300, 0}, {2, 0, 0, 100, -100, 1, 100, 1, 60, 20}},
		Branches: [][]float64{{1, 2, 0, 0.1, 0, 300, 0, 0, 0, 0, 1}},
		Costs:    [][]float64{{2, 0, 0, 2, 10, 0}, {2, 0, 0, 2, 30, 0}},
	}
	for _, keys := range []string{"", "units: [{gen: 2, must_run: true}]"} {
		r := coordinated(t, testenv.Must(study.Load(testenv.Study(t, g.Write(t), "load: {profile: [1]}\n"+
			keys)))(t), Options{})
		if mw := r.Units[0].P[0] + r.Units[1].P[0]; math.Abs(mw-60) > 1e-6 {
			t.Errorf("with %q, the units give %g of 60 MW", keys, mw)
		}
	}
}

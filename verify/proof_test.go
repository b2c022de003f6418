package verify

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/internal/wire"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// peakHour returns a case's hour of most load at its cheapest intact point, which many outages break.
func peakHour(t testing.TB, name string, shapes ...func(*grid.Network)) *day {
	t.Helper()
	const peak = 17
	s, err := study.FromCase(testenv.Case(t, name+".m"))
	if err != nil {
		t.Fatal(err)
	}
	for _, shape := range shapes {
		shape(s.Network)
	}
	s.Periods = s.Periods[peak : peak+1]
	problem := opf.CaseProblem(s.Network)
	problem.Pd, problem.Qd = s.Periods[0].Pd, s.Periods[0].Qd
	for _, shunt := range s.Shunts {
		problem.Bs[shunt.Bus] += shunt.B
	}
	best, err := opf.NewModel(s.Network, s.Taps).NewSolver().Solve(t.Context(), problem)
	if err != nil {
		t.Fatal(err)
	}
	point := grid.Point{
		On: make([]float64, len(best.P)), P: best.P, Q: best.Q, Tap: best.Tap, Vm: best.Vm, Va: best.Va,
		ShuntOn: slices.Repeat([]float64{1}, len(s.Shunts)),
	}
	for g, unit := range s.Network.Units {
		if unit.InService {
			point.On[g] = 1
		}
	}
	return &day{Study: *s, points: []grid.Point{point}, corrections: make([]map[string][]contingency.Move, 1)}
}

// inspect has an inspector hold all outages of the first period, and none yet checked.
func inspect(d *day) *inspector {
	_, batches := d.planBatches()
	in := d.newInspector()
	in.take(batches[0])
	for _, b := range batches[1:] {
		in.outages = slices.Concat(in.outages, b.outages)
	}
	return in
}

func countProved(d *day) (proved int) {
	in := inspect(d)
	in.simulator.Propose(in.outages, in.checkProposal)
	for _, outage := range in.outages {
		if in.proved[outage] {
			proved++
		}
	}
	return proved
}

type answer struct {
	Violations []schedule.Violation
	LostLoad   []float64
	Loadings   []float64
	Causes     []int
}

func answerOf(o *outcome, worst []worstFlow) answer {
	a := answer{Violations: slices.Concat(o.violations...), LostLoad: o.lostLoad}
	for _, flow := range worst {
		a.Loadings, a.Causes = append(a.Loadings, math.Sqrt(flow.Square)), append(a.Causes, flow.Outage)
	}
	return a
}

func onThreads(t testing.TB, d *day, threads int) answer {
	t.Helper()
	outcomes, err := d.simulateOutages(t.Context(), threads)
	if err != nil {
		t.Fatal(err)
	}
	return answerOf(outcomes[0], outcomes[0].worst)
}

func byNewton(d *day) answer {
	in := inspect(d)
	for _, outage := range in.outages {
		in.checkByNewton(outage)
	}
	return answerOf(in.outcome, in.worst)
}

// differences leaves out the causes of the worst flows, since many outages tie to within rounding.
func differences(want, got answer) string {
	const rounding = 2e-3 // Newton's method follows a capability curve to 1e-5 p.u.
	near := cmpopts.EquateApprox(0, rounding)
	return cmp.Diff(want.Violations, got.Violations, near) + cmp.Diff(want.LostLoad, got.LostLoad) +
		cmp.Diff(want.Loadings, got.Loadings, cmpopts.EquateApprox(0, rounding/100))
}

func openThirdArea(net *grid.Network) {
	for k := range net.Branches {
		if b := &net.Branches[k]; net.Buses[b.From].Number > 300 != (net.Buses[b.To].Number > 300) {
			b.InService = false
		}
	}
}

func addCurves(net *grid.Network) {
	for g := range net.Units {
		if u := &net.Units[g]; u.Pmax > u.Pmin {
			u.Capability = []grid.Edge{grid.EdgeThrough(1, u.Pmin, u.Qmax, u.Pmax, 0.6*u.Qmax)}
		}
	}
}

// spoil leaves a point that solves no power flow, with a unit off.
func spoil(rng *rand.Rand, point *grid.Point) {
	for g := range point.P {
		point.P[g] *= 1 + 0.03*rng.NormFloat64()
	}
	for b := range point.Vm {
		point.Vm[b] *= 1 + 0.0005*rng.NormFloat64()
	}
	point.On[rng.IntN(len(point.On))] = 0
}

func TestProvedStatesGiveTheAnswerOfNewtonsMethod(t *testing.T) {
	for name, d := range map[string]*day{
		"39 buses": peakHour(t, "case39"), "118 buses": peakHour(t, "pglib_opf_case118_ieee"),
		"500 buses":          peakHour(t, "case_ACTIVSg500"),
		"islands and curves": peakHour(t, "pglib_opf_case73_ieee_rts", openThirdArea, addCurves),
	} {
		if proved, all := countProved(d), len(inspect(d).outages); proved < all*3/4 {
			t.Errorf("%s: proved %d of %d states", name, proved, all)
		}
		rng := rand.New(rand.NewPCG(1, 2))
		for i, control := range []study.VoltageControl{study.Limit, study.Hold, study.Limit, study.Limit} {
			d.Security.VoltageControl = control
			got := onThreads(t, d, 1)
			if diff := differences(byNewton(d), got); diff != "" || len(got.Violations) == 0 {
				t.Errorf("%s, point %d, with %d violations (-Newton +proved):\n%s", name, i, len(got.Violations), diff)
			}
			if diff := cmp.Diff(got, onThreads(t, d, 3)); diff != "" {
				t.Errorf("%s, point %d (-one thread +three):\n%s", name, i, diff)
			}
			spoil(rng, &d.points[0])
		}
	}
}

func TestADelegateFindsJustWhatThisMachineDoes(t *testing.T) {
	d, rng := peakHour(t, "case_ACTIVSg500"), rand.New(rand.NewPCG(5, 6))
	delegate := NewDelegate(&d.Study)
	for range 2 { // the second point finds the delegate standing at the first
		outcomes, batches := d.planBatches()
		for _, b := range slices.Backward(batches) {
			if err := d.ask(t.Context(), delegate, b); err != nil {
				t.Fatal(err)
			}
		}
		got := answerOf(outcomes[0], outcomes[0].worst)
		if diff := cmp.Diff(onThreads(t, d, 1), got); diff != "" || len(got.Violations) == 0 || len(batches) < 2 {
			t.Errorf("%d batches with %d violations (-here +delegate):\n%.1000s", len(batches), len(got.Violations), diff)
		}
		silent := func(context.Context, []byte) ([]byte, error) { return wire.Encode(reply{}) }
		if d.ask(t.Context(), silent, batches[0]) == nil {
			t.Error("an empty answer passes")
		}
		spoil(rng, &d.points[0])
	}
}

func TestAProofRefusesVoltagesThatAreOffByAHair(t *testing.T) {
	in, rng, tried := inspect(peakHour(t, "case57")), rand.New(rand.NewPCG(3, 4)), 0
	in.simulator.Propose(in.outages, func(p contingency.Proposal) bool {
		if !in.prover.prove(p.Outage, p.V, in.state) {
			return false
		}
		tried++
		for _, factor := range []complex128{1 + 1e-7, 1 - 1e-7, cmplx.Rect(1, 1e-7), 0, cmplx.NaN()} {
			v, bus := slices.Clone(p.V), rng.IntN(len(p.V))
			v[bus] *= factor
			if p.V[bus] != 0 && in.prover.prove(p.Outage, v, in.state) {
				t.Errorf("%s: proved with the voltage at row %d times %v", &in.Security.Outages[p.Outage], bus+1, factor)
			}
		}
		return true
	})
	if tried < 50 {
		t.Errorf("only %d states were tried", tried)
	}
}

// Each of these states solves the network's equations, under a rule that is not the study's.
func TestAProofRefusesStatesOfOtherRules(t *testing.T) {
	units := func(change func(*grid.Unit)) func(*day) {
		return func(d *day) {
			for g := range d.Network.Units {
				change(&d.Network.Units[g])
			}
		}
	}
	for name, change := range map[string]func(*day){
		"no bus lets go":       func(d *day) { d.Security.VoltageControl = study.Hold },
		"buses let go early":   units(func(u *grid.Unit) { u.Qmax *= 0.7 }),
		"buses let go late":    units(func(u *grid.Unit) { u.Qmax += 0.05 }),
		"other shares":         units(func(u *grid.Unit) { u.Pmax, u.Pmin = u.Pmax+0.1, u.Pmin-0.1 }),
		"limits follow curves": func(d *day) { addCurves(d.Network) },
		"higher targets": func(d *day) {
			for b := range d.points[0].Vm {
				d.points[0].Vm[b] += 0.001
			}
		},
	} {
		right, wrong := inspect(peakHour(t, "pglib_opf_case118_ieee")), peakHour(t, "pglib_opf_case118_ieee")
		change(wrong)
		refused := 0
		inspect(wrong).simulator.Propose(right.outages, func(p contingency.Proposal) bool {
			if !right.prover.prove(p.Outage, p.V, right.state) {
				refused++
				return true
			}
			exact := right.newAftermath()
			exact.read(right.simulator.Run(p.Outage))
			if !cmp.Equal(exact.squaredFlow, right.state.squaredFlow, cmpopts.EquateApprox(0, 1e-5)) {
				t.Errorf("%s: proved a false state after %s", name, &right.Security.Outages[p.Outage])
			}
			return true
		})
		if refused == 0 {
			t.Errorf("%s: nothing was refused", name)
		}
	}
}

// BenchmarkOutages times an hour's outages on one thread, beside Newton's method on each.
func BenchmarkOutages(b *testing.B) {
	for _, name := range []string{
		"case118", "pglib_opf_case1354_pegase", "pglib_opf_case1888_rte", "case_ACTIVSg2000", "case2383wp",
	} {
		b.Run(name, func(b *testing.B) {
			d := peakHour(b, name)
			start := time.Now()
			byNewton(d)
			newton := time.Since(start)
			for b.Loop() {
				onThreads(b, d, 1)
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*len(d.Security.Outages)), "µs/outage")
			b.ReportMetric(newton.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "ratio")
		})
	}
}

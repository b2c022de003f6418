package bound_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/benders/internal/bound"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

func newProver(t *testing.T, s *study.Study) *bound.Prover {
	t.Helper()
	p := testenv.Must(bound.New(testenv.HiGHS(t), s))(t)
	t.Cleanup(p.Close)
	return p
}

// adviceOf has the result's switches and outputs, its cost as it is checked, and the outages that it fails.
func adviceOf(t *testing.T, s *study.Study, r *schedule.Result) (advice bound.Advice, served bool) {
	t.Helper()
	report := testenv.Must(verify.Check(t.Context(), s, r, 1))(t)
	advice = bound.Advice{Cost: report.Cost, Insecure: make([][]int, r.Periods)}
	for _, v := range report.Violations {
		if v.Outage == nil {
			return advice, false
		}
		outage := slices.IndexFunc(s.Security.Outages, func(o study.Outage) bool { return o.String() == *v.Outage })
		advice.Insecure[v.Period-1] = append(advice.Insecure[v.Period-1], outage)
	}
	for period := range r.Periods {
		advice.Best = append(advice.Best, pointOf(s, r, period))
	}
	return advice, true
}

func pointOf(s *study.Study, r *schedule.Result, t int) (at grid.Point) {
	for _, unit := range r.Units {
		at.On, at.P = append(at.On, unit.On[t]), append(at.P, unit.P[t])
	}
	for _, store := range r.Storage {
		at.P = append(at.P, store.P[t])
	}
	for _, link := range r.Links {
		at.P = append(at.P, -link.PFrom[t], -link.PTo[t])
	}
	for _, demand := range r.Demands {
		at.P = append(at.P, -demand.P[t])
	}
	at.P = append(at.P, make([]float64, len(s.Units)-len(at.P))...)
	for g, unit := range s.Units {
		for _, shed := range r.Shedding {
			if unit.Role == study.Shed && shed.Bus == unit.Number && shed.Period == t+1 {
				at.P[g] += shed.MW
			}
		}
		at.P[g] /= s.Network.BaseMVA
	}
	at.On = append(at.On, slices.Repeat([]float64{1}, len(s.Units)-len(at.On))...)
	return at
}

func checkRows(t *testing.T, p *bound.Prover, points []grid.Point) (ofOutages int) {
	t.Helper()
	var on, output [][]float64
	for _, point := range points {
		on, output = append(on, point.On), append(output, point.P)
	}
	miss, ofOutages := p.WorstMiss(on, output)
	if !(miss <= 1e-5) {
		t.Errorf("the schedule misses a row by %g", miss)
	}
	return ofOutages
}

// randomDay has a ring with two spurs, and a few of the study's options.
func randomDay(t *testing.T, seed uint64) *study.Study {
	t.Helper()
	random, g := rand.New(rand.NewPCG(seed, 2)), testenv.RandomGrid(seed, 6)
	g.Branches = slices.DeleteFunc(g.Branches, func(b []float64) bool {
		return b[0] == 6 || b[0] == 4 && b[1] != 5 || b[0] == 1 && b[1] > 4
	})
	g.Branches = append(g.Branches, []float64{4, 1, 0.01 * float64(random.IntN(3)-1), 0.1, 0, 90, 0, 0, 0.98, 0, 1})
	if random.IntN(4) == 0 {
		g.Costs[random.IntN(6)][5] = -30
	}
	some := func(options ...string) (chosen []string) {
		return slices.DeleteFunc(options, func(string) bool { return random.IntN(4) > 0 })
	}
	keys := some(
		"storage: [{bus: 6, mw: 15, mwh: 30, mvar: 5}]", "demands: [{bus: 5, bids: [[10, 45], [20, 25]], power_factor: 0.9}]",
		"shedding: {price: 90}", "shunts: [{bus: 3, mvar: 10, steps: 2}]",
		"maintenance: [{branch: "+[]string{"2", "5-6"}[seed%2]+", periods: 2}]",
		"renewables: [{bus: 6, available: [30, 5, 20]}]", "reserve: {percent: 20}",
		"phase_shifters: [{branch: 1, min: -5, max: 5}]",
		"units: [{gen: [1, 3, 5], ramp_up: 20, ramp_down: 20, min_up: 2}]")
	security := some(
		"corrective: true", "responding: {gen: [1, 2, 4, 6]}", "load_margin: 3", "voltage_control: hold",
		"voltage: [0.97, 1.04]",
		"contingencies: [{gen: 1}, {gen: [2, 6]}, {branch: 5-6, islands: keep}, {branch: 4-5, islands: keep}, {branch: 1, gen: 3}]")
	text := fmt.Sprintf("load: {profile: [0.6, 1, 0.9]}\nsecurity: {%s}\n%s\n", strings.Join(security, ", "),
		strings.Join(keys, "\n"))
	tables := string(testenv.Must(os.ReadFile(g.Write(t)))(t)) +
		strings.Join(some("mpc.dcline = [2 6 1 0 0 0 0 1 1 -20 20 -5 5 -5 5 0.5 0.02];\n"), "")
	return testenv.Must(study.Load(testenv.Study(t, testenv.Write(t, "spurs.m", tables), text)))(t)
}

func TestNoRowDeniesACheckedSchedule(t *testing.T) {
	testenv.Long(t)
	ofOutages := 0
	for seed := range uint64(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := randomDay(t, seed)
			r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{Threads: 1}))(t)
			if !r.HasSchedule() {
				return
			}
			known, served := adviceOf(t, s, r)
			if !served {
				return
			}
			for bus := 0; seed%3 == 0 && bus < 6; bus += 2 { // what is secure stays so with fewer limits
				s.Security.Vmin[bus], s.Security.Vmax[bus], s.Security.Rating[bus] = math.Inf(-1), math.Inf(1), 0
			}
			every := make([]int, len(s.Security.Outages))
			for i := range every {
				every[i] = i
			}
			p, advice := newProver(t, s),
				bound.Advice{Insecure: known.Insecure, Binding: slices.Repeat([][]int{every}, r.Periods)}
			testenv.Must(p.Relax(t.Context(), bound.Advice{}))(t)
			proof := testenv.Must(p.Branch(t.Context(), advice))(t)
			if proof.Unservable || !(proof.Bound <= known.Cost) {
				t.Errorf("the bound is %g, unservable %v, and a schedule costs %g", proof.Bound, proof.Unservable, known.Cost)
			}
			ofOutages += checkRows(t, p, known.Best)
			for outage := range every {
				if !slices.Contains(known.Insecure[1], outage) && bound.Unsecurable(t.Context(), s, 1, outage) {
					t.Errorf("%s is secure, and called unsecurable", &s.Security.Outages[outage])
				}
			}
		})
	}
	if ofOutages == 0 {
		t.Error("no outage gave a row")
	}
}

func TestGapsOfTheBestKnownSchedules(t *testing.T) {
	testenv.Long(t)
	targets := map[string]float64{
		"rts24": 0.003, "rts24-n1": 0.003, "case118": 0.003, "ieee118": 0.007, "case_ACTIVSg200": 0.012,
	}
	for name, most := range targets {
		t.Run(name, func(t *testing.T) {
			s, r := reference(t, name)
			advice, _ := adviceOf(t, s, r)
			advice.Binding = make([][]int, r.Periods)
			for _, b := range r.Binding {
				outage := slices.IndexFunc(s.Security.Outages, func(o study.Outage) bool {
					return b.Outage != nil && o.String() == *b.Outage
				})
				if outage >= 0 {
					advice.Binding[b.Period-1] = append(advice.Binding[b.Period-1], outage)
				}
			}
			p := newProver(t, s)
			testenv.Must(p.Relax(t.Context(), bound.Advice{}))(t)
			proof := testenv.Must(p.Branch(t.Context(), advice))(t)
			gap := 1 - proof.Bound/advice.Cost
			t.Logf("the bound is %.0f, and the gap %.3f%%", proof.Bound, 100*gap)
			if !(0 <= gap && gap <= most) {
				t.Errorf("want a gap from 0 to %g%%", 100*most)
			}
			checkRows(t, p, advice.Best)
		})
	}
}

func reference(t *testing.T, name string) (*study.Study, *schedule.Result) {
	t.Helper()
	if strings.HasPrefix(name, "case_") {
		return testenv.Must(study.FromCase(testenv.Case(t, name+".m")))(t),
			testenv.Must(schedule.Read(testenv.Shared(t, "expected/"+name+".json")))(t)
	}
	return testenv.Must(study.Load(testenv.Shared(t, "studies/"+name+".yaml")))(t),
		testenv.Must(schedule.Read(testenv.Shared(t, "expected/schedules/"+name+".json")))(t)
}

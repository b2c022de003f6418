package slave_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

func load(t testing.TB, name, keys string) *study.Study {
	t.Helper()
	return testenv.Must(study.Load(testenv.Study(t, testenv.Case(t, name), keys)))(t)
}

// hourAt has every unit on by the same fraction.
func hourAt(s *study.Study, period int, fraction float64) slave.Hour {
	h := slave.Hour{Period: period}
	for range s.Units {
		h.On, h.Low, h.High = append(h.On, 0), append(h.Low, 0), append(h.High, 0)
	}
	for g, unit := range s.Network.Units {
		if unit.InService {
			commit(s, &h, g, fraction)
		}
	}
	return h
}

func commit(s *study.Study, h *slave.Hour, g int, on float64) {
	h.On, h.Low, h.High = slices.Clone(h.On), slices.Clone(h.Low), slices.Clone(h.High)
	h.On[g], h.Low[g], h.High[g] = on, on*s.Network.Units[g].Pmin, on*s.Network.Units[g].Pmax
}

func solve(t testing.TB, s *study.Study, goal slave.Goal, hours ...slave.Hour) []slave.Outcome {
	t.Helper()
	return testenv.Must(slave.NewModel(s).NewSlave().Solve(t.Context(), &slave.Task{Hours: hours, Goal: goal}))(t).Hours
}

var exact = slave.Goal{ScreenAll: true, Precision: 1e-10}

// Ratings and voltages after these outages bind, and so does the headroom.
const tightRTS = "load: {profile: [0.9]}\nsecurity: {except: {branch: [5, 10]}, rating_factor: 0.85}\n"

// wholeSlope is what a cut says of a little more of a unit, at its best output.
func wholeSlope(s *study.Study, c *cut.Cut, g int) float64 {
	unit, least := &s.Network.Units[g], math.Inf(1)
	for step := range 1001 {
		p := unit.Pmin + (unit.Pmax-unit.Pmin)*float64(step)/1000
		least = min(least, s.Network.Units[g].Cost.At(p)+c.P[g]*p)
	}
	return c.On[g] + least
}

func TestCutSlopesMatchFiniteDifferences(t *testing.T) {
	const step, offUnit = 0.002, 15
	s := load(t, "case24_ieee_rts.m", tightRTS)
	hour := hourAt(s, 0, 0.95)
	hour.ShuntOn = []float64{0.8}
	commit(s, &hour, offUnit, 0)
	base := solve(t, s, exact, hour)[0]
	c := &base.Cuts[len(base.Cuts)-1]
	if !base.Sound() || c.Kind != cut.Security || len(base.Binding) == 0 {
		t.Fatalf("want a secure hour in which an outage binds, got %+v", base.Insecure)
	}
	check := func(name string, want float64, change func(h *slave.Hour, by float64), from float64) {
		above, below := hour, hour
		change(&above, step)
		change(&below, from)
		got := (solve(t, s, exact, above)[0].Cost - solve(t, s, exact, below)[0].Cost) / (step - from)
		if math.Abs(got-want) > 5+0.02*math.Abs(want) {
			t.Errorf("%s: the cost rises by %.1f, but the cut says %.1f", name, got, want)
		}
	}
	for _, g := range []int{0, 2, 8, 11, 14, offUnit, 22, 24, 32} {
		check(fmt.Sprint("gen ", g+1), wholeSlope(s, c, g),
			func(h *slave.Hour, by float64) { commit(s, h, g, h.On[g]+by) }, -min(step, hour.On[g]))
	}
	check("the reactor", c.ShuntOn[0], func(h *slave.Hour, by float64) { h.ShuntOn = []float64{0.8 + by} }, -step)
}

func TestAShortHourGivesACutThatDeniesIt(t *testing.T) {
	s := load(t, "case24_ieee_rts.m", tightRTS)
	short, ample := solve(t, s, exact, hourAt(s, 0, 0.6))[0], solve(t, s, exact, hourAt(s, 0, 1))[0]
	if short.Fictitious == nil || short.Sound() || short.Prices != nil {
		t.Fatal("60% of every unit should not serve 90% of the peak")
	}
	c := short.Cuts[0]
	if at := short.Point; c.Kind != cut.Intact || c.At(at.P, at.On, at.ShuntOn) <= 0 {
		t.Error("the cut lets the short hour pass")
	}
	if at := ample.Point; c.At(at.P, at.On, at.ShuntOn) > 0 {
		t.Error("the cut denies an hour that is served")
	}
}

func TestOnlyTheOutageThatNothingSecuresIsConceded(t *testing.T) {
	s := load(t, "case24_ieee_rts.m", "load: {profile: [1]}\n")
	hour := hourAt(s, 0, 1)
	hour.ShuntOn = []float64{1}
	if o := solve(t, s, slave.Goal{ScreenAll: true}, hour)[0]; !slices.Contains(o.Insecure, 9) {
		t.Errorf("with the reactor in, branch 10 should be insecure; got %v", o.Insecure)
	}
	o := solve(t, s, slave.Goal{ScreenAll: true, Concede: true, Ease: true}, hour)[0]
	if !o.Sound() || !slices.Equal(o.Conceded, []int{9}) || o.Easing <= 0 {
		t.Errorf("conceded %v at $%.0f, want branch 10 alone", o.Conceded, o.Easing)
	}
}

func TestTiedHoursKeepRamps(t *testing.T) {
	const rampMW = 5
	s := load(t, "case9.m", fmt.Sprintf("load: {profile: [0.6, 0.8]}\nunits: [{gen: 2, ramp_up: %d}]\n", rampMW))
	first, second := hourAt(s, 0, 1), hourAt(s, 1, 1)
	rise := func(a, b slave.Outcome) float64 { return (b.Point.P[1] - a.Point.P[1]) * s.Network.BaseMVA }
	if free := rise(solve(t, s, exact, first)[0], solve(t, s, exact, second)[0]); free < 2*rampMW {
		t.Fatalf("the ramp does not bind: apart, the unit rises by %.2f MW", free)
	}
	tied := solve(t, s, exact, first, second)
	if got := rise(tied[0], tied[1]); math.Abs(got-rampMW) > 1e-3 {
		t.Errorf("the unit rises by %.4f MW, want %d", got, rampMW)
	}
}

func TestAnAnswerDependsOnlyOnItsTask(t *testing.T) {
	s := load(t, "case39.m", "load: {profile: [0.7, 1]}\n")
	goal := slave.Goal{ScreenAll: true, Concede: true, Ease: true}
	used := slave.NewModel(s).NewSlave()
	var last *slave.Answer
	for _, period := range []int{1, 0} {
		last = testenv.Must(used.Solve(t.Context(), &slave.Task{Hours: []slave.Hour{hourAt(s, period, 1)}, Goal: goal}))(t)
	}
	if diff := cmp.Diff(solve(t, s, goal, hourAt(s, 0, 1))[0].Point, last.Hours[0].Point); diff != "" {
		t.Errorf("a slave that has worked before answers differently:\n%s", diff)
	}
}

// colleague helps with one share at a time.
type colleague struct {
	sync.Mutex
	*slave.Slave
	shares int
}

func (c *colleague) Idle(context.Context) bool { return true }

func (c *colleague) Screen(_ context.Context, share *slave.Screening) ([]contingency.Breach, error) {
	c.Lock()
	defer c.Unlock()
	c.shares++
	return c.Slave.Screen(share), nil
}

func TestHelpWithTheScreeningChangesNoAnswer(t *testing.T) {
	for _, security := range []string{"{}", "{corrective: true}"} {
		s := load(t, "case_ACTIVSg500.m", "load: {profile: [0.9]}\nsecurity: "+security)
		model, goal := slave.NewModel(s), slave.Goal{ScreenAll: true, Concede: true, Ease: true, Precision: 1e-3}
		helper := &colleague{Slave: model.NewSlave()}
		helped := testenv.Must(model.NewSlaveAmong(helper).Solve(t.Context(), &slave.Task{
			Hours: []slave.Hour{hourAt(s, 0, 1)}, Goal: goal,
		}))(t)
		helper.Lock()
		if diff := cmp.Diff(solve(t, s, goal, hourAt(s, 0, 1))[0].Point, helped.Hours[0].Point); diff != "" ||
			helper.shares == 0 {
			t.Errorf("%s: after help with %d shares (-alone +helped):\n%.1000s", security, helper.shares, diff)
		}
		helper.Unlock()
	}
}

// BenchmarkOutages solves one hour against 2,000 outages, and against each tenth of them.
// A tenth is quick or slow by whether any of its outages binds, so the quickest is reported too.
func BenchmarkOutages(b *testing.B) {
	const count, parts = 2000, 10
	s := load(b, "case_ACTIVSg2000.m", "load: {profile: [0.9]}\n")
	all := s.Security.Outages
	measure := func(first, step int) (seconds, bytes float64) {
		s.Security.Outages = nil
		for i := first; i < count; i += step {
			s.Security.Outages = append(s.Security.Outages, all[i*len(all)/count])
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		began := time.Now()
		if o := solve(b, s, slave.Goal{ScreenAll: true, Concede: true, Precision: 3e-4}, hourAt(s, 0, 1))[0]; !o.Sound() {
			b.Fatal("the hour is not sound")
		}
		seconds = time.Since(began).Seconds()
		runtime.ReadMemStats(&after)
		return seconds, float64(after.TotalAlloc - before.TotalAlloc)
	}
	for b.Loop() {
		var seconds, bytes [parts]float64
		for part := range parts {
			seconds[part], bytes[part] = measure(part, parts)
		}
		wholeSeconds, wholeBytes := measure(0, 1)
		b.ReportMetric(wholeSeconds/stat.Mean(seconds[:], nil), "time/mean-tenth")
		b.ReportMetric(wholeSeconds/floats.Min(seconds[:]), "time/quickest-tenth")
		b.ReportMetric(wholeBytes/stat.Mean(bytes[:], nil), "bytes/mean-tenth")
	}
}

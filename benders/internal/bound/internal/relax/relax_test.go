package relax

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

func allOn(s *study.Study) []Offer {
	offers := make([]Offer, len(s.Units))
	for g := range offers {
		offers[g] = Offer{Low: 1, High: 1}
	}
	return offers
}

// The figures are PGLib's baseline: the AC cost, and the gap of the cone relaxation in percent.
func TestPublishedGaps(t *testing.T) {
	for name, want := range map[string][2]float64{
		"3_lmbd": {5812.6, 1.32}, "5_pjm": {17552, 14.55}, "14_ieee": {2178.1, 0.11}, "24_ieee_rts": {63352, 0.02},
		"30_ieee": {8208.5, 18.84}, "89_pegase": {107290, 0.75}, "118_ieee": {97214, 0.91},
		"162_ieee_dtc": {108080, 5.95}, "179_goc": {754270, 0.16}, "240_pserc": {3329700, 2.78},
	} {
		path := testenv.Study(t, testenv.Case(t, "pglib_opf_case"+name+".m"), "load: {profile: [1]}\nshunts: []\ntaps: []\n")
		s := testenv.Must(study.Load(path))(t)
		answer := new(Solver).Solve(t.Context(), Intact(s, 0), 0, allOn(s), 2*want[0]/s.Periods[0].Load())
		cost := 0.0
		for g, unit := range s.UnitsIn(0) {
			cost += answer.On[g] * unit.Cost.At(answer.P[g])
		}
		if gap := 100 * (1 - cost/want[0]); math.Abs(gap-want[1]) > 0.025 {
			t.Errorf("%s: the gap is %.3f%%, want %.2f%%", name, gap, want[1])
		}
		cut := answer.Prices.Cut(0)
		if miss := cut.Miss(answer.On, answer.P); !(miss > -1e-5*s.Periods[0].Load()) {
			t.Errorf("%s: the cut passes the optimum at %g", name, miss)
		}
	}
}

// oddStudy returns a small grid with every kind of branch and device, and a point at which it
// balances. Each limit lies so near to that point that a cut has little room to be wrong in.
func oddStudy(random *rand.Rand) (*study.Study, *grid.Point) {
	within := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	room := func(most float64) float64 { return most * float64(random.IntN(2)) * random.Float64() }
	n, at := 2+random.IntN(5), &grid.Point{}
	s := &study.Study{Network: &grid.Network{BaseMVA: 100}, Periods: []study.Period{{}}}
	net, v, given := s.Network, make([]complex128, n), make([]complex128, n)
	for i := range n {
		vm := within(0.95, 1.05)
		bus := grid.Bus{Vmin: vm - room(0.03), Vmax: vm + room(0.03), Gs: room(0.05), Bs: within(-0.1, 0.1)}
		if random.IntN(8) == 0 {
			bus.Vmin, bus.Vmax = 0, math.Inf(1)
		}
		shunt := grid.Shunt{Bus: i, B: within(-0.2, 0.2), Steps: 2}
		v[i] = cmplx.Rect(vm, within(-0.1, 0.1))
		given[i] = complex(bus.Gs*vm*vm, -(bus.Bs+shunt.B*float64(random.IntN(3)))*vm*vm)
		net.Buses, s.Shunts = append(net.Buses, bus), append(s.Shunts, shunt)
	}
	for k := range 2 * n {
		b := grid.Branch{From: random.IntN(n), InService: true, R: within(-0.01, 0.05), X: within(0.05, 0.3), B: room(0.1)}
		b.To, b.Ratio, b.Shift = (b.From+1+random.IntN(n-1))%n, 1+room(0.08)-room(0.08), room(0.1)-room(0.1)
		if random.IntN(6) == 0 {
			b.X = -b.X
		}
		from, to := flows(&b, v[b.From], v[b.To])
		given[b.From], given[b.To] = given[b.From]+from, given[b.To]+to
		across := cmplx.Phase(v[b.From] / v[b.To])
		b.Ratings[0], b.AngleMin, b.AngleMax = max(cmplx.Abs(from), cmplx.Abs(to))+room(0.3), across-room(0.1), across+room(4)
		switch random.IntN(5) {
		case 0:
			s.Taps = append(s.Taps, grid.Tap{Branch: k, Min: b.Ratio - room(0.05), Max: b.Ratio + room(0.05)})
			b.Ratio = 1.3
		case 1:
			s.Taps = append(s.Taps, grid.Tap{Branch: k, Shifts: true, Min: b.Shift - room(0.1), Max: b.Shift + room(0.1)})
			b.Shift = 0.5
		}
		net.Branches = append(net.Branches, b)
	}
	for i := range n {
		p, q := within(0.1, 1), within(-0.5, 0.5)
		unit := grid.Unit{
			Bus: i, InService: true, Pmin: p - room(0.5), Pmax: p + room(0.5), Qmin: q - room(0.5), Qmax: q + room(0.5),
		}
		unit.Cost.Polynomial = []float64{0, within(-1000, 3000), room(500)}
		switch random.IntN(5) {
		case 0:
			unit.Passive, unit.QPerP = true, q/p
		case 1:
			unit.Capability = []grid.Edge{grid.EdgeThrough(1, p, q, p+1, q-0.3), grid.EdgeThrough(-1, p, q-0.01, p+1, q+0.2)}
		case 2:
			unit.Qmin, unit.Qmax = math.Inf(-1), math.Inf(1)
		}
		net.Units, s.Units = append(net.Units, unit), append(s.Units, study.Unit{})
		at.On, at.P = append(at.On, 1), append(at.P, p)
		load := &s.Periods[0]
		load.Pd, load.Qd = append(load.Pd, p-real(given[i])), append(load.Qd, q-imag(given[i]))
	}
	return s, at
}

// flows follows the circuit, and shares no code with the engine.
func flows(b *grid.Branch, atFrom, atTo complex128) (from, to complex128) {
	inner, charging := atFrom/cmplx.Rect(b.Ratio, b.Shift), complex(0, b.B/2)
	current := (inner - atTo) / complex(b.R, b.X)
	return inner * cmplx.Conj(current+charging*inner), atTo * cmplx.Conj(charging*atTo-current)
}

// impatient ends after so many looks at it, which are a solve's iterations.
type impatient struct {
	context.Context //nolint:containedctx // it is a context
	looks           int
}

func (c *impatient) Err() error {
	c.looks--
	if c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestNoCutDeniesAnACPoint(t *testing.T) {
	random, tight := rand.New(rand.NewPCG(2, 1)), 0
	var solver Solver
	for trial := range 1500 {
		s, at := oddStudy(random)
		offers, ctx := allOn(s), t.Context()
		for g := range offers {
			offers[g].Low = float64(min(1, random.IntN(6)))
			offers[g].High = max(offers[g].Low, float64(random.IntN(2)))
		}
		if trial%3 == 0 {
			ctx = &impatient{ctx, random.IntN(8)}
		}
		prices := solver.Solve(ctx, Intact(s, 0), 0, offers, 2000).Prices
		if prices == nil {
			continue
		}
		cut := prices.Cut(0)
		cut.Tighten(s.UnitsIn(0), 1e-3*float64(trial%2))
		miss := cut.Miss(at.On, at.P)
		if miss > 1e-12 {
			t.Errorf("trial %d: the point misses the cut by %g", trial, miss)
		}
		if miss > -1e-3 {
			tight++
		}
	}
	if tight < 100 {
		t.Errorf("only %d cuts came near their points", tight)
	}
}

package market_test

// The tests of this package set each market beside a plain model, written from the manual in MW and dollars.
// They share only HiGHS.

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

const periods = 3

var inf = math.Inf(1)

type plainUnit struct {
	pmin, pmax, curve, price, noLoad, start, ramp float64
	minUp, minDown, initialHours                  int
	initialMW                                     float64
}

type plainLine struct {
	from, to  int
	x, rating float64
}

// plainDay has a unit at each of four buses, which are in two areas, and five lines.
type plainDay struct {
	*rand.Rand
	units []plainUnit
	lines []plainLine
	load  [periods][]float64
}

func (d *plainDay) within(low, high float64) float64 {
	return math.Round(1000*(low+(high-low)*d.Float64())) / 1000
}

func newPlainDay(seed uint64) *plainDay {
	d := &plainDay{Rand: rand.New(rand.NewPCG(seed, 17))}
	for bus := range 4 {
		u := plainUnit{
			pmin: d.within(5, 25), pmax: d.within(70, 120), price: d.within(10, 50), noLoad: d.within(0, 150),
			start: d.within(0, 200),
			ramp:  d.within(26, 70), minUp: 1 + d.IntN(2), minDown: 1 + d.IntN(2), initialHours: 5,
		}
		u.initialMW = d.within(25, 45)
		if bus == 3 {
			u.initialHours = -5
		}
		d.units = append(d.units, u)
		for t := range d.load {
			d.load[t] = append(d.load[t], d.within(20, 45))
		}
	}
	for _, ends := range [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}} {
		d.lines = append(d.lines, plainLine{ends[0], ends[1], d.within(0.05, 0.2), d.within(35, 80)})
	}
	return d
}

func (d *plainDay) study(t *testing.T, keys string) *study.Study {
	g, rules, load := &testenv.Grid{BaseMVA: 100}, "units:\n", "period,1,2,3,4\n"
	for i, u := range d.units {
		bus := float64(i + 1)
		g.Buses = append(g.Buses, []float64{
			bus, float64(3 - min(i, 1)), 1, 0, 0, 0, float64(1 + i/2), 1, 0, 138, 1, 1.1, 0.9,
		})
		g.Gens = append(g.Gens, []float64{bus, 0, 0, 50, -50, 1, 100, 1, u.pmax, u.pmin})
		g.Costs = append(g.Costs, []float64{2, u.start, 0, 3, u.curve, u.price, u.noLoad})
		initial := ""
		if u.initialHours > 0 {
			initial = fmt.Sprint(", initial_mw: ", u.initialMW)
		}
		rules += fmt.Sprintf("  - {gen: %d, ramp_up: %g, ramp_down: %[2]g, min_up: %d, min_down: %d, initial_hours: %d%s}\n", i+1, u.ramp, u.minUp, u.minDown, u.initialHours, initial)
	}
	for _, l := range d.lines {
		g.Branches = append(g.Branches, []float64{
			float64(l.from + 1), float64(l.to + 1), 0, l.x, 0, l.rating, l.rating, l.rating, 0, 0, 1,
		})
	}
	for period, own := range d.load {
		load += fmt.Sprintf("%d,%s\n", period+1, strings.ReplaceAll(strings.Trim(fmt.Sprint(own), "[]"), " ", ","))
	}
	keys = fmt.Sprintf("decimal: point\nload: {file: '%s'}\n%s%s", testenv.Write(t, "load.csv", load), rules, keys)
	return testenv.Must(study.Load(testenv.Study(t, g.Write(t), keys)))(t)
}

// sum is some multiples of variables.
type sum []highs.Term

func (s sum) plus(by float64, vars ...highs.Var) sum {
	s = slices.Clone(s)
	for _, v := range vars {
		s = append(s, highs.Term{Var: v, Coefficient: by})
	}
	return s
}

func of(vars ...highs.Var) sum { return sum{}.plus(1, vars...) }

type program struct {
	*highs.Model
	t        *testing.T
	binaries []highs.Var
	// squares pair a sum with the variable that stands above its square.
	squares []square
}

type square struct {
	of    sum
	above highs.Var
}

func newProgram(t *testing.T) *program {
	model := testenv.Must(testenv.HiGHS(t).NewModel())(t)
	t.Cleanup(model.Close)
	return &program{Model: model, t: t}
}

func (p *program) constant(value float64) highs.Var { return p.AddVar(0, value, value) }

func (p *program) atMost(s sum, bound float64) { p.AddRow(-inf, bound, s...) }

func (p *program) charge(price float64, v highs.Var) { p.SetCost(v, p.Cost(v)+price) }

func (p *program) chargeSquare(price float64, s sum) {
	p.squares = append(p.squares, square{s, p.AddVar(price, 0, inf)})
}

// solve adds tangents until the squares are all but exact. The objective is infinite if there is no solution.
func (p *program) solve(relax bool) highs.Solution {
	for {
		solution, exact := testenv.Must(p.Solve(p.t.Context(), highs.Settings{Gap: 1e-10, Relax: relax,
			Lean: true}))(p.t), true
		for i := 0; i < len(p.squares) && solution.Values != nil; i++ {
			own := p.squares[i]
			if x := highs.Sum(own.of, solution.Values); x*x > solution.Values[own.above]+1e-3 {
				p.atMost(sum(highs.Scaled(2*x, own.of)).plus(-1, own.above), x*x)
				exact = false
			}
		}
		if exact {
			return solution
		}
	}
}

// slopes returns those of an LP's optimum by a constant, from below and from above.
func (p *program) slopes(v highs.Var) (below, above float64) {
	const step = 0.001
	at := func(value float64) float64 {
		p.SetBounds(v, value, value)
		return p.solve(true).Objective
	}
	value, _ := p.Bounds(v)
	low, high, middle := at(value-step), at(value+step), at(value)
	return (middle - low) / step, (high - middle) / step
}

// run is a unit's switch and output in one period.
type run struct{ on, p, start, stop highs.Var }

// runs continues a unit's day from some first periods up to end.
func (p *program) runs(u plainUnit, day []run, end int) []run {
	day = slices.Clone(day)
	for t := len(day); t < end; t++ {
		before := run{on: p.constant(0), p: p.constant(0)}
		if t > 0 {
			before = day[t-1]
		} else if u.initialHours > 0 {
			before = run{on: p.constant(1), p: p.constant(u.initialMW)}
		}
		now := run{p.AddInteger(0, 0, 1), p.AddVar(0, 0, u.pmax), p.AddVar(0, 0, 1), p.AddVar(0, 0, 1)}
		day, p.binaries = append(day, now), append(p.binaries, now.on)
		p.AddRow(0, 0, of(now.on, now.stop).plus(-1, before.on, now.start)...)
		p.atMost(of(now.p).plus(-u.pmax, now.on), 0)
		p.atMost(sum{}.plus(u.pmin, now.on).plus(-1, now.p), 0)
		p.AddRow(-u.ramp, u.ramp, of(now.p).plus(-1, before.p)...) // no ramp is below Pmin, so starts and stops have the same
		for _, earlier := range day[max(0, t+1-u.minUp):] {
			p.atMost(of(earlier.start).plus(-1, now.on), 0)
		}
		for _, earlier := range day[max(0, t+1-u.minDown):] {
			p.atMost(of(earlier.stop, now.on), 1)
		}
	}
	return day
}

func (p *program) chargeRuns(weight float64, u plainUnit, day []run) {
	for _, own := range day {
		p.charge(weight*u.price, own.p)
		p.charge(weight*u.noLoad, own.on)
		p.charge(weight*u.start, own.start)
	}
}

// network balances what is injected at each bus over the lines, but for one that is out.
func (p *program) network(lines []plainLine, out int, injected []sum) {
	injected = slices.Clone(injected)
	var angles []highs.Var
	for range injected {
		angles = append(angles, p.AddVar(0, -inf, inf))
	}
	for k, l := range lines {
		if k != out {
			flow := p.AddVar(0, -l.rating, l.rating)
			p.AddRow(0, 0, of(angles[l.from]).plus(-1, angles[l.to]).plus(-l.x, flow)...)
			injected[l.from], injected[l.to] = injected[l.from].plus(-1, flow), injected[l.to].plus(1, flow)
		}
	}
	for _, own := range injected {
		p.AddRow(0, 0, own...)
	}
}

func eachSeed(t *testing.T, seeds uint64, test func(*testing.T, *plainDay)) {
	testenv.Long(t)
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			test(t, newPlainDay(seed))
		})
	}
}

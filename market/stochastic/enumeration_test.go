package stochastic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market/stochastic"
)

// tiny is two periods of two units, of which the first reaches the load by one line.
type tiny struct {
	pmin, pmax, price, noLoad, start, rate [2]float64
	reserve                                [2][4]float64
	load                                   [2]float64
	line, lostLoad                         float64
}

func newTiny(seed uint64) (c tiny) {
	random := rand.New(rand.NewPCG(seed, 2))
	within := func(low, high int) float64 { return float64(low + random.IntN(high-low)) }
	for i := range 2 {
		c.pmin[i], c.pmax[i], c.price[i], c.noLoad[i] = within(5, 25), within(60, 100), within(10, 40), within(0, 200)
		c.start[i], c.rate[i], c.load[i] = within(0, 300), within(1, 40)/1000, within(30, 100)
		c.reserve[i] = [4]float64{within(1, 9), within(1, 9), within(1, 9), within(1, 9)}
	}
	c.line, c.lostLoad = within(45, 90), within(100, 900)
	return c
}

func (c *tiny) study(t *testing.T) (casePath, keys string) {
	g := &testenv.Grid{BaseMVA: 100, Branches: [][]float64{{1, 2, 0, 0.1, 0, c.line, c.line, c.line, 0, 0, 1}}}
	keys = fmt.Sprintf("load: {profile: [%g, %g]}\nunits: [{gen: [1, 2], initial_hours: -1}]\nclear:\n  lost_load: %g\n", c.load[0]/100, c.load[1]/100, c.lostLoad)
	keys += fmt.Sprintf("  failures: [{gen: 1, rate: %g}, {gen: 2, rate: %g}]\n  reserve:\n", c.rate[0], c.rate[1])
	for i, r := range c.reserve {
		n := float64(i + 1)
		g.Buses = append(g.Buses, []float64{n, 4 - n, 100 * (n - 1), 0, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9})
		g.Gens = append(g.Gens, []float64{n, 0, 0, 50, -50, 1, 100, 1, c.pmax[i], c.pmin[i]})
		g.Costs = append(g.Costs, []float64{2, c.start[i], 0, 2, c.price[i], c.noLoad[i]})
		keys += fmt.Sprintf("    - {gen: %g, up: [100, %g], down: [100, %g], non_spinning_up: [100, %g], non_spinning_down: [100, %g]}\n", n, r[0], r[1], r[2], r[3])
	}
	return g.Write(t), keys
}

// costAt is objective (11) at the commitment that some bits spell out, written from the paper.
func (c *tiny) costAt(t *testing.T, library *highs.Library, bits int) float64 {
	model := testenv.Must(library.NewModel())(t)
	defer model.Close()
	next := func() float64 {
		bit := bits & 1
		bits >>= 1
		return float64(bit)
	}
	type cell struct {
		on float64
		p  highs.Var
	}
	constant, calm := 0.0, math.Exp(-2*(c.rate[0]+c.rate[1]))
	newCell := func(i int) cell {
		on := next()
		return cell{on, model.AddVar(0, on*c.pmin[i], on*min(c.pmax[i], []float64{c.line, 100}[i]))}
	}
	charge := func(chance float64, i int, day []cell) {
		was := 0.0
		for _, now := range day {
			model.SetCost(now.p, model.Cost(now.p)+chance*c.price[i])
			constant, was = constant+chance*(now.on*c.noLoad[i]+max(0, now.on-was)*c.start[i]), now.on
		}
	}
	term := func(sign float64, v highs.Var) highs.Term { return highs.Term{Var: v, Coefficient: sign} }
	var base [2][2]cell // by unit and period
	var held [2][2][4]highs.Var
	for period, load := range c.load {
		for i := range base {
			base[i][period] = newCell(i)
			for kind, price := range c.reserve[i] {
				held[i][period][kind] = model.AddVar(calm*price, 0, 100)
			}
		}
		model.AddRow(load, load, term(1, base[0][period].p), term(1, base[1][period].p))
	}
	for failed := range base {
		charge(calm, failed, base[failed][:])
		for first := range 2 {
			other := 1 - failed
			chance := math.Exp(-c.rate[failed]*float64(first)) * (1 - math.Exp(-c.rate[failed])) * math.Exp(-2*c.rate[other])
			day := base[other]
			for period := first; period < 2; period++ {
				was, now, kind := day[period], newCell(other), 0
				day[period] = now
				if now.on != was.on {
					kind = 2
				}
				model.AddRow(math.Inf(-1), 0, term(1, now.p), term(-1, was.p), term(-1, held[other][period][kind]))
				model.AddRow(math.Inf(-1), 0, term(-1, now.p), term(1, was.p), term(-1, held[other][period][kind+1]))
				model.AddRow(c.load[period], c.load[period], term(1, now.p), term(1, model.AddVar(chance*c.lostLoad, 0, 100)))
			}
			charge(chance, other, day[:])
			charge(chance, failed, base[failed][:first])
		}
	}
	return constant + testenv.Must(model.Solve(t.Context(), highs.Settings{}))(t).Objective
}

func TestOptimumIsThatOfEveryCommitment(t *testing.T) {
	testenv.Long(t)
	library := testenv.HiGHS(t)
	for seed := range uint64(6) {
		c, want := newTiny(seed), math.Inf(1)
		for bits := range 1 << 10 {
			want = min(want, c.costAt(t, library, bits))
		}
		casePath, keys := c.study(t)
		for _, plain := range []bool{false, true} {
			if got := *solve(t, load(t, casePath, keys), stochastic.Options{Plain: plain}).Cost; math.Abs(got-want) > 1e-3 {
				t.Errorf("seed %d, plain %v: $%.4f, and by enumeration $%.4f", seed, plain, got, want)
			}
		}
	}
}

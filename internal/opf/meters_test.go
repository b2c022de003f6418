package opf

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// withSwitches puts two switches in series before every fifth line, and moves its rating to the first of them.
func withSwitches(net *grid.Network, x float64) (rated []int) {
	for k := 0; k < 35; k += 5 {
		line := net.Branches[k]
		from := line.From
		for i := range 2 {
			bus := grid.Bus{Number: 100 + len(net.Buses), Vmin: 0.8, Vmax: 1.2}
			closed := grid.Branch{
				From: from, To: len(net.Buses), X: x, Ratio: 1, InService: true,
				AngleMin: math.Inf(-1), AngleMax: math.Inf(1), ByCurrent: k%2 == 0,
			}
			if i == 0 {
				closed.Ratings[0], rated = 0.3*line.Ratings[0], append(rated, len(net.Branches))
			}
			from, net.Buses, net.Branches = closed.To, append(net.Buses, bus), append(net.Branches, closed)
		}
		net.Branches[k].From = from
	}
	return rated
}

// loading is the larger share of its rating that an end of a branch carries.
func loading(b *grid.Branch, sol *Solution) float64 {
	y := acflow.BranchAdmittance(b)
	from, to := y.Power(cmplx.Rect(sol.Vm[b.From], sol.Va[b.From]), cmplx.Rect(sol.Vm[b.To], sol.Va[b.To]))
	return max(cmplx.Abs(from)/b.Allowance(0, sol.Vm[b.From]), cmplx.Abs(to)/b.Allowance(1, sol.Vm[b.To])) / b.Ratings[0]
}

func TestRatingsOfSwitchesBindAsThoseOfShortLines(t *testing.T) {
	binding := 0
	for seed := range uint64(12) {
		var costs []float64
		for _, x := range []float64{1e-4, grid.SwitchReactance} {
			net := readNetwork(t, "case24_ieee_rts.m")
			rated := withSwitches(net, x)
			s := newScenario(t, net, seed)
			p := s.hour()
			p.Impatient = x == grid.SwitchReactance
			sol := s.solve(p)
			costs = append(costs, sol.Cost)
			if !p.Impatient {
				continue
			}
			for _, k := range rated {
				if share := loading(&net.Branches[k], sol); share > 1+1e-3 {
					t.Errorf("seed %d: switch %d carries %g of its rating", seed, k, share)
				} else if share > 1-1e-3 {
					binding++
				}
			}
			p.Start = sol
			if again := s.solve(p); again.Iterations >= sol.Iterations {
				t.Errorf("seed %d: a warm start takes %d iterations, a cold one %d", seed, again.Iterations, sol.Iterations)
			}
		}
		if math.Abs(costs[1]/costs[0]-1) > 2e-3 {
			t.Errorf("seed %d: it costs $%.2f with short lines, and $%.2f with switches", seed, costs[0], costs[1])
		}
	}
	if binding < 12 {
		t.Errorf("only %d ratings bind", binding)
	}
}

func TestATransferOverSwitchesBinds(t *testing.T) {
	net := readNetwork(t, "case24_ieee_rts.m")
	rated := withSwitches(net, grid.SwitchReactance)
	for _, k := range rated {
		net.Branches[k].Ratings[0] = 0
	}
	for _, k := range rated {
		solve := func(most float64) (flow float64) {
			model := NewModel(net, nil, Transfer{[]acflow.BranchEnd{{Branch: k, AtFrom: true}}, -most, most})
			p := CaseProblem(net)
			p.FictitiousPrice, p.Impatient = 1e6, true
			sol, err := model.NewSolver().Solve(t.Context(), p)
			if err != nil {
				t.Fatalf("switch %d: %v", k, err)
			}
			b := &net.Branches[k]
			return math.Abs(sol.Vm[b.From] * sol.Vm[b.To] * math.Sin(sol.Va[b.From]-sol.Va[b.To]) / b.X)
		}
		most := 0.8 * solve(math.Inf(1))
		if got := solve(most); math.Abs(got-most) > 1e-3 {
			t.Errorf("switch %d carries %g, want its limit of %g", k, got, most)
		}
	}
}

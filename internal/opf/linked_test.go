package opf

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
)

func (s *scenario) solvers(n int) (solvers []*Solver) {
	for range n {
		solvers = append(solvers, s.system.NewSolver())
	}
	return solvers
}

// ramps links every unit between each pair of hours in a row.
func ramps(hours, units int, limit float64) (links []Link) {
	for later := 1; later < hours; later++ {
		for unit := range units {
			links = append(links, Ramp(later, unit, limit, limit))
		}
	}
	return links
}

func TestRampPricesSpanTheHours(t *testing.T) {
	// The cheap unit can rise only from 1 to 1.5, so a dear one covers the rest.
	// More load in the first hour would let it displace the dear one in the second.
	net := twoIslands()
	net.Buses, net.Branches = net.Buses[:2], net.Branches[:1]
	net.Units = append(net.Units, grid.Unit{InService: true, Pmax: 5, Cost: grid.Cost{Polynomial: []float64{0, 5000}}})
	problems := []*Problem{CaseProblem(net), CaseProblem(net)}
	problems[1].Pd[1] = 2
	model := NewModel(net, nil)
	sols, err := SolveLinked(t.Context(), []*Solver{model.NewSolver(), model.NewSolver()}, problems,
		[]Link{Ramp(1, 0, math.Inf(1), 0.5)})
	if err != nil {
		t.Fatal(err)
	}
	got := []float64{sols[0].P[0], sols[1].P[0], sols[1].P[1], sols[0].PriceP[1], sols[1].PriceP[1]}
	if want := []float64{1, 1.5, 0.5, -1000, 5000}; !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLinkedHoursKeepTheirRamps(t *testing.T) {
	const hours, limit = 4, 0.1
	net := readNetwork(t, "case24_ieee_rts.m")
	for seed := range uint64(8) {
		s := newScenario(t, net, seed)
		problems, first := make([]*Problem, hours), s.hour()
		for h := range problems {
			p := s.hour()
			p.Units = first.Units
			p.Start = s.solve(p)
			s.addRows(p, p.Start, 3)
			problems[h] = p
		}
		// Every second unit, of which some may not move at all.
		var links []Link
		for _, link := range ramps(hours, len(net.Units), limit) {
			if link.Terms[0].Unit%8 == 0 {
				link.Low, link.High = 0, 0
			}
			if link.Terms[0].Unit%2 == 0 {
				links = append(links, link)
			}
		}
		sols, err := SolveLinked(t.Context(), s.solvers(hours), problems, links)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if sols[0].Iterations > attempts[0].iterations {
			t.Errorf("seed %d: the warm start failed, and it took %d iterations", seed, sols[0].Iterations)
		}
		for _, link := range links {
			later, unit := link.Terms[0].Problem, link.Terms[0].Unit
			if change := sols[later].P[unit] - sols[later-1].P[unit]; math.Abs(change) > link.High+1e-5 {
				t.Errorf("seed %d: %+v is passed, with %g", seed, link, change)
			}
		}
		for h, p := range problems {
			if worst := violation(net, s.taps, p, sols[h]); worst > 1e-5 {
				t.Errorf("seed %d: a limit of hour %d is broken by %g", seed, h, worst)
			}
		}
	}
}

package opf

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/grid"
)

// constrained draws an hour with rows, curvature terms and an anchor.
func (s *scenario) constrained() *Problem {
	p := s.hour()
	sol := s.solve(p)
	s.addRows(p, sol, 11)
	p.Rows, p.Curvatures = p.Rows[:9:9], p.Rows[9:]
	for i := range p.Curvatures {
		p.Curvatures[i].Price = s.dollarsPerMW(20)
	}
	p.Anchor = &Anchor{Vm: sol.Vm, Tap: sol.Tap, P: sol.P, ShuntOn: sol.ShuntOn, Weight: 1000, PowerWeight: 10}
	return p
}

func TestSlaveLikeProblems(t *testing.T) {
	for name, seeds := range map[string]uint64{
		"case24_ieee_rts.m": 60, "case39.m": 20, "case57.m": 20, "case118.m": 20, "case_ACTIVSg200.m": 5, "case300.m": 3,
	} {
		t.Run(name, func(t *testing.T) {
			net, iterations := readNetwork(t, name), 0
			for seed := range seeds {
				s := newScenario(t, net, seed)
				s.slave(10, func(stage string, p *Problem, sol *Solution) {
					if worst := violation(net, s.taps, p, sol); worst > 1e-5 {
						t.Errorf("seed %d, %s: a limit is broken by %g", seed, stage, worst)
					}
					checkRowPrices(t, p, sol)
					if stage == "relinearized" {
						iterations += sol.Iterations
					}
				})
			}
			if mean := float64(iterations) / float64(seeds); mean > 9 {
				t.Errorf("a warm start after a small change takes %.1f iterations", mean)
			}
		})
	}
}

// checkRowPrices checks that a slack row has no price, and a passed one its full price.
func checkRowPrices(t *testing.T, p *Problem, sol *Solution) {
	t.Helper()
	for i, row := range p.Rows {
		over, share := row.value(sol)-row.Bound, sol.RowPrice[i]/row.Price
		if share < 0 || share > 1 || over < -1e-3 && share > 1e-4 || over > 1e-3 && share < 1-1e-4 {
			t.Errorf("row %d is passed by %g at %g of its price", i, over, share)
		}
	}
}

func TestMultipliersMatchFiniteDifferences(t *testing.T) {
	s := newScenario(t, readNetwork(t, "case24_ieee_rts.m"), 3)
	p := s.constrained()
	p.Tolerance = 1e-8
	base := s.solve(p)
	p.Start = base
	check := func(name string, index int, value *float64, want float64) {
		const step = 1e-5
		middle := *value
		*value = middle + step
		above := objective(p, s.solve(p))
		*value = middle - step
		below := objective(p, s.solve(p))
		*value = middle
		if slope := (above - below) / (2 * step); math.Abs(slope-want) > 0.5+1e-3*math.Abs(want) {
			t.Errorf("%s %d: the objective rises by %g, but the multiplier is %g", name, index, slope, want)
		}
	}
	for bus := range p.Pd {
		check("Pd", bus, &p.Pd[bus], base.PriceP[bus])
		check("Qd", bus, &p.Qd[bus], base.PriceQ[bus])
	}
	for i := range p.Rows {
		check("row", i, &p.Rows[i].Bound, -base.RowPrice[i])
	}
	if slices.Max(base.RowPrice) < 100 {
		t.Error("no row binds")
	}
}

func TestResultDependsOnlyOnTheProblem(t *testing.T) {
	s := newScenario(t, readNetwork(t, "case57.m"), 1)
	s.slave(6, func(stage string, p *Problem, sol *Solution) {
		fresh, err := NewModel(s.net, s.taps).NewSolver().Solve(t.Context(), p)
		if err != nil || !reflect.DeepEqual(fresh, sol) {
			t.Errorf("%s: a fresh solver gives another answer (error %v)", stage, err)
		}
		s.solve(s.constrained())
	})
}

func TestOnlyTheSolutionIsAllocated(t *testing.T) {
	s := newScenario(t, readNetwork(t, "case118.m"), 1)
	p := s.constrained()
	for _, start := range []*Solution{nil, s.solve(p)} {
		p.Start = start
		whole := testing.AllocsPerRun(3, func() { s.solve(p) })
		if reading := testing.AllocsPerRun(3, func() { s.system.solution(&s.at) }); whole != reading {
			t.Errorf("a solve allocates %g times, and its solution %g", whole, reading)
		}
	}
}

// twoIslands has a unit at bus 0 that feeds bus 1, a dead pair, and a lone bus.
func twoIslands() *grid.Network {
	net := &grid.Network{BaseMVA: 100}
	for _, load := range []float64{0, 1, 0.2, 0.3, 0} {
		net.Buses = append(net.Buses, grid.Bus{Kind: grid.LoadBus, Pd: load, Vmin: 0.9, Vmax: 1.1})
	}
	net.Buses[1].Kind, net.Buses[1].Va = grid.ReferenceBus, 0.5
	for _, from := range []int{0, 2} {
		net.Branches = append(net.Branches, grid.Branch{
			From: from, To: from + 1, InService: true, X: 0.1, Ratio: 1, AngleMin: math.Inf(-1), AngleMax: math.Inf(1),
		})
	}
	net.Units = []grid.Unit{
		{InService: true, Pmax: math.Inf(1), Qmin: math.Inf(-1), Qmax: math.Inf(1),
			Cost: grid.Cost{Polynomial: []float64{0, 2000}}},
	}
	return net
}

func TestSmallNetworksWithKnownAnswers(t *testing.T) {
	cubic := grid.Cost{Polynomial: []float64{0, 0, 0, 2000.0 / 3 / 4}} // marginal cost 2000 at P = 2
	for name, c := range map[string]struct {
		change func(net *grid.Network)
		got    func(sol *Solution) float64
		want   float64
	}{
		"dead island": {func(*grid.Network) {}, func(s *Solution) float64 {
			return s.FictitiousP[2] + s.FictitiousP[3]
		}, 0.5},
		"reference angle": {func(*grid.Network) {}, func(s *Solution) float64 { return s.Va[1] + s.Va[2] }, 0.5},
		"fixed voltage": {
			func(n *grid.Network) { n.Buses[1].Vmin, n.Buses[1].Vmax = 1, 1 },
			func(s *Solution) float64 { return s.Vm[0] }, math.Hypot(1, 0.1),
		},
		"angle limit": {
			func(n *grid.Network) { n.Branches[0].AngleMax = 0.05 },
			func(s *Solution) float64 { return s.Va[0] - s.Va[1] }, 0.05,
		},
		"branch from a bus to itself": {
			func(n *grid.Network) {
				n.Branches = append(n.Branches, grid.Branch{InService: true, R: 1, Ratio: 2})
				n.Buses[0].Vmin = 1
			},
			func(s *Solution) float64 { return s.P[0] }, 1.25,
		},
		"cubic cost": {
			func(n *grid.Network) {
				n.Buses[0].Pd = 2
				n.Units = append(n.Units, grid.Unit{InService: true, Pmax: 5, Cost: cubic})
			},
			func(s *Solution) float64 { return s.P[1] }, 2,
		},
		"load with a power factor and a reactive cost": {
			func(n *grid.Network) {
				n.Units = append(n.Units, grid.Unit{
					InService: true, Pmin: -2, Qmin: -1, Cost: grid.Cost{Knots: []grid.Knot{{Power: -2, Cost: -6000}, {}}},
					ReactiveCost: grid.Cost{Polynomial: []float64{0, 0, 4000}},
				})
			},
			func(s *Solution) float64 { return s.Q[1] }, -0.25,
		},
	} {
		net := twoIslands()
		c.change(net)
		p := CaseProblem(net)
		p.FictitiousPrice = 1e6
		sol, err := NewModel(net, nil).NewSolver().Solve(t.Context(), p)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got, worst := c.got(sol), violation(net, nil, p, sol); math.Abs(got-c.want) > 1e-5 || worst > 1e-5 {
			t.Errorf("%s: got %g, want %g; limits are broken by %g", name, got, c.want, worst)
		}
	}
}

func TestLoneBusWithNothingOnIt(t *testing.T) {
	net := twoIslands()
	net.Buses[2].Pd, net.Buses[3].Pd = 0, 0
	sol, err := NewModel(net, nil).NewSolver().Solve(t.Context(), CaseProblem(net))
	if err != nil || math.Abs(sol.Cost-2000) > 0.01 {
		t.Errorf("got %+v, %v", sol, err)
	}
}

func TestInfeasibility(t *testing.T) {
	overloaded := readNetwork(t, "case118.m")
	for i := range overloaded.Buses {
		overloaded.Buses[i].Pd *= 3
	}
	congested := readNetwork(t, "case30.m")
	for k := range congested.Branches {
		congested.Branches[k].Ratings[0] /= 2
	}
	for name, net := range map[string]*grid.Network{
		"overloaded": overloaded, "congested": congested, "dead island": twoIslands(),
	} {
		if _, err := NewModel(net, nil).NewSolver().Solve(t.Context(), CaseProblem(net)); !errors.Is(err, ErrInfeasible) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// A unit that is just large enough leaves no interior, and one just too small
// must not pass for a failure of the solver.
func TestEdgeOfFeasibility(t *testing.T) {
	net := twoIslands()
	net.Buses, net.Branches = net.Buses[:2], net.Branches[:1]
	for _, shortfall := range []float64{-1e-7, 0, 1e-7, 1e-6, 3e-6, 1e-5, 1e-4, 1e-3} {
		net.Units[0].Pmax = 1 - shortfall
		p := CaseProblem(net)
		sol, err := NewModel(net, nil).NewSolver().Solve(t.Context(), p)
		switch {
		case err == nil && violation(net, nil, p, sol) <= 1e-5:
		case errors.Is(err, ErrInfeasible) && shortfall > 0:
		default:
			t.Errorf("short by %g: got %+v, %v", shortfall, sol, err)
		}
	}
}

func TestCancellation(t *testing.T) {
	net := readNetwork(t, "case9.m")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewModel(net, nil).NewSolver().Solve(ctx, CaseProblem(net)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBadProblemsAreNotInfeasible(t *testing.T) {
	net := readNetwork(t, "case9.m")
	for want, spoil := range map[string]func(p *Problem){
		"9 buses":          func(p *Problem) { p.Qd = nil },
		"unit 2":           func(p *Problem) { p.Units[1].Pmin = 9 },
		"shunt 1":          func(p *Problem) { p.Shunts = []Shunt{{Bus: 9}} },
		"row 1":            func(p *Problem) { p.Rows = []Row{{P: []float64{1}}} },
		"anchor":           func(p *Problem) { p.Anchor = &Anchor{Vm: []float64{1}} },
		"start":            func(p *Problem) { p.Start = new(Solution) },
		"did not converge": func(p *Problem) { p.Pd[4] = math.NaN() },
	} {
		p := CaseProblem(net)
		spoil(p)
		if _, err := NewModel(net, nil).NewSolver().Solve(t.Context(), p); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

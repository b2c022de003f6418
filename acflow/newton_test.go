package acflow

import (
	"math"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/matpower"
)

func TestPowerFlowMatchesMATPOWER(t *testing.T) {
	for name, want := range map[string]struct{ lossesMW, lowestVm float64 }{
		"case9": {4.6410, 0.995631}, "case30": {2.4438, 0.960624}, "case33bw": {0.2027, 0.913090},
		"case57": {27.8638, 0.935932}, "case118": {132.8629, 0.943}, "case300": {408.3156, 0.928799},
		"case2869pegase": {2782.9649, 0.963930},
	} {
		file, err := matpower.Read(testenv.Case(t, name+".m"))
		if err != nil {
			t.Fatal(err)
		}
		got := PowerFlow(file.Network, false)
		losses, lowest := got.Losses*file.Network.BaseMVA, slices.Min(got.Vm)
		if !got.Converged || math.Abs(losses-want.lossesMW) > 1e-3 || math.Abs(lowest-want.lowestVm) > 1e-6 {
			t.Errorf("%s: converged %t with %.4f MW lost and %.6f p.u., want %v", name, got.Converged, losses, lowest, want)
		}
	}
}

// row is a flow on buses joined in a row by reactances of 0.1. The first holds
// 1 p.u. and takes up any imbalance.
func row(others ...Bus) *Flow {
	buses := append([]Bus{{Qmin: -100, Qmax: 100, Target: 1, Headroom: 1, Footroom: 1}}, others...)
	net := &grid.Network{Buses: make([]grid.Bus, len(buses))}
	for i := range others {
		net.Branches = append(net.Branches, grid.Branch{From: i, To: i + 1, X: 0.1, Ratio: 1, InService: true})
	}
	f := NewLayout(net).NewFlow()
	f.SetNetwork(net.Branches, make([]float64, len(buses)))
	copy(f.Buses, buses)
	for i := range buses {
		f.SetVoltage(i, 1, 0)
	}
	return f
}

// behindReactance is the voltage of a bus that injects q into 0.1 p.u. of
// reactance, whose far end is at v.
func behindReactance(v, q float64) float64 {
	return (v + math.Sqrt(v*v+0.4*q)) / 2
}

func TestABusHoldsItsVoltageWhileItsUnitsCan(t *testing.T) {
	for _, c := range []struct {
		limits  Limits
		qd, vm  float64
		control Control
	}{
		{WorstFirst, 0.1, 1, Holding},
		{WorstFirst, 0.7, behindReactance(1, -0.5), AtQmax},
		{WorstFirst, -0.7, behindReactance(1, 0.4), AtQmin},
		{IgnoreLimits, 0.7, 1, Holding},
	} {
		f := row(Bus{Qd: c.qd, Qmin: -0.3, Qmax: 0.2, Target: 1})
		if !f.Solve(c.limits) || f.Control[1] != c.control || math.Abs(f.Vm[1]-c.vm) > 1e-8 {
			t.Errorf("%+v: got control %d at %.8f p.u.", c, f.Control[1], f.Vm[1])
		}
	}
}

func TestABusTakesHoldAgain(t *testing.T) {
	// Bus 1 is past its lower limit only while bus 2 is past its upper one.
	f := row(Bus{Qmin: -0.2, Qmax: 1, Target: 1}, Bus{Qmin: -1, Qmax: 0.1, Target: 1.05})
	if !f.Solve(WorstFirst) || !slices.Equal(f.Control, []Control{Holding, Holding, AtQmax}) ||
		f.Vm[1] != 1 || math.Abs(f.Vm[2]-behindReactance(1, 0.1)) > 1e-8 {
		t.Errorf("got controls %v at %v p.u.", f.Control, f.Vm)
	}
}

func TestControlsThatComeRoundThreeTimesAreGivenUp(t *testing.T) {
	var s switching
	for round, controls := range []uint64{1, 2, 3, 2, 3, 2, 3, 2} {
		s.record(controls)
		if s.careful != (round >= 3) || s.singly != (round >= 5) || s.cycling != (round == 7) {
			t.Fatalf("round %d leaves %+v", round, s)
		}
	}
}

func TestTheNoseOfTheCurveDecidesSolvability(t *testing.T) {
	// A reactance x carries at most 1/2x to a load of unit power factor.
	for load, want := range map[float64]bool{4.99: true, 5.01: false, 50: false} {
		if got := row(Bus{P: -load}).Solve(WorstFirst); got != want {
			t.Errorf("a load of %g: solved is %t", load, got)
		}
	}
}

func TestAUnitKeepsItsReactiveLimitBesideOneThatHasNone(t *testing.T) {
	net := testenv.Must(matpower.Read(testenv.Case(t, "case9.m")))(t).Network
	alone := PowerFlow(net, false).Q[0]
	small := net.Units[0]
	small.P, small.Qmin, small.Qmax = 0, -0.05, 0.05
	net.Units[0].Qmin, net.Units[0].Qmax, net.Units = math.Inf(-1), math.Inf(1), append(net.Units, small)
	if q := PowerFlow(net, false).Q; math.Abs(q[3]) > 0.05 || math.Abs(q[0]+q[3]-alone) > 1e-6 {
		t.Errorf("the two give %g and %g, and one alone %g", q[0], q[3], alone)
	}
}

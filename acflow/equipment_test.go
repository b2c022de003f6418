package acflow

import (
	"math"
	"testing"

	"github.com/acscuc/acscuc/grid"
)

// feeder has units at buses 1 and 2, each with a line of 0.2 p.u. to bus 3.
func feeder() *grid.Network {
	net := &grid.Network{BaseMVA: 100}
	for i, kind := range []grid.BusKind{grid.ReferenceBus, grid.VoltageBus, grid.LoadBus} {
		net.Buses = append(net.Buses, grid.Bus{Number: i + 1, Kind: kind, Vm: 1})
	}
	for bus := range 2 {
		net.Units = append(net.Units, grid.Unit{Bus: bus, InService: true, Vm: 1, Qmin: -99, Qmax: 99})
		net.Branches = append(net.Branches, grid.Branch{From: bus, To: 2, InService: true, X: 0.2, Ratio: 1})
	}
	return net
}

func TestALoadOfConstantCurrentCollapsesAtZeroVolts(t *testing.T) {
	net := feeder()
	net.Buses[2].SetLoad(0, 3i, 0)
	if s := PowerFlow(net, true); !s.Converged || math.Abs(s.Vm[2]-0.7) > 1e-8 {
		t.Errorf("3 p.u. of current through 0.1 p.u. leave %g p.u., want 0.7", s.Vm[2])
	}
	for _, current := range []complex128{10.3i, 11.7i, 12.4i, 1 + 12i} {
		net.Buses[2].SetLoad(0, current, 0)
		if s := PowerFlow(net, true); s.Converged {
			t.Errorf("%v is more than a short circuit draws, yet it has a solution at %g p.u.", current, s.Vm[2])
		}
	}
}

func TestBusesShareAVoltageUpToTheirLimits(t *testing.T) {
	net := feeder()
	net.Buses[2].Qd = 1
	net.Buses[0].Regulates, net.Buses[1].Regulates, net.Buses[1].Share = 3, 3, 3
	if s := PowerFlow(net, true); !s.Converged || math.Abs(s.Vm[2]-1)+math.Abs(s.Q[1]-3*s.Q[0]) > 1e-7 {
		t.Errorf("bus 3 is at %g p.u., and the outputs are %v; want 1 p.u., and 1 to 3", s.Vm[2], s.Q)
	}
	// At 1.1 p.u., bus 2 sends 0.5 p.u. of current and gives 0.55.
	net.Units[1].Qmax = 0.55
	if s := PowerFlow(net, true); !s.Converged || math.Abs(s.Vm[2]-1)+math.Abs(s.Vm[0]-1.1)+math.Abs(s.Vm[1]-1.1) > 1e-7 {
		t.Errorf("the voltages are %v, want 1.1, 1.1 and 1", s.Vm)
	}
}

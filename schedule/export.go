package schedule

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/atomicfile"
	"github.com/acscuc/acscuc/internal/psse"
	"github.com/acscuc/acscuc/matpower"
	"github.com/acscuc/acscuc/study"
)

// Export writes each period of a study's own result into dir as a solved MATPOWER case, named
// period_001.m and so on. Storage and the ends of links follow the case's units as gens.
// Demands and shedding are in the buses' loads.
func (r *Result) Export(s *study.Study, dir string) error {
	return r.export(s, dir, ".m", func(w io.Writer, net *grid.Network, comment string) error {
		flatten(net)
		return matpower.Write(w, net, comment)
	})
}

// ExportRAW is Export in PSS/E's RAW format of version 33.
func (r *Result) ExportRAW(s *study.Study, dir string) error {
	return r.export(s, dir, ".raw", psse.Write)
}

func (r *Result) export(
	s *study.Study, dir, extension string, write func(io.Writer, *grid.Network, string) error,
) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for t, at := range r.Points(s) {
		net := solvedNetwork(s, t, &at)
		comment := fmt.Sprintf("Period %d of %d of %s, scheduled by acscuc on the %s network: %s.", t+1, r.Periods,
			r.Study, r.Network, r.Status)
		err := atomicfile.Write(filepath.Join(dir, net.Name+extension), func(w io.Writer) error {
			return write(w, net, comment)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// flatten puts what MATPOWER has no column for into the buses, as it is in the solved state.
func flatten(net *grid.Network) {
	for i := range net.Buses {
		if bus := &net.Buses[i]; bus.Mix != (grid.LoadMix{}) {
			load := bus.Mix.At(bus.Pd, bus.Qd, bus.Vm)
			bus.Pd, bus.Qd = real(load), imag(load)
		}
	}
	for _, b := range net.Branches {
		for end, i := range [...]int{b.From, b.To} {
			if b.InService {
				net.Buses[i].Gs += real(b.EndShunts[end])
				net.Buses[i].Bs += imag(b.EndShunts[end])
			}
		}
	}
}

func solvedNetwork(s *study.Study, t int, at *grid.Point) *grid.Network {
	net := &grid.Network{
		Name: fmt.Sprintf("period_%03d", t+1), BaseMVA: s.Network.BaseMVA, Isolated: s.Network.Isolated,
		Buses: slices.Clone(s.Network.Buses), Branches: s.BranchesAt(t, at),
	}
	for i := range net.Buses {
		bus := &net.Buses[i]
		bus.Pd, bus.Qd, bus.Vm, bus.Va = s.Periods[t].Pd[i], s.Periods[t].Qd[i], at.Vm[i], at.Va[i]
	}
	for i, shunt := range s.Shunts {
		net.Buses[shunt.Bus].Bs += shunt.Level(at.ShuntOn[i]) * shunt.B
	}
	for g, unit := range s.UnitsIn(t) {
		if unit.Passive {
			takeOff(&net.Buses[unit.Bus], complex(at.P[g], at.Q[g]))
			continue
		}
		unit.InService, unit.P, unit.Q = at.On[g] > 0, at.P[g], at.Q[g]
		if unit.Bus != grid.NoBus {
			unit.Vm = at.Vm[unit.Bus]
		}
		if unit.Compensator {
			unit.Qmin, unit.Qmax = unit.Qmin*unit.Vm*unit.Vm, unit.Qmax*unit.Vm*unit.Vm
		}
		if rules := &s.Units[g]; !rules.Role.IsGen() {
			unit.Name = cmp.Or(unit.Name, rules.String())
		}
		unit.Cost = unit.Cost.Scaled(1/s.Hours(), 1)
		net.Units = append(net.Units, unit)
	}
	setKinds(net)
	return net
}

// takeOff lessens a bus's load by a constant power.
func takeOff(bus *grid.Bus, power complex128) {
	constant, current, admittance := bus.Mix.Parts(bus.Pd, bus.Qd)
	bus.SetLoad(constant-power, current, admittance)
}

// setKinds gives each island one reference bus with a running unit: the case's if it has one,
// and else that of the largest. An island with none is marked as isolated.
func setKinds(net *grid.Network) {
	const isolated = grid.ReferenceBus + 1
	island, count := net.Islands()
	reference := make([]*grid.Unit, count)
	rank := func(u *grid.Unit) []float64 {
		return []float64{map[bool]float64{true: 1}[net.Buses[u.Bus].Kind == grid.ReferenceBus], u.Pmax}
	}
	holds := make([]bool, len(net.Buses))
	for g := range net.Units {
		if u := &net.Units[g]; u.InService {
			if best := &reference[island[u.Bus]]; *best == nil || slices.Compare(rank(u), rank(*best)) > 0 {
				*best = u
			}
			holds[u.Bus] = holds[u.Bus] || u.Qmin < u.Qmax
		}
	}
	for i := range net.Buses {
		switch bus, u := &net.Buses[i], reference[island[i]]; {
		case u == nil:
			bus.Kind = isolated
		case u.Bus == i:
			bus.Kind = grid.ReferenceBus
		case holds[i]:
			bus.Kind = grid.VoltageBus
		default:
			bus.Kind = grid.LoadBus
		}
	}
}

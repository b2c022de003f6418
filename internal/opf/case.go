package opf

import "github.com/acscuc/acscuc/grid"

// CaseProblem returns the problem that MATPOWER's runopf solves: the network's
// own loads and shunts, with each unit that is in service on.
func CaseProblem(net *grid.Network) *Problem {
	n := len(net.Buses)
	p := &Problem{Pd: make([]float64, n), Qd: make([]float64, n), Bs: make([]float64, n), Units: make([]Unit, len(net.Units))}
	for i := range net.Buses {
		bus := &net.Buses[i]
		p.Pd[i], p.Qd[i], p.Bs[i] = bus.Pd, bus.Qd, bus.Bs
	}
	for i := range net.Units {
		if u := &net.Units[i]; u.InService {
			qPerP, _ := u.FixedPowerFactor()
			p.Units[i] = Unit{Pmin: u.Pmin, Pmax: u.Pmax, Qmin: u.Qmin, Qmax: u.Qmax, Cost: u.Cost, ReactiveCost: u.ReactiveCost, QPerP: qPerP}
		}
	}
	return p
}

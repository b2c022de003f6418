package opf

import "github.com/acscuc/acscuc/grid"

// edgePrice is the $/MVAr at which a case's capability curve gives way.
const edgePrice = 1e6

// EdgeRow returns the row, with no price yet, that keeps a share of a unit within an edge.
func EdgeRow(units, unit int, edge grid.Edge, on float64) Row {
	row := Row{P: make([]float64, units), Q: make([]float64, units), Bound: on * edge.Bound}
	row.P[unit], row.Q[unit] = edge.Slope, edge.Sign
	return row
}

// CaseProblem returns the problem that MATPOWER's runopf solves: the network's
// own loads and shunts, with each unit that is in service on.
func CaseProblem(net *grid.Network) *Problem {
	n := len(net.Buses)
	p := &Problem{
		Pd: make([]float64, n), Qd: make([]float64, n), Bs: make([]float64, n), Units: make([]Unit, len(net.Units)),
	}
	for i := range net.Buses {
		bus := &net.Buses[i]
		p.Pd[i], p.Qd[i], p.Bs[i] = bus.Pd, bus.Qd, bus.Bs
	}
	for i := range net.Units {
		if u := &net.Units[i]; u.InService {
			qPerP, _ := u.FixedPowerFactor()
			p.Units[i] = Unit{
				Pmin: u.Pmin, Pmax: u.Pmax, Qmin: u.Qmin, Qmax: u.Qmax, Cost: u.Cost, ReactiveCost: u.ReactiveCost, QPerP: qPerP,
			}
			for _, edge := range u.Capability {
				row := EdgeRow(len(net.Units), i, edge, 1)
				row.Price = edgePrice * net.BaseMVA
				p.Rows = append(p.Rows, row)
			}
		}
	}
	return p
}

package relax

import (
	"math"

	"github.com/acscuc/acscuc/grid"
)

// machine is a unit as a Network sees it in one period.
type machine struct {
	unit, bus int
	p, q      span
	edges     []grid.Edge
	// tied means that Q is qPerP times P.
	tied  bool
	qPerP float64
	// responds means that its output may be anywhere in p, whatever was scheduled.
	responds bool
	cost     grid.Cost
}

func (n *Network) machines(period int) (list []machine) {
	units := n.study.UnitsIn(period)
	for g := range units {
		switch unit := &units[g]; {
		case !unit.InService || !n.buses[unit.Bus].live:
		case n.after == nil:
			list = append(list, scheduled(g, unit))
		case !n.after.loses(g):
			list = append(list, surviving(n.study, g, unit))
		}
	}
	for i := range list {
		if m := &list[i]; units[m.unit].Compensator {
			m.q = n.buses[m.bus].squared.times(m.q)
		}
	}
	return list
}

func scheduled(g int, unit *grid.Unit) machine {
	m := machine{unit: g, bus: unit.Bus, p: span{unit.Pmin, unit.Pmax}, q: span{unit.Qmin, unit.Qmax}}
	m.edges, m.cost = unit.Capability, unit.Cost
	if qPerP, fixed := unit.FixedPowerFactor(); fixed && finite(qPerP) {
		m.tied, m.qPerP = true, qPerP
	}
	return m
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// side returns the tightest limit on sign times Q at an output. Its Bound may be infinite.
func (m *machine) side(sign, p float64) grid.Edge {
	tightest := grid.Edge{Sign: sign, Bound: m.q.most(sign)}
	for _, e := range m.edges {
		if e.Sign == sign && e.Bound-e.Slope*p < tightest.Bound-tightest.Slope*p {
			tightest = e
		}
	}
	return tightest
}

// ample returns a finite part of a range. It shapes only the program, and no proof.
func (s span) ample(most float64) span {
	return span{min(s.high, max(s.low, -most)), max(s.low, min(s.high, most))}
}

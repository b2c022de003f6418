package casefile

import (
	"math"
	"math/cmplx"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

const (
	// A stored state is solved if nine buses in ten balance to balanceMVA. Its voltages have few digits, and
	// a planner may have changed some loads since.
	balanceMVA, solvedShare = 1.0, 0.9
	// These are the shares of their power by which a solved state may differ from the set points of a link,
	// and of a device whose losses are not worked out.
	linkAgreement, deviceAgreement = 0.005, 0.15
)

// followStoredState gives the held units and the converters the power that a solved state has at their buses.
// No file states the power of those devices, and their set points give it only roughly.
func (c *Case) followStoredState() {
	if len(c.Held)+len(c.Converters) == 0 {
		return
	}
	net, node := c.Network, nodes(c.Network)
	lack := c.mismatches(node)
	if !c.isSolved(lack, node) {
		if c.Held != nil {
			c.warn("the stored state is not solved, so what is not modelled has the rough power of its set points")
		}
		return
	}
	for _, g := range c.Held {
		unit := &net.Units[g]
		more := lack[node[unit.Bus]]
		if math.Abs(real(more)) > deviceAgreement*math.Abs(unit.P)+balanceMVA/net.BaseMVA {
			c.warn("%q takes up the %.1f MW by which the stored state differs from its set point, and so hides "+
				"any change of load there",
				unit.ID, real(more)*net.BaseMVA)
		}
		fix(unit, more)
		lack[node[unit.Bus]] = 0
	}
	c.settleConverters(lack, node)
	c.followConverters()
}

// settleConverters has those at one bus share by their size. One whose set point is far from the stored state keeps
// that, since a planner may have changed it.
func (c *Case) settleConverters(lack []complex128, node []int) {
	net := c.Network
	size := make([]float64, len(lack))
	for _, end := range c.Converters {
		if end.InService {
			size[node[end.Bus]] += math.Abs(end.P)
		}
	}
	for i := range c.Converters {
		end := &c.Converters[i]
		if !end.InService || end.P == 0 {
			continue
		}
		at := node[end.Bus]
		share := lack[at] * complex(math.Abs(end.P)/size[at], 0)
		if math.Abs(real(share)) > linkAgreement*math.Abs(end.P)+balanceMVA/net.BaseMVA {
			c.warn("the link %q follows its set point, which is %.1f MW from the stored state at bus %d",
				end.ID, math.Abs(real(share))*net.BaseMVA, net.Buses[end.Bus].Number)
		} else if end.Vm == 0 {
			fix(end, share)
		}
	}
}

// fix adds to the power of a unit that has no range.
func fix(unit *grid.Unit, more complex128) {
	unit.P, unit.Q = unit.P+real(more), unit.Q+imag(more)
	unit.Pmin, unit.Pmax, unit.Qmin, unit.Qmax = unit.P, unit.P, unit.Q, unit.Q
}

func (c *Case) followConverters() {
	for i := range c.Network.Links {
		link, ends := &c.Network.Links[i], c.Converters[2*i:2*i+2]
		if drawn := -ends[0].P; link.Pmin == link.Pmax {
			link.Pmin, link.Pmax = drawn, drawn
		}
		link.FixedLoss = -ends[0].P - ends[1].P
		for side, end := range ends {
			link.Ends[side].Qmin, link.Ends[side].Qmax = end.Qmin, end.Qmax
		}
	}
}

// nodes gives one label to the buses that closed switches join, as the flows between them are not stored.
func nodes(net *grid.Network) []int {
	joins := grid.Network{Buses: net.Buses}
	for _, b := range net.Branches {
		if b.Joins() {
			joins.Branches = append(joins.Branches, b)
		}
	}
	label, _ := joins.Islands()
	return label
}

// mismatches returns by node the power that the stored state needs beyond what the units and converters give.
func (c *Case) mismatches(node []int) []complex128 {
	net := c.Network
	lack, v := make([]complex128, len(net.Buses)), make([]complex128, len(net.Buses))
	for i, bus := range net.Buses {
		v[i] = cmplx.Rect(bus.Vm, bus.Va)
		lack[node[i]] += bus.Mix.At(bus.Pd, bus.Qd, bus.Vm) + complex(bus.Gs, -bus.Bs)*complex(bus.Vm*bus.Vm, 0)
	}
	for _, b := range net.Branches {
		if !b.InService {
			continue
		}
		far := v[b.To]
		if b.Joins() {
			far = v[b.From]
		}
		y := acflow.BranchAdmittance(&b)
		from, to := y.Power(v[b.From], far)
		lack[node[b.From]] += from
		lack[node[b.To]] += to
	}
	for _, units := range [][]grid.Unit{net.Units, c.Converters} {
		for _, unit := range units {
			if vm := net.Buses[max(unit.Bus, 0)].Vm; staysAtSetting(&unit) {
				unit.Q *= vm * vm
			}
			if unit.InService {
				lack[node[unit.Bus]] -= complex(unit.P, unit.Q)
			}
		}
	}
	return lack
}

func (c *Case) isSolved(lack []complex128, node []int) bool {
	unknown := map[int]bool{}
	for _, g := range c.Held {
		unknown[node[c.Network.Units[g].Bus]] = true
	}
	for _, end := range c.Converters {
		if end.InService {
			unknown[node[end.Bus]] = true
		}
	}
	judged, balanced := 0.0, 0.0
	for _, at := range node {
		if unknown[at] {
			continue
		}
		judged++
		if cmplx.Abs(lack[at])*c.Network.BaseMVA <= balanceMVA {
			balanced++
		}
	}
	return judged > 0 && balanced >= solvedShare*judged
}

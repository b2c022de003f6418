package oracle

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// verdict is what one outage does in one period.
type verdict struct {
	// excess has how far each limit is passed, by its element and kind and in the units of a violation.
	// It is negative for a limit that is kept.
	excess map[string]float64
	lostMW float64
	// unserved means that some part has no solution, or not the units for it.
	unserved bool
}

// hour is one period of a result. It knows generators, shunts and taps, and no other resources.
type hour struct {
	study  *study.Study
	result *schedule.Result
	period int
}

func (h hour) nodes(lostUnits []int) []node {
	net, t := h.study.Network, h.period
	nodes, place := make([]node, len(net.Buses)), map[int]int{}
	for i, bus := range net.Buses {
		load, state := complex(h.study.Periods[t].Pd[i], h.study.Periods[t].Qd[i]), &h.result.Buses[i]
		nodes[i] = node{
			number: bus.Number, given: -load, load: real(load), shunt: complex(bus.Gs, bus.Bs),
			before: cmplx.Rect(state.Vm[t], state.Va[t]*math.Pi/180),
		}
		place[bus.Number] = i
	}
	for _, shunt := range h.result.Shunts {
		nodes[place[shunt.Bus]].shunt += complex(0, shunt.On[t]*shunt.MVAr/net.BaseMVA)
	}
	for g, unit := range h.result.Units {
		if unit.On[t] == 0 || slices.Contains(lostUnits, g) {
			continue
		}
		n, data, p := &nodes[place[unit.Bus]], &h.study.UnitsIn(t)[g], unit.P[t]/net.BaseMVA
		n.running, n.given = true, n.given+complex(p, 0)
		n.headroom, n.footroom = n.headroom+max(0, data.Pmax-p), n.footroom+max(0, p-data.Pmin)
		n.qmin, n.qmax = n.qmin+data.Qmin, n.qmax+data.Qmax
	}
	return nodes
}

func (h hour) lines(lostBranches []int) (lines []line) {
	for k, b := range h.study.Network.Branches {
		if !b.InService || slices.Contains(h.study.Periods[h.period].Out, k) || slices.Contains(lostBranches, k) {
			continue
		}
		for _, tap := range h.result.Taps {
			if tap.Branch == k+1 {
				b.Ratio = tap.Ratio[h.period]
			}
		}
		lines = append(lines, line{row: k, from: b.From, to: b.To, impedance: complex(b.R, b.X), charging: b.B, turns: cmplx.Rect(b.Ratio, b.Shift)})
	}
	return lines
}

// firstBuses returns, by bus, the first bus that it is connected with.
func firstBuses(buses int, lines []line) []int {
	first := make([]int, buses)
	for i := range first {
		first[i] = i
	}
	for range buses {
		for _, l := range lines {
			least := min(first[l.from], first[l.to])
			first[l.from], first[l.to] = least, least
		}
	}
	return first
}

// survivors returns the buses of each part that must stand after an outage.
func (h hour) survivors(outage *study.Outage) (kept [][]int) {
	buses := len(h.study.Network.Buses)
	intact, after := firstBuses(buses, h.lines(nil)), firstBuses(buses, h.lines(outage.Branches))
	parts := make([][]int, buses)
	for bus, first := range after {
		parts[first] = append(parts[first], bus)
	}
	for first, own := range parts {
		outranked := slices.ContainsFunc(parts, func(other []int) bool {
			return other != nil && intact[other[0]] == intact[first] && (len(other) > len(own) || len(other) == len(own) && other[0] < first)
		})
		if own != nil && (outage.KeepIslands || !outranked) {
			kept = append(kept, own)
		}
	}
	return kept
}

func (h hour) after(outage *study.Outage) verdict {
	nodes, v := h.nodes(outage.Units), verdict{excess: map[string]float64{}}
	kept := h.survivors(outage)
	for bus, n := range nodes {
		if !slices.Contains(slices.Concat(kept...), bus) {
			v.lostMW += n.load * h.study.Network.BaseMVA
		}
	}
	for _, buses := range kept {
		var p part
		for _, bus := range buses {
			p.nodes = append(p.nodes, nodes[bus])
		}
		for _, l := range h.lines(outage.Branches) {
			l.from, l.to = slices.Index(buses, l.from), slices.Index(buses, l.to)
			if l.from >= 0 {
				p.lines = append(p.lines, l)
			}
		}
		h.check(&p, buses, &v)
	}
	return v
}

func (h hour) check(p *part, buses []int, v *verdict) {
	security, base := &h.study.Security, h.study.Network.BaseMVA
	if !slices.ContainsFunc(p.nodes, func(n node) bool { return n.running }) {
		v.unserved = v.unserved || slices.ContainsFunc(p.nodes, func(n node) bool { return n.load > 0 })
		return
	}
	solved := p.solve(security.VoltageControl == study.Hold)
	if room := floats.Sum(p.rooms()); !solved || (math.Abs(p.imbalance())-room)*base > 0.05+1e-4*room*base {
		v.unserved = true
		return
	}
	voltages, needs := p.voltages(), p.needs()
	for i, n := range p.nodes {
		v.excess[fmt.Sprintf("bus %d voltage_low", n.number)] = security.Vmin[buses[i]] - cmplx.Abs(voltages[i])
		v.excess[fmt.Sprintf("bus %d voltage_high", n.number)] = cmplx.Abs(voltages[i]) - security.Vmax[buses[i]]
		v.excess[fmt.Sprintf("bus %d reactive_limit", n.number)] = base * max(imag(needs[i])-n.qmax, n.qmin-imag(needs[i]))
	}
	for _, l := range p.lines {
		if from, to := l.powers(voltages); security.Rating[l.row] > 0 {
			v.excess[fmt.Sprintf("branch %d rating", l.row+1)] = base * (max(cmplx.Abs(from), cmplx.Abs(to)) - security.Rating[l.row])
		}
	}
}

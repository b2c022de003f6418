package oracle

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// verdict is what one outage does in one period.
type verdict struct {
	// excess has how far each limit is passed, by its element and kind and in the units of a violation.
	// It is negative for a limit that is kept.
	excess map[string]float64
	// active is the power that enters each end of a branch.
	active map[study.Crossing]float64
	lostMW float64
	// unserved means that some part has no solution, or not the units for it.
	unserved bool
}

// hour is one period of a result. It knows generators and the network's equipment, and no other resources.
type hour struct {
	study  *study.Study
	result *schedule.Result
	period int
}

func (h hour) nodes(outage *study.Outage) []node {
	net, t := h.study.Network, h.period
	nodes, place := make([]node, len(net.Buses)), map[int]int{}
	for i, bus := range net.Buses {
		load, state := complex(h.study.Periods[t].Pd[i], h.study.Periods[t].Qd[i]), &h.result.Buses[i]
		for _, c := range outage.Loads {
			if c.Bus == i {
				load = complex(c.FactorP*real(load)+c.P, c.FactorQ*imag(load)+c.Q)
			}
		}
		current := complex(bus.Mix.CurrentP*real(load), bus.Mix.CurrentQ*imag(load))
		squared := complex(bus.Mix.AdmittanceP*real(load), bus.Mix.AdmittanceQ*imag(load))
		nodes[i] = node{
			number: bus.Number, given: current + squared - load, current: current, load: real(load),
			shunt: complex(bus.Gs, bus.Bs) + cmplx.Conj(squared), share: cmp.Or(bus.Share, 1),
			before: cmplx.Rect(state.Vm[t], state.Va[t]*math.Pi/180),
		}
		place[bus.Number] = i
	}
	for i, shunt := range h.result.Shunts {
		on := shunt.On[t]
		if ladder := h.study.Shunts[i].Ladder; ladder != nil {
			on = ladder.Levels[int(on)]
		}
		nodes[place[shunt.Bus]].shunt += complex(0, on*shunt.MVAr/net.BaseMVA)
	}
	for g, unit := range h.result.Units {
		n, data, p := &nodes[place[unit.Bus]], &h.study.UnitsIn(t)[g], unit.P[t]/net.BaseMVA
		n.q += unit.Q[t] / net.BaseMVA
		if unit.On[t] == 0 || slices.Contains(outage.Units, g) {
			continue
		}
		if data.Compensator {
			n.bmin, n.bmax = n.bmin+data.Qmin, n.bmax+data.Qmax
			continue
		}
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
		lines = append(lines, line{
			row: k, from: b.From, to: b.To, impedance: impedanceOf(&b), charging: b.B, turns: cmplx.Rect(b.Ratio, b.Shift),
			atEnds: b.EndShunts,
		})
	}
	return lines
}

// impedanceOf knows corrections by the ratio, within their tables.
func impedanceOf(b *grid.Branch) complex128 {
	for i := 1; b.Correction != nil; i++ {
		if low, high := b.Correction.Points[i-1], b.Correction.Points[i]; b.Ratio <= high.Setting {
			along := (b.Ratio - low.Setting) / (high.Setting - low.Setting)
			return complex((1-along)*low.R+along*high.R, (1-along)*low.X+along*high.X)
		}
	}
	return complex(b.R, b.X)
}

// formTeams has a node hold its own voltage if the one that it regulates is in another part.
func (h hour) formTeams(p *part, buses []int) {
	switches := slices.DeleteFunc(slices.Clone(p.lines), func(l line) bool { return cmplx.Abs(l.impedance) > 1e-5 })
	first, leaders := firstBuses(len(buses), switches), map[int]int{}
	for i := range p.nodes {
		n, far := &p.nodes[i], h.study.Network.Buses[buses[i]].Regulates
		n.held = slices.IndexFunc(p.nodes, func(other node) bool { return other.number == far })
		if n.held < 0 {
			n.held = i
		}
		n.team = first[n.held]
		if held, known := leaders[n.team]; known {
			n.held = held
		} else if n.regulates() {
			leaders[n.team] = n.held
		}
	}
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
			return other != nil && intact[other[0]] == intact[first] &&
				(len(other) > len(own) || len(other) == len(own) && other[0] < first)
		})
		if own != nil && (outage.KeepIslands || !outranked) {
			kept = append(kept, own)
		}
	}
	return kept
}

func (h hour) after(outage *study.Outage) verdict {
	nodes, v := h.nodes(outage), verdict{excess: map[string]float64{}, active: map[study.Crossing]float64{}}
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
		h.formTeams(&p, buses)
		h.check(&p, buses, &v)
	}
	for i, tie := range h.study.Interfaces {
		sum := 0.0
		for _, member := range tie.Members {
			sum += v.active[member]
		}
		excess := max(sum-tie.AfterOutage[1], tie.AfterOutage[0]-sum)
		v.excess[fmt.Sprintf("interface %d interface", i+1)] = h.study.Network.BaseMVA * excess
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
		low, high := n.limits(cmplx.Abs(voltages[i]))
		v.excess[fmt.Sprintf("bus %d reactive_limit", n.number)] = base * max(imag(needs[i])-high, low-imag(needs[i]))
		if rise := cmplx.Abs(voltages[i]) - cmplx.Abs(n.before); security.MaxDrop != nil && security.MaxDrop[buses[i]] > 0 {
			v.excess[fmt.Sprintf("bus %d voltage_drop", n.number)] = -rise - security.MaxDrop[buses[i]]
			v.excess[fmt.Sprintf("bus %d voltage_rise", n.number)] = rise - security.MaxRise[buses[i]]
		}
	}
	for _, l := range p.lines {
		from, to := l.powers(voltages)
		v.active[study.Crossing{Branch: l.row}], v.active[study.Crossing{Branch: l.row,
			Reversed: true}] = real(from), real(to)
		b := &h.study.Network.Branches[l.row]
		if b.ByCurrent {
			from, to = from/voltages[l.from], to/voltages[l.to]
		}
		if loading := max(cmplx.Abs(from)/(1+b.Leeway[0]), cmplx.Abs(to)/(1+b.Leeway[1])); security.Rating[l.row] > 0 {
			v.excess[fmt.Sprintf("branch %d rating", l.row+1)] = base * (loading - security.Rating[l.row])
		}
	}
}

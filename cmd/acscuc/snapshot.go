package main

import (
	"math"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/labels"
)

// The tables that pf and opf print: one state of a network, in the user's terms.

type busState struct {
	Bus   int      `json:"bus"`
	ID    string   `json:"id,omitempty"`
	Vm    float64  `json:"vm"`
	Va    float64  `json:"va_deg"`
	Price *float64 `json:"price,omitempty"`
}

type unitState struct {
	Gen int     `json:"gen"`
	ID  string  `json:"id,omitempty"`
	P   float64 `json:"p_mw"`
	Q   float64 `json:"q_mvar"`
}

type branchState struct {
	Branch int    `json:"branch"`
	ID     string `json:"id,omitempty"`
	ends
}

type linkState struct {
	Link int    `json:"link"`
	ID   string `json:"id,omitempty"`
	ends
}

// ends holds the power that enters a branch or a link at each.
type ends struct {
	PFrom float64 `json:"p_from_mw"`
	QFrom float64 `json:"q_from_mvar"`
	PTo   float64 `json:"p_to_mw"`
	QTo   float64 `json:"q_to_mvar"`
}

func endsOf(from, to complex128, base float64) ends {
	return ends{real(from) * base, imag(from) * base, real(to) * base, imag(to) * base}
}

// busStates lists the isolated buses last, with no voltage. prices may be nil.
func busStates(net *grid.Network, vm, va, prices []float64) (buses []busState) {
	for b, bus := range net.Buses {
		buses = append(buses, busState{Bus: bus.Number, ID: bus.ID, Vm: vm[b], Va: va[b] * 180 / math.Pi})
		if prices != nil {
			buses[b].Price = new(prices[b] / net.BaseMVA)
		}
	}
	for _, number := range net.Isolated {
		buses = append(buses, busState{Bus: number})
	}
	return buses
}

func unitStates(net *grid.Network, p, q []float64) (units []unitState) {
	for g := range net.Units {
		units = append(units, unitState{g + 1, net.Units[g].ID, p[g] * net.BaseMVA, q[g] * net.BaseMVA})
	}
	return units
}

func branchStates(net *grid.Network, from, to []complex128) (branches []branchState) {
	for k := range net.Branches {
		branches = append(branches, branchState{k + 1, net.Branches[k].ID, endsOf(from[k], to[k], net.BaseMVA)})
	}
	return branches
}

// linkStates takes the power of the units, and after them that of any links' ends.
func linkStates(net *grid.Network, p, q []float64) (links []linkState) {
	for g := len(net.Units); g < len(p); g += 2 {
		row := len(links)
		links = append(links, linkState{
			row + 1, net.Links[row].ID, endsOf(-complex(p[g], q[g]), -complex(p[g+1], q[g+1]), net.BaseMVA),
		})
	}
	return links
}

func addVoltages(s *summary.Summary, net *grid.Network, buses []busState) {
	low, high := busState{Vm: math.Inf(1)}, busState{}
	for i, bus := range buses[:len(net.Buses)] {
		if net.Buses[i].Star {
			continue
		}
		if bus.Vm > 0 && bus.Vm < low.Vm {
			low = bus
		}
		if bus.Vm > high.Vm {
			high = bus
		}
	}
	if high.Vm > 0 {
		names := labels.Of(net)
		s.Field("Voltages", "%.4f p.u. at %s to %.4f p.u. at %s", low.Vm, names.Name("bus", low.Bus), high.Vm,
			names.Name("bus", high.Bus))
	}
}

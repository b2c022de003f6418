package casefile

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// balance gives a swing bus to each island of a case that has none, and parts each island's imbalance among the
// units by their weights, as PowSyBl's load flow does. The swing bus is then left with nothing to take up.
func (c *Case) balance(weights []float64) {
	const rounds, settledMW = 12, 1e-3
	net := c.Network
	island, count := net.Islands()
	before := c.generation()
	c.chooseSwings(island, count, nil)
	for round := range rounds {
		flow := PowerFlow(c.Snapshot(), true)
		if !flow.Converged && round > 0 {
			break
		}
		lack := c.imbalances(flow, island, count)
		moved := 0.0
		for own, power := range lack {
			moved = max(moved, c.spread(power, weights, func(bus int) bool { return island[bus] == own }))
		}
		if !flow.Converged {
			continue
		}
		for i := range net.Buses {
			if flow.Vm[i] > 0 {
				net.Buses[i].Vm, net.Buses[i].Va = flow.Vm[i], flow.Va[i]
			}
		}
		if changed := c.chooseSwings(island, count, flow); !changed && moved*net.BaseMVA < settledMW {
			break
		}
	}
	if added := (c.generation() - before) * net.BaseMVA; math.Abs(added) >= 1 {
		c.warn("the set points are %.1f MW from balancing load and losses, which the running units share by "+
			"their size", math.Abs(added))
	}
}

func (c *Case) generation() (sum float64) {
	for _, unit := range c.Network.Units {
		if unit.InService {
			sum += unit.P
		}
	}
	return sum
}

// imbalances returns what each island's units lack. With no solved flow it leaves out the losses.
func (c *Case) imbalances(flow *acflow.Solution, island []int, count int) []float64 {
	lack := make([]float64, count)
	for g, unit := range slices.Concat(c.Network.Units, c.Converters) {
		if unit.InService {
			lack[island[unit.Bus]] -= unit.P
		}
		if unit.InService && flow.Converged {
			lack[island[unit.Bus]] += flow.P[g]
		}
	}
	for i := 0; i < len(island) && !flow.Converged; i++ {
		lack[island[i]] += c.Network.Buses[i].Pd
	}
	return lack
}

// spread keeps each unit within its limits and on its side of 0, and returns how much it has placed.
func (c *Case) spread(power float64, weights []float64, inside func(bus int) bool) (placed float64) {
	const least = 1e-9
	units := c.Network.Units
	var free []int
	for g, unit := range units {
		if unit.InService && weights[g] > 0 && inside(unit.Bus) {
			free = append(free, g)
		}
	}
	for left := power; len(free) > 0 && math.Abs(left) > least; left = power - placed {
		total, count := 0.0, len(free)
		for _, g := range free {
			total += weights[g]
		}
		free = slices.DeleteFunc(free, func(g int) bool {
			unit := &units[g]
			low, high := unit.Pmin, unit.Pmax
			if unit.P >= 0 {
				low = max(low, 0)
			} else {
				high = min(high, 0)
			}
			wanted := unit.P + left*weights[g]/total
			reached := min(max(wanted, low), high)
			placed, unit.P = placed+reached-unit.P, reached
			return reached != wanted
		})
		if len(free) == count {
			break
		}
	}
	return math.Abs(placed)
}

// chooseSwings takes in each island the bus whose units have the most reactive room, since a swing bus knows no limits.
// After a flow it replaces only one that has passed them.
func (c *Case) chooseSwings(island []int, count int, flow *acflow.Solution) (changed bool) {
	net := c.Network
	above, below := make([]float64, len(net.Buses)), make([]float64, len(net.Buses))
	for g, unit := range net.Units {
		q := (unit.Qmin + unit.Qmax) / 2
		if flow != nil {
			q = flow.Q[g]
		}
		if unit.InService && !unit.Compensator {
			above[unit.Bus], below[unit.Bus] = above[unit.Bus]+unit.Qmax-q, below[unit.Bus]+q-unit.Qmin
		}
	}
	room := func(i int) float64 { return min(above[i], below[i]) }
	best, now := slices.Repeat([]int{grid.NoBus}, count), slices.Repeat([]int{grid.NoBus}, count)
	for i, bus := range net.Buses {
		if bus.Kind == grid.ReferenceBus {
			now[island[i]] = i
		}
		own := &best[island[i]]
		if bus.Kind != grid.LoadBus && room(i) > 0 && (*own == grid.NoBus || room(i) > room(*own)) {
			*own = i
		}
	}
	for own, i := range best {
		if i == grid.NoBus || now[own] != grid.NoBus && room(now[own]) >= 0 {
			continue
		}
		if now[own] != grid.NoBus {
			net.Buses[now[own]].Kind = grid.VoltageBus
		}
		net.Buses[i].Kind, changed = grid.ReferenceBus, true
	}
	return changed
}

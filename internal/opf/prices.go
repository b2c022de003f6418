package opf

import "math"

// LimitKind is a kind of limit of the network itself.
type LimitKind int

// The element of the first two kinds is a bus, that of the last a Transfer, and that of the others a branch.
const (
	LowVoltage LimitKind = iota
	HighVoltage
	Rating
	Angle
	Interface
)

// LimitPrice is the dollars saved by easing a limit by one p.u., or one radian.
type LimitPrice struct {
	Kind    LimitKind
	Element int
	Price   float64
}

// LimitPrices returns the limits that bind in a solution.
func (m *Model) LimitPrices(sol *Solution) (binding []LimitPrice) {
	// Every limit has a multiplier of the barrier over its slack, so one binds only
	// if its price is far above what the barrier would give.
	least := max(1, 1e-6*math.Abs(sol.Cost))
	add := func(kind LimitKind, element int, price float64) {
		if price > least {
			binding = append(binding, LimitPrice{kind, element, price})
		}
	}
	z := sol.Warm.Limits
	for bus, k := range m.busNode {
		add(LowVoltage, bus, z[2*k])
		add(HighVoltage, bus, z[2*k+1])
	}
	for i, transfer := range sol.Warm.Transfers {
		add(Interface, i, math.Abs(transfer[1]))
	}
	z = z[2*len(m.nodes):]
	for i, limit := range m.angleLimits {
		add(Angle, limit.branch, z[2*i]+z[2*i+1])
	}
	z = z[2*len(m.angleLimits):]
	for i, limit := range m.flowLimits {
		from, to := z[2*i], z[2*i+1]
		if b := &m.net.Branches[limit.branch]; b.ByCurrent {
			from, to = from*sol.Vm[b.From]*sol.Vm[b.From], to*sol.Vm[b.To]*sol.Vm[b.To]
		}
		add(Rating, int(limit.branch), from+to)
	}
	return binding
}

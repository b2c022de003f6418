package slave

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/opf"
)

// Binding is a limit after an outage that makes the hour dearer.
type Binding struct {
	contingency.Limit
	// Price is the dollars saved by one more per unit of excess, as in a Breach.
	Price float64
	// Relief is, by unit, the dollars that its running saves on this limit.
	Relief []float64
}

// PriceParts are, by bus, what an Outcome's Prices are made of.
type PriceParts struct {
	Energy, Losses, Congestion, Security []float64
}

// SplitPrices returns the parts of a Sound outcome's prices, or nil if they
// cannot be worked out.
func (s *Slave) SplitPrices(period int, o *Outcome) *PriceParts {
	intact := o.Start.priced.PriceP
	energy, losses := s.simulatorAt(period, o).SplitPrices(intact)
	if energy == nil {
		return nil
	}
	parts := &PriceParts{Energy: energy, Losses: losses}
	for bus, price := range intact {
		parts.Congestion = append(parts.Congestion, price-energy[bus]-losses[bus])
		parts.Security = append(parts.Security, o.Prices[bus]-price)
	}
	return parts
}

// IntactLimits returns the limits of the intact grid that bind in an outcome.
func (m *Model) IntactLimits(period int, o *Outcome) []opf.LimitPrice {
	return m.topologies[period]().opf.LimitPrices(o.Start.priced)
}

// Corrections returns, by outage, the moves that an outcome relies on.
func (s *Slave) Corrections(period int, o *Outcome) [][]contingency.Move {
	w, simulator := s.workspace(period), s.simulatorAt(period, o)
	moves := make([][]contingency.Move, len(w.study.Security.Outages))
	for outage := range moves {
		if w.set.Matters(outage, period, o.Point.On) {
			simulator.Examine(outage, nil)
			moves[outage] = simulator.Correction()
		}
	}
	return moves
}

func (s *Slave) simulatorAt(period int, o *Outcome) *contingency.Simulator {
	w := s.workspace(period)
	w.standAt(period, &o.Point, contingency.Ranges(w.study.UnitsIn(period)))
	return w.simulator
}

// binding returns the limits with a price, the dearest first.
func (h *hour) binding() (binding []Binding) {
	for _, r := range h.priced.rows {
		if r.idle > 0 || h.isEased(&r) {
			continue
		}
		at := slices.IndexFunc(binding, func(b Binding) bool {
			return b.Outage == r.limit.Outage && (b.Limit == r.limit || b.SameElement(r.limit))
		})
		if at < 0 {
			at, binding = len(binding), append(binding, Binding{Limit: r.limit, Relief: make([]float64, len(h.point.P))})
		}
		binding[at].Price += r.price
		for g, on := range h.point.On {
			binding[at].Relief[g] -= r.price * (r.gradient.P[g]*h.point.P[g] + r.gradient.On[g]*on)
		}
	}
	slices.SortStableFunc(binding, func(a, b Binding) int { return cmp.Compare(b.Price, a.Price) })
	return binding
}

// Distress is how an insecure hour fails.
type Distress struct {
	// Worst is the limit that is broken most.
	Worst contingency.Breach
	// Penalty is the dollars of the rows that the NLP could not meet, and Prices
	// are what one more per unit of P and Q load would add to its objective, by bus.
	Penalty float64
	Prices  Complexes
}

func (h *hour) distress() *Distress {
	if len(h.breaches) == 0 {
		return nil
	}
	d := &Distress{Worst: contingency.WorstFirst(slices.Clone(h.breaches))[0]}
	for bus, price := range (duals{h.solution, h.solved}).loadPrices() {
		d.Prices = append(d.Prices, complex(price, h.solution.PriceQ[bus]))
	}
	for _, r := range h.solved {
		d.Penalty += r.price * max(0, r.excess)
		for bus, slope := range r.gradient.Qd {
			d.Prices[bus] += complex(0, r.price*float64(slope))
		}
	}
	return d
}

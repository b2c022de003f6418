package master

import "math"

// setReference makes each departure from a given commitment cost more than it
// could save: the unit's cost at its least output, a start and a stop, and its
// whole range at the dearest unit's price. So only security changes it, and then
// by small units first.
func (m *Master) setReference(on [][]bool) {
	dearest := 0.0
	for _, unit := range m.units {
		for t := 0; unit != nil && unit.Role.IsGen() && t < len(unit.Offers); t++ {
			dearest = max(dearest, math.Abs(unit.At(t).Cost.Slope(unit.At(t).Pmax)))
		}
	}
	m.reference, m.changePrice = on, make([]float64, len(m.units))
	for g, unit := range m.units {
		if unit == nil {
			continue
		}
		for _, o := range unit.Offers {
			m.changePrice[g] = max(m.changePrice[g], math.Abs(o.Cost.At(o.Pmin))+dearest*max(math.Abs(o.Pmin), math.Abs(o.Pmax)))
		}
		m.changePrice[g] += 1 + unit.StartCost(math.Inf(1)) + unit.ShutdownCost
		for t := range m.periods {
			m.model.SetCost(unit.On[t], m.onCost(t, g))
		}
	}
}

// onCost is the coefficient of a unit's switch in the objective.
func (m *Master) onCost(t, g int) float64 {
	offer := m.units[g].At(t)
	cost := offer.Cost.At(offer.Pmin)
	switch {
	case m.reference == nil || g >= len(m.reference[t]):
		return cost
	case m.reference[t][g]:
		return cost - m.changePrice[g]
	default:
		return cost + m.changePrice[g]
	}
}

// ChangeCost returns what the master holds against a commitment for departing from
// the reference. It is no part of the day's cost.
func (m *Master) ChangeCost(on [][]float64) (cost float64) {
	for t, given := range m.reference {
		for g, was := range given {
			if was {
				cost += m.changePrice[g] * (1 - on[t][g])
			} else {
				cost += m.changePrice[g] * on[t][g]
			}
		}
	}
	return cost
}

// changeTerms is the part of ChangeCost that is in the objective.
func (m *Master) changeTerms(on [][]float64) float64 {
	return m.ChangeCost(on) - m.ChangeCost(table(len(on), len(m.units)))
}

// SetInertia adds a price to each switch that differs from a commitment, until it is called with nil.
func (m *Master) SetInertia(from [][]float64, price float64) {
	for t := range m.periods {
		for g, unit := range m.units {
			if unit == nil {
				continue
			}
			cost := m.onCost(t, g)
			if from != nil {
				cost += price * (1 - 2*from[t][g])
			}
			m.model.SetCost(unit.On[t], cost)
		}
	}
}

package lineup

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
)

// meritOrder prices a period's lineups with no network. At any price, the cost is at least the load's worth less the
// units' profits; it takes the best of a few prices, at which those profits are known.
type meritOrder struct {
	// fixed goes by price, and holds the load's worth less the profits of the units in no group.
	fixed []float64
	// profits go by bit and price.
	profits [mostUnits][]float64
	// low and high are the units' ranges by bit, and least and most what the groups must give together.
	low, high   [mostUnits]float64
	least, most float64
	sums        []float64
}

// newMeritOrder has the storage stay as it is at a point, and takes the switches that are in no group from there.
func newMeritOrder(f *fleet, t int, at *grid.Point, load float64) *meritOrder {
	units, m := f.study.UnitsIn(t), &meritOrder{least: load, most: load}
	low, high := make([]float64, len(units)), make([]float64, len(units))
	var prices []float64
	for unit := range units {
		low[unit], high[unit] = f.Range(t, unit)
		for _, share := range []float64{0, 0.25, 0.5, 0.75, 1} {
			prices = append(prices, units[unit].Cost.Slope(low[unit]+share*(high[unit]-low[unit])))
		}
	}
	for _, store := range f.study.Storage {
		low[store.Unit], high[store.Unit] = at.P[store.Unit], at.P[store.Unit]
	}
	slices.Sort(prices)
	prices = slices.Compact(prices)

	fixed := slices.Clone(at.On)
	for _, g := range f.groups {
		unit := g.units[max(0, slices.IndexFunc(g.units, func(unit int) bool { return units[unit].InService }))]
		profits := profitsAt(prices, units[unit].Cost, low[unit], high[unit])
		for k, member := range g.units {
			m.profits[g.first+k], m.low[g.first+k], m.high[g.first+k] = profits, low[unit], high[unit]
			fixed[member] = 0
		}
	}
	m.fixed, m.sums = floats.ScaleTo(make([]float64, len(prices)), load, prices), make([]float64, len(prices))
	for unit, on := range fixed {
		if on == 1 {
			floats.Sub(m.fixed, profitsAt(prices, units[unit].Cost, low[unit], high[unit]))
			m.least, m.most = m.least-high[unit], m.most-low[unit]
		}
	}
	return m
}

// profitsAt returns the most that a running unit earns at each price.
func profitsAt(prices []float64, cost grid.Cost, low, high float64) (profits []float64) {
	const halvings = 30
	for _, price := range prices {
		under, over := low, high
		for range halvings {
			if middle := (under + over) / 2; cost.Slope(middle) < price {
				under = middle
			} else {
				over = middle
			}
		}
		profits = append(profits, price*under-cost.At(under))
	}
	return profits
}

func (m *meritOrder) cost(l lineup) float64 {
	copy(m.sums, m.fixed)
	for bit := 0; l>>bit != 0; bit++ {
		if l>>bit&1 == 1 {
			floats.Sub(m.sums, m.profits[bit])
		}
	}
	return floats.Max(m.sums)
}

func (m *meritOrder) serves(l lineup) bool {
	return sumOver(l, &m.high) >= m.least && sumOver(l, &m.low) <= m.most
}

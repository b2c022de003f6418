package slave

import (
	"slices"

	"github.com/acscuc/acscuc/internal/opf"
)

// pricingMVA is how far a pricing run lets each limit go.
const pricingMVA = 0.1

// duals is a solution whose multipliers are an hour's prices, with its rows.
type duals struct {
	solution *opf.Solution
	rows     []row
}

// price leaves each sound hour with multipliers that can be read as prices. Heavy
// damping falsifies them, as does a row that presses on a limit with no room behind
// it. The NLP is then solved once more without either, for its multipliers alone.
func (j *job) price() {
	for _, h := range j.hours {
		h.priced = duals{h.solution, h.solved}
	}
	if j.Rough || j.any(func(h *hour) bool { return !h.settled }) || !j.any((*hour).isStrained) {
		return
	}
	restore := j.snapshot()
	for _, h := range j.hours {
		h.damping = min(h.damping, firstDamping)
		h.rows = slices.DeleteFunc(h.rows, func(r row) bool { return !r.current && r.excessAt(&h.point) > 0 })
		for i := range h.rows {
			h.rows[i].backOff(-pricingMVA / h.study.Network.BaseMVA)
		}
	}
	if j.optimise() != nil {
		restore()
		return
	}
	fresh := make([]duals, len(j.hours))
	for i, h := range j.hours {
		fresh[i] = duals{h.solution, h.solved}
	}
	restore()
	for i, h := range j.hours {
		h.priced = fresh[i]
	}
}

func (h *hour) isStrained() bool {
	const nearlyFull = 0.5
	return h.damping > firstDamping || slices.ContainsFunc(h.solved, func(r row) bool {
		return h.mustSecureRow(&r) && r.Price > 0 && r.price*r.scale > nearlyFull*r.Price
	})
}

func (h *hour) mustSecureRow(r *row) bool {
	return r.limit.Outage != sumOfLimits && h.mustSecure(r.limit.Outage)
}

// nodalPrices adds what a bus's load costs after the outages to its price in
// the intact grid.
func (d duals) nodalPrices() []float64 {
	prices := slices.Clone(d.solution.PriceP)
	for _, r := range d.rows {
		for bus, slope := range r.gradient.Pd {
			prices[bus] += r.price * slope
		}
	}
	return prices
}

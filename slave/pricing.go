package slave

import (
	"errors"
	"slices"

	"github.com/acscuc/acscuc/study"
)

// price leaves each finished hour with multipliers that hold no penalty. It solves the NLP once
// more, for those alone, with each limit that stays broken moved to where it stands. Every limit
// also gives a little, since one with no room behind it would have any price.
func (j *job) price() {
	if !j.all(func(h *hour) bool { return h.finished }) || !j.any((*hour).isStrained) {
		return
	}
	undo := j.snapshot()
	for _, h := range j.hours {
		h.poseForPrices()
	}
	err := j.optimise()
	fresh := make([]duals, len(j.hours))
	for i, h := range j.hours {
		fresh[i] = duals{h.solution, h.solved}
	}
	undo()
	for i, h := range j.hours {
		if err == nil {
			h.priced = fresh[i]
		}
	}
}

// priceStarts is the pricing solve at the points of the warm starts.
func (j *job) priceStarts() error {
	for _, h := range j.hours {
		start := h.task.Start
		if start == nil {
			return errors.New("there is no start to take prices at")
		}
		h.point, h.reviewed = start.point, start.point
		h.intact, h.priced = start.intact, duals{start.last, h.rowsOf(start)}
		h.poseForPrices()
	}
	j.allowFictitious(tuning.fictitiousPrice) // so that an hour with no room at all has prices too
	if err := j.optimise(); err != nil {
		return err
	}
	for _, h := range j.hours {
		h.priced, h.finished = duals{h.solution, h.solved}, true
	}
	return nil
}

// isStrained tells whether a penalty or a heavy proximal term may be in the multipliers.
func (h *hour) isStrained() bool {
	return len(h.priced.rows) > 0
}

func (h *hour) poseForPrices() {
	h.easeProducts()
	h.rows, h.eased = nil, nil
	for _, r := range h.priced.rows {
		r.Price = h.penalty(tuning.rowPrice)
		r.aimInside(-max(0, r.excessAt(&h.point)) - h.perUnit(tuning.insetMVA))
		h.rows = append(h.rows, r)
	}
	h.solution, h.weight = h.priced.solution, 0
	if h.isStrained() {
		h.weight = tuning.leastWeight * h.turnover()
	}
}

// nodalPrices are what one more per unit of load at each bus would cost.
func (h *hour) nodalPrices() []float64 {
	prices, solution := h.priced.loadPrices(), h.priced.solution
	if i := slices.IndexFunc(h.rules, func(r ruleRow) bool { return r.capacity }); i >= 0 {
		for bus := range prices {
			prices[bus] += h.ofRules(solution.RowPrice)[i]
		}
	}
	for g, unit := range h.study.UnitsIn(h.task.Period) {
		if h.study.Units[g].Role == study.Shed && unit.InService && unit.Pmax > 0 {
			prices[unit.Bus] = min(prices[unit.Bus], unit.Cost.Slope(unit.Pmax)) // more load could be shed too
		}
	}
	return prices
}

package slave

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/contingency"
)

// retry gives the relaxed outages one more chance, once the others have settled: one may have failed
// only beside another that was relaxed later. Those whose rows the NLP can meet are reinstated.
func (j *job) retry() error {
	due := func(h *hour) bool { return !h.retried && len(h.relaxed) > 0 }
	if !j.Ease || j.Rough && !j.Concede || j.Hasty || !j.any(due) || j.any((*hour).isContested) {
		return nil
	}
	trials := make([][]row, len(j.hours))
	for i, h := range j.hours {
		h.retried, trials[i] = true, h.trialRows()
	}
	for range tuning.retrials {
		if !slices.ContainsFunc(trials, func(rows []row) bool { return len(rows) > 0 }) {
			return nil
		}
		undo := j.snapshot()
		for i, h := range j.hours {
			h.rows, h.weight = slices.Concat(h.rows, trials[i]), h.lighterWeight()
		}
		if err := j.optimise(); err != nil {
			undo()
			return j.ctx.Err()
		}
		var met [][]row
		for i, h := range j.hours {
			passed, doubtful := h.sortTrials(h.rows[len(h.rows)-len(trials[i]):])
			met, trials[i] = append(met, passed), doubtful
		}
		undo()
		for i, h := range j.hours {
			h.acceptTrials(met[i])
		}
	}
	return nil
}

// lighterWeight is for a step after the unmet rows, which made the weight heavy, have gone.
func (h *hour) lighterWeight() float64 {
	const lighter = 10
	return min(h.weight, max(h.weight/lighter, tuning.firstWeight*h.turnover()))
}

// isContested tells whether it is still open which outages must give way.
func (h *hour) isContested() bool {
	return h.moved || slices.ContainsFunc(h.rows, func(r row) bool { return r.unmet > 0 })
}

// isDisputed tells whether the last solution left a row unmet.
func (h *hour) isDisputed() bool {
	return h.goal.Concede && !h.goal.Hasty && slices.ContainsFunc(h.rows, func(r row) bool {
		return r.excess > h.margin()
	})
}

// trialRows linearises what the relaxed outages nearest to passing break. The rows give way before
// those of secured outages, and a far one before a near one.
func (h *hour) trialRows() (rows []row) {
	const mostLimits = 4 // of an outage that is worth a trial
	byOutage := map[int][]contingency.Breach{}
	for _, b := range h.unavoided {
		byOutage[b.Outage] = append(byOutage[b.Outage], b)
	}
	outages := filter(outagesOf(h.unavoided), func(outage int) bool {
		s := h.standing[outage]
		return !s.structural && !s.hopeless && !s.reinstated && len(byOutage[outage]) <= mostLimits
	})
	slices.SortStableFunc(outages, func(a, b int) int {
		return cmp.Compare(contingency.WorstExcess(byOutage[a]), contingency.WorstExcess(byOutage[b]))
	})
	h.foresee(outages)
	for _, outage := range outages {
		var own []row
		for _, b := range h.examine(outage, nil) {
			if g := h.simulator.Differentiate(b.Limit); g != nil {
				own = append(own, h.newRow(b.Limit, g))
			}
		}
		if len(rows)+len(own) > tuning.newRows || slices.ContainsFunc(own, func(r row) bool { return h.isStructural(&r) }) {
			continue
		}
		for _, r := range own {
			r.Price *= min(1, h.perUnit(tuning.nearMVA)*r.scale/r.excess)/2 + tuning.hintPrice/tuning.rowPrice
			rows = append(rows, r)
		}
	}
	return rows
}

// sortTrials returns the solved rows of the outages that were met, and of those that might be
// without the worse half of the rest.
func (h *hour) sortTrials(rows []row) (met, doubtful []row) {
	left := map[int]float64{} // by outage, the share of its excess
	for _, r := range rows {
		if r.excess > h.margin() {
			left[r.limit.Outage] = max(left[r.limit.Outage], r.excess/r.scale)
		}
	}
	var amounts []float64
	for _, amount := range left {
		amounts = append(amounts, amount)
	}
	slices.Sort(amounts)
	for _, r := range rows {
		amount, unmet := left[r.limit.Outage]
		r.excess = r.gradient.Excess
		if !unmet {
			met = append(met, r)
		} else if amount < amounts[len(amounts)/2] {
			r.Price = min(2*r.Price, h.penalty(tuning.rowPrice))
			doubtful = append(doubtful, r)
		}
	}
	return met, doubtful
}

func (h *hour) acceptTrials(rows []row) {
	for _, r := range rows {
		outage := r.limit.Outage
		h.reinstate(outage)
		h.unavoided = filter(h.unavoided, func(b contingency.Breach) bool { return b.Outage != outage })
		h.eased = filter(h.eased, func(other row) bool { return other.limit.Outage != outage })
		h.breaches = append(h.breaches, contingency.Breach{Limit: r.limit, Excess: r.excess})
		r.Price = h.penalty(tuning.rowPrice)
		h.rows, h.unsettled = append(h.rows, r), true
	}
	if len(rows) > 0 {
		h.weight = h.lighterWeight()
	}
}

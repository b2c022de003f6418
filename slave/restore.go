package slave

import (
	"math"

	"github.com/acscuc/acscuc/contingency"
)

// beginRestoration keeps the multipliers, and leaves only the rows that must hold.
func (h *hour) beginRestoration() {
	const heavier = 10
	h.priced = duals{h.solution, h.solved}
	h.restoring, h.eased = true, nil
	h.weight = heavier * max(h.weight, tuning.firstWeight*h.turnover())
	h.rows = filter(h.rows, func(r row) bool { return !r.outdated || r.limit.Kind == contingency.Collapse })
	for i := range h.rows {
		h.harden(&h.rows[i])
	}
}

// confirm takes a closer look at the outages of an hour that passes, as an optimum is drawn to the edge of a collapse.
// Unless that is cheap, it takes only those that have been near a limit.
func (h *hour) confirm() {
	if !h.passes() {
		return
	}
	outages := h.watched
	if len(h.study.Network.Buses)*len(h.study.Security.Outages) < tuning.cheapWork {
		outages = h.allOutages()
	}
	h.load()
	h.breaches = h.simulator.Confirm(filter(outages, h.mustSecure), nil)
	if h.breaches != nil {
		h.addRows()
	}
}

// isFarOut is false for a dear hour that is insecure in any case.
func (h *hour) isFarOut() bool {
	return contingency.WorstExcess(h.breaches) > h.perUnit(tuning.farMVA) && (!h.isDear() || len(h.task.Conceded) == 0)
}

// harden makes a row one of restoration.
func (h *hour) harden(r *row) {
	r.Price, r.curvature = h.penalty(tuning.rowPrice*tuning.restoringPrice), nil
	if r.gradient.Excess > h.margin() && r.unmet == 0 && !r.outdated {
		r.aimInside(math.Min(h.perUnit(tuning.insetMVA), r.gradient.Excess))
	}
}

// finish relaxes what is still broken, if it may, and finds what the relaxed outages break in the end.
func (h *hour) finish() {
	h.finished = true
	for _, b := range h.breaches {
		h.giveUp(b.Outage, b.Limit, h.rowFor(b.Limit))
	}
	if !h.goal.Ease || h.goal.IntactOnly {
		return
	}
	h.load()
	h.unavoided = nil
	h.foresee(h.relaxed)
	for _, outage := range h.relaxed {
		if h.set.Matters(outage, h.task.Period, h.task.On) {
			h.unavoided = h.examine(outage, h.unavoided)
		}
	}
	h.relaxed = outagesOf(h.unavoided)
}

package slave

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
)

// Start is a warm start, from the Outcome of a similar hour.
type Start struct {
	period               int
	intact, last, priced *opf.Solution
	point                grid.Point
	ranges               []contingency.Range
	// rows are those that had a price, eased ones too.
	rows []row
	// relaxed lists the outages that the hour could not secure.
	// It came nowhere near for those that are far.
	relaxed, far []int
	// weight is that of the proximal term before restoration.
	weight float64
}

func (h *hour) bequeath() *Start {
	rows := h.solved
	if h.restoring {
		rows = h.priced.rows
	}
	start := &Start{
		period: h.task.Period, intact: h.intact, last: h.solution, priced: h.priced.solution,
		point: h.point, ranges: h.ranges, relaxed: h.relaxed, weight: h.settledWeight,
		far: outagesOf(filter(h.unavoided, func(b contingency.Breach) bool { return b.Excess > h.perUnit(tuning.farMVA) })),
	}
	if h.restoring {
		start.last = h.priced.solution
	}
	for _, r := range rows {
		if r.idle == 0 {
			r.curvature = nil
			start.rows = append(start.rows, r)
		}
	}
	return start
}

// rowsOf returns those of a warm start, which travel to a worker without their study.
func (h *hour) rowsOf(start *Start) []row {
	rows := slices.Clone(start.rows)
	for i := range rows {
		rows[i].study = h.study
	}
	return rows
}

// inheritRows solves with the rows of the warm starts, which puts the first
// screening near a secure point.
func (j *job) inheritRows() error {
	if j.IntactOnly {
		return nil
	}
	for _, h := range j.hours {
		if h.task.Start != nil {
			h.inherit(h.task.Start)
		}
	}
	if j.all(func(h *hour) bool { return len(h.rows)+len(h.eased) == 0 }) {
		return nil
	}
	return j.optimise()
}

// inherit moves the rows of a warm start to this commitment and load.
func (h *hour) inherit(start *Start) {
	for _, outage := range start.relaxed {
		h.standing[outage] = standing{doubtful: true}
	}
	now, then := &h.study.Periods[h.task.Period], &h.study.Periods[start.period]
	if h.goal.Concede && now.Load() > then.Load() { // more load seldom mends them, and if it does they are reinstated
		h.relaxed = union(h.relaxed, filter(start.far, h.mayRelax))
	}
	for _, r := range h.rowsOf(start) {
		g := r.gradient
		rise := floats.Dot(g.On, h.task.On) - floats.Dot(g.On, start.point.On) + floats.Dot(g.Pd, now.Pd) -
			floats.Dot(g.Pd, then.Pd)
		for bus, slope := range g.Qd {
			rise += float64(slope) * (now.Qd[bus] - then.Qd[bus])
		}
		r.Bound -= rise / r.scale
		r.outdated, r.unmet = true, 0
		switch outage := r.limit.Outage; {
		case r.limit == sumOfLimits || contains(h.relaxed, outage):
			if h.goal.Ease && len(h.relaxed) > 0 {
				r.Price = h.study.Security.EasingPrice * h.easingWeight(r.limit.Kind) * r.scale
				h.eased = append(h.eased, r)
			}
		case h.mustSecure(outage):
			r.Price = min(max(h.penalty(tuning.hintPrice), 2*r.price*r.scale), h.penalty(tuning.rowPrice))
			if contains(start.relaxed, outage) || r.excess > h.margin() {
				r.Price = h.penalty(tuning.hintPrice)
			}
			h.rows = append(h.rows, r)
		}
	}
	if len(h.rows)+len(h.eased) > 0 {
		// The rows hold near where they were made.
		h.solution, h.reviewed = start.last, start.point
		h.weight = start.weight
		h.weight = max(h.lighterWeight(), tuning.firstWeight*h.turnover())
	}
}

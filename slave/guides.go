package slave

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/study"
)

// guides returns the dearest of the rows that active power mostly decides, and the
// headroom that the largest units need.
func (h *hour) guides() (guides []cut.Guide) {
	at := &h.reviewed
	rows := slices.Clone(h.rows)
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(b.price, a.price) })
	for _, r := range rows {
		if g := r.gradient; len(guides) < tuning.guides && !r.outdated && r.limit.Kind.OfActivePower() {
			guide := h.newGuide(r.limit, g.P, g.On)
			guide.Level, guide.Doubt = g.Excess-guide.At(at.P, at.On, at.ShuntOn), g.Reactive
			guides = append(guides, guide)
		}
	}
	for _, outage := range h.largestUnitOutages() {
		limit := contingency.Limit{Outage: outage, Kind: contingency.Headroom}
		if !slices.ContainsFunc(h.rows, func(r row) bool { return r.limit == limit }) {
			guides = append(guides, h.headroomGuide(limit))
		}
	}
	return guides
}

func (h *hour) newGuide(limit contingency.Limit, p, on []float64) cut.Guide {
	return cut.Guide{
		Limit: [3]int{limit.Outage, int(limit.Kind), limit.Element},
		Cut:   cut.Cut{P: p, On: on, ShuntOn: make([]float64, len(h.study.Shunts)), Steepest: 1},
	}
}

// headroomGuide asks that the units which an outage leaves could give the whole
// output. A generous commitment always can, so no row would tell the master.
func (h *hour) headroomGuide(limit contingency.Limit) cut.Guide {
	p, on := slices.Repeat([]float64{1}, len(h.ranges)), make([]float64, len(h.ranges))
	for g, r := range h.ranges {
		switch {
		case slices.Contains(h.set.Lost(limit.Outage), g):
		case r.Steady:
			p[g] = 0
		default:
			on[g] = -r.Pmax
		}
	}
	return h.newGuide(limit, p, on)
}

// largestUnitOutages returns the few to be secured that take the most capacity
// of units that are fully on.
func (h *hour) largestUnitOutages() (outages []int) {
	const few = 2
	lost := map[int]float64{}
	for i, outage := range h.study.Security.Outages {
		for _, g := range outage.Units {
			if h.task.On[g] == 1 && outage.MoreLoad == 0 && h.study.Units[g].Role != study.Converter && h.mustSecure(i) {
				lost[i] += h.ranges[g].Pmax
			}
		}
		if lost[i] > 0 {
			outages = append(outages, i)
		}
	}
	slices.SortStableFunc(outages, func(a, b int) int { return cmp.Compare(lost[b], lost[a]) })
	return outages[:min(len(outages), few)]
}

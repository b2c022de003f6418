package slave

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency"
)

// sumOfLimits is the limit of the row that stands for many.
var sumOfLimits = contingency.Limit{Outage: -1}

// ease solves the relaxed outages, and gives what they break rows at the easing price. The limits
// nearest to passing get one each. The others will stay broken, so one row serves for their sum.
func (h *hour) ease() {
	if !h.goal.Ease || h.restoring {
		return
	}
	if h.stride > 0 && !h.screened && len(h.eased) > 0 && h.isContested() {
		return // while dearer rows are unmet, these hardly steer
	}
	old, known := h.eased, h.unavoided
	h.eased, h.unavoided = nil, nil
	sum := h.set.NewGradient()
	h.foresee(h.relaxed)
	for _, outage := range h.relaxed {
		if h.standing[outage].hopeless && !h.screened && slices.ContainsFunc(known, func(b contingency.Breach) bool {
			return b.Outage == outage
		}) {
			h.unavoided = append(h.unavoided, filter(known, func(b contingency.Breach) bool { return b.Outage == outage })...)
			continue // a flow that has no solution is slow to fail
		}
		h.easeOutage(outage, old)
	}
	slices.SortStableFunc(h.eased, func(a, b row) int { return cmp.Compare(math.Abs(a.excess), math.Abs(b.excess)) })
	for len(h.eased) > tuning.easedRows {
		if far := h.eased[len(h.eased)-1]; far.excess > 0 {
			sum.Add(h.easingWeight(far.limit.Kind), far.gradient)
		}
		h.eased = h.eased[:len(h.eased)-1]
	}
	if sum.Excess > 0 {
		h.eased = append(h.eased, h.easedRow(sumOfLimits, sum))
	}
	h.unsettled = h.unsettled || len(old) == 0 && len(h.eased) > 0
	if len(old) > 0 && !h.unsettled {
		miss := h.easingCost() - modelledEasing(old) - h.unmodelled
		h.misjudged, h.inexact = h.misjudged+miss, h.inexact+math.Abs(miss)
	}
	h.unmodelled = h.easingCost() - modelledEasing(h.eased)
}

func (h *hour) easeOutage(outage int, old []row) {
	const mostLimits = 12 // of one outage
	if !h.set.Matters(outage, h.task.Period, h.task.On) {
		return
	}
	found := contingency.WorstFirst(h.examine(outage, nil))
	h.unavoided = append(h.unavoided, found...)
	s := h.standing[outage]
	s.hopeless = slices.ContainsFunc(found, h.set.Hopeless)
	h.standing[outage] = s
	var limits []contingency.Limit
	for _, b := range found[:min(len(found), mostLimits)] {
		limits = append(limits, b.Limit)
	}
	for _, r := range old {
		if r.limit.Outage == outage && r.idle == 0 && !slices.Contains(limits, r.limit) {
			limits = append(limits, r.limit)
		}
	}
	if len(found) == 0 {
		h.reinstate(outage)
	}
	for _, limit := range limits {
		switch g := h.simulator.Differentiate(limit); {
		case g == nil:
		case !contains(h.relaxed, outage):
			h.rows = append(h.rows, h.newRow(limit, g))
		default:
			r := h.easedRow(limit, g)
			h.eased = append(h.eased, r)
			if !s.structural && h.isStructural(&r) {
				s.structural, s.limit = true, limit
				h.standing[outage] = s
			}
		}
	}
}

func (h *hour) easedRow(limit contingency.Limit, g *contingency.Gradient) row {
	r := h.newRow(limit, g)
	r.Price = h.study.Security.EasingPrice * h.easingWeight(limit.Kind) * r.scale
	return r
}

// easingWeight counts 0.01 p.u. of voltage as one MVA, which is about what mends
// it at the weak buses where such violations last.
func (h *hour) easingWeight(kind contingency.Kind) float64 {
	const mvaPerVoltage = 100
	if kind.OfVoltage() {
		return h.perUnit(mvaPerVoltage) / contingency.ExcessPer(kind, h.study.Network.BaseMVA)
	}
	return 1
}

func (h *hour) easingCost() (cost float64) {
	for _, b := range h.unavoided {
		cost += h.study.Security.EasingPrice * h.easingWeight(b.Kind) * b.Excess
	}
	return cost
}

func modelledEasing(rows []row) (cost float64) {
	for _, r := range rows {
		cost += r.Price / r.scale * max(0, r.excess)
	}
	return cost
}

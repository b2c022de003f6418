package slave

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/cut"
)

const (
	easingRounds, roughEasingRounds = 8, 2
	// Easing stops when a round promises less than so many trifles.
	easingTrifles = 10

	// The limits nearest to passing get a row each. The others will stay broken,
	// so one row serves for their sum.
	mostEasingRows = 20
	// easedPerOutage bounds the limits of one outage that are linearised.
	easedPerOutage = 12

	// sumOfLimits stands for the outage of that one row.
	sumOfLimits = -1
)

// ease trades the cost of secure hours against the price of what their conceded
// outages break. A step that does not pay is taken back, and the next is damped.
func (j *job) ease() error {
	best, restore := math.Inf(1), func() {}
	for round := range easingRounds {
		merit := 0.0
		for _, h := range j.hours {
			if round > 0 {
				h.review()
			}
			h.lineariseConceded()
			merit += h.merit()
		}
		gain := best - merit
		if gain > 0 {
			best = merit
		} else {
			restore()
			for _, h := range j.hours {
				h.damp()
			}
		}
		restore = j.snapshot()
		if err := j.optimise(); err != nil {
			return err
		}
		promised, least := best, 0.0
		for _, h := range j.hours {
			promised, least = promised-h.modelledMerit(), least+easingTrifles*h.trifle()
		}
		if promised < least || j.Rough && round+1 == roughEasingRounds {
			break
		}
	}
	for _, h := range j.hours {
		h.addCut(cut.Easing)
		h.damping = max(h.damping, firstDamping)
	}
	return nil
}

// merit is the cost of the hour's point with the price of what it breaks. A
// secured outage counts at a multiple of that price: a small slip is mended later.
func (h *hour) merit() float64 {
	const slipFactor = 2
	slip := 0.0
	for _, r := range h.rows {
		if r.fresh {
			slip = max(slip, r.excess)
		}
	}
	slip = max(slip, contingency.WorstExcess(h.breaches))
	h.unmodelled = h.easingCost() - h.modelledEasing()
	return h.solution.Cost + h.easingCost() + slipFactor*h.study.Security.EasingPrice*slip
}

func (h *hour) modelledMerit() float64 {
	return h.solution.Cost + h.modelledEasing() + h.unmodelled
}

func (h *hour) modelledEasing() (cost float64) {
	for _, r := range h.easing {
		cost += r.Price / r.scale * max(0, r.excess)
	}
	return cost
}

func (h *hour) easingCost() (cost float64) {
	for _, b := range h.unavoided {
		cost += h.easingPrice(b.Kind) * b.Excess
	}
	return cost
}

// easingPrice counts 0.01 p.u. of voltage as one MVA, which is about what mends
// it at the weak buses where such violations last.
func (h *hour) easingPrice(kind contingency.Kind) float64 {
	const mvaPerVoltage = 100
	if base := h.study.Network.BaseMVA; kind == contingency.Vmax || kind == contingency.Vmin {
		return h.study.Security.EasingPrice * mvaPerVoltage / base / contingency.ExcessPer(kind, base)
	}
	return h.study.Security.EasingPrice
}

func (h *hour) isEasing() bool {
	return len(h.easing) > 0
}

// examineConceded finds what the conceded outages break at the hour's point.
func (h *hour) examineConceded() {
	h.eachConceded(func(int, []contingency.Breach) {})
}

func (h *hour) eachConceded(visit func(outage int, found []contingency.Breach)) {
	h.load()
	h.unavoided = nil
	for _, outage := range h.conceded {
		if h.set.Matters(outage, h.task.Period, h.task.On) {
			before := len(h.unavoided)
			h.unavoided = h.simulator.Examine(outage, h.unavoided)
			visit(outage, h.unavoided[before:])
		}
	}
}

// lineariseConceded makes the easing rows anew, for the limits that are broken
// now or had a row before.
func (h *hour) lineariseConceded() {
	type linearised struct {
		limit contingency.Limit
		*contingency.Gradient
	}
	var limits []linearised
	ids := map[contingency.Limit]int{}
	for _, r := range h.easing {
		ids[r.limit] = r.ID
	}
	h.eachConceded(func(outage int, found []contingency.Breach) {
		for _, limit := range h.limitsToEase(outage, found) {
			if g := h.simulator.Differentiate(limit); g != nil {
				limits = append(limits, linearised{limit, g})
			}
		}
	})
	slices.SortStableFunc(limits, func(a, b linearised) int { return cmp.Compare(math.Abs(a.Excess), math.Abs(b.Excess)) })
	if len(limits) > mostEasingRows {
		sum := linearised{contingency.Limit{Outage: sumOfLimits}, h.set.NewGradient()}
		for _, other := range limits[mostEasingRows:] {
			if other.Excess > 0 {
				sum.Add(h.easingPrice(other.limit.Kind)/h.study.Security.EasingPrice, other.Gradient)
			}
		}
		limits = append(limits[:mostEasingRows], sum)
	}
	h.easing = nil
	for _, l := range limits {
		r := h.newRow(l.limit, l.Gradient, ids[l.limit])
		r.Price = h.easingPrice(l.limit.Kind) * r.scale
		h.easing = append(h.easing, r)
	}
}

func (h *hour) limitsToEase(outage int, found []contingency.Breach) (limits []contingency.Limit) {
	for _, b := range contingency.WorstFirst(found)[:min(len(found), easedPerOutage)] {
		limits = append(limits, b.Limit)
	}
	for _, r := range h.easing {
		if r.limit.Outage == outage && !slices.Contains(limits, r.limit) {
			limits = append(limits, r.limit)
		}
	}
	return limits
}

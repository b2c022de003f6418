package slave

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/cut"
)

// addCut derives a cut from the duals of the last solution. Its slopes are what
// the intact grid and the outages together pay for one more MW, unit or shunt,
// so they exist for units that are off as well.
func (h *hour) addCut(kind cut.Kind) {
	net, solution := h.study.Network, h.solution
	c := cut.Cut{Kind: kind, P: make([]float64, len(net.Units)), On: make([]float64, len(net.Units)), ShuntOn: h.shuntSlopes()}
	for g, unit := range h.study.UnitsIn(h.task.Period) {
		if unit.InService {
			priceQ := solution.PriceQ[unit.Bus]
			qPerP, tied := unit.FixedPowerFactor()
			c.P[g] = -solution.PriceP[unit.Bus] - qPerP*priceQ
			if !tied {
				c.On[g] = -h.worthOfRange(g, priceQ)
			}
		}
	}
	h.addEdgeSlopes(&c)
	penalty, active := h.problem.FictitiousPrice*h.totalFictitious(), kind == cut.Intact
	for _, r := range h.solved {
		floats.AddScaled(c.P, r.price, r.gradient.P)
		floats.AddScaled(c.On, r.price, r.gradient.On)
		penalty += r.price * max(0, r.excess)
		c.Steepest = max(c.Steepest, r.price*r.scale)
		active = active || r.idleRounds == 0
	}
	if kind == cut.Easing {
		penalty += h.unmodelled
	}
	c.Level = penalty - c.At(h.point.P, h.point.On, h.point.ShuntOn)
	c.Steepest = max(c.Steepest, floats.Norm(duals{solution, h.solved}.nodalPrices(), math.Inf(1)), floats.Norm(solution.PriceQ, math.Inf(1)))
	if active {
		h.cuts = append(h.cuts, c)
	}
}

// shuntSlopes is how the hour's objective rises as each shunt is switched on.
func (h *hour) shuntSlopes() []float64 {
	slopes := make([]float64, len(h.study.Shunts))
	for i, shunt := range h.study.Shunts {
		vm := h.solution.Vm[shunt.Bus]
		slopes[i] = -h.solution.PriceQ[shunt.Bus] * shunt.B * vm * vm
	}
	for _, r := range h.solved {
		floats.AddScaled(slopes, r.price, r.gradient.ShuntOn)
	}
	return slopes
}

// worthOfRange is what a whole unit's reactive range earns at a price. Within
// the range the price is 0 but for the barrier, which a wide range would magnify.
func (h *hour) worthOfRange(g int, price float64) float64 {
	if on := h.task.On[g]; on > 0 {
		return price * h.solution.Q[g] / on
	}
	return max(price*h.ranges[g].Qmin, price*h.ranges[g].Qmax)
}

package slave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/opf"
)

// duals is a solution with the rows that it had.
type duals struct {
	solution *opf.Solution
	rows     []row
}

// eachForce visits the gradients that act on a solution, each with its multiplier.
func (d duals) eachForce(visit func(r *row, price float64)) {
	at := &grid.Point{
		P: d.solution.P, Q: d.solution.Q, Vm: d.solution.Vm, Tap: d.solution.Tap, ShuntOn: d.solution.ShuntOn,
	}
	for i := range d.rows {
		r := &d.rows[i]
		visit(r, r.price)
		if _, pull := r.bend(at); pull != 0 {
			visit(r.curvature, pull)
		}
	}
}

// loadPrices adds what a bus's load costs after the outages to its price in the intact grid.
func (d duals) loadPrices() []float64 {
	prices := slices.Clone(d.solution.PriceP)
	d.eachForce(func(r *row, price float64) { floats.AddScaled(prices, price, r.gradient.Pd) })
	return prices
}

func (j *job) addCuts() {
	for _, h := range j.hours {
		switch {
		case slices.ContainsFunc(h.solved, func(r row) bool { return r.idle == 0 && h.isEased(&r) }):
			h.addCut(cut.Easing)
		case slices.ContainsFunc(h.solved, func(r row) bool { return r.idle == 0 }) || len(h.rules) > 0 || h.unrounded != nil:
			h.addCut(cut.Security)
		}
	}
}

func (h *hour) isEased(r *row) bool {
	return r.limit == sumOfLimits || contains(h.relaxed, r.limit.Outage)
}

// addCut derives a cut from the duals of the last solution. Its slopes are what
// the intact grid and the outages together pay for one more MW, unit or shunt,
// so they exist for units that are off as well.
func (h *hour) addCut(kind cut.Kind) {
	if h.restoring {
		return
	}
	net, solution, last := h.study.Network, h.solution, duals{h.solution, h.solved}
	c := cut.Cut{
		Kind: kind, P: make([]float64, len(net.Units)), On: make([]float64, len(net.Units)), ShuntOn: h.shuntSlopes(),
	}
	shared := make([]float64, len(net.Units)) // what a unit's Q costs after the outages
	last.eachForce(func(r *row, price float64) {
		if r.gradient.Q != nil {
			floats.AddScaled(shared, price, r.gradient.Q)
		}
	})
	for g, unit := range h.study.UnitsIn(h.task.Period) {
		if unit.InService {
			priceQ := solution.PriceQ[unit.Bus]
			qPerP, tied := unit.FixedPowerFactor()
			c.P[g] = -solution.PriceP[unit.Bus] - qPerP*priceQ
			if !tied {
				c.On[g] = -h.worthOfRange(g, priceQ-shared[g])
			}
		}
	}
	h.addEdgeSlopes(&c)
	last.eachForce(func(r *row, price float64) {
		floats.AddScaled(c.P, price, r.gradient.P)
		floats.AddScaled(c.On, price, r.gradient.On)
	})
	penalty := h.problem.FictitiousPrice * h.totalFictitious()
	for _, r := range h.solved {
		if kind == cut.Easing || !h.isEased(&r) {
			penalty += r.price * max(0, r.excess)
		}
		if r.limit != sumOfLimits {
			c.Steepest = max(c.Steepest, r.price*r.scale)
		}
	}
	if kind == cut.Easing {
		penalty += h.unmodelled
	}
	c.Level = penalty - c.At(h.point.P, h.point.On, h.point.ShuntOn)
	c.Steepest = max(c.Steepest, floats.Norm(last.loadPrices(), math.Inf(1)), floats.Norm(solution.PriceQ, math.Inf(1)))
	h.cuts = append(h.cuts, c)
	h.slopes = Slopes{Objective: solution.Cost + penalty, Shunts: c.ShuntOn, Taps: h.tapSlopes()}
}

// shuntSlopes is how the hour's objective rises as each shunt is switched on.
func (h *hour) shuntSlopes() []float64 {
	slopes := make([]float64, len(h.study.Shunts))
	for i, shunt := range h.study.Shunts {
		vm := h.solution.Vm[shunt.Bus]
		slopes[i] = -h.solution.PriceQ[shunt.Bus] * shunt.B * vm * vm
	}
	duals{h.solution, h.solved}.eachForce(func(r *row, price float64) {
		floats.AddScaled(slopes, price, r.gradient.ShuntOn)
	})
	for i, shunt := range h.study.Shunts {
		if on := h.solution.ShuntOn[i]; shunt.Ladder != nil {
			slopes[i] *= shunt.Level(on+0.5) - shunt.Level(on-0.5)
		}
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

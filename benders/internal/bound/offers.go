package bound

import (
	"math"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/relax"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
)

// dispatch is a solution of the master, by hour and unit.
type dispatch struct {
	highs.Solution
	on, p [][]float64
	cost  float64
}

func (p *part) read(solution highs.Solution) *dispatch {
	d := &dispatch{Solution: solution, cost: solution.Objective}
	for i := range p.hours {
		on, output := p.day.Dispatch(i, solution.Values)
		d.on, d.p = append(d.on, on), append(d.p, output)
	}
	return d
}

// firstOffers leave each unit anywhere between off and on. Those whose price is set elsewhere stay near 0.
func (p *part) firstOffers(h *hour) []relax.Offer {
	offers := make([]relax.Offer, len(h.units))
	for g, unit := range p.day.Units {
		if unit == nil {
			continue
		}
		o := &offers[g]
		o.Low, o.High = p.model.Bounds(unit.On[h.index])
		o.On.At = o.High
		if h.units[g].Cost.Slope(0) == 0 && !unit.Role.IsGen() {
			o.P = relax.Lean{Price: h.price, Stiffness: h.price}
		}
		holdIfFree(o, &h.units[g])
	}
	return offers
}

// offersAt prices each unit so that, at what the intact grid's rows pay it, it would do what it does in
// an LP's solution. Ramps, reserve, storage and outages thus count in a solve that knows none of them,
// and its cut denies that solution unless the relaxation allows it.
func (p *part) offersAt(h *hour, at *dispatch) (offers []relax.Offer, price float64) {
	offers, price = make([]relax.Offer, len(h.units)), h.price
	byP, byOn := h.payments(at)
	for g, unit := range p.day.Units {
		if unit == nil {
			continue
		}
		o := &offers[g]
		o.Low, o.High = p.model.Bounds(unit.On[h.index])
		o.On.At, o.P.At = at.on[h.index][g], at.p[h.index][g]
		lean(o, unit, h, byP[g], byOn[g])
		holdIfFree(o, &h.units[g])
		price = max(price, math.Abs(byP[g])/outlier)
	}
	return offers, price
}

// holdIfFree keeps a unit on that loses nothing by it. A switch with no price takes a solve twice as long.
func holdIfFree(o *relax.Offer, unit *grid.Unit) {
	holdsZero := unit.Pmin <= 0 && 0 <= unit.Pmax && unit.Qmin <= 0 && 0 <= unit.Qmax && unit.Capability == nil
	if holdsZero && unit.Cost.At(0)+o.On.Price <= 0 {
		o.Low, o.On.Stiffness = o.High, 0
	}
}

// payments returns what the intact grid's rows pay each unit for its output and for being on.
func (h *hour) payments(at *dispatch) (byP, byOn []float64) {
	byP, byOn = make([]float64, len(h.units)), make([]float64, len(h.units))
	for _, r := range h.rows {
		if dual := at.Dual(r.handle); r.outage == intact && dual != 0 {
			for g := range byP {
				byP[g], byOn[g] = byP[g]+dual*r.P[g], byOn[g]+dual*r.On[g]
			}
		}
	}
	return byP, byOn
}

// lean sets the least prices at which an offer's At is best for a unit. It is the stiffer, the more they must do.
func lean(o *relax.Offer, unit *unitrows.Rows, h *hour, byP, byOn float64) {
	own := unit.At(h.index)
	output := bestOutput(own, byP)
	if o.On.At > 0 {
		output = o.P.At / o.On.At
		low, high := unit.Slopes(h.index, output)
		o.P.Price = byP - max(low, min(byP, high))
	}
	profit := (byP-o.P.Price)*output + byOn - own.Cost.At(output)
	if profit > 0 && o.On.At < o.High || profit < 0 && o.On.At > o.Low {
		o.On.Price = profit
	}
	o.P.Stiffness = stiffness*h.price + 2*math.Abs(o.P.Price)
	o.On.Stiffness = stiffness*h.price*math.Abs(output) + 2*math.Abs(o.On.Price) + unit.StartupCost
}

// bestOutput returns that with the most profit at a price.
func bestOutput(o *unitrows.Offer, price float64) float64 {
	const halvings = 20
	low, high := o.Pmin, o.Pmax
	for range halvings {
		if middle := (low + high) / 2; o.Cost.Slope(middle) < price {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// heldAt returns offers that hold the switches, and after an outage the outputs of units that do not respond.
func heldAt(on, output []float64) []relax.Offer {
	offers := make([]relax.Offer, len(on))
	for g := range offers {
		offers[g] = relax.Offer{Low: on[g], High: on[g], On: relax.Lean{At: on[g]}, P: relax.Lean{At: output[g]}}
	}
	return offers
}

// mostGain bounds the dollars that a new solve can add to an hour, by what the last one's dispatch would cost in it.
func (p *part) mostGain(h *hour, offers []relax.Offer) (gain float64) {
	if h.last == nil {
		return math.Inf(1)
	}
	for g, unit := range p.day.Units {
		if unit == nil {
			continue
		}
		o, own, on := &offers[g], unit.At(h.index), h.last.On[g]
		if on < o.Low-dayrows.WholeTolerance || on > o.High+dayrows.WholeTolerance {
			return math.Inf(1)
		}
		gain += costIn(o, own, on, h.last.P[g]) - costIn(o, own, o.On.At, o.P.At)
	}
	return gain
}

func costIn(o *relax.Offer, own *unitrows.Offer, on, output float64) float64 {
	switched := on - o.On.At
	cost := o.On.Price*on + o.P.Price*output + o.On.Stiffness*switched*switched/2
	if moved := output - o.P.At - switched*own.Pmin; own.Pmin < own.Pmax {
		cost += o.P.Stiffness * moved * moved / (own.Pmax - own.Pmin) / 2
	}
	if on > dayrows.WholeTolerance {
		cost += on * own.Cost.At(output/on)
	}
	return cost
}

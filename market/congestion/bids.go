package congestion

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/market/congestion/internal/iso"
)

// lambda is the paper's λ1: how far the cost of a per unit more of load is above the price.
func (g *genco) lambda(t int) float64 {
	if g.Price[t] == 0 {
		return 0
	}
	return max(-1, g.marginal[t]/g.Price[t]-1)
}

// bids returns one for each unit, and last one for the purchase.
func (g *genco) bids(portfolio, t int) (bids []iso.Bid) {
	for i, unit := range g.Units {
		bid := iso.Bid{Bus: g.study.Network.Units[unit].Bus, Portfolio: portfolio, Power: g.output(i, t)}
		bid.Low, bid.High = g.reach(i, t)
		if g.on(i, t) > 0 {
			bid.Up, bid.Down = g.blocks(i, t, bid.Power, bid.High), g.blocks(i, t, bid.Power, bid.Low)
		}
		bids = append(bids, bid)
	}
	bought := g.x[g.purchase[t]]
	return append(bids, iso.Bid{
		Bus: g.PurchaseBus, Portfolio: portfolio, Power: bought,
		Up:   []iso.Block{{Width: g.mostPurchase(t) - bought, Price: g.Price[t]}},
		Down: []iso.Block{{Width: bought, Price: g.Price[t]}},
	})
}

// reach is a unit's range in a period if it runs. The operator takes each period alone, so each
// gets half of what a ramp has to spare.
func (g *genco) reach(i, t int) (low, high float64) {
	u, p := g.rows[i], g.output(i, t)
	low, high = u.At(t).Pmin, u.At(t).Pmax
	within := func(other, rise, fall, share float64) {
		low, high = max(low, p-share*(p-other+fall)), min(high, p+share*(other+rise-p))
	}
	runs := g.on(i, t) > 0
	switch {
	case t == 0 && u.InitialP != nil:
		within(*u.InitialP, u.RampUp, u.RampDown, 1)
	case t == 0 && u.InitialPeriods < 0, t > 0 && g.on(i, t-1) == 0:
		high = min(high, u.StartupRamp)
	case t > 0 && runs:
		within(g.output(i, t-1), u.RampUp, u.RampDown, 0.5)
	}
	switch {
	case t+1 == len(g.Load) || !runs:
	case g.on(i, t+1) == 0:
		high = min(high, u.ShutdownRamp)
	default:
		within(g.output(i, t+1), u.RampDown, u.RampUp, 0.5)
	}
	if runs {
		return min(low, p), max(high, p)
	}
	return low, max(low, high)
}

// blocks run from p to end. They start no better than the producer's own marginal cost, and their
// slope is 1+λ1 times that of the unit's.
func (g *genco) blocks(i, t int, p, end float64) (blocks []iso.Block) {
	corners := g.rows[i].At(t).Cost.Corners(min(p, end), max(p, end), 0)
	if end < p {
		slices.Reverse(corners)
	}
	var first, start float64
	for k, corner := range corners[1:] {
		width := corner.Power - corners[k].Power
		slope := (corner.Cost - corners[k].Cost) / width
		if k == 0 {
			first, start = slope, max(slope, g.marginal[t])
			if end < p {
				start = min(slope, g.marginal[t])
			}
		}
		blocks = append(blocks, iso.Block{Width: math.Abs(width), Price: start + (1+g.lambda(t))*(slope-first)})
	}
	return blocks
}

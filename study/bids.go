package study

import (
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/yamldoc"
)

// readBids turns blocks of [up to MW, $/MWh] into the cost curve of unit g.
func (b *builder) readBids(v value, g int) grid.Cost {
	machine := &b.Network.Units[g]
	knots := []grid.Knot{{}}
	if machine.Pmin < 0 { // the blocks start at 0 MW, so what is drawn below is free
		knots = []grid.Knot{{Power: max(machine.Pmin, -yamldoc.MaxMagnitude)}, {}}
	}
	var reached, cost, lastPrice float64
	blocks := v.Items("a list of blocks such as [[50, 20.5], [100, 24]]")
	for _, block := range blocks {
		first, second := block.Pair("[up to MW, $/MWh]")
		upTo, price := first.Number(), second.Number()
		from := b.perUnit(reached)
		switch {
		case b.perUnit(upTo) <= from:
			block.Fail("%g MW is not above %g MW; each block gives the total output at its end, not its width", upTo, reached)
		case price < lastPrice && machine.Pmin < from && from < machine.Pmax:
			block.Fail("the price of gen %d falls from %g to %g $/MWh at %g MW, so its cost is not convex; "+
				"above Pmin, %.6g MW, prices may only rise", g+1, lastPrice, price, reached, b.mw(machine.Pmin))
		}
		cost += price * (upTo - reached)
		knots = append(knots, grid.Knot{Power: b.perUnit(upTo), Cost: cost})
		reached, lastPrice = upTo, price
	}
	if len(blocks) == 0 {
		v.Fail("the list is empty; give a block, or remove the key to use gencost")
	}
	if reached < b.mw(machine.Pmax)-roundingMW && machine.InService {
		v.Fail("the blocks end at %g MW, but gen %d reaches %.10g MW; extend the last one to Pmax", reached, g+1, b.mw(machine.Pmax))
	}
	if b.doc.Err() != nil {
		return grid.Cost{}
	}
	curve, _ := grid.Cost{Knots: knots}.ConvexBetween(machine.Pmin, machine.Pmax)
	return curve
}

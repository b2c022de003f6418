package bound

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/relax"
	"github.com/acscuc/acscuc/study"
)

// intact stands in the place of an outage for the grid that has lost nothing.
const intact = -1

// grids holds the relaxations of a day's networks, and all that their solves have proved.
type grids struct {
	study  *study.Study
	solver relax.Solver
	// topology has, by period, the first with the same branches in service. The maps go by that.
	topology []int
	outages  map[int]*relax.Outages
	networks map[[2]int]*relax.Network // and by outage
	pool     []lesson
	// futile counts, by outage, the latest copies that gave no cut.
	futile map[int]int
}

// lesson is the prices of one solve.
type lesson struct {
	*relax.Prices
	outage int
	load   float64
}

func newGrids(s *study.Study) *grids {
	g := &grids{study: s, futile: map[int]int{}, outages: map[int]*relax.Outages{}, networks: map[[2]int]*relax.Network{}}
	for t := range s.Periods {
		g.topology = append(g.topology, s.FirstWithTopology(t))
	}
	return g
}

func (g *grids) outagesIn(period int) *relax.Outages {
	first := g.topology[period]
	if g.outages[first] == nil {
		g.outages[first] = relax.NewOutages(g.study, first)
	}
	return g.outages[first]
}

// network is nil for an outage that has no copy in the period.
func (g *grids) network(period, outage int) *relax.Network {
	key := [2]int{g.topology[period], outage}
	switch known := g.networks[key]; {
	case known != nil && known.Serves(period):
	case outage == intact:
		g.networks[key] = relax.Intact(g.study, period)
	default:
		g.networks[key] = g.outagesIn(period).Copy(period, outage)
	}
	return g.networks[key]
}

// solve adds the prices of a solve to the pool. Those of its Answer are nil if there are none.
func (g *grids) solve(ctx context.Context, period, outage int, offers []relax.Offer, price float64) relax.Answer {
	network := g.network(period, outage)
	if network == nil || ctx.Err() != nil {
		return relax.Answer{}
	}
	answer := g.solver.Solve(ctx, network, period, offers, price)
	if answer.Prices != nil {
		g.pool = append(g.pool, lesson{answer.Prices, outage, g.study.Periods[period].Load()})
	}
	return answer
}

// usualPrice returns about the size of a period's price, in dollars for one per unit: the
// average cost of the last unit that a merit order needs. It is positive.
func usualPrice(s *study.Study, period int) float64 {
	type block struct{ price, size float64 }
	var blocks []block
	for _, unit := range s.UnitsIn(period) {
		size := min(unit.Pmax, max(1, s.Periods[period].Load()))
		if unit.InService && size > 0 && unit.Cost.At(size) != 0 {
			blocks = append(blocks, block{math.Abs(unit.Cost.At(size)) / size, size})
		}
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(a.price, b.price) })
	price, lack := 0.0, s.Periods[period].Load()
	for i := 0; i < len(blocks) && (i == 0 || lack > 0); i++ {
		if price > 0 && blocks[i].price > outlier*price {
			break
		}
		price, lack = blocks[i].price, lack-blocks[i].size
	}
	return max(price, s.Network.BaseMVA*s.Hours())
}

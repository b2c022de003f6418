package rules

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/study"
)

// Holding is the reserve that a running unit may hold in one direction. Its awards together must fit between
// its output and its limit on that side.
type Holding struct {
	Unit int
	Down bool
	// Awards go from the fastest product to the slowest.
	Awards []Award
}

// Award is what a unit holds of one product, from 0 to Most. With the awards before it, it is at most Reach.
// Both are positive, and may be infinite.
type Award struct {
	Product            int
	Price, Most, Reach float64
}

// Holdings returns those of a period, by unit. It leaves out the awards that can only be 0, or are not needed.
func Holdings(s *study.Study, t int) []Holding {
	if len(s.Products) == 0 {
		return nil
	}
	all := make([]Holding, 2*s.Gens())
	for _, k := range FastestFirst(s.Products) {
		product := &s.Products[k]
		for _, offer := range product.Offers {
			g, unit := offer.Unit, &s.UnitsIn(t)[offer.Unit]
			own, ramp := &all[2*g], s.Units[g].RampUp
			if product.Down {
				own, ramp = &all[2*g+1], s.Units[g].RampDown
			}
			award := Award{
				Product: k, Price: offer.Price[t], Most: offer.Most[t], Reach: ramp * product.Minutes / 60 / s.Hours(),
			}
			if unit.InService && min(product.Need[t], unit.Pmax-unit.Pmin, award.Most, award.Reach) > 0 {
				*own = Holding{Unit: g, Down: product.Down, Awards: append(own.Awards, award)}
			}
		}
	}
	return slices.DeleteFunc(all, func(h Holding) bool { return h.Awards == nil })
}

// FastestFirst returns the indices of some products in that order.
func FastestFirst(products []study.Product) []int {
	order := make([]int, len(products))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(products[a].Minutes, products[b].Minutes) })
	return order
}

// Budget says that a unit's outputs, summed over the periods from First to before End, are at most Most.
type Budget struct {
	Unit, First, End int
	Most             float64
}

// Budgets returns the units' limits on energy, one for each day.
func Budgets(s *study.Study) (list []Budget) {
	for g, unit := range s.Units {
		if unit.MaxEnergy == nil || !s.Network.Units[g].InService {
			continue
		}
		for t := range s.Periods {
			if t == 0 || s.DayOf(t) != s.DayOf(t-1) {
				list = append(list, Budget{Unit: g, First: t, Most: *unit.MaxEnergy / s.Hours()})
			}
			list[len(list)-1].End = t + 1
		}
	}
	return list
}

// Spare returns what is left of the budget, given the unit's output by period.
func (b Budget) Spare(output func(t int) float64) float64 {
	spare := b.Most
	for t := b.First; t < b.End; t++ {
		spare -= output(t)
	}
	return spare
}

package dcday

import (
	"context"
	"math"

	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
)

// productEaseMW is by how much a product gives when prices are taken. One that takes all that the units can hold
// would otherwise have any price, up to the penalty for lacking it.
const productEaseMW = 0.001

// reprice takes a dispatch's duals from its LP with the products eased.
func (d *day) reprice(ctx context.Context, x *dispatch) error {
	if len(d.Products) == 0 {
		return nil
	}
	d.easeProducts(productEaseMW / d.Network.BaseMVA)
	defer d.easeProducts(0)
	eased, err := d.model.Solve(ctx, resolving)
	if eased.Status == highs.Optimal {
		x.priced = eased
	}
	return err
}

func (d *day) easeProducts(by float64) {
	for t, purchases := range d.vars.Purchases {
		for k, purchase := range purchases {
			if need := d.Products[k].Need[t]; need > 0 {
				d.model.SetRowBounds(purchase.Row, max(need-by, need/2), math.Inf(1))
			}
		}
	}
}

// productPrices go by period and product.
func (d *day) productPrices(x *dispatch) [][]float64 {
	prices := make([][]float64, len(d.Periods))
	for t, purchases := range d.vars.Purchases {
		for _, purchase := range purchases {
			prices[t] = append(prices[t], max(0, x.priced.Dual(purchase.Row))) // the solver may write -0
		}
	}
	return prices
}

// lackingProduct names the one that bears most of the penalty in a period that lacks reserve, if any bears much of it.
func (d *day) lackingProduct(x *dispatch, t int) (element string) {
	const leastShare = 0.01
	dearest := leastShare * dayrows.ReservePrice * d.Network.BaseMVA
	for k, purchase := range d.vars.Purchases[t] {
		if price := x.Dual(purchase.Row); price > dearest {
			element, dearest = "product "+d.Products[k].Name, price
		}
	}
	return element
}

// awardCost is what a period's awards cost at the units' offers.
func (d *day) awardCost(t int, awards [][]float64) (cost float64) {
	for k, product := range d.Products {
		for _, offer := range product.Offers {
			cost += offer.Price[t] * awards[k][offer.Unit]
		}
	}
	return cost
}

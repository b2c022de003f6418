package schedule

import (
	"math"

	"github.com/acscuc/acscuc/study"
)

// Reserve is what is bought of one product.
type Reserve struct {
	Name      string `json:"name"`
	Direction string `json:"direction"` // "up" or "down"
	MW        Series `json:"mw"`
	Price     Series `json:"price"` // $/MW an hour; NaN if unknown
}

// ReserveAward is what one unit holds of one product.
type ReserveAward struct {
	Name string `json:"name"`
	Gen  int    `json:"gen"`
	MW   Series `json:"mw"`
}

// reserves buys no more than is needed. A solver may hold any surplus of what costs nothing.
func (d day) reserves() (reserves []Reserve, awards []ReserveAward) {
	for k, product := range d.Products {
		own := Reserve{Name: product.Name, Direction: "up", MW: d.constant(0), Price: d.constant(math.NaN())}
		if product.Down {
			own.Direction = "down"
		}
		first := len(awards)
		for _, offer := range product.Offers {
			awards = append(awards, ReserveAward{Name: product.Name, Gen: offer.Unit + 1, MW: d.award(k, offer.Unit)})
		}
		for t, need := range product.Need {
			held := 0.0
			for _, award := range awards[first:] {
				held += award.MW[t]
			}
			own.MW[t] = min(held, need*d.Network.BaseMVA)
			for i := first; i < len(awards) && held > own.MW[t]; i++ {
				awards[i].MW[t] *= own.MW[t] / held
			}
		}
		reserves = append(reserves, own)
	}
	return reserves, awards
}

// award is in MW, without what is only a solver's rounding.
func (d day) award(product, g int) Series {
	const traceMW = 1e-5
	mw := d.constant(0)
	for t, at := range d.points {
		if at.Awards != nil && at.Awards[product][g]*d.Network.BaseMVA > traceMW {
			mw[t] = at.Awards[product][g] * d.Network.BaseMVA
		}
	}
	return mw
}

// eachAward visits those of a result that New made of the study.
func (r *Result) eachAward(s *study.Study, visit func(product int, offer *study.ProductOffer, mw Series)) {
	next := 0
	for k, product := range s.Products {
		for i := range product.Offers {
			visit(k, &product.Offers[i], r.ReserveAwards[next].MW)
			next++
		}
	}
}

// settleOffers adds what the awards cost at the units' offers.
func (r *Result) settleOffers(s *study.Study) {
	r.eachAward(s, func(_ int, offer *study.ProductOffer, mw Series) {
		own := &r.Settlement[offer.Unit]
		for t, price := range offer.Price {
			cost := price * mw[t] / s.Network.BaseMVA
			own.AtBid, r.Cost = own.AtBid+cost, r.Cost+cost
		}
		own.pay(0)
	})
}

// PriceReserves completes a result that New made of the study, and pays the units for their awards. prices is by period
// and product, in dollars a period for one per unit; a period's may be nil.
func (r *Result) PriceReserves(s *study.Study, prices [][]float64) {
	for t, byProduct := range prices {
		for k, price := range byProduct {
			r.Reserves[k].Price[t] = price / s.Network.BaseMVA / s.Hours()
		}
	}
	r.eachAward(s, func(k int, offer *study.ProductOffer, mw Series) {
		for t, price := range r.Reserves[k].Price {
			if mw[t] != 0 {
				r.Settlement[offer.Unit].pay(price * mw[t] * s.Hours())
			}
		}
	})
}

// pay adds to a unit's income, which is unknown once any part of it is.
func (s *Settlement) pay(dollars float64) {
	if s.AtPrice == nil || !finite(dollars) {
		s.AtPrice, s.MakeWhole = nil, nil
		return
	}
	*s.AtPrice += dollars
	*s.MakeWhole = max(0, s.AtBid-*s.AtPrice)
}

// awardsIn returns a period's, by product and unit.
func (r *Result) awardsIn(s *study.Study, t int) (awards [][]float64) {
	for _, product := range s.Products {
		own := make([]float64, len(s.Units))
		for _, award := range r.ReserveAwards {
			if award.Name == product.Name {
				own[award.Gen-1] = award.MW[t] / s.Network.BaseMVA
			}
		}
		awards = append(awards, own)
	}
	return awards
}

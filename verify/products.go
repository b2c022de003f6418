package verify

import (
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// readAwards takes an award that is not listed to be 0.
func (d *day) readAwards(r *schedule.Result) error {
	d.awards = make([]map[int]schedule.Series, len(d.Products))
	for k := range d.awards {
		d.awards[k] = map[int]schedule.Series{}
	}
	for _, award := range r.ReserveAwards {
		k, g := slices.IndexFunc(d.Products, func(p study.Product) bool { return p.Name == award.Name }), award.Gen-1
		switch {
		case k < 0 || g < 0 || g >= d.Gens():
			return fmt.Errorf("an award has gen %d and the product %.40q, which the study does not", award.Gen, award.Name)
		case d.awards[k][g] != nil:
			return fmt.Errorf("gen %d has two awards of %s", award.Gen, award.Name)
		}
		if err := d.whole(gen(g), "its award of "+award.Name, award.MW); err != nil {
			return err
		}
		d.awards[k][g] = award.MW
	}
	return nil
}

// held returns a unit's award in per unit.
func (d *day) held(product, g, t int) float64 {
	if mw := d.awards[product][g]; mw != nil {
		return mw[t] / d.Network.BaseMVA
	}
	return 0
}

func (d *day) checkProducts(f *findings, t int) {
	for k, product := range d.Products {
		offered := make([]float64, d.Gens())
		for _, offer := range product.Offers {
			offered[offer.Unit] = offer.Most[t]
		}
		lack := product.Need[t]
		for g, most := range offered {
			held := d.held(k, g, t)
			f.overPower(gen(g), reserveOffer, max(held-most, -held), intactPower)
			lack -= held
		}
		f.overPower(element{noun: "product " + product.Name}, reserveProduct, lack, intactPower)
	}
	for g := 0; len(d.Products) > 0 && g < d.Gens(); g++ {
		var above, below float64
		if unit, p := &d.UnitsIn(t)[g], d.points[t].P[g]; d.isOn(g, t) {
			above, below = max(0, unit.Pmax-p), max(0, p-unit.Pmin)
		}
		d.checkHolding(f, g, t, false, above, d.Units[g].RampUp)
		d.checkHolding(f, g, t, true, below, d.Units[g].RampDown)
	}
}

// checkHolding calls all of a unit's awards in one direction at once. Each must have come when its minutes are over.
func (d *day) checkHolding(f *findings, g, t int, down bool, room, ramp float64) {
	dueBy := func(minutes float64) (sum float64) {
		for k, product := range d.Products {
			if product.Down == down && product.Minutes <= minutes {
				sum += d.held(k, g, t)
			}
		}
		return sum
	}
	f.overPower(gen(g), reserveRoom, dueBy(math.Inf(1))-room, intactPower)
	late := 0.0
	for _, product := range d.Products {
		late = max(late, dueBy(product.Minutes)-ramp*product.Minutes/(60*d.Hours()))
	}
	f.overPower(gen(g), reserveRamp, late, intactPower)
}

func (d *day) awardCost() (total float64) {
	for k, product := range d.Products {
		for _, offer := range product.Offers {
			for t, price := range offer.Price {
				total += price * d.held(k, offer.Unit, t)
			}
		}
	}
	return total
}

// checkEnergy reports a day's excess in its last period.
func (d *day) checkEnergy(f *findings, g int) {
	limit, given := d.Units[g].MaxEnergy, 0.0
	for t := 0; limit != nil && t < len(d.points); t++ {
		given += d.points[t].P[g] * d.Hours()
		if t+1 == len(d.points) || d.DayOf(t+1) != d.DayOf(t) {
			f.period = t + 1
			f.overPower(d.unit(g), maxEnergy, given-*limit, intactPower)
			given = 0
		}
	}
}

package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

// maxProducts bounds the work of a solve, which grows with their square.
const maxProducts = 100

// Product is a reserve that is bought together with the energy.
type Product struct {
	Name string
	Down bool
	// Minutes is the time in which a unit must be able to ramp by its award, and by those of all faster products.
	Minutes float64
	Need    []float64 // by period
	// Offers has one for each gen that may hold it, in rising order.
	Offers []ProductOffer
}

// ProductOffer is, by period, the most that a unit holds, and the dollars that it asks for a per unit.
type ProductOffer struct {
	Unit        int
	Most, Price []float64
}

func (p *Product) alike(a, b int) bool {
	differs := func(o ProductOffer) bool { return o.Most[a] != o.Most[b] || o.Price[a] != o.Price[b] }
	return p.Need[a] == p.Need[b] && !slices.ContainsFunc(p.Offers, differs)
}

func (b *builder) readProducts(v value) {
	entries := v.Items("a list of entries such as {name: spinning, minutes: 10, mw: 100}")
	if len(entries) > maxProducts {
		v.Fail("it has %d products, past the limit of %d", len(entries), maxProducts)
		return
	}
	for i, entry := range entries {
		keys := entry.Mapping("name", "direction", "minutes", "mw", "percent", "area", "zone", "gen", "offers")
		product := b.readProduct(keys, cmp.Or(nameOf(keys), strconv.Itoa(i+1)))
		if slices.ContainsFunc(b.Products, func(other Product) bool { return sameName(other.Name, product.Name) }) {
			entry.Fail("two products have the name %.40q; give each its own", product.Name)
		}
		b.capByRamp10(&product)
		b.Products = append(b.Products, product)
	}
}

func (b *builder) readProduct(keys mapping, name string) Product {
	const usualMinutes = 10
	product := Product{Name: name, Minutes: optional(keys.Get("minutes"), value.Positive, usualMinutes)}
	if !keys.Get("minutes").Given() {
		b.assume("reserve: %s is due within %d minutes", name, usualMinutes)
	}
	if v := keys.Get("direction"); v.Given() {
		product.Down = v.Choice("up", "down") == 1
	}
	if keys.Get("area").Given() && keys.Get("zone").Given() {
		keys.Fail("give area or zone, not both")
	}
	if !keys.Get("mw").Given() && !keys.Get("percent").Given() {
		keys.Fail("give the reserve as mw or percent")
	}
	inside := b.region(keys)
	if inside == nil {
		inside = func(*grid.Bus) bool { return true }
	}
	product.Need = b.requirement(keys, inside)
	product.Offers = b.readProductOffers(keys.Get("offers"), name, b.eligible(keys, inside))
	return product
}

// eligible returns the gens in service that lie in a product's region, and are among those that it lists.
func (b *builder) eligible(keys mapping, inside func(*grid.Bus) bool) []int {
	listed := b.unitRows(keys.Get("gen"))
	units := where(b.gens(), func(g int) bool {
		unit := &b.Network.Units[g]
		return unit.InService && inside(&b.Network.Buses[unit.Bus]) &&
			(!keys.Get("gen").Given() || slices.Contains(listed, g))
	})
	if units == nil {
		keys.Fail("no unit in service may hold it; name other units or another region")
	}
	return units
}

// readProductOffers lets a later entry override an earlier one key by key.
func (b *builder) readProductOffers(v value, name string, eligible []int) []ProductOffer {
	offers, unlimited := make([]ProductOffer, len(eligible)), b.powers(value{}, math.Inf(1))
	for i, g := range eligible {
		offers[i] = ProductOffer{Unit: g, Most: unlimited}
	}
	for _, entry := range v.Items("a list of entries such as {gen: 1, price: 4.5, mw: 30}") {
		keys := entry.Mapping("gen", "price", "mw")
		most, price := b.powers(keys.Get("mw"), 0), b.dollars(keys.Get("price"), notNegative, 0)
		for _, i := range b.offering(keys, eligible) {
			if keys.Get("mw").Given() {
				offers[i].Most = most
			}
			if keys.Get("price").Given() {
				offers[i].Price = price
			}
		}
	}
	free := make([]float64, len(b.Periods))
	var unpriced []int
	for i := range offers {
		if offers[i].Price == nil {
			offers[i].Price, unpriced = free, append(unpriced, offers[i].Unit+1)
		}
	}
	if unpriced != nil && len(unpriced) < len(offers) {
		b.assume("reserve: no price is asked for %s by %s", name, input.List("gen", unpriced))
	}
	return offers
}

// offering returns the places among the eligible units of those that an offer names, or all if it names none.
func (b *builder) offering(keys mapping, eligible []int) []int {
	if !keys.Get("mw").Given() && !keys.Get("price").Given() {
		keys.Fail("give the offer's price, its mw, or both")
	}
	gen := keys.Get("gen")
	named := b.unitRows(gen)
	places := where(len(eligible), func(i int) bool { return !gen.Given() || slices.Contains(named, eligible[i]) })
	if places == nil {
		gen.Fail("none of these units is in service and may hold the product; see its gen, area and zone")
	}
	return places
}

// capByRamp10 holds a product that is due within ten minutes to a ramp_10 that the study or the case states.
func (b *builder) capByRamp10(product *Product) {
	for i := range product.Offers {
		offer := &product.Offers[i]
		if product.Minutes > 10 || !slices.Contains(b.statedRamp10, offer.Unit) {
			continue
		}
		offer.Most = slices.Clone(offer.Most)
		for t, most := range offer.Most {
			offer.Most[t] = min(most, b.Network.Units[offer.Unit].Ramp10)
		}
	}
}

// setEnergyLimit reads max_mwh.
func (b *builder) setEnergyLimit(g int, v value) {
	if !v.Given() {
		return
	}
	if b.Network.Units[g].Pmin < 0 {
		v.Fail("gen %d can draw power; describe it under storage instead", g+1)
	}
	b.Units[g].MaxEnergy = new(b.perUnit(v.NonNegative()))
}

// findMidnights lets max_mwh go by the days of the study's time zone. It leaves other studies as their
// checkpoints know them.
func (b *builder) findMidnights() {
	w := &b.files.window
	if w.Zone == nil || w.Date.IsZero() || !b.LimitsEnergy() {
		return
	}
	start := time.Date(w.Date.Year(), w.Date.Month(), w.Date.Day(), 0, 0, 0, 0, w.Zone)
	for day, period := 1, 0; period < len(b.Periods); day++ {
		period = int(start.AddDate(0, 0, day).Sub(start).Minutes()) / b.PeriodMinutes
		b.Midnights = append(b.Midnights, period)
	}
}

// LimitsEnergy tells whether any unit has a MaxEnergy.
func (s *Study) LimitsEnergy() bool {
	return slices.ContainsFunc(s.Units, func(u Unit) bool { return u.MaxEnergy != nil })
}

func (s *Study) checkProducts() (err error) {
	amounts := func(name string, values []float64) error {
		if slices.ContainsFunc(values, func(x float64) bool { return x < 0 }) {
			return fmt.Errorf("%s has a negative value", name)
		}
		return filled(name, values, len(s.Periods))
	}
	if !slices.IsSorted(s.Midnights) {
		return errors.New("the Midnights must be in rising order")
	}
	for k, p := range s.Products {
		if !(p.Minutes > 0) || slices.ContainsFunc(s.Products[:k], func(other Product) bool { return other.Name == p.Name }) {
			return errors.New("each of Products needs positive Minutes and a Name of its own")
		}
		err = cmp.Or(err, amounts("a product's Need", p.Need))
		for i, o := range p.Offers {
			if i > 0 && o.Unit <= p.Offers[i-1].Unit {
				return errors.New("a product's Offers must be in rising order of Unit, with one for each")
			}
			err = cmp.Or(err, among("an offer's Unit", s.Gens(), o.Unit))
			err = cmp.Or(err, amounts("an offer's Most", o.Most), amounts("an offer's Price", o.Price))
		}
	}
	if slices.ContainsFunc(s.Units, func(u Unit) bool {
		return u.MaxEnergy != nil && (!(*u.MaxEnergy >= 0) || !u.Role.IsGen())
	}) {
		return errors.New("only a gen may have a MaxEnergy, and it must be 0 or more")
	}
	return err
}

package study

import (
	"math"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// Markets holds the sections of a study that only the market models read.
type Markets struct {
	Clear      Clearing
	Areas      Areas
	Coordinate Coordination
	Offer      Producer
}

// Notes are what one model assumes and warns of, beyond the study's own.
type Notes struct {
	Assumptions, Warnings []string
	// Fault, if not nil, is why the model cannot run on a study that has no section for it.
	Fault *InputError
}

// readMarkets gives each section its own notes. A fault in one that is given is the study's.
func (b *builder) readMarkets(top mapping) {
	m := &b.Markets
	for _, section := range []struct {
		key   string
		notes *Notes
		read  func(value)
	}{
		{"clear", &m.Clear.Notes, b.readClearing}, {"areas", &m.Areas.Notes, b.readAreas},
		{"coordinate", &m.Coordinate.Notes, b.readCoordination}, {"offer", &m.Offer.Notes, b.readProducer},
	} {
		v, assumptions, warnings := top.Get(section.key), b.Assumptions, b.Warnings
		if b.doc.Err() != nil {
			return
		}
		b.Assumptions, b.Warnings = nil, nil
		section.read(v)
		*section.notes = Notes{Assumptions: b.Assumptions, Warnings: b.Warnings}
		b.Assumptions, b.Warnings = assumptions, warnings
		if !v.Given() {
			section.notes.Fault = b.doc.Forgive()
		}
	}
}

// NotesFor returns a model's notes, after those of the study that hold on any network.
func (s *Study) NotesFor(own Notes) Notes {
	own.Assumptions = slices.Concat(slices.DeleteFunc(slices.Clone(s.Assumptions), func(text string) bool {
		return !slices.ContainsFunc([]string{"load: ", "periods: ", "units: ", "data: ", freeStart}, func(topic string) bool {
			return strings.HasPrefix(text, topic)
		})
	}), own.Assumptions)
	general := slices.DeleteFunc(slices.Clone(s.Warnings), func(text string) bool {
		return strings.HasSuffix(text, unratedNote)
	})
	own.Warnings = slices.Concat(general, own.Warnings)
	return own
}

// warnOfRoles names the kinds of unit that a model leaves out.
func (b *builder) warnOfRoles(model string, roles ...Role) {
	names := map[Role]string{Store: "storage", Converter: "HVDC links", Demand: "demands", Shed: "shedding"}
	var left []string
	for _, role := range roles {
		if slices.ContainsFunc(b.Units, func(u Unit) bool { return u.Role == role }) {
			left = append(left, names[role])
		}
	}
	if len(b.Zones) > 0 || slices.ContainsFunc(b.Periods, func(p Period) bool { return p.Reserve > 0 }) {
		left = append(left, "the stated reserve")
	}
	if len(b.Products) > 0 {
		left = append(left, "reserve.products")
	}
	if b.LimitsEnergy() {
		left = append(left, "max_mwh")
	}
	if len(b.Interfaces) > 0 {
		left = append(left, "interfaces")
	}
	if slices.ContainsFunc(b.Security.Outages, func(o Outage) bool { return len(o.Loads) > 0 }) {
		left = append(left, "the outages' changes of load")
	}
	if left != nil {
		b.warn("%s leaves out %s", model, strings.Join(left, ", "))
	}
}

// needFiniteLimits refuses the units that a market cannot price.
func (b *builder) needFiniteLimits(v value) {
	for g, unit := range b.Network.Units[:b.gens()] {
		if unit.InService && math.IsInf(unit.Pmax-unit.Pmin, 0) {
			v.Fail("gen %d has no finite PMIN or PMAX; give it both in the case", g+1)
		}
	}
}

// dollars reads a series of $/MWh as dollars for one per unit and period.
func (b *builder) dollars(v value, check func(float64) string, otherwise float64) []float64 {
	prices := slices.Repeat([]float64{otherwise}, len(b.Periods))
	if v.Given() {
		prices = b.series(v, check)
	}
	for t := range prices {
		prices[t] = b.mw(prices[t]) * b.Hours()
	}
	return prices
}

// powers reads a series of MW.
func (b *builder) powers(v value, otherwise float64) []float64 {
	powers := slices.Repeat([]float64{otherwise}, len(b.Periods))
	if v.Given() {
		for t, mw := range b.series(v, notNegative) {
			powers[t] = b.perUnit(mw)
		}
	}
	return powers
}

// meanCost is a unit's marginal cost over its whole range, for a per unit and a period.
func meanCost(u *grid.Unit) float64 {
	if u.Pmax <= u.Pmin || math.IsInf(u.Pmax-u.Pmin, 0) {
		return 0
	}
	return (u.Cost.At(u.Pmax) - u.Cost.At(u.Pmin)) / (u.Pmax - u.Pmin)
}

// ReserveKind indexes offers of reserve.
type ReserveKind int

// The kinds of reserve. The last two are given by starting and by stopping a unit.
const (
	SpinningUp ReserveKind = iota
	SpinningDown
	NonSpinningUp
	NonSpinningDown
	ReserveKinds
)

var reserveKeys = []string{"up", "down", "non_spinning_up", "non_spinning_down"}

// String returns the kind's key in a study and in a result.
func (k ReserveKind) String() string { return reserveKeys[k] }

// ReserveOffer is the most of one kind that a unit gives, at dollars for a per unit and a period.
type ReserveOffer struct {
	Most, Price float64
}

// readReserveOffers returns, by unit, offers of the first so many kinds. A generator offers
// its whole range by default, and nothing else offers any.
func (b *builder) readReserveOffers(v value, kinds ReserveKind) [][ReserveKinds]ReserveOffer {
	const share, leastPrice = 0.25, 1.0
	offers := make([][ReserveKinds]ReserveOffer, len(b.Units))
	for g := range b.gens() {
		if unit := &b.Network.Units[g]; unit.InService && unit.Pmax > 0 {
			price := max(share*meanCost(unit), b.mw(leastPrice)*b.Hours())
			offers[g] = [...]ReserveOffer{
				{unit.Pmax - unit.Pmin, price}, {unit.Pmax - unit.Pmin, price}, {unit.Pmax, price}, {unit.Pmax, price},
			}
		}
	}
	b.assume("reserve: where no offer says otherwise, a generator offers all that it can at a quarter of its mean marginal cost, and at least $1/MW")
	names := reserveKeys[:kinds]
	for _, entry := range v.Items("a list of entries such as {gen: 1, up: [50, 4.5]}") {
		keys := entry.Mapping(append([]string{"gen", "demand"}, names...)...)
		units := append(b.unitRows(keys.Get("gen")), b.unitsOfRole(keys.Get("demand"), Demand, "demand")...)
		if len(units) == 0 {
			entry.Fail("name a gen or a demand")
		}
		for kind, name := range names {
			if !keys.Get(name).Given() {
				continue
			}
			most, price := keys.Get(name).Pair("[most MW, $/MW an hour]")
			for _, g := range units {
				offers[g][kind] = ReserveOffer{b.perUnit(most.NonNegative()), b.mw(price.NonNegative()) * b.Hours()}
			}
		}
	}
	return offers
}

// readLostLoad returns its value by period and bus.
func (b *builder) readLostLoad(keys mapping) [][]float64 {
	const usual = 5000
	if !keys.Get("lost_load").Given() {
		b.assume("lost load: $%d/MWh", usual)
	}
	var values [][]float64
	for _, dollars := range b.dollars(keys.Get("lost_load"), notNegative, usual) {
		values = append(values, slices.Repeat([]float64{dollars}, len(b.Network.Buses)))
	}
	for _, entry := range keys.Get("lost_load_at").Items("a list of entries such as {bus: 3, value: 9000}") {
		keys := entry.Mapping("bus", "value")
		bus := b.bus(keys.Need("bus"))
		for t, dollars := range b.dollars(keys.Need("value"), notNegative, 0) {
			values[t][bus] = dollars
		}
	}
	return values
}

// probabilityRounding is how far written probabilities may miss their sum.
const probabilityRounding = 1e-6

func probability(v value) float64 {
	p := v.NonNegative()
	if p > 1 {
		v.Fail("%g is above 1; write a probability such as 0.02", p)
	}
	return p
}

package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
)

// Coordination is the section of a study for producers that commit their own units.
// Prices are in dollars for a per unit and a period.
type Coordination struct {
	Notes
	Gencos []Genco
	// Zone is each bus's, as an index into ZoneNames.
	Zone      []int
	ZoneNames []string
	// Outages are the study's own that take only branches and split no island off.
	Outages    []Outage
	LoadBids   []LoadBid
	QuickStart []bool      // by unit
	LostLoad   [][]float64 // as in a Clearing
	// Trading lets the operator move power between producers. Otherwise each one's portfolio stays in balance.
	Trading bool
}

// Genco is a producer with its Units, the Load that it serves and its forecasts, all by period.
type Genco struct {
	Name                                   string
	Units                                  []int
	Load                                   []float64
	Price, SpinningPrice, NonSpinningPrice []float64
	// It may buy up to MostPurchase at its Price, delivered at PurchaseBus.
	PurchaseBus  int
	MostPurchase []float64
	Contracts    []Contract
	// LastResort means that it buys only what its own units cannot give.
	LastResort bool
	// Buses are those of whose load it serves a share, in rising order, or nil for all.
	Buses []int
}

// Contract is a part of a producer's load that its own units must serve, at a price.
type Contract struct {
	Power, Price []float64
}

// LoadBid is how much of a bus's load would give way, at a price.
type LoadBid struct {
	Bus         int
	Most, Price []float64
}

func (b *builder) readCoordination(v value) {
	keys := v.Mapping("gencos", "trading", "price", "spinning_price", "non_spinning_price", "quick_start", "by",
		"zones", "loads", "lost_load", "lost_load_at")
	c := &b.Markets.Coordinate
	b.needFiniteLimits(v)
	b.warnOfRoles("coordinate", Store, Converter, Demand, Shed)
	c.Trading = keys.Get("trading").Given() && keys.Get("trading").Flag()
	b.readCongestionZones(keys)
	b.keepBranchOutages(v)
	c.LostLoad, c.QuickStart = b.readLostLoad(keys), make([]bool, len(b.Units))
	for _, g := range b.unitRows(keys.Get("quick_start")) {
		c.QuickStart[g] = true
	}
	for _, entry := range keys.Get("loads").Items("a list of entries such as {bus: 3, mw: 20, price: 80}") {
		bid := entry.Mapping("bus", "mw", "price")
		c.LoadBids = append(c.LoadBids, LoadBid{
			b.bus(bid.Need("bus")), b.powers(bid.Need("mw"), 0), b.dollars(bid.Need("price"), notNegative, 0),
		})
	}
	if b.doc.Err() != nil {
		return
	}
	if usual := b.forecasts(keys, b.usualForecasts(keys)); keys.Get("gencos").Given() {
		b.readGencos(keys.Get("gencos"), usual)
	} else {
		b.defaultGencos(usual)
	}
}

func (b *builder) readCongestionZones(keys mapping) {
	c := &b.Markets.Coordinate
	c.Zone = slices.Repeat([]int{-1}, len(b.Network.Buses))
	for i, entry := range keys.Get("zones").Items("a list of entries such as {name: North, bus: [1, 2]}") {
		zone := entry.Mapping("name", "bus", "area", "zone")
		buses := b.busesOf(zone)
		if len(buses) == 0 {
			entry.Fail("this zone has no bus; list its buses, or remove it")
		}
		for _, bus := range buses {
			if c.Zone[bus] >= 0 && c.Zone[bus] != i {
				entry.Fail("bus %d is in zone %s already; leave it in one", b.Network.Buses[bus].Number, c.ZoneNames[c.Zone[bus]])
			}
			c.Zone[bus] = i
		}
		c.ZoneNames = append(c.ZoneNames, cmp.Or(nameOf(zone), fmt.Sprint(i+1)))
	}
	if bus := slices.Index(c.Zone, -1); bus >= 0 && keys.Get("zones").Given() {
		keys.Get("zones").Fail("bus %d is in no zone; add it to one", b.Network.Buses[bus].Number)
	} else if bus >= 0 {
		column := areaColumn(keys.Get("by"))
		for i, bus := range b.Network.Buses {
			name := fmt.Sprint(map[string]int{"area": bus.Area, "zone": bus.Zone}[column])
			if !slices.Contains(c.ZoneNames, name) {
				c.ZoneNames = append(c.ZoneNames, name)
			}
			c.Zone[i] = slices.Index(c.ZoneNames, name)
		}
		b.assume("zones: each %s of the case is one", column)
	}
}

// busesOf returns those that some keys list, and those of their area or zone.
func (b *builder) busesOf(keys mapping) []int {
	buses := keys.Get("bus").Indices("the bus in row", func(item value) []int { return []int{b.bus(item)} })
	if inside := b.region(keys); inside != nil {
		buses = append(buses, where(len(b.Network.Buses), func(i int) bool { return inside(&b.Network.Buses[i]) })...)
	}
	slices.Sort(buses)
	return slices.Compact(buses)
}

func (b *builder) keepBranchOutages(v value) {
	c := &b.Markets.Coordinate
	for t, period := range b.Periods {
		if b.FirstWithTopology(t) < t {
			continue
		}
		if _, islands := b.Network.Islands(period.Out...); islands > 1 {
			v.Fail("the grid has %d islands in period %d, and a producer's load may be anywhere; coordinate one island at a time", islands, t+1)
		}
	}
	c.Outages = slices.DeleteFunc(slices.Clone(b.Security.Outages), func(o Outage) bool {
		return len(o.Units) > 0 || len(o.Branches) == 0 || o.MoreLoad > 0
	})
	b.assume("outages: the study's %d of branches alone, but for those that split the grid", len(c.Outages))
}

// usualForecasts prices each period by the mean cost of the last unit that the merit order needs.
func (b *builder) usualForecasts(keys mapping) (g Genco) {
	for t, period := range b.Periods {
		units := slices.DeleteFunc(slices.Clone(b.UnitsIn(t)[:b.gens()]), func(u grid.Unit) bool {
			return !u.InService || u.Pmax <= 0
		})
		fullCost := func(u grid.Unit) float64 { return u.Cost.At(u.Pmax) / u.Pmax }
		slices.SortStableFunc(units, func(a, b grid.Unit) int { return cmp.Compare(fullCost(a), fullCost(b)) })
		price := 0.0
		for i, left := 0, period.Load(); i < len(units) && left > 0; i++ {
			price, left = fullCost(units[i]), left-units[i].Pmax
		}
		g.Price = append(g.Price, price)
	}
	if !keys.Get("price").Given() {
		b.assume("price: where no forecast is given, the cost at full output of the last unit in the merit order")
	}
	g.SpinningPrice, g.NonSpinningPrice = make([]float64, len(b.Periods)), make([]float64, len(b.Periods))
	return g
}

// forecasts returns a producer with the prices of some keys, and else the usual ones.
func (b *builder) forecasts(keys mapping, usual Genco) Genco {
	for key, prices := range []*[]float64{&usual.Price, &usual.SpinningPrice, &usual.NonSpinningPrice} {
		if v := keys.Get([]string{"price", "spinning_price", "non_spinning_price"}[key]); v.Given() {
			*prices = b.dollars(v, notNegative, 0)
		}
	}
	return usual
}

// loadOf sums the load at some buses, or with none at all, by period.
func (b *builder) loadOf(buses []int, share float64) []float64 {
	load := make([]float64, len(b.Periods))
	for t, period := range b.Periods {
		for i, bus := range b.Network.Buses {
			if _, found := slices.BinarySearch(buses, i); found || buses == nil {
				load[t] += share * (period.Pd[i] + bus.Gs)
			}
		}
	}
	return load
}

func (b *builder) readGencos(v value, usual Genco) {
	c, owners, served := &b.Markets.Coordinate, map[int]string{}, make([]float64, len(b.Periods))
	for i, entry := range v.Items("a list of entries such as {name: A, gen: [1, 2], share: 0.5}") {
		keys := entry.Mapping("name", "gen", "share", "serves", "purchase", "contracts", "price", "spinning_price",
			"non_spinning_price")
		g := b.forecasts(keys, usual)
		g.Name, g.Units = cmp.Or(nameOf(keys), fmt.Sprint("GENCO ", i+1)), b.unitRows(keys.Need("gen"))
		for _, unit := range g.Units {
			if owner, taken := owners[unit]; taken {
				keys.Get("gen").Fail("gen %d belongs to %s already; give it one owner", unit+1, owner)
			}
			owners[unit] = g.Name
		}
		g.Units = slices.DeleteFunc(g.Units, func(unit int) bool { return !b.Network.Units[unit].InService })
		b.readPortfolio(keys, &g)
		floats.Add(served, g.Load)
		c.Gencos = append(c.Gencos, g)
	}
	for g := range b.gens() {
		if _, owned := owners[g]; !owned && b.Network.Units[g].InService {
			v.Fail("gen %d has no owner; add it to the gen of one producer", g+1)
		}
	}
	const rounding = 1e-4
	for t, load := range b.loadOf(nil, 1) {
		if math.Abs(served[t]-load) > rounding*math.Abs(load) {
			v.Fail("in period %d they serve %.1f MW of the load of %.1f MW; make their shares sum to 1", t+1,
				b.mw(served[t]), b.mw(load))
		} else if len(c.Gencos) > 0 {
			c.Gencos[0].Load[t] += load - served[t]
		}
	}
}

func (b *builder) readPortfolio(keys mapping, g *Genco) {
	var buses []int
	if serves := keys.Get("serves"); serves.Given() {
		buses = b.busesOf(serves.Mapping("bus", "area", "zone"))
		if len(buses) == 0 {
			serves.Fail("name a bus, an area or a zone")
		}
	} else if !keys.Get("share").Given() {
		keys.Fail("say what load it serves: a share of all, or serves: {bus: [...]}")
	}
	g.Buses, g.Load, g.MostPurchase = buses, b.loadOf(buses, optional(keys.Get("share"), value.NonNegative, 1)),
		make([]float64, len(b.Periods))
	if v := keys.Get("purchase"); v.Given() {
		purchase := v.Mapping("bus", "mw")
		g.PurchaseBus, g.MostPurchase = b.bus(purchase.Need("bus")), b.powers(purchase.Get("mw"), max(0, slices.Max(g.Load)))
	}
	left := slices.Clone(g.Load)
	for _, entry := range keys.Get("contracts").Items("a list of entries such as {mw: 100, price: 22}") {
		terms := entry.Mapping("mw", "price")
		contract := Contract{b.powers(terms.Need("mw"), 0), b.dollars(terms.Need("price"), notNegative, 0)}
		floats.Sub(left, contract.Power)
		if slices.Min(left) < -1e-9 {
			entry.Fail("in period %d the contracts are more than the load that it serves", floats.MinIdx(left)+1)
		}
		g.Contracts = append(g.Contracts, contract)
	}
}

func (b *builder) defaultGencos(usual Genco) {
	byArea, all := map[int][]int{}, where(b.gens(), func(g int) bool { return b.Network.Units[g].InService })
	for _, g := range all {
		area := b.Network.Buses[b.Network.Units[g].Bus].Area
		byArea[area] = append(byArea[area], g)
	}
	for _, area := range slices.Sorted(maps.Keys(byArea)) {
		g := usual
		g.Name, g.Units, g.Load, g.LastResort = fmt.Sprint("area ", area), byArea[area], b.loadOf(nil, 1), true
		for t := range g.Load {
			if total := b.capacity(t, all); total > 0 {
				g.Load[t] *= b.capacity(t, g.Units) / total
			} else {
				g.Load[t] /= float64(len(byArea))
			}
		}
		g.PurchaseBus = b.Network.Units[slices.MaxFunc(g.Units, func(i, j int) int {
			return cmp.Compare(b.Network.Units[i].Pmax, b.Network.Units[j].Pmax)
		})].Bus
		g.MostPurchase = slices.Repeat([]float64{max(0, slices.Max(g.Load))}, len(b.Periods))
		b.Markets.Coordinate.Gencos = append(b.Markets.Coordinate.Gencos, g)
	}
	b.assume("producers: one for each area's units, which serves the load in proportion to its capacity, and buys only what they cannot give")
}

func (b *builder) capacity(t int, units []int) (sum float64) {
	for _, g := range units {
		if unit := &b.UnitsIn(t)[g]; unit.InService {
			sum += max(0, unit.Pmax)
		}
	}
	return sum
}

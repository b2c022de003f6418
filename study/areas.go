package study

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/table"
)

const (
	// maxWindDays bounds the days before their reduction, which compares each with each.
	maxWindDays = 4000
	// usualDays are kept of more, unless the study says.
	usualDays = 20
	// usualDamping is in $/MWh for each MW.
	usualDamping = 0.1
)

// Areas is the section of a study for clearing several areas together.
type Areas struct {
	Notes
	// Of is each bus's area, and Numbers lists the areas in order.
	Of, Numbers []int
	Offers      [][ReserveKinds]ReserveOffer // by unit; only the spinning kinds
	LostLoad    [][]float64                  // as in a Clearing
	Wind        []Wind
	// Probabilities go by wind day, of which Keep are kept.
	Probabilities []float64
	Keep          int
	// Outages last all day. One that loses nothing is the day with no failure.
	Outages []LikelyOutage
	// Damping is the rise of a tie's price, in dollars for a per unit and a period, with each per
	// unit that the areas differ on its flow.
	Damping float64
	// NoPremium has reserve deployed at the cost of its energy alone.
	NoPremium bool
}

// Wind is a plant with its Offer by period, and what is available by day and period.
type Wind struct {
	Bus   int
	Offer []float64
	Days  [][]float64
}

// LikelyOutage is an outage with its probability.
type LikelyOutage struct {
	Outage
	Probability float64
}

func (b *builder) readAreas(v value) {
	keys := v.Mapping("by", "areas", "premium", "reserve", "lost_load", "lost_load_at", "wind", "file", "sheet",
		"where", "probabilities", "keep", "outages", "damping")
	a := &b.Markets.Areas
	b.needFiniteLimits(v)
	b.warnOfRoles("areas", Store, Converter, Demand, Shed)
	b.readBorders(keys)
	a.Offers, a.LostLoad = b.readReserveOffers(keys.Get("reserve"), NonSpinningUp), b.readLostLoad(keys)
	a.Damping = b.mw(b.mw(optional(keys.Get("damping"), value.Positive, usualDamping))) * b.Hours()
	b.assume("costs: each unit runs on the quadratic nearest to its cost, whose constant is paid whether it runs or not")
	if v := keys.Get("premium"); v.Given() {
		a.NoPremium = !v.Flag()
	} else {
		b.assume("premium: deploying reserve adds a cost as curved as that quadratic")
	}
	b.readWind(keys)
	b.readLikelyOutages(keys.Get("outages"))
}

// readAreaList numbers the entries from 1. The buses that none names are one more area.
func (b *builder) readAreaList(v value) []int {
	entries := v.Items("a list of entries such as {bus: [1, 2, 3]}")
	of := make([]int, len(b.Network.Buses))
	for i, entry := range entries {
		buses := b.busesOf(entry.Mapping("bus", "area", "zone"))
		if len(buses) == 0 {
			entry.Fail("this area has no bus; list its buses, or remove it")
		}
		for _, bus := range buses {
			if of[bus] != 0 {
				entry.Fail("bus %d is in area %d already; leave it in one", b.Network.Buses[bus].Number, of[bus])
			}
			of[bus] = i + 1
		}
	}
	rest := where(len(of), func(bus int) bool { return of[bus] == 0 })
	for _, bus := range rest {
		of[bus] = len(entries) + 1
	}
	if rest != nil {
		b.assume("areas: area %d is the %s that no entry names", len(entries)+1, input.Count(len(rest), "bus"))
	}
	return of
}

func (b *builder) readBorders(keys mapping) {
	a, byZone := &b.Markets.Areas, areaColumn(keys.Get("by")) == "zone"
	if list := keys.Get("areas"); list.Given() && keys.Get("by").Given() {
		list.Fail("give either the list of areas or by")
	} else if list.Given() {
		a.Of = b.readAreaList(list)
	}
	for _, bus := range b.Network.Buses[len(a.Of):] {
		a.Of = append(a.Of, map[bool]int{false: bus.Area, true: bus.Zone}[byZone])
	}
	tied := map[int]bool{}
	for _, number := range a.Of {
		tied[number] = false
	}
	for _, branch := range b.Network.Branches {
		if branch.InService && a.Of[branch.From] != a.Of[branch.To] {
			tied[a.Of[branch.From]], tied[a.Of[branch.To]] = true, true
		}
	}
	a.Numbers = slices.Sorted(maps.Keys(tied))
	for _, number := range a.Numbers {
		if !tied[number] {
			keys.Fail(`area %d has no tie to another; list the areas' buses under areas.areas, or give them in BUS_AREA, or in ZONE with "by: zone"`, number)
		}
	}
}

func (b *builder) readWind(keys mapping) {
	a, days := &b.Markets.Areas, 0
	for _, entry := range keys.Get("wind").Items("a list of entries such as {bus: 2, days: [[30, 40], [10, 20]]}") {
		plant := entry.Mapping("bus", "days", "column", "scale", "offer")
		wind := Wind{Bus: b.bus(plant.Need("bus")), Days: b.windDays(keys, plant)}
		if plant.Get("offer").Given() {
			wind.Offer = b.powers(plant.Get("offer"), 0)
		}
		if len(wind.Days) == 0 || len(wind.Days) > maxWindDays || days > 0 && len(wind.Days) != days {
			entry.Fail("it has %d days; every plant needs the same number, from 1 to %d", len(wind.Days), maxWindDays)
			return
		}
		a.Wind, days = append(a.Wind, wind), len(wind.Days)
	}
	b.readDayProbabilities(keys, max(days, 1))
	for g := range b.gens() {
		if b.Units[g].Role == Renewable && b.Network.Units[g].InService {
			available := make([]float64, len(b.Periods))
			for t := range available {
				available[t] = map[bool]float64{true: b.UnitsIn(t)[g].Pmax}[b.UnitsIn(t)[g].InService]
			}
			if unit := &b.Network.Units[g]; unit.Pmin > 0 || unit.Cost.At(unit.Pmax) != 0 {
				b.warn("areas takes gen %d as wind that is free to run and to spill, and leaves out its prices and any least output", g+1)
			}
			a.Wind = append(a.Wind, Wind{
				b.Network.Units[g].Bus, available, slices.Repeat([][]float64{available}, len(a.Probabilities)),
			})
		}
	}
	for i := range a.Wind {
		if wind := &a.Wind[i]; wind.Offer == nil && b.doc.Err() == nil {
			wind.Offer = make([]float64, len(b.Periods))
			for d, p := range a.Probabilities {
				floats.AddScaled(wind.Offer, p, wind.Days[d])
			}
		}
	}
}

func (b *builder) readDayProbabilities(keys mapping, days int) {
	a, v := &b.Markets.Areas, keys.Get("probabilities")
	for _, item := range v.Items("a list with one probability for each wind day") {
		a.Probabilities = append(a.Probabilities, probability(item))
	}
	switch sum := floats.Sum(a.Probabilities); {
	case !v.Given():
		a.Probabilities = slices.Repeat([]float64{1 / float64(days)}, days)
	case len(a.Probabilities) != days:
		v.Fail("there are %d for %d wind days", len(a.Probabilities), days)
	case math.Abs(sum-1) > probabilityRounding:
		v.Fail("the probabilities sum to %.6g, not to 1", sum)
	}
	a.Keep = usualDays
	if keys.Get("keep").Given() {
		keys.Get("keep").Positive()
		a.Keep = keys.Get("keep").Whole()
	}
}

// windDays reads them from the study, or from a column of the section's file.
func (b *builder) windDays(keys, plant mapping) (days [][]float64) {
	if !plant.Get("column").Given() {
		for _, item := range plant.Need("days").Items("a list with a series for each day") {
			days = append(days, b.powers(item, 0))
		}
	} else if file := b.table(keys, table.Naming(plant.Get("column").Text())); file != nil {
		if column := findColumn(file, plant.Get("column")); column >= 0 {
			days = b.daysOf(file, column)
		}
	}
	for _, day := range days {
		floats.Scale(optional(plant.Get("scale"), value.NonNegative, 1), day)
	}
	return days
}

// daysOf cuts a table into days: by its column "scenario" if it has one, and else in the order of time.
func (b *builder) daysOf(file *timedTable, column int) (days [][]float64) {
	for _, line := range file.Timelines(file.Column("scenario"), table.Window{Zone: b.files.window.Zone}) {
		b.tell(&line)
		length := len(b.Periods)
		if line.Minutes > 0 {
			length = max(1, length*b.PeriodMinutes/line.Minutes)
		}
		if rows := line.Rows; len(rows)%length != 0 {
			file.Fail(rows[len(rows)-1], column, "%d rows are no whole number of days of %d; the study has %d periods",
				len(rows), length, len(b.Periods))
			break
		}
		for rows := range slices.Chunk(line.Rows, length) {
			day := b.column(&timedTable{Table: file.Table, Timeline: table.Timeline{Rows: rows, Minutes: line.Minutes}},
				column, notNegative)
			floats.Scale(b.perUnit(1), day)
			days = append(days, day)
		}
	}
	b.doc.Fail(file.Err())
	return days
}

func (b *builder) readLikelyOutages(v value) {
	a, sum := &b.Markets.Areas, 0.0
	if !v.Given() {
		a.Outages = []LikelyOutage{{Probability: 1}}
		b.assume("outages: none")
		return
	}
	for _, entry := range v.Items("a list such as [{probability: 0.98}, {gen: 6, probability: 0.02}]") {
		keys := entry.Mapping("gen", "branch", "probability")
		branches := b.withWindings(b.branchRows(keys.Get("branch")))
		o := LikelyOutage{
			Outage{Branches: branches, Units: b.unitRows(keys.Get("gen"))}, probability(keys.Need("probability")),
		}
		sum += o.Probability
		if o.Probability > 0 {
			a.Outages = append(a.Outages, o)
		}
	}
	if math.Abs(sum-1) > probabilityRounding {
		v.Fail("the probabilities sum to %.6g, not to 1; an entry with only a probability is the day with no failure", sum)
	}
}

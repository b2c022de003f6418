package study

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/acscuc/acscuc/grid"
)

// maxLoadFactor tells factors from percentages and MW.
const maxLoadFactor = 10

// maxSize bounds what all periods hold together, a unit counting as unitWeight buses.
const maxSize, unitWeight = 20_000_000, 5

// winterWeekday is the hourly load of the IEEE Reliability Test System (1979)
// as a share of the day's peak.
var winterWeekday = []float64{
	0.67, 0.63, 0.60, 0.59, 0.59, 0.60, 0.74, 0.86, 0.95, 0.96, 0.96, 0.95,
	0.95, 0.95, 0.93, 0.94, 0.99, 1.00, 1.00, 0.96, 0.91, 0.83, 0.73, 0.63,
}

// DefaultProfile returns the hourly factors on the load of a study that gives none.
func DefaultProfile() []float64 { return slices.Clone(winterWeekday) }

// readLoad makes the periods. The first of these that is given says how many: the key
// periods, the file, the profile, the scenarios, MOST's profiles, and else the days.
func (b *builder) readLoad(v, periods value) {
	keys := v.Mapping("profile", "file", "sheet", "where", "column", "columns", "scale", "scenarios",
		"first_label", "areas")
	var file *timedTable
	if slices.ContainsFunc([]string{"file", "sheet", "where", "column", "columns", "scale"}, func(key string) bool {
		return keys.Get(key).Given()
	}) {
		file = b.timedTable(keys, b.loadFormat(keys))
	}
	profile := readProfile(keys.Get("profile"))
	inFile := b.periodsIn(file)
	count, blamed := cmp.Or(inFile, len(profile), b.most.periods(), b.periodsOfDays()), v
	if periods.Given() {
		count, blamed = periods.Whole(), periods
	} else if inFile == 0 && profile != nil && b.files.window.Days > 1 {
		count = b.periodsOfDays()
	}
	if count < 1 || count > maxPeriods {
		blamed.Fail("it has %d periods; give from 1 to %d, or pick a day from a long file with the key date",
			count, maxPeriods)
	}
	if size := count * (len(b.Network.Buses) + unitWeight*len(b.Network.Units)); size > maxSize {
		blamed.Fail("%d periods times the buses and %d times the units is %d, past the limit of %d; schedule fewer periods at a time", count, unitWeight, size, maxSize)
	}
	if b.doc.Err() != nil {
		return
	}
	b.Periods = make([]Period, count)
	if profile == nil && file == nil && !keys.Get("scenarios").Given() && !b.most.changesLoad() {
		b.assume("load: %g hours shaped like the IEEE RTS winter weekday, with the case's load as the peak",
			float64(count)*b.Hours())
		for t := range count {
			profile = append(profile, winterWeekday[t*b.PeriodMinutes/60%len(winterWeekday)])
		}
	}
	b.followProfile(keys.Get("profile"), profile)
	if file != nil {
		b.followFile(file, keys, profile != nil)
	}
	b.followScenarios(keys)
	b.followMOST(keys.Get("areas"))
}

// periodsIn also settles the length of a period, which is the file's unless the study says.
func (b *builder) periodsIn(file *timedTable) int {
	if file == nil {
		b.PeriodMinutes = cmp.Or(b.PeriodMinutes, 60)
		return 0
	}
	rows := file.Timeline.Rows
	if b.PeriodMinutes == 0 && file.Minutes > 0 && !slices.Contains(periodLengths, file.Minutes) {
		file.Fail(rows[len(rows)-1], -1, "its rows are %d minutes apart; set period_minutes to 15, 30 or 60", file.Minutes)
		b.doc.Fail(file.Err())
	}
	if b.PeriodMinutes == 0 && file.Minutes == 0 && len(rows) > 25 {
		b.assume("periods: the %d rows of %s are hours; period_minutes sets another length", len(rows),
			filepath.Base(file.Path))
	}
	b.PeriodMinutes = cmp.Or(b.PeriodMinutes, file.Minutes, 60)
	return max(1, len(rows)*cmp.Or(file.Minutes, b.PeriodMinutes)/b.PeriodMinutes)
}

// periodsOfDays counts the hour that the clocks add or take away.
func (b *builder) periodsOfDays() int {
	w := &b.files.window
	start := time.Date(w.Date.Year(), w.Date.Month(), w.Date.Day(), 0, 0, 0, 0, cmp.Or(w.Zone, time.UTC))
	return int(start.AddDate(0, 0, w.Days).Sub(start).Minutes()) / b.PeriodMinutes
}

func readProfile(v value) (factors []float64) {
	items := v.Items("a list with one factor a period, such as [0.8, 1.0]")
	if v.Given() && (len(items) == 0 || len(items) > maxPeriods) {
		v.Fail("it has %d periods; give from 1 to %d", len(items), maxPeriods)
	}
	for _, item := range items {
		factors = append(factors, item.NonNegative())
		if item.Number() > maxLoadFactor {
			item.Fail("%g times the case's load is past the limit of %d; write a factor such as 0.95, "+
				"not a percentage or MW, and with a decimal point", item.Number(), maxLoadFactor)
		}
	}
	return factors
}

// followProfile repeats one of a single day over all the days.
func (b *builder) followProfile(v value, profile []float64) {
	factors, fault := b.fit(profile, 0)
	switch {
	case profile == nil:
		factors = slices.Repeat([]float64{1}, len(b.Periods))
	case fault != "":
		factors, _ = b.fit(slices.Repeat(profile, b.files.window.Days), 0)
		if slices.Max(factors) == 0 {
			v.Fail("%s", fault)
		}
	}
	for t, factor := range factors {
		period := &b.Periods[t]
		for _, bus := range b.Network.Buses {
			period.Pd, period.Qd = append(period.Pd, factor*bus.Pd), append(period.Qd, factor*bus.Qd)
		}
	}
}

func sumAt(values []float64, indices []int) (sum float64) {
	for _, i := range indices {
		sum += values[i]
	}
	return sum
}

func scaleAt(values []float64, indices []int, factor float64) {
	for _, i := range indices {
		values[i] *= factor
	}
}

func (b *builder) readReserve(v value) {
	keys := v.Mapping("mw", "percent", "zones", "products")
	if len(keys.Entries) == 0 {
		b.assume("reserve: none beyond what the outages need")
	}
	for t, reserve := range b.requirement(keys, func(*grid.Bus) bool { return true }) {
		b.Periods[t].Reserve = reserve
	}
	b.readProducts(keys.Get("products"))
	for i, entry := range keys.Get("zones").Items("a list of entries such as {area: 1, mw: 200}") {
		keys := entry.Mapping("name", "area", "zone", "gen", "mw", "percent")
		zone, inside := Zone{Name: cmp.Or(nameOf(keys), strconv.Itoa(i+1)), Units: b.unitRows(keys.Get("gen"))},
			b.region(keys)
		given := slices.DeleteFunc([]string{"area", "zone", "gen"}, func(key string) bool { return !keys.Get(key).Given() })
		switch {
		case len(given) != 1:
			entry.Fail("give one of area, zone and gen")
			return
		case inside == nil && keys.Get("percent").Given():
			keys.Get("percent").Fail("a list of units has no load; give mw, or an area or a zone")
			return
		case !keys.Get("mw").Given() && !keys.Get("percent").Given():
			entry.Fail("give the reserve as mw or percent")
		case inside != nil:
			units := b.Network.Units
			zone.Units = where(b.gens(), func(g int) bool {
				return units[g].InService && inside(&b.Network.Buses[units[g].Bus])
			})
		}
		zone.Reserve = b.requirement(keys, inside)
		b.Zones = append(b.Zones, zone)
	}
}

// requirement is, by period, the MW of some keys plus their percentage of some buses' load.
func (b *builder) requirement(keys mapping, inside func(*grid.Bus) bool) []float64 {
	reserve := make([]float64, len(b.Periods))
	if v := keys.Get("mw"); v.Given() {
		for t, mw := range b.series(v, notNegative) {
			reserve[t] = b.perUnit(mw)
		}
	}
	if v := keys.Get("percent"); v.Given() {
		buses := where(len(b.Network.Buses), func(i int) bool { return inside(&b.Network.Buses[i]) })
		for t, percent := range b.series(v, notNegative) {
			reserve[t] += percent / 100 * sumAt(b.Periods[t].Pd, buses)
		}
	}
	return reserve
}

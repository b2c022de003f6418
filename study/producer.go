package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/table"
)

const (
	hoursADay = 24
	// leastHistory leaves, after a back-test's share, several prices for each hour's mean.
	leastHistory = 7 * hoursADay
	maxHorizon   = 366 * hoursADay
	maxFailures  = 4
)

// Producer is the section of a study for one unit that sells energy and reserve. It has no
// network, so it is in MW, dollars and hours throughout.
type Producer struct {
	Notes
	// Unit is the one that offers, and Fleet all that are in service, with it.
	Unit  Plant
	Fleet []Plant
	// Hours is the horizon, and Start the hour of the day, from 0, at which it begins.
	Hours, Start int
	// Price is that of the hour before, or 0 for that hour's mean.
	Price float64
	// Model is given unless there is a History of hourly prices to fit it to.
	Model   PriceModel
	History []PastPrice
	// Allocated pays for reserve that is held, and otherwise only what is delivered is paid.
	Allocated bool
	// The log of the reserve price is that of the spot price, plus Markup, plus noise of a Variance.
	Markup, Variance float64
	// The chance of a call is Call at the mean price, and goes with the price to the power CallElasticity.
	Call, CallElasticity float64
	// Failure is the unit's own chance in an hour.
	Failure float64
	// Failures is the most units that the capacity outage table has out at once, and Insurance
	// what an interrupted customer is paid for a MWh.
	Failures  int
	Insurance float64
}

// Plant is a unit that costs A·p² + B·p + C an hour.
type Plant struct {
	Gen                       int // from 1
	Pmin, Pmax, A, B, C       float64
	MinUp, MinDown            int
	StartupCost, ShutdownCost float64
	// InitialHours is on (+) or off (-) before the horizon, and at 0 the unit starts as is best.
	InitialHours int
	// OutageRate is the share of the time that it is not available.
	OutageRate float64
}

// PriceModel has the log price return toward the Mean of its hour: each hour keeps Persistence of
// its distance, and adds normal noise of deviation Volatility.
type PriceModel struct {
	Mean                    [hoursADay]float64
	Persistence, Volatility float64
}

// PastPrice is an hour's, with its hour of the day.
type PastPrice struct {
	Hour  int
	Price float64
}

func (b *builder) readProducer(v value) {
	keys := v.Mapping("gen", "hours", "start_hour", "last_price", "prices", "model", "payment", "markup", "variance",
		"call", "call_elasticity", "failure", "outage_rates", "failures", "insurance")
	p := &b.Markets.Offer
	b.needFiniteLimits(v)
	b.readFleet(keys)
	p.Hours = wholeWithin(keys.Get("hours"), 1, maxHorizon, hoursADay)
	p.Failures, p.Insurance = wholeWithin(keys.Get("failures"), 1, maxFailures, 2), optional(keys.Get("insurance"), value.NonNegative, 1000)
	switch history, model := keys.Get("prices"), keys.Get("model"); {
	case history.Given() == model.Given():
		v.Fail("give one of offer.prices, a file of past prices, and offer.model")
	case history.Given():
		b.readHistory(history.Mapping("file", "sheet", "column"))
	default:
		b.readPriceModel(model.Mapping("mean", "persistence", "volatility"))
	}
	p.Start = wholeWithin(keys.Get("start_hour"), 0, hoursADay-1, p.Start)
	p.Price = optional(keys.Get("last_price"), value.Positive, p.Price)
	b.readReserveMarket(keys)
}

func wholeWithin(v value, low, high, otherwise int) int {
	if !v.Given() {
		return otherwise
	}
	if v.Whole() < low || v.Whole() > high {
		v.Fail("give a whole number from %d to %d", low, high)
	}
	return min(max(v.Whole(), low), high)
}

func (b *builder) readFleet(keys mapping) {
	const usualOutageRate = 0.04
	p, rates := &b.Markets.Offer, slices.Repeat([]float64{usualOutageRate}, b.gens())
	for _, entry := range keys.Get("outage_rates").Items("a list of entries such as {gen: 1, rate: 0.02}") {
		own := entry.Mapping("gen", "rate")
		for _, g := range b.unitRows(own.Need("gen")) {
			if rates[g] = probability(own.Need("rate")); rates[g] == 1 {
				own.Get("rate").Fail("a unit that is always out is out of service; say so in the case")
			}
		}
	}
	b.assume("outage rates: %g where none is given", usualOutageRate)
	for g := range b.gens() {
		if unit := &b.Network.Units[g]; unit.InService && unit.Pmax > 0 {
			p.Fleet = append(p.Fleet, b.plantOf(g, rates[g]))
		}
	}
	chosen := b.unitRows(keys.Get("gen"))
	i := slices.IndexFunc(p.Fleet, func(plant Plant) bool {
		return len(chosen) == 1 && plant.Gen == chosen[0]+1 || len(chosen) == 0 && len(p.Fleet) == 1
	})
	if i < 0 {
		keys.Fail("name, with the key gen, the one unit that offers; it must be in service and able to generate")
		return
	}
	if p.Unit = p.Fleet[i]; b.Network.Units[p.Unit.Gen-1].Cost.Knots != nil {
		b.assume("cost: the quadratic nearest to the unit's blocks")
	}
	if rules := &b.Units[p.Unit.Gen-1]; rules.MustRun || rules.ColdStarts != nil || b.mw(min(rules.RampUp, rules.RampDown)) < p.Unit.Pmax*b.Hours() {
		b.warn("offer leaves out must_run, ramps and start-up costs by time off")
	}
}

func (b *builder) plantOf(g int, outageRate float64) Plant {
	unit, rules := &b.Network.Units[g], &b.Units[g]
	hours := func(periods int) int {
		return int(math.Copysign(math.Ceil(math.Abs(float64(periods))*b.Hours()), float64(periods)))
	}
	p := Plant{
		Gen: g + 1, Pmin: b.mw(max(0, unit.Pmin)), Pmax: b.mw(unit.Pmax), OutageRate: outageRate,
		MinUp: hours(rules.MinUp), MinDown: hours(rules.MinDown), InitialHours: hours(rules.InitialPeriods),
		StartupCost: rules.StartupCost, ShutdownCost: rules.ShutdownCost,
	}
	p.A, p.B, p.C = unit.Cost.Scaled(1/b.Hours(), b.Network.BaseMVA).Quadratic(p.Pmin, p.Pmax)
	return p
}

func positivePrice(price float64) string {
	if price <= 0 {
		return fmt.Sprintf("the price is %g, and the model is in logs; replace it with a small positive floor, such as 1", price)
	}
	return ""
}

func (b *builder) readPriceModel(keys mapping) {
	const mostVolatility = 2
	m := &b.Markets.Offer.Model
	means := keys.Need("mean").Items("a list of 24 prices, from midnight on")
	if len(means) != hoursADay {
		keys.Get("mean").Fail("it has %d prices; give one for each of the 24 hours, from midnight on", len(means))
		return
	}
	for hour, item := range means {
		if fault := positivePrice(item.Number()); fault != "" {
			item.Fail("%s", fault)
		}
		m.Mean[hour] = math.Log(item.Number())
	}
	if m.Persistence = keys.Need("persistence").NonNegative(); m.Persistence >= 1 {
		keys.Get("persistence").Fail("at %g the price never returns to its mean; give less than 1", m.Persistence)
	}
	if m.Volatility = keys.Need("volatility").Positive(); m.Volatility > mostVolatility {
		keys.Get("volatility").Fail("%g is too high for the deviation of a log price; write 0.15 for 15%%", m.Volatility)
	}
}

// readHistory takes the mean of each hour's rows. The horizon begins where the history ends.
func (b *builder) readHistory(keys mapping) {
	p, heading := &b.Markets.Offer, "price"
	if v := keys.Get("column"); v.Given() {
		heading = v.Text()
	}
	file := b.table(keys, table.HeadedBy(heading))
	if file == nil {
		return
	}
	defer func() { b.doc.Fail(file.Err()) }()
	column, zone := file.Column(table.Fold(heading)), b.files.window.Zone
	line := file.Table.Timeline(table.Window{Zone: zone})
	if file.Err() != nil {
		return
	}
	step, last := cmp.Or(line.Minutes, 60), line.Rows[len(line.Rows)-1]
	if 60%step != 0 {
		file.Fail(last, -1, "the rows are %d minutes apart; give a price for every hour", step)
		return
	}
	at, _ := time.ParseInLocation("2006-01-02 15:04", cmp.Or(line.Date, "2001-01-01")+" "+cmp.Or(line.Clock, "00:00"), cmp.Or(zone, time.UTC))
	sum, count := 0.0, 0.0
	for _, row := range line.Rows {
		price, hour := file.Number(row, column), at.Hour()
		if fault := positivePrice(price); fault != "" {
			file.Fail(row, column, "%s", fault)
		}
		if sum, count, at = sum+price, count+1, at.Add(time.Duration(step)*time.Minute); at.Minute() < step {
			p.History, p.Price, p.Start = append(p.History, PastPrice{hour, sum / count}), sum/count, at.Hour()
			sum, count = 0, 0
		}
	}
	if len(p.History) < leastHistory {
		file.Fail(last, -1, "the prices end here, after %d hours; the fit needs at least %d, which is a week", len(p.History), leastHistory)
	}
}

// readReserveMarket defaults to the example of Allen and Ilić, "Reserve markets for power systems reliability".
func (b *builder) readReserveMarket(keys mapping) {
	const mostLog = 10
	p, usualMarkup := &b.Markets.Offer, 0.7
	if v := keys.Get("payment"); v.Given() && v.Choice("delivered", "allocated") == 1 {
		p.Allocated, usualMarkup = true, -4
	}
	within := func(v value) float64 {
		if math.Abs(v.Number()) > mostLog {
			v.Fail("%g is too large for a log; give from -%d to %[2]d", v.Number(), mostLog)
		}
		return v.Number()
	}
	if p.Markup = optional(keys.Get("markup"), within, usualMarkup); p.Allocated && p.Markup >= 0 {
		keys.Get("markup").Fail("reserve that is paid for being held costs less than energy; give a markup below 0")
	}
	p.Variance, p.CallElasticity = optional(keys.Get("variance"), probability, 0.0625), optional(keys.Get("call_elasticity"), within, 0)
	p.Call, p.Failure = optional(keys.Get("call"), probability, 0.005), optional(keys.Get("failure"), probability, 0.0001)
	if max(p.Call, p.Failure) == 1 || p.Call == 0 {
		keys.Fail("the chance of a call must be above 0, and it and that of a failure below 1")
	}
	if slices.ContainsFunc([]string{"markup", "variance", "call", "failure"}, func(key string) bool { return !keys.Get(key).Given() }) {
		b.assume("reserve market: markup %g, variance %g, call %g, failure %g", p.Markup, p.Variance, p.Call, p.Failure)
	}
}

package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/acscuc/acscuc/internal/table"
)

const (
	hoursADay = 24
	// leastHistory leaves, after a back-test's share, several prices for each hour's mean.
	leastHistory = 7 * hoursADay
	maxHorizon   = 366 * hoursADay
	maxFailures  = 100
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
	// Price is that of the hour before. If it is 0 and not HasPrice, that hour's mean is taken.
	Price    float64
	HasPrice bool
	// Signed has a History fitted with a model that admits any price.
	Signed bool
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
	// Failures is the most units that the capacity outage table has out at once, or 0 for all, and Insurance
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

// PriceModel has the Level of the price return toward the Mean of its hour: each hour keeps Persistence of
// its distance, and adds normal noise of deviation Volatility.
type PriceModel struct {
	Mean                    [hoursADay]float64
	Persistence, Volatility float64
	// Scale is 0 for a model in logs, and Centre then means nothing.
	Centre, Scale float64
}

// Level is the log of a price or, with a Scale, the inverse hyperbolic sine of its distance from the Centre. That
// takes any price, and is like a log on spikes of either sign: see Uniejewski, Weron and Ziel, "Variance stabilizing
// transformations for electricity spot price forecasting".
func (m *PriceModel) Level(price float64) float64 {
	if m.Scale == 0 {
		return math.Log(price)
	}
	return math.Asinh((price - m.Centre) / m.Scale)
}

// Price is the inverse of Level.
func (m *PriceModel) Price(level float64) float64 {
	if m.Scale == 0 {
		return math.Exp(level)
	}
	return m.Centre + m.Scale*math.Sinh(level)
}

// PastPrice is an hour's, with its hour of the day.
type PastPrice struct {
	Hour  int
	Price float64
}

func (b *builder) readProducer(v value) {
	keys := v.Mapping("gen", "hours", "start_hour", "last_price", "prices", "model", "price_model", "payment",
		"markup", "variance",
		"call", "call_elasticity", "failure", "outage_rates", "failures", "insurance")
	p := &b.Markets.Offer
	b.needFiniteLimits(v)
	b.readFleet(keys)
	p.Hours = wholeWithin(keys.Get("hours"), 1, maxHorizon, hoursADay)
	p.Failures, p.Insurance = wholeWithin(keys.Get("failures"), 1, maxFailures, 0),
		optional(keys.Get("insurance"), value.NonNegative, 1000)
	kind := keys.Get("price_model")
	p.Signed = kind.Given() && kind.Choice("log", "signed") == 1
	check := func(price float64) string {
		if price <= 0 && kind.Given() && !p.Signed {
			return fmt.Sprintf(`the price is %g, which has no log; write "price_model: signed"`, price)
		}
		p.Signed = p.Signed || price <= 0
		return ""
	}
	last := keys.Get("last_price")
	if last.Given() {
		if fault := check(last.Number()); fault != "" {
			last.Fail("%s", fault)
		}
	}
	switch history, model := keys.Get("prices"), keys.Get("model"); {
	case history.Given() == model.Given():
		v.Fail("give one of offer.prices, a file of past prices, and offer.model")
	case history.Given():
		b.readHistory(history.Mapping("file", "sheet", "where", "column"), check)
	default:
		b.readPriceModel(model.Mapping("mean", "persistence", "volatility", "centre", "scale"), check)
	}
	p.Start = wholeWithin(keys.Get("start_hour"), 0, hoursADay-1, p.Start)
	p.Price, p.HasPrice = optional(last, value.Number, p.Price), p.HasPrice || last.Given()
	if p.Signed && !kind.Given() {
		b.assume("prices: the signed model, as a price is 0 or less")
	}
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
			rates[g] = probability(own.Need("rate"))
			if rates[g] == 1 {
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
	p.Unit = p.Fleet[i]
	if b.Network.Units[p.Unit.Gen-1].Cost.Knots != nil {
		b.assume("cost: the quadratic nearest to the unit's blocks")
	}
	if rules := &b.Units[p.Unit.Gen-1]; rules.MustRun || rules.ColdStarts != nil ||
		b.mw(min(rules.RampUp, rules.RampDown)) < p.Unit.Pmax*b.Hours() {
		b.warn("offer leaves out must_run, ramps and start-up costs by time off")
	}
	g := p.Unit.Gen - 1
	if len(b.Products) > 0 || b.LimitsEnergy() {
		b.warn("offer leaves out reserve.products and max_mwh")
	}
	if usual := &b.Network.Units[g]; slices.ContainsFunc(b.Periods, func(p Period) bool {
		return p.Units != nil && (p.Units[g].Pmin != usual.Pmin || p.Units[g].Pmax != usual.Pmax || !p.Units[g].InService)
	}) {
		b.warn("offer leaves out available, output and maintenance, and takes gen %d to have %g to %g MW in every hour",
			g+1, p.Unit.Pmin, p.Unit.Pmax)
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

func (b *builder) readPriceModel(keys mapping, check func(float64) string) {
	const mostVolatility = 2
	m := &b.Markets.Offer.Model
	means := keys.Need("mean").Items("a list of 24 prices, from midnight on")
	if len(means) != hoursADay {
		keys.Get("mean").Fail("it has %d prices; give one for each of the 24 hours, from midnight on", len(means))
		return
	}
	for hour, item := range means {
		if fault := check(item.Number()); fault != "" {
			item.Fail("%s", fault)
		}
		m.Mean[hour] = item.Number()
	}
	switch scale, centre := keys.Get("scale"), keys.Get("centre"); {
	case b.Markets.Offer.Signed && !scale.Given():
		keys.Fail("the signed model needs a scale: the $/MWh by which the price usually strays, such as 20")
	case b.Markets.Offer.Signed:
		m.Scale, m.Centre = scale.Positive(), optional(centre, value.Number, stat.Mean(m.Mean[:], nil))
	case scale.Given() || centre.Given():
		keys.Fail(`scale and centre go with "price_model: signed"`)
	}
	for hour, price := range m.Mean {
		m.Mean[hour] = m.Level(price)
	}
	m.Persistence = keys.Need("persistence").NonNegative()
	if m.Persistence >= 1 {
		keys.Get("persistence").Fail("at %g the price never returns to its mean; give less than 1", m.Persistence)
	}
	m.Volatility = keys.Need("volatility").Positive()
	if m.Volatility > mostVolatility {
		keys.Get("volatility").Fail("%g is too high for the deviation of a log price; write 0.15 for 15%%", m.Volatility)
	}
}

// readHistory takes the mean of each hour's rows. The horizon begins where the history ends.
func (b *builder) readHistory(keys mapping, check func(float64) string) {
	p, heading := &b.Markets.Offer, "price"
	if v := keys.Get("column"); v.Given() {
		heading = v.Text()
	}
	file := b.table(keys, table.Naming(heading))
	if file == nil {
		return
	}
	defer func() { b.doc.Fail(file.Err()) }()
	line := file.Table.Timeline(table.Window{Zone: b.files.window.Zone})
	b.tell(&line)
	column := b.chooseColumn(file, keys, "price")
	if file.Err() != nil || column < 0 {
		return
	}
	step, last := cmp.Or(line.Minutes, 60), line.Rows[len(line.Rows)-1]
	if 60%step != 0 {
		file.Fail(last, -1, "the rows are %d minutes apart; give a price for every hour", step)
		return
	}
	sum, count := 0.0, 0.0
	for i, row := range line.Rows {
		price, start := file.Number(row, column), line.Start(i)
		if fault := check(price); fault != "" {
			file.Fail(row, column, "%s", fault)
		}
		sum, count = sum+price, count+1
		if start.Minute()+step >= 60 {
			p.History, p.Price, p.HasPrice = append(p.History, PastPrice{start.Hour(), sum / count}), sum/count, true
			p.Start, sum, count = start.Add(time.Duration(step)*time.Minute).Hour(), 0, 0
		}
	}
	if len(p.History) < leastHistory {
		file.Fail(last, -1, "the prices end here, after %d hours; the fit needs at least %d, which is a week",
			len(p.History), leastHistory)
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
	p.Markup = optional(keys.Get("markup"), within, usualMarkup)
	if p.Allocated && p.Markup >= 0 {
		keys.Get("markup").Fail("reserve that is paid for being held costs less than energy; give a markup below 0")
	}
	p.Variance, p.CallElasticity = optional(keys.Get("variance"), probability, 0.0625),
		optional(keys.Get("call_elasticity"), within, 0)
	p.Call, p.Failure = optional(keys.Get("call"), probability, 0.005), optional(keys.Get("failure"), probability, 0.0001)
	if max(p.Call, p.Failure) == 1 || p.Call == 0 {
		keys.Fail("the chance of a call must be above 0, and it and that of a failure below 1")
	}
	if slices.ContainsFunc([]string{"markup", "variance", "call", "failure"}, func(key string) bool {
		return !keys.Get(key).Given()
	}) {
		b.assume("reserve market: markup %g, variance %g, call %g, failure %g", p.Markup, p.Variance, p.Call, p.Failure)
	}
}

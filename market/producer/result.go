package producer

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/schedule"
)

// Result is one unit's offer. docs/offer.md explains its keys.
type Result struct {
	market.Head
	// Profit is expected over the horizon, under the study's rule of payment.
	Profit    *float64 `json:"profit"`
	Gen       int      `json:"gen"`
	StartHour int      `json:"start_hour"`
	// Mean is the median price of each hour from midnight on. With the next two, it is the price model.
	Mean        schedule.Series `json:"mean"`
	Persistence float64         `json:"persistence"`
	Volatility  float64         `json:"volatility"`
	// PriceModel is "log" or "signed". Only the latter has a Centre and a Scale.
	PriceModel string   `json:"price_model"`
	Centre     *float64 `json:"centre"`
	Scale      *float64 `json:"scale"`
	// Fit and BackTest are nil if the model was given.
	Fit      *Fit      `json:"fit"`
	BackTest *BackTest `json:"back_test"`

	// Payments has the study's rule first, and last "none" for no reserve market.
	Payments   []Payment  `json:"payments"`
	Decisions  []Decision `json:"decisions"`
	Policy     []Policy   `json:"policy"`
	Quantities []Quantity `json:"quantities"`
	Contracts  []Contract `json:"contracts"`
}

// Fit says how well the model foresees the price's level an hour ahead, on the history.
type Fit struct {
	Hours            int      `json:"hours"`
	R2               *float64 `json:"r2"`
	PersistenceError float64  `json:"persistence_error"`
	// Autocorrelation is that of what it misses, and near 0 for a sound model.
	Autocorrelation *float64 `json:"autocorrelation"`
}

// BackTest is the last part of the history, under a model that did not see it.
type BackTest struct {
	Hours int `json:"hours"`
	// Profit is the policy's, and Expected what it foresaw.
	Profit    float64 `json:"profit"`
	Expected  float64 `json:"expected"`
	AlwaysOn  float64 `json:"always_on"`
	Hindsight float64 `json:"hindsight"`
	// Error is the root mean square of the price's level an hour ahead, and MeanError that of the hourly means alone.
	Error     float64 `json:"error"`
	MeanError float64 `json:"mean_error"`
	// Coverage is the share of the prices within the model's 90% range.
	Coverage float64    `json:"coverage"`
	Path     []PastHour `json:"back_test_hours"`
}

// PastHour is one of a back-test, with the Profit so far.
type PastHour struct {
	Hour   int     `json:"hour"`
	Price  float64 `json:"price"`
	On     int     `json:"on"`
	Profit float64 `json:"profit"`
}

// Payment is the expected profit under one rule: "delivered", "allocated" or "none".
type Payment struct {
	Payment string  `json:"payment"`
	Markup  float64 `json:"markup,omitempty"`
	Profit  float64 `json:"profit"`
}

// Decision is a row of the paper's Tables I to IV: what to do in one of the first two periods,
// after so many Hours on (+) or off (-), at the median price.
type Decision struct {
	Payment string  `json:"payment"`
	Period  int     `json:"period"`
	Hours   int     `json:"hours"`
	Profit  float64 `json:"profit"`
	On      int     `json:"on"`
}

// Policy is the day under one rule.
type Policy struct {
	Payment string `json:"payment"`
	// A unit that is free to do so keeps running, or starts, if the last hour's price was above these. They are for
	// positive prices, and so are 0 if any such will do.
	StayAbove  schedule.Series `json:"stay_above"`
	StartAbove schedule.Series `json:"start_above"`
	// The thresholds are the same for any price. Where there is none they are NaN, and Always is 1 if
	// the unit runs at any price.
	StayThreshold  schedule.Series `json:"stay_threshold"`
	StartThreshold schedule.Series `json:"start_threshold"`
	StayAlways     schedule.Series `json:"stay_always"`
	StartAlways    schedule.Series `json:"start_always"`
	// Price is the median, and the rest is for a running unit at that price.
	Price   schedule.Series `json:"price"`
	Spot    schedule.Series `json:"spot_mw"`
	Reserve schedule.Series `json:"reserve_mw"`
	// Pooled and Bilateral are the prices at which other units would deliver in its place.
	Pooled    schedule.Series `json:"pooled_price"`
	Bilateral schedule.Series `json:"bilateral_price"`
}

// Quantity is what a running unit sells and earns in an hour, on average over the reserve price.
type Quantity struct {
	Payment string  `json:"payment"`
	Price   float64 `json:"price"`
	Spot    float64 `json:"spot_mw"`
	Reserve float64 `json:"reserve_mw"`
	Profit  float64 `json:"profit"`
}

// Contract is a level of the capacity outage table, and the MW of load that is served unless more
// than Out is lost. Premium is the price of its insurance, in $/MWh.
type Contract struct {
	Out         float64 `json:"out_mw"`
	Probability float64 `json:"probability"`
	Reliability float64 `json:"reliability"`
	MW          float64 `json:"mw"`
	Premium     float64 `json:"premium"`
}

func (r *run) describe(s *seller, p *policy) {
	result, name := r.result, s.rule.String()
	result.Mean, result.Persistence, result.Volatility = nil, p.Persistence, p.Volatility
	for _, mean := range p.Mean {
		result.Mean = append(result.Mean, p.Price(mean))
	}
	result.PriceModel = "log"
	if p.Scale > 0 {
		result.PriceModel, result.Centre, result.Scale = "signed", &p.Centre, &p.Scale
	}
	_, profit := p.begin(r.deviation)
	result.Payments = append(result.Payments, Payment{name, s.markup, profit})
	day := Policy{Payment: name}
	for k, deviation := 0, r.deviation; k < r.Hours; k++ {
		for _, status := range p.all() {
			if k < len(p.worth) {
				value, runs := p.value(k, status, deviation)
				result.Decisions = append(result.Decisions, Decision{name, k + 1, int(status), value, map[bool]int{true: 1}[runs]})
			}
		}
		deviation *= p.Persistence
		price := p.Price(p.Mean[p.hourOf(k)] + deviation)
		sold := s.expect(price)
		pooled, bilateral := backup(r.Producer, price, sold.spot)
		addThreshold(p.threshold(k, 0), &day.StayAbove, &day.StayThreshold, &day.StayAlways)
		addThreshold(p.threshold(k, 1), &day.StartAbove, &day.StartThreshold, &day.StartAlways)
		day.Price, day.Spot, day.Reserve = append(day.Price, price), append(day.Spot, sold.spot),
			append(day.Reserve, sold.total-sold.spot)
		day.Pooled, day.Bilateral = append(day.Pooled, pooled), append(day.Bilateral, bilateral)
	}
	result.Policy = append(result.Policy, day)
	const prices = 40
	lowest := min(0, 2*slices.Min(result.Mean))
	for i := range prices {
		price := lowest + (max(2*slices.Max(result.Mean), p.Scale)-lowest)*float64(i+1)/prices
		sold := s.expect(price)
		result.Quantities = append(result.Quantities, Quantity{name, price, sold.spot, sold.total - sold.spot, sold.profit})
	}
}

func addThreshold(price float64, above, threshold, always *schedule.Series) {
	*above = append(*above, max(0, price))
	if math.IsInf(price, -1) {
		*threshold, *always = append(*threshold, math.NaN()), append(*always, 1)
	} else {
		*threshold, *always = append(*threshold, price), append(*always, 0)
	}
}

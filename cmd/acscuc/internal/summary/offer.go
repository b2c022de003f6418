package summary

import (
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/market/producer"
)

// Offer sums up one unit's offer.
func Offer(r *producer.Result) *Summary {
	s := ofMarket(&r.Head)
	if r.Profit == nil {
		return s.endMarket(&r.Head)
	}
	s.Field("Profit", "%s expected of gen %d in %s from %02d:00", Dollars(*r.Profit), r.Gen,
		Count(r.Periods, "hour", "hours"), r.StartHour)
	s.Field("Prices", "the %s model, with persistence %.3f and volatility %.3f", r.PriceModel, r.Persistence, r.Volatility)
	if f := r.Fit; f != nil {
		s.Field("Fit", "to %d hours: R² %s an hour ahead, persistence ±%.3f, autocorrelation of the errors %s", f.Hours,
			OrDash(f.R2, small), f.PersistenceError, OrDash(f.Autocorrelation, small))
	}
	if b := r.BackTest; b != nil {
		s.Field("Unseen", "%d hours: error %.3f, against %.3f from the means alone; %.0f%% of the prices in the 90%% range", b.Hours, b.Error, b.MeanError, 100*b.Coverage)
		s.Field("Back-test", "%s, where it expected %s; always on %s, with hindsight %s", Dollars(b.Profit),
			Dollars(b.Expected), Dollars(b.AlwaysOn), Dollars(b.Hindsight))
	}
	var payments [][]string
	for _, p := range r.Payments {
		payments = append(payments, []string{
			p.Payment, map[bool]string{true: "-", false: small(p.Markup)}[p.Payment == "none"], Cents(p.Profit),
		})
	}
	s.table("Expected profit by how reserve is paid", []string{"payment", "markup", "profit"}, payments)
	s.decisions(r, r.Payments[0].Payment, "with")
	s.decisions(r, "none", "without")
	s.contracts(r.Contracts)
	return s.endMarket(&r.Head)
}

// decisions are the paper's Tables I to IV.
func (s *Summary) decisions(r *producer.Result, payment, with string) {
	states := [...]string{"off", "on"}
	for period := 1; period <= 2; period++ {
		var rows [][]string
		for _, d := range r.Decisions {
			if d.Payment == payment && d.Period == period {
				status := states[min(1, max(0, d.Hours))] + " for " + Count(max(d.Hours, -d.Hours), "hour", "hours")
				rows = append(rows, []string{status, Cents(d.Profit), states[d.On]})
			}
		}
		s.table(fmt.Sprintf("At %02d:00, %s a reserve market", (r.StartHour+period-1)%24, with),
			[]string{"status", "expected profit", "decision"}, rows)
	}
}

// contracts merges the levels of the outage table into tiers by their nines of reliability, the firmest first.
func (s *Summary) contracts(levels []producer.Contract) {
	const mostNines = 5
	tierOf := func(level producer.Contract) float64 {
		if level.Reliability < 0.5 {
			return -1
		}
		return min(mostNines, math.Floor(-math.Log10(1-level.Reliability)))
	}
	var rows [][]string
	for len(levels) > 0 {
		first, mw := levels[0], 0.0
		for ; len(levels) > 0 && tierOf(levels[0]) == tierOf(first); levels = levels[1:] {
			mw += levels[0].MW
		}
		rows = append(rows, []string{fmt.Sprintf("%.6f", first.Reliability), tenths(mw), Cents(first.Premium)})
	}
	slices.Reverse(rows)
	s.table("Interruptible contracts", []string{"reliability, at least", "MW", "premium a MWh"}, rows)
}

// Package producer works out what one unit should sell and when it should run, as Allen and Ilić,
// "Reserve markets for power systems reliability". Numbers in brackets are their equations.
package producer

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/acscuc/acscuc/internal/jsontext"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// DefaultStep is the Step of Options that set none.
const DefaultStep = 0.125

// Options steer a run. The zero value is ready to use.
type Options struct {
	market.Options
	// Step is that of the grid of price levels, as a share of the volatility.
	Step float64
}

type run struct {
	seller
	model study.PriceModel
	// deviation is that of the last price before the horizon.
	deviation float64
	options   *Options
	result    *Result
}

// Offer returns the unit's policy and expected profit. A fault in the study is a *study.InputError.
func Offer(ctx context.Context, s *study.Study, options Options) (*Result, error) {
	s, err := s.Checked()
	if err != nil {
		return nil, err
	}
	began, data := time.Now(), &s.Markets.Offer
	if data.Fault != nil {
		return nil, data.Fault
	}
	options.Step = cmp.Or(options.Step, DefaultStep)
	r := &run{seller: seller{Producer: data, markup: data.Markup}, model: data.Model, options: &options}
	r.result = &Result{Head: market.NewHead(s, "offer", data.Notes), Gen: data.Unit.Gen, StartHour: data.Start}
	r.result.Periods, r.result.PeriodMinutes = data.Hours, 60
	if data.Allocated {
		r.rule = allocated
	}
	limited, cancel := options.Limit(ctx)
	defer cancel()
	if err := r.offer(limited); err != nil { // which can only be the context's
		r.result.Stop = market.StopOf(ctx)
	}
	r.result.Seconds = time.Since(began).Seconds()
	jsontext.FillLists(r.result)
	return r.result, nil
}

func (r *run) offer(ctx context.Context) (err error) {
	if r.History != nil {
		r.model = fit(r.History, r.Signed)
		r.result.Fit = qualityOf(&r.model, r.History)
		r.options.Tell(fmt.Sprintf("fitted to %d hours: persistence %.3f, volatility %.3f", len(r.History),
			r.model.Persistence, r.model.Volatility))
		r.result.BackTest, err = backTest(ctx, r.seller, r.options.Step)
		if err != nil {
			return err
		}
		r.judge(r.result.BackTest)
	}
	r.expectPrices(r.model)
	if hours := len(r.model.Mean); r.Price > 0 || r.HasPrice {
		r.deviation = r.model.Level(r.Price) - r.model.Mean[(r.Start+hours-1)%hours]
	}
	sellers := []seller{r.seller}
	if other, exists := r.other(); exists {
		sellers = append(sellers, other)
	}
	for _, s := range append(sellers, seller{Producer: r.Producer, rule: noMarket, prices: r.model, typical: r.typical}) {
		p, err := newPolicy(ctx, &s, newGrid(&r.model, r.deviation, r.options.Step), r.Start, r.Hours)
		if err != nil {
			return err
		}
		r.describe(&s, p)
	}
	r.result.Contracts = contracts(r.Producer)
	r.result.Status, r.result.Profit = schedule.Optimal, &r.result.Payments[0].Profit
	return nil
}

// judge warns if the model of prices has misled on the history.
func (r *run) judge(test *BackTest) {
	const tooMuch = 1.5
	if test.Expected <= max(1, tooMuch*test.Profit) {
		return
	}
	warning := fmt.Sprintf("the back-test earned $%.0f where it expected $%.0f, so the expected profit is likely too high", test.Profit, test.Expected)
	if !r.Signed {
		warning += `; prices near 0 mislead a model in logs, so try "price_model: signed"`
	}
	r.result.Warnings = append(r.result.Warnings, warning)
	r.options.Tell("Warning: " + warning)
}

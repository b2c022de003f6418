package main

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/producer"
	"github.com/acscuc/acscuc/study"
)

// offerCommand works out one unit's offer.
type offerCommand struct {
	marketCommand
	options producer.Options
}

func (c *offerCommand) help() string {
	return `acscuc offer works out what one unit should sell as energy and as reserve, and when
it should run, under uncertain prices. Given past prices, it fits their model and
tests the policy on prices that the fit did not see.

Examples:
  acscuc offer --example allen
  acscuc offer --study unit.yaml --json
` + marketExits
}

func (c *offerCommand) declare(flags *pflag.FlagSet) {
	c.declareFor("offer", flags)
	flags.Float64Var(&c.options.Step, "step", producer.DefaultStep,
		"space the grid of log prices by this `share` of the volatility")
}

func (c *offerCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	if step := c.options.Step; !(step >= 0.01 && step <= 1) {
		return 0, badUsage("--step %g is not from 0.01 to 1", step)
	}
	return c.runModel(ctx, term, marketModel{
		notes: func(m *study.Markets) study.Notes { return m.Offer.Notes },
		solve: func(s *study.Study, options market.Options) (any, *report.Market, error) {
			c.options.Options = options
			return reported(report.Offer)(producer.Offer(ctx, s, c.options))
		},
	})
}

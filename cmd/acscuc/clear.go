package main

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/stochastic"
	"github.com/acscuc/acscuc/study"
)

// clearCommand clears a market with stochastic security.
type clearCommand struct {
	marketCommand
	options stochastic.Options
}

func (c *clearCommand) help() string {
	return `acscuc clear commits units and buys reserve by what it is worth when units, lines and
loads fail at random, on the DC network. It sets that beside the deterministic
schedule, which sheds no load after any listed failure.

Examples:
  acscuc clear --example threebus
  acscuc clear --study day.yaml --out cleared
  acscuc --study day.yaml --commitment cleared/result.json    make it AC-secure
` + marketExits
}

func (c *clearCommand) declare(flags *pflag.FlagSet) {
	c.declareFor("clear", flags)
	flags.Float64Var(&c.options.Gap, "gap", stochastic.DefaultGap, "stop within this `fraction` of the bound")
	flags.BoolVar(&c.options.Deterministic, "deterministic", false, "clear by the deterministic criterion alone")
	flags.BoolVar(&c.options.FixedCommitment, "fixed-commitment", false, "start and stop no unit after a failure")
	flags.BoolVar(&c.options.Plain, "plain", false, "solve one MILP with every scenario, which suits only small studies")
	declareHiGHS(flags, &c.highs)
}

func (c *clearCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	if err := gapOption(&c.options.Gap); err != nil {
		return 0, err
	}
	return c.runModel(ctx, term, marketModel{
		notes: func(m *study.Markets) study.Notes { return m.Clear.Notes },
		solve: func(s *study.Study, options market.Options) (any, *report.Market, error) {
			c.options.Options = options
			return reported(report.Clear)(stochastic.Clear(ctx, s, c.options))
		},
	})
}

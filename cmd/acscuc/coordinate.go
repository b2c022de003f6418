package main

import (
	"context"
	"errors"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/congestion"
	"github.com/acscuc/acscuc/study"
)

// coordinateCommand runs the rounds between producers and the operator.
type coordinateCommand struct {
	marketCommand
	options congestion.Options
}

func (c *coordinateCommand) help() string {
	return `acscuc coordinate lets each producer commit its own units for profit. The operator
relieves congestion on the DC network with devices and bids, and sends back cuts for
what is left. In the last round it sheds load.

Examples:
  acscuc coordinate --example small
  acscuc coordinate --study day.yaml --out bids
  acscuc --study day.yaml --commitment bids/result.json    make it AC-secure
` + marketExits
}

func (c *coordinateCommand) declare(flags *pflag.FlagSet) {
	c.declareFor("coordinate", flags)
	flags.Float64Var(&c.options.Gap, "gap", congestion.DefaultGap, "solve each commitment to within this `fraction`")
	flags.IntVar(&c.options.Rounds, "rounds", congestion.DefaultRounds, "let the producers bid `N` times at most")
	flags.BoolVar(&c.options.Trading, "trading", false, "let the operator move power between producers")
	declareHiGHS(flags, &c.highs)
}

func (c *coordinateCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	if err := errors.Join(gapOption(&c.options.Gap), checkCount("--rounds", c.options.Rounds, 1)); err != nil {
		return 0, err
	}
	return c.runModel(ctx, term, marketModel{
		notes: func(m *study.Markets) study.Notes { return m.Coordinate.Notes },
		solve: func(s *study.Study, options market.Options) (any, *report.Market, error) {
			c.options.Options = options
			return reported(report.Coordinate)(congestion.Coordinate(ctx, s, c.options))
		},
	})
}

package main

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/multiarea"
	"github.com/acscuc/acscuc/study"
)

// areasCommand clears several areas together.
type areasCommand struct {
	marketCommand
	queue   queue
	options multiarea.Options
}

func (c *areasCommand) help() string {
	return `acscuc areas clears energy and reserve in several areas under uncertain wind and
failures, on the DC network. Each area solves only its own part, and tells its
neighbours only the angles and prices at their ties.

Examples:
  acscuc areas --example sixbus
  acscuc areas --example sixbus --central --sweep 0.25,0.5,1,2
  acscuc areas --study areas.yaml --parallel --days 10
` + marketExits
}

func (c *areasCommand) declare(flags *pflag.FlagSet) {
	c.declareFor("areas", flags)
	flags.BoolVar(&c.options.Central, "central", false, "solve all areas as one")
	flags.BoolVar(&c.options.Parallel, "parallel", false, "let all areas move at once, and not in turn")
	flags.BoolVar(&c.options.OneStep, "one-step", false, "give each area one Newton step a round")
	flags.BoolVar(&c.options.Undamped, "undamped", false, "use the plain iteration, with the neighbours' angles fixed")
	flags.Float64Var(&c.options.Gap, "gap", multiarea.DefaultGap,
		"stop once all disagreement is worth this `fraction` of the cost")
	flags.IntVar(&c.options.Rounds, "rounds", multiarea.DefaultRounds, "give up after `N` rounds")
	flags.IntVar(&c.options.Days, "days", 0, "reduce the wind to `N` days (default: the study's)")
	flags.Float64SliceVar(&c.options.Sweep, "sweep", nil,
		"also solve centrally with the ties at these `factors` on their ratings")
	c.queue.declare(flags)
}

func (c *areasCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	o := &c.options
	if err := errors.Join(gapOption(&o.Gap), checkCount("--rounds", o.Rounds, 1),
		checkCount("--days", o.Days, 0)); err != nil {
		return 0, err
	}
	if slices.ContainsFunc(o.Sweep, func(factor float64) bool { return !(factor >= 0) || math.IsInf(factor, 0) }) {
		return 0, badUsage("--sweep takes factors of 0 or more, as in 0.5,1,2")
	}
	if o.Central && (o.Parallel || o.OneStep || o.Undamped || c.queue.url+c.queue.listen != "") {
		return 0, badUsage("--central has no rounds, so it goes without --parallel, --one-step, --undamped and workers")
	}
	return c.runModel(ctx, term, marketModel{
		notes: func(m *study.Markets) study.Notes { return m.Areas.Notes },
		solve: func(s *study.Study, options market.Options) (any, *report.Market, error) {
			pool, release, err := c.queue.open(ctx, term)
			if err != nil {
				return nil, nil, err
			}
			defer release()
			o.Options, o.Workers = options, pool
			return reported(report.Areas)(multiarea.Clear(ctx, s, *o))
		},
	})
}

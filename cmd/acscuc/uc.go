package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/uc"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/version"
	"github.com/acscuc/acscuc/schedule"
)

// ucCommand commits units with no network.
type ucCommand struct {
	casePath, highs string
	gap             float64
	output          output
	budget          budget
}

func (c *ucCommand) help() string {
	return `acscuc uc commits the units of a PGLib-UC instance: no network, spinning reserve,
and start-up costs by time off. Its gap is from a proven bound.

Examples:
  acscuc uc --case 2020-07-06.json
  acscuc uc --case 2020-07-06.json --time-limit 30s --json

Exit codes: 0 optimal, 1 failure, 2 bad input, 4 infeasible or stopped.
`
}

func (c *ucCommand) declare(flags *pflag.FlagSet) {
	flags.StringVar(&c.casePath, "case", "", "the PGLib-UC JSON `FILE`")
	flags.Float64Var(&c.gap, "gap", benders.DefaultGap, "stop within this `fraction` of the bound")
	c.output.declare(flags)
	c.budget.declare(flags)
	declareHiGHS(flags, &c.highs)
}

func (c *ucCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	if c.casePath == "" {
		return 0, badUsage("give --case FILE; see --help")
	}
	instance, err := uc.Read(locateCase(c.casePath, term))
	if err != nil {
		return 0, badInput{err}
	}
	if err := errors.Join(gapOption(&c.gap), c.budget.check(), checkHiGHS(ctx, c.highs), c.output.prepare()); err != nil {
		return 0, err
	}
	library, err := highs.Load(ctx, highs.Options{Path: c.highs, Notify: term.note})
	if err != nil {
		return 0, err
	}
	limited, cancel := c.budget.limit(ctx)
	defer cancel()
	began := time.Now()
	result, err := uc.Solve(limited, library, instance, c.gap)
	if err != nil {
		return 0, err
	}
	if result.Stop == schedule.StopTime && ctx.Err() != nil {
		result.Stop = schedule.StopInterrupt
	}
	result.Versions = map[string]string{"acscuc": version.String()}
	library.Record(result.Versions)
	text := summary.New(instance.Name, result.Status)
	if result.Cost != nil {
		text.Field("Cost", "%s for %s, checked", summary.Dollars(*result.Cost),
			summary.Count(result.Periods, "hour", "hours"))
		text.Field("Gap", "%s from the bound of %s", summary.OrDash(result.Gap, summary.Percent),
			summary.OrDash(result.Bound, summary.Dollars))
		text.Field("Stopped", "as %s", summary.StopReason(result.Stop))
	}
	text.Field("Time", "%.1f s", time.Since(began).Seconds())
	return exitCodeOf(result.Status), c.output.deliver(term, "result.json", result, text)
}

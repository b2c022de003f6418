package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// dayCommand is the main command: it schedules a day.
type dayCommand struct {
	source        studySource
	output        output
	budget        budget
	gap           float64
	method, highs string
}

var methods = map[string]benders.Method{"default": benders.Default, "paper": benders.Paper}

func (c *dayCommand) help() string {
	return `acscuc schedules a day's units, shunts and taps so that the grid holds in AC
after every outage.

Examples:
  acscuc --example rts24                     the built-in IEEE RTS-24 day
  acscuc --case case118.m                    a day from a case, with every default
  acscuc --study day.yaml --out results      a day as the study says
  acscuc --study day.yaml --time-limit 2m    the best schedule found in two minutes

Commands, each with its own --help:
  pf       solve a case's power flow
  opf      solve one AC optimal power flow
  uc       commit the units of a PGLib-UC instance, with no network
  verify   check a schedule, ours or another tool's
  setup    install HiGHS

Without --out or --json, the files go to a new folder. Ctrl-C returns the best
schedule so far.

Exit codes: 0 secure, 1 failure, 2 bad input, 3 insecure, 4 infeasible or stopped.
`
}

func (c *dayCommand) declare(flags *pflag.FlagSet) {
	c.source.declare(flags)
	c.output.declare(flags)
	flags.Float64Var(&c.gap, "gap", benders.DefaultGap, "stop within this `fraction` of the master's estimate")
	c.budget.declare(flags)
	flags.StringVar(&c.method, "method", "default", "the `loop`: default, or paper for the published one")
	declareHiGHS(flags, &c.highs)
}

func (c *dayCommand) check(ctx context.Context) error {
	if _, known := methods[c.method]; !known {
		return badUsage("--method %s is unknown: give default or paper", c.method)
	}
	return errors.Join(checkGap(c.gap), c.budget.check(), checkHiGHS(ctx, c.highs))
}

func (c *dayCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	if err := c.check(ctx); err != nil {
		return 0, err
	}
	s, err := c.source.load(term)
	if err != nil {
		return 0, err
	}
	if c.output.dir == "" && !c.output.json {
		if c.output.dir, err = newFolder(s.Name); err != nil {
			return 0, err
		}
		defer os.Remove(c.output.dir) // succeeds only if a failure left it empty
	}
	if err := c.output.prepare(); err != nil {
		return 0, err
	}
	result, err := c.solve(ctx, s, term)
	if err != nil {
		return 0, err
	}
	return exitCodeOf(result.Status), c.deliver(s, result, term)
}

func (c *dayCommand) solve(ctx context.Context, s *study.Study, term *terminal) (*schedule.Result, error) {
	term.note(fmt.Sprintf("Scheduling %s: %s, %s, %s, %s", s.Name,
		count(len(s.Network.Buses), "bus", "buses"), count(len(s.Units), "unit", "units"),
		count(len(s.Periods), "period", "periods"), count(len(s.Security.Outages), "outage", "outages")))
	progress := progressTable{term: term}
	return benders.Schedule(ctx, s, benders.Options{
		Method:    methods[c.method],
		Gap:       max(c.gap, 1e-12), // 0 would mean the default
		TimeLimit: c.budget.timeLimit,
		Threads:   c.budget.threads,
		HiGHS:     c.highs,
		Notify:    term.note,
		Progress:  progress.add,
	})
}

// deliver prints the answer even if its files cannot be written.
func (c *dayCommand) deliver(s *study.Study, result *schedule.Result, term *terminal) error {
	term.warn(result.Warnings[min(len(s.Warnings), len(result.Warnings)):])
	term.note("")
	text := summariseDay(result)
	var err error
	if c.output.dir != "" {
		if err = result.WriteFiles(c.output.dir); err == nil {
			text.field("Files", "%s", c.output.dir)
		}
	}
	return errors.Join(err, c.output.print(term, result, text))
}

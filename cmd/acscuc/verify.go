package main

import (
	"context"
	"errors"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/verify"
)

// verifyCommand checks a schedule from a file.
type verifyCommand struct {
	source     studySource
	output     output
	budget     budget
	resultPath string
}

func (c *verifyCommand) help() string {
	return `acscuc verify checks a schedule, ours or another tool's: the units' rules, the
cost, the intact grid and every outage.

Examples:
  acscuc verify --study day.yaml results/result.json
  acscuc verify --case case118.m --json theirs.json

Exit codes: 0 secure, 2 bad input, 3 insecure, 4 infeasible or stopped.
`
}

func (c *verifyCommand) declare(flags *pflag.FlagSet) {
	c.source.declare(flags)
	c.output.declare(flags)
	c.budget.declare(flags)
}

func (c *verifyCommand) take(operands []string) error {
	if len(operands) != 1 {
		return badUsage("give one result file, as in: acscuc verify --study day.yaml result.json")
	}
	c.resultPath = operands[0]
	return c.budget.check()
}

func (c *verifyCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	s, err := c.source.load(term)
	if err != nil {
		return 0, err
	}
	result, err := schedule.Read(c.resultPath)
	if err != nil {
		return 0, badInput{err}
	}
	if err := c.output.prepare(); err != nil {
		return 0, err
	}
	term.doing("checking the schedule")
	ctx, cancel := c.budget.limit(ctx)
	defer cancel()
	report, err := verify.Check(ctx, s, result, c.budget.threads)
	if errors.Is(err, verify.ErrMalformed) {
		return 0, badUsage("%s: %w", c.resultPath, err)
	}
	if err != nil { // ctx ended, so there is no verdict
		stopped := map[string]any{"status": schedule.Stopped, "violations": nil}
		return exitUnserved, c.output.deliver(term, "verify.json", stopped, summary.New(c.resultPath, schedule.Stopped))
	}

	(&schedule.Result{Violations: report.Violations}).Identify(s)
	text := summary.New(c.resultPath, report.Status)
	text.Field("Cost", "%s", summary.Dollars(report.Cost))
	text.Field("Checked", "%s, with %s", summary.Count(len(s.Periods), "period", "periods"),
		summary.Count(len(s.Security.Outages), "outage", "outages"))
	text.LostLoad(report.LostLoad)
	text.Violations(report.Violations)
	return exitCodeOf(report.Status), c.output.deliver(term, "verify.json", report, text)
}

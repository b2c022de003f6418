package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/internal/labels"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/schedule"
)

// opfCommand solves one optimal power flow.
type opfCommand struct {
	casePath, costsPath string
	output              output
	budget              budget
}

type opfAnswer struct {
	Status       schedule.Status `json:"status"`
	Cost         *float64        `json:"cost"`
	Iterations   *int            `json:"iterations"`
	SolveSeconds float64         `json:"solve_seconds"`
	Buses        []busState      `json:"buses,omitempty"`
	Units        []unitState     `json:"units,omitempty"`
}

func (c *opfCommand) help() string {
	return `acscuc opf solves one AC optimal power flow, as MATPOWER's runopf does: with the
case's own load, unit status, taps and shunts, and no outages.

Examples:
  acscuc opf --case case118.m
  acscuc opf --case pglib_opf_case1354_pegase.m --json
  acscuc opf --case tomorrow.raw --costs tomorrow.rop

Exit codes: 0 optimal, 1 failure, 2 bad input, 4 infeasible or stopped.
`
}

func (c *opfCommand) declare(flags *pflag.FlagSet) {
	flags.StringVar(&c.casePath, "case", "", caseUsage)
	flags.StringVar(&c.costsPath, "costs", "", "take the costs from a PSS/E .rop `FILE`")
	c.output.declare(flags)
	c.budget.declare(flags)
}

func (c *opfCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	input, err := readCase(c.casePath, term)
	if err != nil {
		return 0, err
	}
	if err := c.price(input, term); err != nil {
		return 0, badInput{err}
	}
	if err := errors.Join(c.budget.check(), c.output.prepare()); err != nil {
		return 0, err
	}
	ctx, cancel := c.budget.limit(ctx)
	defer cancel()
	answer, err := solveOPF(ctx, input.Snapshot())
	if err != nil {
		return 0, err
	}

	answer.Units = answer.Units[:min(len(answer.Units), len(input.Network.Units))] // the ends of links follow
	text := summary.New(input.Network.Name, answer.Status)
	switch answer.Status {
	case schedule.Optimal:
		text.Field("Cost", "%s an hour", summary.Cents(*answer.Cost))
		addVoltages(text, input.Network, answer.Buses)
		text.Field("Time", "%.3f s, in %s", answer.SolveSeconds, summary.Count(*answer.Iterations, "iteration", "iterations"))
	case schedule.Infeasible:
		text.Field("Cause", "%v", opf.ErrInfeasible)
	}
	return exitCodeOf(answer.Status), c.output.deliver(term, "result.json", answer, text)
}

// price gives the units their costs. One that a .rop file does not dispatch keeps its output, as in PSS/E.
func (c *opfCommand) price(input *casefile.Case, term *terminal) error {
	if c.costsPath == "" && input.Operational {
		return fmt.Errorf("%s: the case has no costs; give them with --costs FILE.rop", input.Path)
	}
	if c.costsPath == "" {
		return input.MATPOWER.CheckCosts()
	}
	priced, warnings, err := input.ReadCosts(c.costsPath)
	if err != nil {
		return err
	}
	names := labels.Of(input.Network)
	for g := range input.Network.Units {
		if unit := &input.Network.Units[g]; unit.InService && !priced[g] && input.IsMachine(g) {
			casefile.HoldOutput(unit)
			warnings = append(warnings, names.Name("gen", g+1)+" has no dispatch table, and keeps its output at no cost")
		}
	}
	term.warn(warnings)
	return nil
}

func solveOPF(ctx context.Context, net *grid.Network) (opfAnswer, error) {
	start := time.Now()
	solution, err := opf.NewModel(net, nil).NewSolver().Solve(ctx, opf.CaseProblem(net))
	answer := opfAnswer{SolveSeconds: time.Since(start).Seconds()}
	const toleranceMVAr = 0.01
	if err == nil && slices.ContainsFunc(solution.RowExcess, func(q float64) bool {
		return q*net.BaseMVA > toleranceMVAr
	}) {
		err = opf.ErrInfeasible // a capability curve gave way
	}
	switch {
	case err == nil:
		answer.Status, answer.Cost, answer.Iterations = schedule.Optimal, &solution.Cost, &solution.Iterations
		answer.Buses = busStates(net, solution.Vm, solution.Va, solution.PriceP)
		answer.Units = unitStates(net, solution.P, solution.Q)
	case errors.Is(err, opf.ErrInfeasible):
		answer.Status = schedule.Infeasible
	case ctx.Err() != nil:
		answer.Status = schedule.Stopped
	default:
		return answer, err
	}
	return answer, nil
}

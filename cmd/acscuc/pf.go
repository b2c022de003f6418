package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/internal/casefile"
)

// pfCommand solves a power flow.
type pfCommand struct {
	casePath       string
	reactiveLimits bool
	flags          *pflag.FlagSet
	output         output
	budget         budget // accepted as everywhere, though a flow is short and on one thread
}

type pfAnswer struct {
	Status   string        `json:"status"`
	LossesMW *float64      `json:"losses_mw"`
	Buses    []busState    `json:"buses,omitempty"`
	Units    []unitState   `json:"units,omitempty"`
	Branches []branchState `json:"branches,omitempty"`
	Links    []linkState   `json:"links,omitempty"`
}

func (c *pfCommand) help() string {
	return `acscuc pf solves a case's AC power flow at its own set points, as MATPOWER's
runpf does. For a PSS/E or CGMES case --q-limits is on, as in those programs.

Examples:
  acscuc pf --case case118.m
  acscuc pf --case case118.m --q-limits --json
  acscuc pf --case tomorrow.raw --q-limits=false

Exit codes: 0 converged, 2 bad input, 4 not converged.
`
}

func (c *pfCommand) declare(flags *pflag.FlagSet) {
	flags.StringVar(&c.casePath, "case", "", caseUsage)
	flags.BoolVar(&c.reactiveLimits, "q-limits", false, "let a bus's voltage go when its units reach their reactive limit")
	c.flags = flags
	c.output.declare(flags)
	c.budget.declare(flags)
}

func (c *pfCommand) run(_ context.Context, term *terminal) (exitCode, error) {
	input, err := readCase(c.casePath, term)
	if err != nil {
		return 0, err
	}
	if err := errors.Join(c.budget.check(), c.output.prepare()); err != nil {
		return 0, err
	}
	net := input.Network
	flow := casefile.PowerFlow(input.Snapshot(), c.reactiveLimits || input.Operational && !c.flags.Changed("q-limits"))
	if !flow.Converged {
		answer := pfAnswer{Status: "not_converged"}
		return exitUnserved, c.output.deliver(term, "result.json", answer, summary.New(net.Name, answer.Status))
	}
	if flow.Unserved != 0 {
		term.warn([]string{
			fmt.Sprintf("%.2f MW of load is in islands with no unit, and is left out", flow.Unserved*net.BaseMVA),
		})
	}
	answer := pfAnswer{
		Status:   "converged",
		LossesMW: new(flow.Losses * net.BaseMVA),
		Buses:    busStates(net, flow.Vm, flow.Va, nil),
		Units:    unitStates(net, flow.P, flow.Q),
		Branches: branchStates(net, flow.From, flow.To),
		Links:    linkStates(net, flow.P, flow.Q),
	}
	text := summary.New(net.Name, answer.Status)
	text.Field("Losses", "%.4f MW", *answer.LossesMW)
	addVoltages(text, net, answer.Buses)
	return exitOK, c.output.deliver(term, "result.json", answer, text)
}

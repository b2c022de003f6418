package benders

import (
	"context"
	"fmt"
	"slices"

	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
)

// tryGiven dispatches the commitment of the Options as it is, and notes what
// stands in its way.
func (r *run) tryGiven(ctx context.Context) error {
	given := r.allFree()
	for t, units := range r.Commitment {
		clear(given.ShuntOn[t])
		for g := range given.On[t] {
			if _, given.On[t][g] = r.master.Choice(t, g); g < len(units) {
				given.On[t][g] = map[bool]float64{true: 1}[units[g]]
			}
		}
	}
	if g := r.master.Breaker(given.On); g >= 0 {
		r.verdict = schedule.Commitment{
			Status: schedule.Infeasible,
			Cause:  fmt.Sprintf("gen %d is out of service, or breaks its minimum times, its initial state or must_run", g+1),
		}
		return nil
	}
	if len(r.study.Storage) > 0 {
		plan, err := r.plan(ctx, master.Request{Relax: true, Fixed: master.Switches{On: given.On}})
		if err != nil {
			return err
		}
		given.Storage = plan.Storage
	}
	c, err := r.newTrial(given).try(ctx, "given")
	if err != nil {
		return err
	}
	var unserved, insecure []int
	var worst string
	for t, o := range c.hours {
		switch {
		case o == nil:
			return r.failure
		case fictitious(o) > 0 || r.missingReserve(t, c.on[t]) > 0:
			unserved = append(unserved, t+1)
		case o.Distress != nil:
			if insecure = append(insecure, t+1); worst == "" {
				b := r.describe(t, o.Distress.Worst.Limit)
				worst = fmt.Sprintf(", as at %s (%s) after losing %s", b.Element, b.Kind, *b.Outage)
			}
		}
	}
	switch {
	case unserved != nil:
		r.verdict = schedule.Commitment{Status: schedule.Infeasible, Cause: "it cannot serve load and reserve in " + input.List("period", unserved)}
	case insecure != nil:
		r.verdict = schedule.Commitment{Status: schedule.Insecure, Cause: "outages break limits in " + input.List("period", insecure) + worst}
	case c.sound() && r.runnable(c):
		r.verdict = schedule.Commitment{Status: schedule.Unchecked}
	default:
		r.verdict = schedule.Commitment{Status: schedule.Infeasible, Cause: "its units cannot follow the load within their ramps"}
	}
	return nil
}

// judgeGiven completes the verdict. A commitment that needed no change has that of
// the final check.
func (r *run) judgeGiven(result *schedule.Result) {
	verdict := r.verdict
	verdict.Changes = []schedule.Change{}
	for t, units := range r.Commitment {
		for g, unit := range result.Units {
			if on := unit.On[t]; units[g] != (on == 1) {
				verdict.Changes = append(verdict.Changes, schedule.Change{Period: t + 1, Gen: g + 1, On: int(on)})
			}
		}
	}
	if result.HasSchedule() && len(verdict.Changes) == 0 {
		if verdict.Status, verdict.Cause = result.Status, ""; result.Status == schedule.Insecure {
			verdict.Cause = "no change was found that secures the outages listed"
		}
	}
	if slices.Contains([]schedule.Status{"", schedule.Unchecked}, verdict.Status) {
		verdict.Status = schedule.Stopped
	}
	result.Commitment = &verdict
}

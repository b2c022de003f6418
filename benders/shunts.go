package benders

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/slave"
)

// roundingShare of the gap may be lost by rounding an hour's shunts before other
// settings of them are tried as well.
const roundingShare = 0.1

func (r *run) roundedBadly(o *slave.Outcome) bool {
	return o == nil || o.RoundingLoss > roundingShare*r.Gap*math.Abs(o.Cost)
}

// tryOtherShunts gives the master's shunts, and those of the best schedule, a
// turn where rounding did badly. That pays only if the master switches them all.
func (x *trial) tryOtherShunts(ctx context.Context) error {
	for i := range x.study.Shunts {
		if !x.master.Switched(i) {
			return nil
		}
	}
	settings := [][][]float64{x.ShuntOn}
	if x.best.served() {
		settings = append(settings, x.best.switches().ShuntOn)
	}
	first := slices.Clone(x.hours)
	for _, setting := range settings {
		var tasks []slave.Task
		for t, o := range x.hours {
			if shunts := rounded(setting[t]); x.roundedBadly(first[t]) && (o == nil || !slices.Equal(shunts, o.Point.ShuntOn)) {
				task := x.task(t, t+1)
				task.Hours[0].ShuntOn, task.Concede, task.Reclaim = shunts, false, false
				tasks = append(tasks, task)
			}
		}
		others, err := x.solve(ctx, tasks)
		if err != nil {
			return err
		}
		for t, other := range others {
			if other != nil && scoreOf(other).below(scoreOf(x.hours[t])) {
				x.hours[t] = other
			}
		}
	}
	return nil
}

// holdShunts has the slaves keep the shunts that they rounded for a candidate,
// as its cuts on failures expect. The others are as the master has switched them.
func (x *trial) holdShunts(c *candidate, t int) {
	o := c.hours[t]
	if o == nil || !o.Point.Whole() || o.Fictitious != nil {
		return
	}
	x.held[t] = slices.Clone(o.Point.ShuntOn)
	for i, on := range x.ShuntOn[t] {
		if x.master.Switched(i) {
			if x.held[t][i] = on; on != math.Round(on) {
				x.held[t][i] = slave.FreeShunt
			}
		}
	}
}

package benders

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/slave"
)

// roundingShare of the gap may be lost by rounding an hour's shunts before other
// settings of them are tried as well.
const roundingShare = 0.1

func (r *run) roundedBadly(o *slave.Outcome) bool {
	return o == nil || o.RoundingLoss > roundingShare*r.Gap*math.Abs(o.Cost)
}

// tryOtherShunts gives the master's shunts, and those of the best schedule, a
// turn where rounding did badly.
func (x *trial) tryOtherShunts(ctx context.Context) error {
	settings := [][][]float64{x.ShuntOn}
	if x.best.served() {
		settings = append(settings, x.best.switches().ShuntOn)
	}
	poor := make([]bool, len(x.hours))
	for t, o := range x.hours {
		poor[t] = x.roundedBadly(o)
	}
	for _, setting := range settings {
		var tasks []slave.Task
		for t, o := range x.hours {
			if shunts := rounded(setting[t]); poor[t] && worthTrying(shunts, o) {
				task := x.task(t, t+1)
				task.Hours[0].ShuntOn, task.Concede, task.Reclaim, task.ScreenAll = shunts, false, false, x.screened[t]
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

// worthTrying tells whether shunts differ from an outcome's. Where many do, a
// sound outcome is hardly ever beaten: cuts cannot know so many switches well.
func worthTrying(shunts []float64, o *slave.Outcome) bool {
	const few = 8
	if o == nil {
		return true
	}
	distance := floats.Distance(shunts, o.Point.ShuntOn, 1)
	return distance > 0 && (distance <= few || !o.Sound())
}

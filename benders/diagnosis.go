package benders

import (
	"context"
	"math"

	"github.com/acscuc/acscuc/internal/diagnose"
	"github.com/acscuc/acscuc/schedule"
)

// A brief diagnosis may take diagnosisShare of the work of the search, or
// leastDiagnosisWork, which is some seconds.
const diagnosisShare, leastDiagnosisWork = 0.3, 30_000_000

func (r *run) diagnose(ctx context.Context, c *candidate, result *schedule.Result) {
	day := &diagnose.Day{Study: r.study, Violations: result.Violations}
	first := map[any]int{}
	for t, o := range c.hours {
		hour := r.hourAt(t, c.on[t], o)
		hour.ShuntOn, hour.Taps, hour.Start = o.Point.ShuntOn, r.heldTaps(o), o.Start
		open := r.openHour(t)
		open.Start = nil
		if _, seen := first[o]; !seen {
			first[o] = t
		}
		day.Hours, day.Open, day.Original = append(day.Hours, hour), append(day.Open, open), append(day.Original, first[o])
	}
	work := max(leastDiagnosisWork, int(diagnosisShare*float64(r.slaves.work)))
	if r.FullDiagnosis {
		work = math.MaxInt
	}
	result.Diagnosis, result.Mends = diagnose.Run(ctx, day, work, r.Threads)
}

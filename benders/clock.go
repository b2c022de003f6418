package benders

import (
	"time"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// clock keeps a run within its time limit.
type clock struct {
	began time.Time
	limit time.Duration // none if 0
	alarm *time.Timer
	// reserved tells whether the limit has been shortened for the final check.
	reserved bool
}

// atLimit calls ring once the limit has gone, unless stop is called first.
func (c *clock) atLimit(ring func()) (stop func()) {
	if c.limit == 0 {
		return func() {}
	}
	c.alarm = time.AfterFunc(c.limit-time.Since(c.began), ring)
	return func() { c.alarm.Stop() }
}

// reserveCheck shortens the limit, once, by the time that the final check of a day will take, but by
// no more than half. The point is that of its first period.
func (c *clock) reserveCheck(s *study.Study, at *grid.Point, threads int) {
	if c.limit == 0 || c.reserved {
		return
	}
	c.limit, c.reserved = c.limit-min(timeOfCheck(s, 0, at, threads), c.limit/2), true
	if c.alarm.Stop() {
		c.alarm.Reset(c.limit - time.Since(c.began))
	}
}

// past tells whether there is a limit and that share of it has gone.
func (c *clock) past(share float64) bool {
	return c.limit > 0 && c.seconds() > share*c.limit.Seconds()
}

func (c *clock) seconds() float64 {
	return time.Since(c.began).Seconds()
}

// timeOfCheck estimates how long the final check takes, from a few outages.
func timeOfCheck(s *study.Study, period int, at *grid.Point, threads int) time.Duration {
	const samples, margin = 64, 1.5
	outages := len(s.Security.Outages)
	if outages == 0 {
		return 0
	}
	simulator := contingency.NewSet(s.WithTopology(period)).NewSimulator()
	simulator.Load(period, at, contingency.Ranges(s.UnitsIn(period)))
	sample := make([]int, samples)
	for i := range sample {
		sample[i] = i * outages / samples
	}
	began := time.Now()
	simulator.Foresee(sample)
	for _, outage := range sample {
		simulator.Run(outage)
	}
	flows := float64(outages*len(s.Periods)) / float64(threads)
	return time.Duration(margin * flows * float64(time.Since(began)) / samples)
}

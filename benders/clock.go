package benders

import (
	"time"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// clock keeps a run within its time limit.
type clock struct {
	began  time.Time
	limit  time.Duration // none if 0
	alarms []*alarm
	// reserved tells whether setAside has been called.
	reserved bool
}

type alarm struct {
	*time.Timer
	share float64
}

// at calls ring once a share of the limit has gone, unless stop is called first.
func (c *clock) at(share float64, ring func()) (stop func()) {
	if c.limit == 0 {
		return func() {}
	}
	a := &alarm{time.AfterFunc(c.until(share), ring), share}
	c.alarms = append(c.alarms, a)
	return func() { a.Stop() }
}

// setAside shortens the limit by the time that the final check will take, but by
// no more than half.
func (c *clock) setAside(check time.Duration) {
	c.limit, c.reserved = c.limit-min(check, c.limit/2), true
	for _, a := range c.alarms {
		if a.Stop() {
			a.Reset(c.until(a.share))
		}
	}
}

// until returns the time left before a share of the limit has gone.
func (c *clock) until(share float64) time.Duration {
	return time.Duration(share*float64(c.limit)) - time.Since(c.began)
}

// past tells whether there is a limit and that share of it has gone.
func (c *clock) past(share float64) bool {
	return c.limit > 0 && c.until(share) < 0
}

func (c *clock) seconds() float64 {
	return time.Since(c.began).Seconds()
}

// timeOfCheck estimates how long the final check takes, from a few outages.
func timeOfCheck(s *study.Study, period int, at *grid.Point, threads int) time.Duration {
	const samples, margin = 16, 1.5
	outages := len(s.Security.Outages)
	if outages == 0 {
		return 0
	}
	simulator := contingency.NewSet(s.WithTopology(period)).NewSimulator()
	simulator.Load(period, at, contingency.Ranges(s.UnitsIn(period)))
	began := time.Now()
	for i := range samples {
		simulator.Run(i * outages / samples)
	}
	flows := float64(outages*len(s.Periods)) / float64(min(threads, len(s.Periods)))
	return time.Duration(margin * flows * float64(time.Since(began)) / samples)
}

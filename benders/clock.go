package benders

import "time"

// clock keeps a run within its time limit.
type clock struct {
	began time.Time
	limit time.Duration // none if 0
	timer *time.Timer
}

// arm calls stop when the limit is reached.
func (c *clock) arm(stop func()) {
	if c.limit > 0 {
		c.timer = time.AfterFunc(c.limit-time.Since(c.began), stop)
	}
}

func (c *clock) disarm() {
	if c.timer != nil {
		c.timer.Stop()
	}
}

// setAside brings the stop forward by the time that the final check will take,
// but by no more than half of the limit.
func (c *clock) setAside(check time.Duration) {
	if c.timer != nil && c.timer.Stop() {
		c.timer.Reset(c.limit - min(check, c.limit/2) - time.Since(c.began))
	}
}

// past tells whether there is a limit and that share of it has gone.
func (c *clock) past(share float64) bool {
	return c.limit > 0 && time.Since(c.began).Seconds() > share*c.limit.Seconds()
}

func (c *clock) seconds() float64 {
	return time.Since(c.began).Seconds()
}

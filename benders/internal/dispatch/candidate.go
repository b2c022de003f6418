package dispatch

import (
	"cmp"
	"math"

	"github.com/acscuc/acscuc/benders/internal/hours"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/slave"
)

// negligibleMW is far within the final check.
const negligibleMW = 1e-3

// Candidate is a whole commitment with its dispatch.
type Candidate struct {
	On    [][]float64
	Hours []*slave.Outcome // nil where the slave failed
	Score
	// apart is the candidate before ramps, storage and limits on moves tied its hours, or nil.
	apart *Candidate
}

// Score is what schedules are ranked by.
type Score struct {
	// Lack is the power missing from the intact grid and the reserve, per unit. It is
	// infinite for what is no schedule at all.
	Lack float64
	// Unchecked counts the hours whose outages were not all looked at, and Insecure the outages
	// that break a limit, once for each hour.
	Unchecked, Insecure int
	// Easing is the price of violations, and of changes to a given commitment.
	Cost, Easing float64
}

func (s Score) plus(other Score) Score {
	return Score{
		s.Lack + other.Lack, s.Unchecked + other.Unchecked, s.Insecure + other.Insecure, s.Cost + other.Cost,
		s.Easing + other.Easing,
	}
}

// Merit is in dollars.
func (s Score) Merit() float64 { return s.Cost + s.Easing }

// Below ranks the intact grid first, then security, then cost.
func (s Score) Below(other Score) bool {
	return cmp.Or(
		cmp.Compare(s.Lack, other.Lack), cmp.Compare(s.Unchecked, other.Unchecked),
		cmp.Compare(s.Insecure, other.Insecure), cmp.Compare(s.Merit(), other.Merit()),
	) < 0
}

// WellBelow is Below by more than some dollars, or a share of the insecure outages. Where there are
// many, each dispatch secures a few more or fewer by chance.
func (s Score) WellBelow(other Score, dollars float64) bool {
	const share = 0.05
	switch {
	case s.Lack != other.Lack:
		return s.Lack < (1-share)*other.Lack
	case s.Unchecked != other.Unchecked:
		return s.Unchecked < other.Unchecked
	case math.Abs(float64(s.Insecure-other.Insecure)) > share*float64(other.Insecure):
		return s.Insecure < other.Insecure
	}
	return s.Merit() < other.Merit()-dollars
}

// Beats is true if there is no other.
func (c *Candidate) Beats(other *Candidate) bool {
	return other == nil || c.Below(other.Score)
}

// Served tells whether there is a candidate and its intact grid is within limits.
func (c *Candidate) Served() bool { return c != nil && c.Lack == 0 }

// Sound tells whether it is served, and known to be secure but for the outages that it lists.
func (c *Candidate) Sound() bool { return c.Served() && c.Unchecked == 0 }

// Apart returns an hour as it was before ramps and limits on moves tied it to the others. It is nil
// if that is not known.
func (c *Candidate) Apart(t int) *slave.Outcome {
	if c.apart == nil {
		return nil
	}
	return c.apart.Hours[t]
}

// Points needs every hour.
func (c *Candidate) Points() []grid.Point {
	points := make([]grid.Point, len(c.Hours))
	for t, hour := range c.Hours {
		points[t] = hour.Point
	}
	return points
}

// Failing returns the outages that break a limit in an hour, or nil if there is none.
func Failing(o *slave.Outcome) []int {
	if o == nil {
		return nil
	}
	return hours.Union(o.Insecure, o.Unsecured)
}

// Fictitious sums what an hour's intact grid lacks.
func Fictitious(o *slave.Outcome) (total float64) {
	for _, lack := range o.Fictitious {
		total += math.Abs(real(lack)) + math.Abs(imag(lack))
	}
	for _, shortage := range o.Shortages {
		total += shortage.Power
	}
	return total
}

// Assess sums up a day's outcomes, whatever ties its hours.
func (d *Dispatcher) Assess(on [][]float64, outcomes []*slave.Outcome) *Candidate {
	c := &Candidate{
		On: on, Hours: outcomes, Score: Score{Cost: d.Master.SwitchingCost(on), Easing: d.Master.ChangeCost(on)},
	}
	for t, o := range outcomes {
		c.Score = c.plus(d.scoreOf(o)).plus(Score{Lack: d.MissingReserve(t, on[t])})
	}
	return c
}

func (d *Dispatcher) scoreOf(o *slave.Outcome) Score {
	if o == nil {
		return Score{Lack: math.Inf(1), Unchecked: 1}
	}
	s := Score{Lack: Fictitious(o), Insecure: len(Failing(o)), Cost: o.Cost, Easing: o.Easing}
	if !o.Sound() || d.IntactOnly {
		s.Unchecked = 1
	}
	return s
}

// MissingReserve takes all but the generators at their best; the slaves see to the rest.
func (d *Dispatcher) MissingReserve(t int, on []float64) float64 {
	period := &d.Study.Periods[t]
	missing := period.Load() + period.Reserve
	for g, running := range on {
		_, high := d.Master.Range(t, g)
		missing -= running * high
	}
	if missing*d.Study.Network.BaseMVA < negligibleMW {
		return 0
	}
	return missing
}

func (d *Dispatcher) within(p, low, high []float64) bool {
	slack := negligibleMW / d.Study.Network.BaseMVA
	for g := range p {
		if p[g] < low[g]-slack || p[g] > high[g]+slack {
			return false
		}
	}
	return true
}

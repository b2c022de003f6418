package search

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/hours"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/slave"
)

// Learn gives the master the slaves' cuts. AC flow is not convex, so they hold only nearby: a point that
// turns out well bends those that deny it.
func (p *Planner) Learn(lessons []hours.Lesson) {
	for _, l := range lessons {
		cuts := l.Cuts
		if l.Goal.Rough && l.Goal.Concede && len(cuts) > 2 {
			cuts = []cut.Cut{cuts[0], cuts[len(cuts)-1]} // the others are of outages that it has waived
		}
		p.Master.Learn(l.Period, cuts, &l.Point)
		p.Master.Guide(l.Period, l.Guides, &l.Point)
		if !l.Goal.IntactOnly {
			p.Admit(l.Period, l.Outcome)
		}
	}
}

// Admit has the master accept an outcome, if that fails only by outages that are waived.
func (p *Planner) Admit(t int, o *slave.Outcome) {
	if o.Sound() && !p.Fails(t, o) && o.Point.Whole() {
		p.Master.Admit(t, &o.Point, o.Easing)
	}
}

// Fails tells whether an hour is unserved, or insecure for an outage that is not waived.
func (p *Planner) Fails(t int, o *slave.Outcome) bool {
	return o == nil || dispatch.Fictitious(o) > 0 || len(hours.Without(dispatch.Failing(o), p.Hours.Periods[t].Waived)) > 0
}

// Denial returns the cut that denies an outcome's own point most, or nil if none does.
func Denial(o *slave.Outcome) (denial *cut.Cut) {
	if o == nil {
		return nil
	}
	most := 0.0
	for i := range o.Cuts {
		c := &o.Cuts[i]
		if lack := c.At(o.Point.P, o.Point.On, o.Point.ShuntOn) / c.Steepest; c.Kind != cut.Easing && lack > most {
			denial, most = c, lack
		}
	}
	return denial
}

// Exclude cuts off a failing hour's commitment, if no cut of its own does. That is so where rounding or a collapse is
// at fault. Like every cut it gives way at a price, and to a point that turns out well.
func (p *Planner) Exclude(t int, o *slave.Outcome) {
	base := p.Study.Network.BaseMVA
	if o == nil || p.mayBlameStorage(o) {
		return
	}
	if c := Denial(o); c != nil && c.At(o.Point.P, o.Point.On, o.Point.ShuntOn)/c.Steepest*base > LackMW {
		return
	}
	units := len(o.Point.On)
	c := cut.Cut{
		Kind: cut.Security, Level: 1, Steepest: base,
		P: make([]float64, units), On: make([]float64, units), ShuntOn: make([]float64, len(o.Point.ShuntOn)),
	}
	for g, on := range o.Point.On {
		c.On[g], c.Level = math.Copysign(1, on-0.5), c.Level-on
	}
	p.Master.Learn(t, []cut.Cut{c}, &o.Point)
}

// mayBlameStorage tells whether an hour misses a rule that the master has too, such as the reserve, on a day with
// storage. The same commitment may keep it once other hours leave the storage fuller.
func (p *Planner) mayBlameStorage(o *slave.Outcome) bool {
	return len(p.Study.Storage) > 0 && slices.ContainsFunc(o.Shortages, func(s slave.Shortage) bool {
		return s.Power*p.Study.Network.BaseMVA > LackMW
	})
}

// Failures returns the hours in which a commitment failed, and excludes it there. The candidate may have gone
// back to better hours, so the lessons of its dispatch tell more.
func (p *Planner) Failures(c *dispatch.Candidate, lessons []hours.Lesson) (failures []Failure) {
	outcomes := c.Hours
	for _, l := range lessons {
		if kept := outcomes[l.Period]; kept != nil && !slices.Equal(kept.Point.On, l.Point.On) &&
			p.Fails(l.Period, l.Outcome) {
			p.Exclude(l.Period, l.Outcome)
		}
	}
	for t, o := range outcomes {
		if p.Fails(t, o) || p.MissingReserve(t, c.On[t]) > 0 {
			p.Exclude(t, o)
			failures = append(failures, Failure{Period: t, Outcome: o})
		}
	}
	return failures
}

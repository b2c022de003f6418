package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/slave"
)

// Repair proposes a commitment that mends the failing hours of another, whose cuts the master has. It returns nil if
// it sees no better way. Where the master's last proposal did no better, its cuts are misleading it, and the hour's own
// cut picks a few switches instead.
func (p *Planner) Repair(ctx context.Context, on [][]float64, failures []Failure) ([][]float64, error) {
	mended := cloneTable(on)
	var periods []int
	failures = slices.DeleteFunc(slices.Clone(failures), func(f Failure) bool {
		if !p.isStuck(f) || !p.switchNearest(mended, f) {
			return false
		}
		periods = append(periods, f.Period)
		return true
	})
	if len(failures) == 0 {
		return mended, nil
	}
	proposed, err := p.repairByCuts(ctx, on, failures)
	if err != nil || periods == nil {
		return proposed, err
	}
	if proposed == nil {
		return mended, nil
	}
	both := slices.Clone(proposed)
	for _, t := range periods {
		both[t] = mended[t]
	}
	if p.Master.Breaker(both) >= 0 {
		return proposed, nil
	}
	return both, nil
}

// isStuck tells whether a large day's hour, which may be secure, has failed by this very outcome before.
func (p *Planner) isStuck(f Failure) bool {
	if Denial(f.Outcome) == nil || !f.Outcome.Sound() || len(p.Hours.Periods[f.Period].Waived) > 0 || p.IsSmall() {
		return false
	}
	if p.switched == nil {
		p.switched = map[failedHour][]int{}
	}
	key := failedHour{f.Period, f.Outcome}
	_, known := p.switched[key]
	if !known {
		p.switched[key] = nil
	}
	return known
}

type failedHour struct {
	period int
	*slave.Outcome
}

// switchNearest changes the switches that do most for each MW that they move, and have not been tried, until the hour's
// cut is met with room. It tells whether there were any.
func (p *Planner) switchNearest(on [][]float64, f Failure) (changed bool) {
	type option struct {
		unit        int
		gain, perMW float64
	}
	c, at, key := Denial(f.Outcome), &f.Outcome.Point, failedHour{f.Period, f.Outcome}
	lack := c.At(at.P, at.On, at.ShuntOn)
	var options []option
	for g, now := range at.On {
		low, high := p.Master.Range(f.Period, g)
		slope := func(mw float64) float64 { return c.On[g] + c.P[g]*mw + p.Study.UnitsIn(f.Period)[g].Cost.At(mw) }
		gain := slope(at.P[g])
		if now == 0 {
			gain = -min(slope(low), slope(high))
		}
		if least, most := p.Master.Choice(f.Period, g); least < most && gain > Tuning.LeastMend*lack &&
			!slices.Contains(p.switched[key], g) {
			options = append(options, option{g, gain, gain / max(math.Abs(low), math.Abs(high), LackMW/p.Study.Network.BaseMVA)})
		}
	}
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(b.perMW, a.perMW) })
	lack *= 1 + Tuning.Overshoot
	for _, o := range options {
		own := &on[f.Period][o.unit]
		*own = 1 - *own
		if p.Master.Breaker(on) >= 0 {
			*own = 1 - *own
			continue
		}
		p.switched[key], changed = append(p.switched[key], o.unit), true
		lack -= o.gain
		if lack <= 0 {
			break
		}
	}
	return changed
}

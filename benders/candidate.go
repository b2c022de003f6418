package benders

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// negligibleMW is far within the final check.
const negligibleMW = 1e-3

// candidate is a whole commitment with its dispatch.
type candidate struct {
	on [][]float64
	// storage is as in master.Switches.
	storage [][]float64
	hours   []*slave.Outcome // nil where the slave failed
	// apart holds the hours as they were before ramps tied them, if it is sound.
	apart []*slave.Outcome
	score
}

// score is what hours are ranked by.
type score struct {
	// lack is the power missing from the intact grid and the reserve, per unit.
	// It is infinite for what is no schedule at all.
	lack float64
	// unsound counts the hours in which more than conceded outages break limits,
	// and unsecured the outages that break any, once for each hour.
	unsound, unsecured int
	// easing is the price of violations, and of changes to a given commitment.
	cost, easing float64
}

func (s score) plus(other score) score {
	return score{
		s.lack + other.lack, s.unsound + other.unsound, s.unsecured + other.unsecured,
		s.cost + other.cost, s.easing + other.easing,
	}
}

func (s score) sound() bool {
	return s.lack == 0 && s.unsound == 0
}

func (s score) merit() float64 {
	return s.cost + s.easing
}

// below ranks the intact grid first, then security, then cost.
func (s score) below(other score) bool {
	return cmp.Or(
		cmp.Compare(s.lack, other.lack), cmp.Compare(s.unsound, other.unsound),
		cmp.Compare(s.unsecured, other.unsecured), cmp.Compare(s.merit(), other.merit()),
	) < 0
}

func (c *candidate) beats(other *candidate) bool {
	return other == nil || c.below(other.score)
}

// served tells whether there is a candidate and its intact grid is within limits.
func (c *candidate) served() bool {
	return c != nil && c.lack == 0
}

func (c *candidate) points() []grid.Point {
	points := make([]grid.Point, len(c.hours))
	for t, hour := range c.hours {
		points[t] = hour.Point
	}
	return points
}

func (c *candidate) switches() *master.Switches {
	s := &master.Switches{On: c.on, Storage: slices.Clone(c.storage)}
	for _, hour := range c.hours {
		shunts := []float64(nil)
		if hour != nil {
			shunts = rounded(hour.Point.ShuntOn)
		}
		s.ShuntOn = append(s.ShuntOn, shunts)
	}
	return s
}

// assess sums up a day's outcomes, whatever its ramps.
func (r *run) assess(on [][]float64, hours []*slave.Outcome) *candidate {
	c := &candidate{on: on, hours: hours, score: score{cost: r.master.SwitchingCost(on), easing: r.master.ChangeCost(on)}}
	for t, o := range hours {
		c.score = c.plus(scoreOf(o)).plus(score{lack: r.missingReserve(t, on[t])})
		if len(r.study.Storage) > 0 {
			c.storage = append(c.storage, r.storageOf(o))
		}
	}
	return c
}

func (r *run) storageOf(o *slave.Outcome) (outputs []float64) {
	for i := 0; o != nil && i < len(r.study.Storage); i++ {
		outputs = append(outputs, o.Point.P[r.study.Storage[i].Unit])
	}
	return outputs
}

func scoreOf(o *slave.Outcome) score {
	if o == nil {
		return score{lack: math.Inf(1), unsound: 1}
	}
	s := score{lack: fictitious(o), unsecured: len(o.Insecure) + len(o.Unsecured), cost: o.Cost, easing: o.Easing}
	if !o.Sound() {
		s.unsound = 1
	}
	return s
}

// missingReserve takes all but the generators at their best; the slaves see to the rest.
func (r *run) missingReserve(t int, on []float64) float64 {
	period := &r.study.Periods[t]
	missing := period.Load() + period.Reserve
	for g, running := range on {
		_, high := r.master.Range(t, g)
		missing -= running * high
	}
	if missing*r.study.Network.BaseMVA < negligibleMW {
		return 0
	}
	return missing
}

func rounded(values []float64) []float64 {
	nearest := make([]float64, len(values))
	for i, value := range values {
		nearest[i] = math.Abs(math.Round(value))
	}
	return nearest
}

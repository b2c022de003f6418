package slave

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/study"
)

// BreaksRamp tells whether a unit that runs in two consecutive hours moves too
// far between them.
func BreaksRamp(s *study.Study, unit int, before, after *grid.Point) bool {
	return rampSlack(s, unit, before, after) < -negligibleMW/s.Network.BaseMVA
}

// rampSlack is how much further a unit could move between two hours. It is 1 unless it runs in both.
func rampSlack(s *study.Study, unit int, before, after *grid.Point) float64 {
	if before.On[unit] != 1 || after.On[unit] != 1 {
		return 1
	}
	rise := after.P[unit] - before.P[unit]
	return min(s.Units[unit].RampUp-rise, s.Units[unit].RampDown+rise)
}

// linkBrokenRamps tells whether there were any that had no link yet.
func (j *job) linkBrokenRamps() (added bool) {
	s := j.hours[0].study
	for later := 1; later < len(j.hours); later++ {
		for g := range s.Units {
			if BreaksRamp(s, g, &j.hours[later-1].point, &j.hours[later].point) {
				added = j.linkRamp(later, g) || added
			}
		}
	}
	return added
}

// linkTightRamps spares a solve for each ramp that the warm starts are at or beyond.
func (j *job) linkTightRamps() {
	s := j.hours[0].study
	for later := 1; later < len(j.hours); later++ {
		before, after := j.hours[later-1].task, j.hours[later].task
		if before.Start == nil || after.Start == nil {
			continue
		}
		for g := range s.Units {
			if before.On[g] == 1 && after.On[g] == 1 &&
				rampSlack(s, g, &before.Start.point, &after.Start.point) < j.hours[0].margin() {
				j.linkRamp(later, g)
			}
		}
	}
}

func (j *job) linkRamp(later, g int) (added bool) {
	unit := &j.hours[0].study.Units[g]
	link := opf.Ramp(later, g, unit.RampDown, unit.RampUp)
	if slices.ContainsFunc(j.links, func(other opf.Link) bool { return slices.Equal(other.Terms, link.Terms) }) {
		return false
	}
	j.links = append(j.links, link)
	return true
}

// linkLevels keeps each storage unit's level within its limits. Where an hour's range lets a unit with losses go
// both ways, its least level is kept exactly. Its most is kept as if it went the likelier way. That errs safe, and
// leaves nothing to gain by charging and discharging at once.
func (j *job) linkLevels() {
	s := j.hours[0].study
	for _, store := range s.Storage {
		g, giving, taking := store.Unit, store.Change(1, s.Hours()), -store.Change(-1, s.Hours())
		var least, most []opf.Output
		for t, h := range j.hours {
			exact := opf.Output{Problem: t, Unit: g, Weight: giving}
			if h.task.High[g] <= 0 {
				exact.Weight = taking
			}
			likely := exact
			if h.task.Low[g] < 0 && h.task.High[g] > 0 && giving != taking {
				h.problem.Units[g].TwoWay, exact.Extra = true, taking-giving
				if !j.hasHighPrice(h, g) {
					likely.Weight = taking
				}
			}
			least, most = append(least, exact), append(most, likely)
			floor := store.Min
			if t == len(j.hours)-1 {
				floor = max(floor, store.Final)
			}
			j.links = append(j.links,
				opf.Link{Terms: slices.Clip(most), Low: math.Inf(-1), High: store.Max - store.Initial},
				opf.Link{Terms: slices.Clip(least), Low: floor - store.Initial, High: math.Inf(1)})
		}
	}
}

// hasHighPrice tells whether an hour's warm start has a price at a unit's bus that is above the mean.
func (j *job) hasHighPrice(h *hour, g int) bool {
	price := func(h *hour) float64 {
		if h.task.Start == nil {
			return 0
		}
		return h.task.Start.last.PriceP[h.study.Network.Units[g].Bus]
	}
	sum := 0.0
	for _, other := range j.hours {
		sum += price(other)
	}
	return price(h) > sum/float64(len(j.hours))
}

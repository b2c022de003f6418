package slave

import (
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
			if before.On[g] == 1 && after.On[g] == 1 && rampSlack(s, g, &before.Start.point, &after.Start.point) < j.hours[0].margin() {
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

// linkLevels keeps each storage unit's level within its limits. An hour's range says whether the
// unit charges or discharges, which makes the level linear in the outputs.
func (j *job) linkLevels() {
	s := j.hours[0].study
	for _, store := range s.Storage {
		var gain []opf.Output
		for t, h := range j.hours {
			weight := -store.Change(-1, s.Hours())
			if h.task.High[store.Unit] > 0 {
				weight = store.Change(1, s.Hours())
			}
			gain = append(gain, opf.Output{Problem: t, Unit: store.Unit, Weight: weight})
			least := store.Min
			if t == len(j.hours)-1 {
				least = max(least, store.Final)
			}
			j.links = append(j.links, opf.Link{Terms: slices.Clip(gain), Low: least - store.Initial, High: store.Max - store.Initial})
		}
	}
}

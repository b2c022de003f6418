package dispatch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// leastMove is the change under which a device has stayed.
const leastMove = 1e-7

// device is a shunt or a tap whose moves are limited.
type device struct {
	index, maxMoves int
	isTap           bool
	low, high, step float64  // step is 0 if it has none
	initial         *float64 // nil if it enters the day freely
}

// LimitsMoves tells whether a study has any such device.
func LimitsMoves(s *study.Study) bool { return len(limitedDevices(s)) > 0 }

func limitedDevices(s *study.Study) (list []device) {
	for i, shunt := range s.Shunts {
		if shunt.MaxMoves != nil {
			list = append(list, device{i, *shunt.MaxMoves, false, 0, shunt.Most(), 1, shunt.InitialSetting})
		}
	}
	for i, tap := range s.Taps {
		if tap.MaxMoves == nil {
			continue
		}
		if tap.Step > 0 {
			tap.Max = min(tap.Max, tap.Min+tap.Steps()*tap.Step)
		}
		list = append(list, device{i, *tap.MaxMoves, true, tap.Min, tap.Max, tap.Step, tap.InitialSetting})
	}
	return list
}

// of picks the device's own from values by shunt and by tap.
func (d *device) of(shunts, taps []float64) *float64 {
	if d.isTap {
		return &taps[d.index]
	}
	return &shunts[d.index]
}

func (d *device) series(outcomes []*slave.Outcome) (settings []float64) {
	for _, o := range outcomes {
		settings = append(settings, *d.of(o.Point.ShuntOn, o.Point.Tap))
	}
	return settings
}

func (d *Dispatcher) movesTooOften(outcomes []*slave.Outcome) bool {
	return slices.ContainsFunc(limitedDevices(d.Study), func(limited device) bool {
		moves, before := map[int]int{}, limited.initial
		for t, setting := range limited.series(outcomes) {
			if before != nil && math.Abs(setting-*before) > leastMove {
				moves[d.Study.DayOf(t)]++
			}
			before = &setting
			if moves[d.Study.DayOf(t)] > limited.maxMoves {
				return true
			}
		}
		return false
	})
}

// SamePaths tells whether two served candidates move those devices alike.
func SamePaths(s *study.Study, a, b *Candidate) bool {
	return !slices.ContainsFunc(limitedDevices(s), func(limited device) bool {
		return !floats.EqualApprox(limited.series(a.Hours), limited.series(b.Hours), leastMove)
	})
}

// HoldLimited frees an hour's devices, but holds those whose moves are limited as in a served candidate.
func (d *Dispatcher) HoldLimited(hour *slave.Hour, c *Candidate) {
	d.freeDevices(hour)
	for _, limited := range limitedDevices(d.Study) {
		if at := &c.Hours[hour.Period].Point; c.Served() {
			*limited.of(hour.ShuntOn, hour.Taps) = *limited.of(at.ShuntOn, at.Tap)
		}
	}
}

func (d *Dispatcher) freeDevices(hour *slave.Hour) {
	hour.ShuntOn = slices.Repeat([]float64{slave.FreeShunt}, len(d.Study.Shunts))
	hour.Taps = slices.Repeat([]float64{math.NaN()}, len(d.Study.Taps))
}

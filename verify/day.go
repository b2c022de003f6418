package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// day is a schedule in per unit, beside a copy of its study.
type day struct {
	study.Study
	points []grid.Point
	// oddSwitches are the switches that were neither 0 nor 1, and were rounded.
	oddSwitches []schedule.Violation
}

func readDay(s *study.Study, r *schedule.Result) (*day, error) {
	d := &day{Study: *s, points: make([]grid.Point, len(s.Periods))}
	for _, read := range []func(*schedule.Result) error{d.readHead, d.readUnits, d.readBuses, d.readShunts, d.readTaps} {
		if err := read(r); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
		}
	}
	return d, nil
}

func (d *day) readHead(r *schedule.Result) error {
	switch {
	case !r.HasSchedule():
		return fmt.Errorf("it holds no schedule (its status is %q)", r.Status)
	case r.Periods != len(d.Periods):
		return fmt.Errorf("it has %d periods, and the study has %d", r.Periods, len(d.Periods))
	case !finite(r.Cost):
		return fmt.Errorf("its cost is %g", r.Cost)
	}
	return nil
}

func (d *day) readUnits(r *schedule.Result) error {
	rows := make([]int, len(d.Units))
	for g := range rows {
		rows[g] = g + 1
	}
	units, err := arrange("gen", rows, r.Units, func(u schedule.Unit) int { return u.Gen })
	if err != nil {
		return err
	}
	for g, unit := range units {
		e := gen(g)
		if err := errors.Join(d.whole(e, "on", unit.On), d.whole(e, "p_mw", unit.P), d.whole(e, "q_mvar", unit.Q)); err != nil {
			return err
		}
		for t := range d.points {
			p := &d.points[t]
			p.On = append(p.On, d.readSwitch(e, t, unit.On[t]))
			p.P = append(p.P, unit.P[t]/d.Network.BaseMVA)
			p.Q = append(p.Q, unit.Q[t]/d.Network.BaseMVA)
		}
	}
	return nil
}

func (d *day) readBuses(r *schedule.Result) error {
	numbers := make([]int, len(d.Network.Buses))
	for b := range numbers {
		numbers[b] = d.Network.Buses[b].Number
	}
	connected := slices.DeleteFunc(slices.Clone(r.Buses), func(b schedule.Bus) bool {
		return slices.Contains(d.Network.Isolated, b.Bus)
	})
	buses, err := arrange("bus", numbers, connected, func(b schedule.Bus) int { return b.Bus })
	if err != nil {
		return err
	}
	for b, bus := range buses {
		if err := errors.Join(d.positive(d.bus(b), "vm", bus.Vm), d.whole(d.bus(b), "va_deg", bus.Va)); err != nil {
			return err
		}
		for t := range d.points {
			p := &d.points[t]
			p.Vm, p.Va = append(p.Vm, bus.Vm[t]), append(p.Va, bus.Va[t]*math.Pi/180)
		}
	}
	return nil
}

func (d *day) readShunts(r *schedule.Result) error {
	if len(r.Shunts) != len(d.Shunts) {
		return fmt.Errorf("it has %d shunts, and the study has %d", len(r.Shunts), len(d.Shunts))
	}
	for i, shunt := range r.Shunts {
		e, bus, mvar := element{"shunt", i + 1}, d.bus(d.Shunts[i].Bus), d.Shunts[i].B*d.Network.BaseMVA
		if shunt.Bus != bus.number || !(math.Abs(shunt.MVAr-mvar) <= intactPower) {
			return fmt.Errorf("%s is %g MVAr at bus %d, and the study's is %.6g MVAr at %s", e, shunt.MVAr, shunt.Bus, mvar, bus)
		}
		if err := d.whole(e, "on", shunt.On); err != nil {
			return err
		}
		for t := range d.points {
			d.points[t].ShuntOn = append(d.points[t].ShuntOn, d.readSwitch(e, t, shunt.On[t]))
		}
	}
	return nil
}

func (d *day) readTaps(r *schedule.Result) error {
	d.adoptFixedTaps(r.Taps)
	rows := make([]int, len(d.Taps))
	for i, tap := range d.Taps {
		rows[i] = tap.Branch + 1
	}
	taps, err := arrange("the tap of branch", rows, r.Taps, func(tap schedule.Tap) int { return tap.Branch })
	if err != nil {
		return err
	}
	for _, tap := range taps {
		if err := d.positive(branch(tap.Branch-1), "ratio", tap.Ratio); err != nil {
			return err
		}
		for t := range d.points {
			d.points[t].Ratio = append(d.points[t].Ratio, tap.Ratio[t])
		}
	}
	return nil
}

// adoptFixedTaps lets a result list a ratio that the study fixes, by making it
// a tap whose range is one point.
func (d *day) adoptFixedTaps(listed []schedule.Tap) {
	d.Taps = slices.Clone(d.Taps)
	for _, tap := range listed {
		k := tap.Branch - 1
		known := slices.ContainsFunc(d.Taps, func(tap grid.Tap) bool { return tap.Branch == k })
		if !known && k >= 0 && k < len(d.Network.Branches) {
			ratio := d.Network.Branches[k].Ratio
			d.Taps = append(d.Taps, grid.Tap{Branch: k, Min: ratio, Max: ratio})
		}
	}
}

func (d *day) readSwitch(e element, t int, value float64) float64 {
	rounded := math.Round(max(0, min(value, 1)))
	f := findings{period: t + 1, list: d.oddSwitches}
	f.over(e, oddSwitch, math.Abs(value-rounded), 0)
	d.oddSwitches = f.list
	return rounded
}

// arrange returns the entries in the order of numbers, each of which must have
// exactly one.
func arrange[T any](noun string, numbers []int, entries []T, numberOf func(T) int) ([]T, error) {
	place := make(map[int]int, len(numbers))
	for i, number := range numbers {
		place[number] = i
	}
	arranged, seen := make([]T, len(numbers)), make([]bool, len(numbers))
	for _, entry := range entries {
		i, known := place[numberOf(entry)]
		if !known {
			return nil, fmt.Errorf("%s %d is not in the case", noun, numberOf(entry))
		}
		if seen[i] {
			return nil, fmt.Errorf("%s %d is listed twice", noun, numbers[i])
		}
		arranged[i], seen[i] = entry, true
	}
	if i := slices.Index(seen, false); i >= 0 {
		return nil, fmt.Errorf("%s %d is missing", noun, numbers[i])
	}
	return arranged, nil
}

// whole demands a finite number in each period.
func (d *day) whole(e element, key string, series schedule.Series) error {
	if len(series) != len(d.Periods) {
		return fmt.Errorf("%s: %s has %d values for %d periods", e, key, len(series), len(d.Periods))
	}
	if t := slices.IndexFunc(series, func(x float64) bool { return !finite(x) }); t >= 0 {
		return fmt.Errorf("%s: %s has no number in period %d", e, key, t+1)
	}
	return nil
}

func (d *day) positive(e element, key string, series schedule.Series) error {
	if t := slices.IndexFunc(series, func(x float64) bool { return x <= 0 }); t >= 0 {
		return fmt.Errorf("%s: %s is %g in period %d, and must be positive", e, key, series[t], t+1)
	}
	return d.whole(e, key, series)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

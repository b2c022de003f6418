package verify

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// day is a schedule in per unit, beside a copy of its study.
type day struct {
	study.Study
	points []grid.Point
	// corrections go by period and the name of the outage.
	corrections []map[string][]contingency.Move
	// awards are in MW, by product and gen.
	awards []map[int]schedule.Series
	// oddities are the switches that were on no step, and were rounded.
	oddities []schedule.Violation
	// survey is nil unless one is being taken.
	survey *Survey
}

func readDay(s *study.Study, r *schedule.Result) (*day, error) {
	d := &day{Study: *s, points: make([]grid.Point, len(s.Periods))}
	for _, read := range []func(*schedule.Result) error{
		d.readHead, d.readUnits, d.readResources, d.readShedding, d.readCorrections, d.readAwards, d.readBuses,
		d.readShunts, d.readTaps,
	} {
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
	case r.PeriodMinutes != 0 && r.Hours() != d.Hours():
		return fmt.Errorf("its periods have %d minutes, and the study's %g", r.PeriodMinutes, 60*d.Hours())
	case !finite(r.Cost):
		return fmt.Errorf("its cost is %g", r.Cost)
	}
	return nil
}

func (d *day) readUnits(r *schedule.Result) error {
	rows := make([]int, d.Gens())
	for g := range rows {
		rows[g] = g + 1
	}
	units, err := arrange("gen", rows, r.Units, func(u schedule.Unit) int { return u.Gen })
	if err != nil {
		return err
	}
	for g, unit := range units {
		e := gen(g)
		if err := errors.Join(d.whole(e, "on", unit.On), d.whole(e, "p_mw", unit.P),
			d.whole(e, "q_mvar", unit.Q)); err != nil {
			return err
		}
		for t := range d.points {
			p := &d.points[t]
			p.On = append(p.On, d.readSwitch(e, t, unit.On[t], 1))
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
			d.points[t].ShuntOn = append(d.points[t].ShuntOn, d.readSwitch(e, t, shunt.On[t], d.Shunts[i].Most()))
		}
	}
	return nil
}

func (d *day) readTaps(r *schedule.Result) error {
	d.adoptFixedTaps(r.Taps)
	var rows [2][]int
	for _, tap := range d.Taps {
		if tap.Shifts {
			rows[1] = append(rows[1], tap.Branch+1)
		} else {
			rows[0] = append(rows[0], tap.Branch+1)
		}
	}
	taps, err := arrange("the tap of branch", rows[0], r.Taps, func(tap schedule.Tap) int { return tap.Branch })
	shifters, other := arrange("the phase shifter of branch", rows[1], r.Shifters, func(s schedule.Shifter) int {
		return s.Branch
	})
	if err := cmp.Or(err, other); err != nil {
		return err
	}
	for _, tap := range d.Taps {
		var settings schedule.Series
		scale := 1.0
		if tap.Shifts {
			settings, shifters, scale = shifters[0].Shift, shifters[1:], math.Pi/180
			err = d.whole(branch(tap.Branch), "shift_deg", settings)
		} else {
			settings, taps = taps[0].Ratio, taps[1:]
			err = d.positive(branch(tap.Branch), "ratio", settings)
		}
		if err != nil {
			return err
		}
		for t := range d.points {
			d.points[t].Tap = append(d.points[t].Tap, scale*settings[t])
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
		known := slices.ContainsFunc(d.Taps, func(tap grid.Tap) bool { return tap.Branch == k && !tap.Shifts })
		if !known && k >= 0 && k < len(d.Network.Branches) {
			ratio := d.Network.Branches[k].Ratio
			d.Taps = append(d.Taps, grid.Tap{Branch: k, Min: ratio, Max: ratio})
		}
	}
}

func (d *day) readSwitch(e element, t int, value, most float64) float64 {
	rounded := math.Round(max(0, min(value, most)))
	f := findings{period: t + 1, list: d.oddities}
	f.over(e, oddSwitch, math.Abs(value-rounded), 0)
	d.oddities = f.list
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
			return nil, fmt.Errorf("%s %d is not in the study", noun, numberOf(entry))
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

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

// numbered returns the numbers of the units of a role, each once.
func (d *day) numbered(role study.Role) (numbers []int) {
	for _, unit := range d.Units {
		if unit.Role == role {
			numbers = append(numbers, unit.Number)
		}
	}
	return slices.Compact(numbers)
}

// readResources takes storage, links and demands, which follow the gens in that order.
func (d *day) readResources(r *schedule.Result) error {
	stores, err1 := arrange("storage", d.numbered(study.Store), r.Storage, func(s schedule.Storage) int {
		return s.Storage
	})
	links, err2 := arrange("link", d.numbered(study.Converter), r.Links, func(l schedule.Link) int { return l.Link })
	demands, err3 := arrange("demand", d.numbered(study.Demand), r.Demands, func(l schedule.Demand) int {
		return l.Demand
	})
	err := cmp.Or(err1, err2, err3)
	for _, s := range stores {
		err = cmp.Or(err, d.addInjection(1, s.P, s.Q))
	}
	for _, l := range links {
		err = cmp.Or(err, d.addInjection(-1, l.PFrom, l.QFrom), d.addInjection(-1, l.PTo, l.QTo))
	}
	for _, l := range demands {
		err = cmp.Or(err, d.addInjection(-1, l.P, l.Q))
	}
	return err
}

// addInjection gives the next unit its day. It is on whenever it is in service.
func (d *day) addInjection(sign float64, mw, mvar schedule.Series) error {
	g := len(d.points[0].P)
	if err := errors.Join(d.whole(d.unit(g), "its MW", mw), d.whole(d.unit(g), "its MVAr", mvar)); err != nil {
		return err
	}
	for t := range d.points {
		p, on := &d.points[t], 0.0
		if d.UnitsIn(t)[g].InService {
			on = 1
		}
		p.On, p.P, p.Q = append(p.On, on), append(p.P, sign*mw[t]/d.Network.BaseMVA),
			append(p.Q, sign*mvar[t]/d.Network.BaseMVA)
	}
	return nil
}

func (d *day) readShedding(r *schedule.Result) error {
	buses := d.numbered(study.Shed)
	mw := map[int]schedule.Series{}
	for _, bus := range buses {
		mw[bus] = make(schedule.Series, len(d.Periods))
	}
	for _, shed := range r.Shedding {
		if mw[shed.Bus] == nil || shed.Period < 1 || shed.Period > len(d.Periods) {
			return fmt.Errorf("it sheds load at bus %d in period %d, which the study does not allow", shed.Bus, shed.Period)
		}
		mw[shed.Bus][shed.Period-1] += shed.MW
	}
	for _, bus := range buses {
		mvar := slices.Clone(mw[bus])
		for t := range mvar {
			mvar[t] *= d.UnitsIn(t)[len(d.points[t].P)].QPerP
		}
		if err := d.addInjection(1, mw[bus], mvar); err != nil {
			return err
		}
	}
	return nil
}

func (d *day) readCorrections(r *schedule.Result) error {
	d.corrections = make([]map[string][]contingency.Move, len(d.Periods))
	for _, c := range r.Corrections {
		if c.Period < 1 || c.Period > len(d.Periods) || c.Gen < 1 || c.Gen > d.Gens() || !finite(c.MW) {
			return fmt.Errorf("a correction has gen %d in period %d, which the study does not", c.Gen, c.Period)
		}
		if d.corrections[c.Period-1] == nil {
			d.corrections[c.Period-1] = map[string][]contingency.Move{}
		}
		moves := d.corrections[c.Period-1][c.Outage]
		if i := slices.IndexFunc(moves, func(m contingency.Move) bool { return m.Unit == c.Gen-1 }); i >= 0 {
			if moves[i].By != c.MW/d.Network.BaseMVA { // a study may list an outage twice
				return fmt.Errorf("gen %d has two corrections after %s in period %d", c.Gen, c.Outage, c.Period)
			}
			continue
		}
		d.corrections[c.Period-1][c.Outage] = append(moves, contingency.Move{Unit: c.Gen - 1, By: c.MW / d.Network.BaseMVA})
	}
	return nil
}

// checkStorage follows the levels from the outputs alone, so that charging and discharging
// at once can hide no energy.
func (d *day) checkStorage(f *findings) {
	for _, store := range d.Storage {
		level, e := store.Initial, d.unit(store.Unit)
		for t, point := range d.points {
			p := point.P[store.Unit]
			level += d.Hours() * (max(0, -p)*store.InEfficiency - max(0, p)/store.OutEfficiency)
			f.period = t + 1
			f.overPower(e, highLevel, level-store.Max, intactPower)
			f.overPower(e, lowLevel, store.Min-level, intactPower)
		}
		f.overPower(e, finalLevel, store.Final-level, intactPower)
	}
}

func (d *day) checkLinks(f *findings, t int) {
	for _, link := range d.Links {
		if from, to := link.Units[0], link.Units[1]; d.isOn(from, t) {
			p := d.points[t].P
			f.overPower(d.unit(from), linkBalance, math.Abs(p[to]-d.Network.Links[link.Row].Delivered(-p[from])), intactPower)
		}
	}
}

func (d *day) checkTaps(f *findings, point *grid.Point) {
	for i, tap := range d.Taps {
		outside := max(tap.Min-point.Tap[i], point.Tap[i]-tap.Max)
		if tap.Shifts {
			f.over(branch(tap.Branch), shiftRange, outside*180/math.Pi, angleDegrees)
		} else {
			f.over(branch(tap.Branch), tapRange, outside, ratioPU)
		}
		if tap.Step > 0 {
			f.over(branch(tap.Branch), tapStep, math.Abs(math.Remainder((point.Tap[i]-tap.Min)/tap.Step, 1)), stepFraction)
		}
	}
}

// checkMoves reports each move past a device's limit for the day.
func (d *day) checkMoves(f *findings) {
	const stayed = 1e-6
	check := func(e element, limit *int, before *float64, setting func(*grid.Point) float64) {
		count := map[int]int{}
		for t := 0; limit != nil && t < len(d.points); t++ {
			now := setting(&d.points[t])
			if before != nil && math.Abs(now-*before) > stayed {
				f.period = t + 1
				count[d.DayOf(t)]++
				f.over(e, moves, float64(count[d.DayOf(t)]-*limit), 0)
			}
			before = &now
		}
	}
	for i, shunt := range d.Shunts {
		check(element{"shunt", i + 1}, shunt.MaxMoves, shunt.InitialSetting, func(p *grid.Point) float64 {
			return p.ShuntOn[i]
		})
	}
	for i, tap := range d.Taps {
		check(branch(tap.Branch), tap.MaxMoves, tap.InitialSetting, func(p *grid.Point) float64 { return p.Tap[i] })
	}
}

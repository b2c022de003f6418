package schedule

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// Resources are the tables of a Result that only some studies fill.
type Resources struct {
	Shifters    []Shifter    `json:"phase_shifters"`
	Storage     []Storage    `json:"storage"`
	Links       []Link       `json:"links"`
	Demands     []Demand     `json:"demands"`
	Shedding    []Shed       `json:"shedding"`
	Corrections []Correction `json:"corrections"`

	Reserves      []Reserve      `json:"reserves"`
	ReserveAwards []ReserveAward `json:"reserve_awards"`
	Interfaces    []Interface    `json:"interfaces"`
}

// Shifter is the day of one phase shifter.
type Shifter struct {
	Branch int    `json:"branch"`
	ID     string `json:"id,omitempty" csv:"optional"`
	Shift  Series `json:"shift_deg"`
}

// Storage is the day of one storage unit. P is positive when it discharges.
type Storage struct {
	Storage int    `json:"storage"`
	Name    string `json:"name,omitempty"`
	Bus     int    `json:"bus"`
	P       Series `json:"p_mw"`
	Q       Series `json:"q_mvar"`
	// Level is at the end of each period.
	Level Series `json:"level_mwh"`
}

// Link holds the power that enters an HVDC link at each end, as for a Branch.
type Link struct {
	Link    int    `json:"link"` // the row of the case's dcline table
	ID      string `json:"id,omitempty" csv:"optional"`
	FromBus int    `json:"from_bus"`
	ToBus   int    `json:"to_bus"`
	PFrom   Series `json:"p_from_mw"`
	QFrom   Series `json:"q_from_mvar"`
	PTo     Series `json:"p_to_mw"`
	QTo     Series `json:"q_to_mvar"`
}

// Demand is what a price-responsive load draws.
type Demand struct {
	Demand int    `json:"demand"`
	Name   string `json:"name,omitempty"`
	Bus    int    `json:"bus"`
	P      Series `json:"p_mw"`
	Q      Series `json:"q_mvar"`
}

// Shed is load that is not served.
type Shed struct {
	Period int     `json:"period"`
	Bus    int     `json:"bus"`
	MW     float64 `json:"mw"`
}

// Correction is the change of a unit's set point after an outage.
type Correction struct {
	Period int     `json:"period"`
	Outage string  `json:"outage"`
	Gen    int     `json:"gen"`
	MW     float64 `json:"mw"`
}

// withoutTraces drops the shedding that is only a solver's rounding.
func withoutTraces(s *study.Study, points []grid.Point) []grid.Point {
	const traceMW = 1e-4
	points = slices.Clone(points)
	for t := range points {
		at := &points[t]
		at.P, at.Q = slices.Clone(at.P), slices.Clone(at.Q)
		for g, unit := range s.Units {
			if unit.Role == study.Shed && at.P[g]*s.Network.BaseMVA < traceMW {
				at.P[g], at.Q[g] = 0, 0
			}
		}
	}
	return points
}

func (d day) resources() (r Resources) {
	net := d.Network
	r.Reserves, r.ReserveAwards = d.reserves()
	for i, store := range d.Storage {
		own := Storage{Storage: i + 1, Name: net.Units[store.Unit].Name, Bus: d.busNumber(net.Units[store.Unit].Bus)}
		own.P, own.Q = d.injection(store.Unit, 1)
		level := store.Initial
		own.Level = d.series(func(at *grid.Point) float64 {
			level += store.Change(at.P[store.Unit], d.Hours())
			return level * net.BaseMVA
		})
		r.Storage = append(r.Storage, own)
	}
	for _, link := range d.Links {
		own := Link{
			Link: link.Row + 1, FromBus: d.busNumber(net.Units[link.Units[0]].Bus),
			ToBus: d.busNumber(net.Units[link.Units[1]].Bus),
		}
		own.PFrom, own.QFrom = d.injection(link.Units[0], -1)
		own.PTo, own.QTo = d.injection(link.Units[1], -1)
		r.Links = append(r.Links, own)
	}
	for g, unit := range d.Units {
		if unit.Role == study.Demand {
			own := Demand{Demand: unit.Number, Name: net.Units[g].Name, Bus: d.busNumber(net.Units[g].Bus)}
			own.P, own.Q = d.injection(g, -1)
			r.Demands = append(r.Demands, own)
		}
	}
	for t, at := range d.points {
		for g, unit := range d.Units {
			if unit.Role == study.Shed && at.P[g] != 0 {
				r.Shedding = append(r.Shedding, Shed{t + 1, unit.Number, at.P[g] * net.BaseMVA})
			}
		}
	}
	return r
}

// Points is the inverse of New, for a result that New made of the same study.
func (r *Result) Points(s *study.Study) []grid.Point {
	points, base := make([]grid.Point, r.Periods), s.Network.BaseMVA
	for t := range points {
		at := &points[t]
		at.Awards = r.awardsIn(s, t)
		inject := func(on, mw, mvar float64) {
			at.On, at.P, at.Q = append(at.On, on), append(at.P, mw/base), append(at.Q, mvar/base)
		}
		for _, u := range r.Units {
			inject(u.On[t], u.P[t], u.Q[t])
		}
		for g := len(r.Units); g < len(s.Units); g++ {
			unit := &s.UnitsIn(t)[g]
			mw, mvar := r.injectionOf(s, g, t)
			inject(map[bool]float64{true: 1}[unit.InService], mw, mvar)
		}
		for _, bus := range r.Buses[:len(s.Network.Buses)] {
			at.Vm, at.Va = append(at.Vm, bus.Vm[t]), append(at.Va, bus.Va[t]*math.Pi/180)
		}
		for _, shunt := range r.Shunts {
			at.ShuntOn = append(at.ShuntOn, shunt.On[t])
		}
		for _, tap := range r.Taps {
			at.Tap = append(at.Tap, tap.Ratio[t])
		}
		for _, shifter := range r.Shifters {
			at.Tap = append(at.Tap, shifter.Shift[t]*math.Pi/180)
		}
	}
	return points
}

func (r *Resources) injectionOf(s *study.Study, g, t int) (mw, mvar float64) {
	switch unit := &s.Units[g]; unit.Role {
	case study.Store:
		return r.Storage[unit.Number-1].P[t], r.Storage[unit.Number-1].Q[t]
	case study.Demand:
		return -r.Demands[unit.Number-1].P[t], -r.Demands[unit.Number-1].Q[t]
	case study.Converter:
		i := slices.IndexFunc(r.Links, func(l Link) bool { return l.Link == unit.Number })
		if link := &r.Links[i]; g == s.Links[i].Units[0] {
			return -link.PFrom[t], -link.QFrom[t]
		}
		return -r.Links[i].PTo[t], -r.Links[i].QTo[t]
	default:
		if i := slices.IndexFunc(r.Shedding, func(shed Shed) bool {
			return shed.Period == t+1 && shed.Bus == unit.Number
		}); i >= 0 {
			mw = r.Shedding[i].MW
		}
		return mw, mw * s.UnitsIn(t)[g].QPerP
	}
}

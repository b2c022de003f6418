package schedule

import (
	"cmp"
	"math"
	"math/cmplx"
	"runtime"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/version"
	"github.com/acscuc/acscuc/study"
)

// Empty returns a result with no schedule.
func Empty(s *study.Study, status Status) *Result {
	return &Result{
		Format:        format,
		Study:         s.Name,
		Status:        status,
		Network:       s.Model.String(),
		Periods:       len(s.Periods),
		PeriodMinutes: int(60 * s.Hours()),
		Assumptions:   slices.Clone(s.Assumptions),
		Warnings:      slices.Clone(s.Warnings),
		Versions:      map[string]string{"acscuc": version.String(), "go": runtime.Version()},
	}
}

// New returns the Unchecked result of running a study at one point a period.
// prices is by period and bus, in dollars a period for one per unit; what is
// unknown may be NaN or nil.
func New(s *study.Study, points []grid.Point, prices [][]float64) *Result {
	d := day{s, withoutTraces(s, points)}
	r := Empty(s, Unchecked)
	r.Units, r.Buses, r.Shunts, r.Branches = d.units(), d.buses(prices), d.shunts(), d.branches()
	r.Resources = d.resources()
	r.SumInterfaces(s)
	r.Taps, r.Shifters = d.taps()
	for g := range r.Units {
		r.Settlement = append(r.Settlement, d.settle(g, r))
		r.Cost += r.Settlement[g].AtBid
	}
	for g := len(r.Units); g < len(s.Units); g++ {
		r.Cost += d.runningCost(g)
	}
	r.settleOffers(s)
	return r
}

// day turns points, which go by period, into tables, which go by element.
type day struct {
	*study.Study
	points []grid.Point
}

func (d day) series(value func(p *grid.Point) float64) Series {
	series := make(Series, len(d.points))
	for t := range series {
		series[t] = value(&d.points[t])
	}
	return series
}

func (d day) constant(value float64) Series { return slices.Repeat(Series{value}, len(d.points)) }

func (d day) busNumber(bus int) int {
	if bus == grid.NoBus {
		return 0
	}
	return d.Network.Buses[bus].Number
}

func (d day) units() []Unit {
	units := make([]Unit, d.Gens())
	for g := range units {
		units[g] = Unit{
			Gen: g + 1, Name: d.Network.Units[g].Name, Bus: d.busNumber(d.Network.Units[g].Bus),
			On: d.series(func(p *grid.Point) float64 { return math.Round(p.On[g]) }),
		}
		unit := &units[g]
		unit.P, unit.Q = d.injection(g, 1)
		unit.FinalHours = finalHours(unit.On, d.Hours(), d.Units[g].InitialSpell()*cmp.Compare(d.Units[g].InitialPeriods, 0))
		unit.Always = d.Units[g].InitialPeriods == 0 && !slices.Contains(unit.On, 1-unit.On[0])
		for t := 0; d.Units[g].Role == study.Renewable && t < len(d.points); t++ {
			unit.Available = append(unit.Available, unit.On[t]*d.UnitsIn(t)[g].Pmax*d.Network.BaseMVA)
		}
	}
	return units
}

// injection returns sign times a unit's MW and MVAr.
func (d day) injection(g int, sign float64) (p, q Series) {
	scale := sign * d.Network.BaseMVA
	return d.series(func(at *grid.Point) float64 {
		return scale * at.P[g]
	}), d.series(func(at *grid.Point) float64 { return scale * at.Q[g] })
}

// finalHours counts the periods before the day too, if the unit has stayed as it was then.
func finalHours(on Series, hours float64, initialPeriods int) float64 {
	last, count := on[len(on)-1], 0
	for count < len(on) && on[len(on)-1-count] == last {
		count++
	}
	if count == len(on) && (initialPeriods > 0) == (last > 0) {
		count += max(initialPeriods, -initialPeriods)
	}
	return math.Copysign(float64(count)*hours, last-0.5)
}

func (d day) runningCost(g int) (cost float64) {
	for t, at := range d.points {
		if math.Round(at.On[g]) > 0 {
			cost += d.UnitsIn(t)[g].Cost.At(at.P[g])
		}
	}
	return cost
}

func (d day) settle(g int, r *Result) Settlement {
	s, atPrice := Settlement{Gen: g + 1, AtBid: d.Units[g].SwitchingCost(r.Units[g].On) + d.runningCost(g)}, 0.0
	for t, mw := range r.Units[g].P {
		s.MWh += mw * d.Hours()
		if bus := d.Network.Units[g].Bus; mw != 0 && bus != grid.NoBus {
			atPrice += mw * d.Hours() * r.Buses[bus].Price[t]
		}
	}
	if finite(atPrice) {
		s.AtPrice, s.MakeWhole = &atPrice, new(max(0, s.AtBid-atPrice))
	}
	return s
}

func (d day) unpriced(bus Bus) Bus {
	for _, part := range []*Series{&bus.Price, &bus.Energy, &bus.Losses, &bus.Congestion, &bus.Security} {
		*part = d.constant(math.NaN())
	}
	return bus
}

func (d day) buses(prices [][]float64) []Bus {
	var buses []Bus
	for b, bus := range d.Network.Buses {
		buses = append(buses, d.unpriced(Bus{
			Bus: bus.Number, Name: bus.Name,
			Vm: d.series(func(p *grid.Point) float64 { return p.Vm[b] }),
			Va: d.series(func(p *grid.Point) float64 { return p.Va[b] * 180 / math.Pi }),
		}))
		for t, byBus := range prices {
			if byBus != nil {
				buses[b].Price[t] = byBus[b] / d.Network.BaseMVA / d.Hours()
			}
		}
	}
	for _, number := range d.Network.Isolated {
		buses = append(buses, d.unpriced(Bus{Bus: number, Vm: d.constant(0), Va: d.constant(0)}))
	}
	return buses
}

func (d day) shunts() []Shunt {
	shunts := make([]Shunt, len(d.Shunts))
	for i, shunt := range d.Shunts {
		// Rounding undoes the trip through per unit, which turns 14 into 14.000000000000002.
		mvar := math.Round(shunt.B*d.Network.BaseMVA*1e9) / 1e9
		shunts[i] = Shunt{
			Bus: d.busNumber(shunt.Bus), MVAr: mvar,
			On: d.series(func(p *grid.Point) float64 { return math.Round(p.ShuntOn[i]) }),
		}
		if shunt.Ladder != nil {
			shunts[i].OnMVAr = d.series(func(p *grid.Point) float64 { return mvar * shunt.Level(math.Round(p.ShuntOn[i])) })
		}
	}
	return shunts
}

func (d day) taps() (taps []Tap, shifters []Shifter) {
	for i, tap := range d.Taps {
		if tap.Shifts {
			shifters = append(shifters, Shifter{
				Branch: tap.Branch + 1, Shift: d.series(func(p *grid.Point) float64 { return p.Tap[i] * 180 / math.Pi }),
			})
		} else {
			taps = append(taps, Tap{Branch: tap.Branch + 1, Ratio: d.series(func(p *grid.Point) float64 { return p.Tap[i] })})
		}
	}
	return taps, shifters
}

func (d day) branches() []Branch {
	list, base := make([]Branch, len(d.Network.Branches)), d.Network.BaseMVA
	for k, branch := range d.Network.Branches {
		list[k] = Branch{
			Branch: k + 1, Name: branch.Name, FromBus: d.busNumber(branch.From), ToBus: d.busNumber(branch.To),
			PFrom: d.constant(0), QFrom: d.constant(0), PTo: d.constant(0), QTo: d.constant(0),
		}
	}
	for t, p := range d.points {
		for k, branch := range d.BranchesAt(t, &p) {
			if flows := &list[k]; branch.InService {
				y := acflow.BranchAdmittance(&branch)
				from, to := y.Power(cmplx.Rect(p.Vm[branch.From], p.Va[branch.From]), cmplx.Rect(p.Vm[branch.To], p.Va[branch.To]))
				flows.PFrom[t], flows.QFrom[t] = real(from)*base, imag(from)*base
				flows.PTo[t], flows.QTo[t] = real(to)*base, imag(to)*base
			}
		}
	}
	return list
}

package schedule

import (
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
		Format:      format,
		Study:       s.Name,
		Status:      status,
		Network:     s.Model.String(),
		Periods:     len(s.Periods),
		Assumptions: slices.Clone(s.Assumptions),
		Warnings:    slices.Clone(s.Warnings),
		Versions:    map[string]string{"acscuc": version.String(), "go": runtime.Version()},
	}
}

// New returns the Unchecked result of running a study at one point a period.
// prices is by period and bus, in dollars an hour for one per unit; what is
// unknown may be NaN or nil.
func New(s *study.Study, points []grid.Point, prices [][]float64) *Result {
	d := day{s, points}
	r := Empty(s, Unchecked)
	r.Units, r.Buses, r.Shunts, r.Taps, r.Branches = d.units(), d.buses(prices), d.shunts(), d.taps(), d.branches()
	for g := range r.Units {
		r.Settlement = append(r.Settlement, d.settle(g, r))
		r.Cost += r.Settlement[g].AtBid
	}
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
	base := d.Network.BaseMVA
	units := make([]Unit, len(d.Units))
	for g := range units {
		units[g] = Unit{
			Gen: g + 1, Name: d.Units[g].Name, Bus: d.busNumber(d.Network.Units[g].Bus),
			On: d.series(func(p *grid.Point) float64 { return math.Round(p.On[g]) }),
			P:  d.series(func(p *grid.Point) float64 { return p.P[g] * base }),
			Q:  d.series(func(p *grid.Point) float64 { return p.Q[g] * base }),
		}
	}
	return units
}

func (d day) settle(g int, r *Result) Settlement {
	unit, on := &d.Units[g], r.Units[g].On
	s, atPrice := Settlement{Gen: g + 1, AtBid: unit.SwitchingCost(on)}, 0.0
	for t, mw := range r.Units[g].P {
		if on[t] > 0 {
			s.MWh, s.AtBid = s.MWh+mw, s.AtBid+unit.Cost.At(d.points[t].P[g])
		}
		if bus := d.Network.Units[g].Bus; mw != 0 && bus != grid.NoBus {
			atPrice += mw * r.Buses[bus].Price[t]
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
				buses[b].Price[t] = byBus[b] / d.Network.BaseMVA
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
	}
	return shunts
}

func (d day) taps() []Tap {
	taps := make([]Tap, len(d.Taps))
	for i, tap := range d.Taps {
		taps[i] = Tap{Branch: tap.Branch + 1, Ratio: d.series(func(p *grid.Point) float64 { return p.Ratio[i] })}
	}
	return taps
}

func (d day) branches() []Branch {
	ratios := make(map[int]Series)
	for _, tap := range d.taps() {
		ratios[tap.Branch-1] = tap.Ratio
	}
	branches := make([]Branch, len(d.Network.Branches))
	for k := range branches {
		branches[k] = d.branch(k, ratios[k])
	}
	return branches
}

// branch takes nil for the ratios of a branch with no adjustable tap.
func (d day) branch(k int, ratios Series) Branch {
	branch, base := &d.Network.Branches[k], d.Network.BaseMVA
	flows := Branch{
		Branch: k + 1, FromBus: d.busNumber(branch.From), ToBus: d.busNumber(branch.To),
		PFrom: d.constant(0), QFrom: d.constant(0), PTo: d.constant(0), QTo: d.constant(0),
	}
	if !branch.InService {
		return flows
	}
	if ratios == nil {
		ratios = d.constant(branch.Ratio)
	}
	for t, p := range d.points {
		y := acflow.BranchAdmittance(branch, ratios[t])
		from, to := y.Power(cmplx.Rect(p.Vm[branch.From], p.Va[branch.From]), cmplx.Rect(p.Vm[branch.To], p.Va[branch.To]))
		flows.PFrom[t], flows.QFrom[t] = real(from)*base, imag(from)*base
		flows.PTo[t], flows.QTo[t] = real(to)*base, imag(to)*base
	}
	return flows
}

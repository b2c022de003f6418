package opf

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

// solution reads the result from a converged iterate.
func (s *system) solution(at *ipopt.Iterate) *Solution {
	sol := new(Solution)
	_, injections, excesses := s.variables(at.X)
	s.readNodes(sol, at)
	s.readUnits(sol, injections)
	s.readAwards(sol, injections, s.inequalities(at.Z).bounds)
	s.readFictitious(sol, injections[s.injections.firstFictitious:])
	s.readRows(sol, excesses, s.rows.rowsOf(s.inequalities(at.Z).rows))
	sol.Warm.Limits = make([]float64, s.limits())
	floats.ScaleTo(sol.Warm.Limits, 1/s.scale, at.Z[:s.limits()])
	return sol
}

func (s *system) readNodes(sol *Solution, at *ipopt.Iterate) {
	n := len(s.busNode)
	sol.Vm, sol.Va, sol.PriceP, sol.PriceQ = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for bus, k := range s.busNode {
		data, reference := &s.net.Buses[bus], s.reference[bus]
		sol.Vm[bus] = clamp(at.X[2*k+magnitudeSlot], data.Vmin, data.Vmax)
		sol.Va[bus] = at.X[2*k+angleSlot] - at.X[2*s.busNode[reference]+angleSlot] + s.net.Buses[reference].Va
		sol.PriceP[bus], sol.PriceQ[bus] = at.Y[2*k]/s.scale, at.Y[2*k+1]/s.scale
	}
	sol.Tap, sol.TapSlope = make([]float64, len(s.tapNode)), make([]float64, len(s.tapNode))
	for tap, k := range s.tapNode {
		sol.Tap[tap], sol.TapSlope[tap] = s.taps[tap].Control(at.X[2*k+magnitudeSlot]), s.tapSlopes[tap]/s.scale
	}
	for _, k := range s.transferNode {
		sol.Warm.Transfers = append(sol.Warm.Transfers, [2]float64{at.X[2*k+magnitudeSlot], at.Y[2*k] / s.scale})
	}
	for _, k := range s.meterNode {
		state := [4]float64{at.X[2*k], at.X[2*k+1], at.Y[2*k] / s.scale, at.Y[2*k+1] / s.scale}
		sol.Warm.Meters = append(sol.Warm.Meters, state)
	}
	for tap, setting := range s.problem.HeldTaps {
		if !math.IsNaN(setting) {
			sol.Tap[tap] = setting
		}
	}
}

func (s *system) readUnits(sol *Solution, x []float64) {
	in, p := &s.injections, s.problem
	sol.P, sol.Q = make([]float64, len(p.Units)), make([]float64, len(p.Units))
	for i := range p.Units {
		u := &p.Units[i]
		data := &s.net.Units[i]
		if data.Bus == grid.NoBus {
			continue
		}
		sol.P[i] = clamp(in.unitP[i].value(x), u.Pmin, u.Pmax)
		if u.QPerP != 0 {
			sol.Q[i] = u.QPerP * sol.P[i]
		} else {
			sol.Q[i] = clamp(in.unitQ[i].value(x), u.Qmin, u.Qmax) * data.ReactiveScale(sol.Vm[data.Bus])
		}
		sol.Cost += u.Cost.At(sol.P[i]) + u.ReactiveCost.At(sol.Q[i])
	}
	sol.ShuntOn = make([]float64, len(p.Shunts))
	for i, shunt := range p.Shunts {
		sol.ShuntOn[i] = clamp(shunt.Ladder.StepsAt(in.shuntOn[i].value(x)), shunt.Low, shunt.High)
	}
}

func (s *system) readFictitious(sol *Solution, x []float64) {
	if len(x) == 0 {
		return
	}
	sol.FictitiousP, sol.FictitiousQ = make([]float64, len(s.busNode)), make([]float64, len(s.busNode))
	for bus := range s.busNode {
		sol.FictitiousP[bus], sol.FictitiousQ[bus] = x[4*bus]-x[4*bus+1], x[4*bus+2]-x[4*bus+3]
	}
}

func (s *system) readRows(sol *Solution, excesses, prices []float64) {
	n := len(excesses)
	sol.RowPrice, sol.RowExcess, sol.Warm.RowIDs = make([]float64, n), make([]float64, n), make([]int, n)
	for r := range s.problem.Rows {
		row := &s.problem.Rows[r]
		sol.RowPrice[r], sol.RowExcess[r], sol.Warm.RowIDs[r] = min(prices[r]/s.scale, row.Price), max(excesses[r], 0), row.ID
	}
}

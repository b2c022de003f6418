// Package outages is the N-1 analysis of a case as it stands. It solves the case's power flow, and has
// package verify check that state as it would one period of a schedule.
package outages

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/internal/labels"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// NotConverged is the status of a case whose own power flow has no solution.
const NotConverged schedule.Status = "not_converged"

// toleranceMVA is that of the check, in the intact grid.
const toleranceMVA = 0.01

// analysis is a snapshot with its power flow.
type analysis struct {
	*study.Study
	flow   *acflow.Solution
	labels labels.Labels
	// broken holds what is wrong with the case's own state, and had to be put right before the check.
	broken []schedule.Violation
}

// Analyse takes over a snapshot. Its error is that of ctx, or a fault of the program.
func Analyse(ctx context.Context, s *study.Study, threads int) (*Result, error) {
	a := &analysis{Study: s, flow: casefile.PowerFlow(s.Network, true), labels: labels.Of(s.Network)}
	if !a.flow.Converged {
		return Empty(s, NotConverged), nil
	}
	point := grid.Point{P: a.flow.P, Q: a.flow.Q, Vm: slices.Clone(a.flow.Vm), Va: a.flow.Va}
	point.On = make([]float64, len(s.Units))
	a.leaveOutDeadIslands(&point)
	for g := range s.Network.Units {
		a.admit(g, &point)
	}
	state := schedule.New(s, []grid.Point{point}, nil)
	survey, err := verify.TakeSurvey(ctx, s, state, threads)
	if err != nil {
		return nil, err
	}
	survey.Apply(state)
	state.Violations = slices.Concat(a.broken, state.Violations)
	state.Identify(s)
	return a.result(state, survey), nil
}

// leaveOutDeadIslands parts their buses, and gives each a voltage at which nothing flows.
func (a *analysis) leaveOutDeadIslands(point *grid.Point) {
	net, load := a.Network, &a.Periods[0]
	for k := range net.Branches {
		if b := &net.Branches[k]; b.InService && a.flow.Vm[b.From] == 0 {
			b.InService = false
		}
	}
	for i, vm := range a.flow.Vm {
		if bus := &net.Buses[i]; vm == 0 {
			a.note(fmt.Sprint("island of bus ", bus.Number), "no_unit", math.Abs(load.Pd[i]), "MW")
			load.Pd[i], load.Qd[i], bus.Gs, bus.Bs, bus.Regulates = 0, 0, 0, 0, 0
			point.Vm[i] = min(max(1, bus.Vmin), bus.Vmax)
		}
	}
}

// admit widens a unit's limits to the output that it has, as no outage could be solved from a state beyond them.
func (a *analysis) admit(g int, point *grid.Point) {
	unit, name := &a.Network.Units[g], a.Units[g].String()
	unit.Cost, unit.ReactiveCost = grid.Cost{}, grid.Cost{}
	if unit.InService && a.flow.Vm[unit.Bus] == 0 { // a compensator alone keeps no island alive
		unit.InService = false
	}
	if !unit.InService {
		return
	}
	point.On[g] = 1
	p, q := point.P[g], point.Q[g]
	if unit.Compensator {
		q /= point.Vm[unit.Bus] * point.Vm[unit.Bus]
	}
	a.note(name, "p_max", p-unit.Pmax, "MW")
	a.note(name, "p_min", unit.Pmin-p, "MW")
	a.note(name, "q_max", q-unit.Qmax, "MVAr")
	a.note(name, "q_min", unit.Qmin-q, "MVAr")
	unit.Pmin, unit.Pmax = min(unit.Pmin, p), max(unit.Pmax, p)
	unit.Qmin, unit.Qmax = min(unit.Qmin, q), max(unit.Qmax, q)
	if _, tied := unit.FixedPowerFactor(); !tied && a.Network.Buses[unit.Bus].Kind == grid.LoadBus {
		unit.Qmin, unit.Qmax = q, q // it holds no voltage
	}
}

func (a *analysis) note(element, kind string, excess float64, unit string) {
	if amount := excess * a.Network.BaseMVA; amount > toleranceMVA {
		a.broken = append(a.broken, schedule.Violation{Element: element, Kind: kind, Amount: amount, Unit: unit})
	}
}

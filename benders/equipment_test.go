package benders_test

import (
	"math"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/matpower"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// equipment is an hour on twoBuses in which one kind of equipment decides the cost.
type equipment struct {
	name, edits, keys string
	// fit adds it to the network, or more does to the keys.
	fit  func(*grid.Network)
	more string
	// step, unless nil, is the only outage.
	step        *study.LoadChange
	cost, slack float64
}

const (
	noOutage    = "security: {contingencies: none}\n"
	freeSource  = "mpc.bus(1, [VMAX VMIN]) = [1.05 0.95];"
	lowVoltages = "mpc.bus(:, VMAX) = 0.98; mpc.bus(:, VMIN) = 0.95;"
	heldSink    = "mpc.bus(2, [VMAX VMIN]) = 1;"
	longLines   = "mpc.branch(:, BR_X) = 0.2;"
	// onlyShuntQ leaves a load of 30 MVAr with no unit to give it.
	onlyShuntQ = "mpc.gen(:, [QMAX QMIN]) = 0; mpc.bus(2, QD) = 30;" + freeSource
)

var equipments = []equipment{
	{
		name: "a limit on current", edits: oneLine + lowVoltages + "mpc.branch(1, RATE_A) = 40;", keys: noOutage,
		fit: func(n *grid.Network) { n.Branches[0].ByCurrent = true }, cost: imported(40*0.98, 100),
	},
	{
		name: "limits that differ by end", edits: oneLine + "mpc.branch(1, RATE_A) = 40;", keys: noOutage,
		fit: func(n *grid.Network) { n.Branches[0].EndShunts[0], n.Branches[0].Leeway[0] = 0.1, 0.2 },
		// The 10 MW of the shunt count against the 48 at From.
		cost: 10*10 + imported(38, 100),
	},
	{
		name: "a shunt that leaves with its branch", edits: "mpc.gen(1, PMIN) = 90; mpc.bus(2, PD) = 80;",
		keys: "security: {contingencies: [{branch: 2}]}",
		fit:  func(n *grid.Network) { n.Branches[1].EndShunts[0] = 0.2 }, cost: 50 * 100, // gen 1 could not fall to 80
	},
	{
		name: "three windings that fail as one", keys: "security: {contingencies: [{branch: 4}]}",
		edits: "mpc.bus(3:4, :) = [3 1 0 0 0 0 1 1 0 100 1 1.1 0.9; 4 1 0 0 0 0 1 1 0 100 1 1.1 0.9];" +
			"mpc.branch(2:4, :) = [1 3 0 1e-4 0 0 0 0 0 0 1 -360 360;" +
			"2 3 0 1e-4 0 0 0 0 0 0 1 -360 360; 4 3 0 0.1 0 0 0 0 0 0 1 -360 360];" +
			"mpc.branch(1, RATE_C) = 30;",
		fit: func(n *grid.Network) { n.Buses[2].Star = true }, cost: imported(30, 100), slack: 5,
	},
	{
		name: "a closed switch", edits: longLines + "mpc.branch(2, RATE_A) = 60;", keys: noOutage,
		fit: func(n *grid.Network) { n.Branches[1].X = grid.SwitchReactance }, cost: imported(60, 100),
	},
	{
		name: "a load that follows the voltage", edits: lowVoltages, keys: noOutage,
		fit:  func(n *grid.Network) { n.Buses[1].Mix = grid.LoadMix{CurrentP: 0.3, AdmittanceP: 0.5} },
		cost: 1000 * (0.2 + 0.3*0.95 + 0.5*0.95*0.95),
	},
	{
		name: "a compensator", edits: onlyShuntQ + "mpc.gen(2, [PMAX QMAX]) = [0 28];", keys: noOutage,
		fit:  func(n *grid.Network) { n.Units[1].Compensator, n.Buses[1].Mix.AdmittanceP = true, 1 },
		cost: 1000 * 30.0 / 28, // the squared voltage at which it gives 30 MVAr
	},
	{
		name: "blocks of different sizes", edits: onlyShuntQ, keys: noOutage,
		fit: func(n *grid.Network) {
			n.ListsDevices, n.Shunts = true, []grid.Shunt{grid.NewBank(1, []float64{0.2, 0.09, 0.4})}
			n.Buses[1].Mix.AdmittanceP = 1
		},
		cost: 1000 * 30.0 / 29,
	},
	{
		name: "a correction of impedance", edits: heldSink + "mpc.branch(:, BR_X) = 0.1; mpc.branch(1, RATE_A) = 40;",
		keys: noOutage + "phase_shifters: [{branch: 2, min: -1, max: 1, step: 1}]",
		fit: func(n *grid.Network) {
			points := []grid.ImpedanceAt{{Setting: -math.Pi / 90, X: 0.12}, {X: 0.1}, {Setting: math.Pi / 90, X: 0.12}}
			n.Branches[1].Correction = &grid.Correction{Shifts: true, Points: points}
		},
		cost: imported(100*(math.Sin(2*math.Asin(0.02))/0.1+math.Sin(2*math.Asin(0.02)+math.Pi/180)/0.11), 100),
	},
	{
		name: "remote control", edits: longLines + noLocalQ + freeSource + heldSink,
		keys: "security: {contingencies: [{branch: 2}], voltage: [0.9, 1.01]}",
		// To hold 1 p.u. across 0.2 p.u., gen 1 needs the root of 1 + (0.2 P)².
		fit:  func(n *grid.Network) { n.Buses[0].Regulates = 2 },
		cost: imported(100*math.Sqrt(1.01*1.01-1)/0.2, 100), slack: 15,
	},
	{
		name: "shared control", edits: freeSource + "mpc.branch(:, BR_X) = 0.02; mpc.gen(1, [QMAX QMIN]) = [10 -10];",
		keys: "security: {contingencies: none, voltage_control: hold}",
		step: &study.LoadChange{Bus: 1, FactorP: 1, FactorQ: 1, Q: 0.36},
		// Three quarters of the step are more than gen 1 has from one limit to the other.
		fit: func(n *grid.Network) { n.Buses[0].Regulates, n.Buses[0].Share = 2, 3 }, cost: 50 * 100,
	},
	{
		name: "an interface", keys: noOutage,
		more: "interfaces: [{branch: [-1, {from: 2, to: 1, circuit: 2}], mw: [-45, 0]}]", cost: imported(45, 100),
	},
	{
		name: "an interface after a step of load", keys: "security: {contingencies: none, responding: {gen: 1}}\n",
		step: &study.LoadChange{Bus: 1, FactorP: 1.2, FactorQ: 1, P: 0.1},
		more: "interfaces: [{branch: [1, 2], outage_mw: 80}]", cost: imported(80-30, 100), slack: 5,
	},
	{
		name: "the same on the DC network",
		keys: "network: dc\nsecurity: {contingencies: none, responding: {gen: 1}}\n",
		step: &study.LoadChange{Bus: 1, FactorP: 1.2, FactorQ: 1, P: 0.1},
		more: "interfaces: [{branch: [-1, -2], outage_mw: 80}]", cost: imported(80-30, 100),
	},
	{
		name: "a limit on a voltage's drop", edits: longLines + noLocalQ,
		keys: "security:\n  contingencies: [{branch: 2}]\n",
		more: "  voltage_change: 0.005", cost: imported(importForDrop(0.005), 100), slack: 20,
	},
}

// importForDrop returns the MW at which the loss of one of two lines of 0.2 p.u. lowers their far end by so much.
func importForDrop(drop float64) float64 {
	far := func(p, x float64) float64 { return math.Cos(math.Asin(2*p*x) / 2) }
	low, high := 0.0, 1.0
	for range 40 {
		if p := (low + high) / 2; far(p, 0.1)-far(p, 0.2) < drop {
			low = p
		} else {
			high = p
		}
	}
	return 100 * low
}

func (e *equipment) study(t *testing.T, fitted bool) *study.Study {
	t.Helper()
	net := testenv.Must(matpower.Read(testenv.Write(t, "two.m", twoBuses+e.edits)))(t).Network
	keys := "load: {profile: [1]}\n" + e.keys
	if fitted && e.fit != nil {
		e.fit(net)
	} else if fitted {
		keys += e.more
	}
	s := testenv.Must(study.FromNetwork(net, keys))(t)
	if e.step != nil {
		s.Security.Outages = []study.Outage{{Name: "a step", Loads: []study.LoadChange{*e.step}}}
	}
	return s
}

func TestEachKindOfEquipmentBinds(t *testing.T) {
	for _, e := range equipments {
		t.Run(e.name, func(t *testing.T) {
			s, slack := e.study(t, true), max(e.slack, 1)
			r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{Threads: 1}))(t)
			if r.Status != schedule.Secure && r.Status != schedule.Optimal || math.Abs(r.Cost-e.cost) > slack {
				t.Fatalf("it is %s at $%.2f, want $%.2f; %v %v", r.Status, r.Cost, e.cost, r.Violations, r.Shortfalls)
			}
			if r.Bound == nil || *r.Bound > e.cost+0.5 {
				t.Errorf("the bound is missing or above $%.2f: %v", e.cost, r.Bound)
			}
			without := testenv.Must(benders.Schedule(t.Context(), e.study(t, false), benders.Options{Threads: 1}))(t)
			if !without.HasSchedule() || s.Model != study.AC {
				return
			}
			if report := testenv.Must(verify.Check(t.Context(), s, without, 1))(t); report.Status == schedule.Secure {
				t.Errorf("verify passes the schedule that ignores it, at $%.2f", without.Cost)
			}
		})
	}
}

package search

// Tuning holds every constant that steers the search. A "share of the gap" is that part of the
// dollars by which the run may end above its estimate.
var Tuning = struct {
	// SlavePrecision and TiePrecision are the shares of the gap that a slave, and the tying of hours, may leave.
	// Paths is the most that are tried for devices whose moves are limited.
	SlavePrecision, TiePrecision float64
	Paths                        int

	// Slaves see more of each unit than the LP has, since cuts from inside the secure region say more
	// than those from far out. This stabilisation step starts at FirstStep and shrinks by StepDecay to LastStep.
	FirstStep, StepDecay, LastStep float64
	// The LP has settled once a round moves it by under Settled of the gap.
	Settled float64
	// A dive makes whole each fraction that has come SurelyOn of the way, and at least DiveShare of them. It doubts a
	// switch that may have cost Harm of the day. After OpenSteps only the fractions may still move, or ever new slivers
	// of units would appear. It gathers cuts in its first DiveCuts steps, unless MuchEasing of the cost is easing:
	// rough slaves end far from their optimum on such a day, and their cuts mislead.
	SurelyOn, DiveShare, Harm, MuchEasing float64
	OpenSteps, DiveCuts                   int

	// Repairs is the most commitments that are tried to mend failing hours. On a day that is insecure in any case, an
	// hour's outages are waived once Patience have failed there, or up to MostWorth times that where more than
	// a Few fail beyond those that are waived.
	Repairs, Patience int
	MostWorth, Few    float64
	// In a repair, each switch that changes costs Inertia of an hour's cost. At each failure in an hour, its cut
	// grows stricter by MarginMW, and from the second on by Overshoot of what it lacks. In an hour with
	// waived outages, that margin is for each other one that fails.
	Inertia, MarginMW, Overshoot float64

	// A window spans about WindowSwitches, of which its MILP may change FreeSwitches. That ends after
	// Nodes, or within WindowGap of the gap. A day of no more than WindowSwitches is small.
	WindowSwitches, FreeSwitches, Nodes int
	WindowGap                           float64
	// LeastGain of the gap counts as progress. The search ends after IdleMoves without any, or on a secure day after
	// one for each gap that it stands above its estimate, up to twice as many.
	LeastGain, IdleMoves float64
	// A stuck hour tries no switch that makes up under LeastMend of what it lacks.
	LeastMend float64
	// A small day that is FarGaps times the gap from its bound has its lineups tried after the first sweep of windows,
	// for LineupWork. Each further start gets RestartWork, until the slaves have done SmallDayWork in all.
	FarGaps                               float64
	LineupWork, RestartWork, SmallDayWork int
	// A try counts once more for each WorkShare of the slaves' work up to the first schedule, or LeastWork
	// if that is more, which is some seconds. It must then gain so much more, and uses up so much more patience.
	// So it does for each EffortSwitches or EffortIterations in its MILPs.
	WorkShare, LeastWork, EffortSwitches, EffortIterations float64

	// Under a time limit, no cuts are gathered on the LP after HurryShare of it.
	HurryShare float64
}{
	SlavePrecision: 0.03, TiePrecision: 0.1, Paths: 16,
	FirstStep: 0.4, StepDecay: 0.5, Settled: 0.2, LastStep: 0.02,
	SurelyOn: 0.6, DiveShare: 0.25, Harm: 0.002, MuchEasing: 0.05, OpenSteps: 8, DiveCuts: 3,
	Repairs: 12, Patience: 4, MostWorth: 4, Few: 5, Inertia: 0.002, MarginMW: 1, Overshoot: 0.5, LeastMend: 0.02,
	WindowSwitches: 400, FreeSwitches: 80, Nodes: 100, WindowGap: 0.15,
	LeastGain: 0.25, IdleMoves: 3, FarGaps: 3, LineupWork: 7e6, RestartWork: 1e6, SmallDayWork: 10e6,
	WorkShare: 0.15, LeastWork: 10e6, EffortSwitches: 600, EffortIterations: 4000,
	HurryShare: 0.3,
}

// LackMW is the least that a master must lack for it to count.
const LackMW = 0.02

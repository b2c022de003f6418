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
	// A dive switches on every unit of which the LP has SurelyOn, and at least DiveShare of the
	// fractions. It gathers cuts in its first DiveCuts steps. After OpenSteps only the
	// fractions may still move, or ever new slivers of units would appear.
	SurelyOn, DiveShare, DiveCuts float64
	OpenSteps                     int

	// Repairs is the most commitments that are tried to mend failing hours. An outage is waived in an hour once
	// Patience have failed there, or ShortPatience if the day is insecure in any case, and then up to MostWorth times that.
	Repairs, Patience, ShortPatience int
	MostWorth                        float64
	// Reinforcing is the share of the units that are added to an hour at its first failure. It doubles
	// with each. The master alone would add the very least that a cut asks, and so fail again and again.
	Reinforcing float64

	// A window spans about WindowSwitches, of which its MILP may change FreeSwitches. That ends after
	// Nodes, or within WindowGap of the gap. The window of the whole day frees DayUnits units. If
	// the day has no more than WindowSwitches, it frees them all, and has DayNodes.
	WindowSwitches, FreeSwitches, Nodes, DayUnits, DayNodes int
	WindowGap                                               float64
	// LeastGain of the gap counts as progress. The search ends after IdleMoves without any, and once
	// more as many for each FarGaps times the gap that it stands from the estimate, up to MostPatience.
	LeastGain, IdleMoves, FarGaps, MostPatience float64
	// A try counts once more for each WorkShare of the slaves' work up to the first schedule, or LeastWork
	// if that is more, which is some seconds. It must then gain so much more, and uses up so much more patience.
	// So it does for each EffortSwitches or EffortIterations in its MILPs.
	WorkShare, LeastWork, EffortSwitches, EffortIterations float64

	// Under a time limit, no cuts are gathered on the LP after HurryShare of it.
	HurryShare float64
}{
	SlavePrecision: 0.03, TiePrecision: 0.1, Paths: 16,
	FirstStep: 0.4, StepDecay: 0.5, Settled: 0.2, LastStep: 0.02,
	SurelyOn: 0.6, DiveShare: 0.25, DiveCuts: 3, OpenSteps: 8,
	Repairs: 12, Patience: 6, ShortPatience: 4, MostWorth: 1.5, Reinforcing: 0.005,
	WindowSwitches: 400, FreeSwitches: 80, Nodes: 100, DayUnits: 6, DayNodes: 500, WindowGap: 0.15,
	LeastGain: 0.25, IdleMoves: 3, FarGaps: 15, MostPatience: 3, WorkShare: 0.15, LeastWork: 10e6, EffortSwitches: 600, EffortIterations: 4000,
	HurryShare: 0.3,
}

// LackMW is the least that a master must lack for it to count.
const LackMW = 0.02

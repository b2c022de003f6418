// Package opf solves one AC optimal power flow with the interior-point method,
// on a factorisation with one block for each bus.
package opf

import "github.com/acscuc/acscuc/grid"

// Problem is the part of an OPF that may change between solves of one Model.
// Powers are in per unit, and prices in dollars an hour for one per unit.
type Problem struct {
	Pd, Qd, Bs []float64 // by bus; they replace the network's
	Units      []Unit    // one for each unit of the network
	Shunts     []Shunt
	// HeldTaps fixes the setting of each tap for which it is not NaN. It may be nil.
	HeldTaps []float64

	// FictitiousPrice, if positive, lets each bus inject or draw P and Q at
	// that price.
	FictitiousPrice float64
	Rows            []Row
	// Curvatures lend Rows the curvature that linearising took from them. Each adds
	// Price/2 times the square of its distance from Bound to the objective. They
	// count only if there are Rows.
	Curvatures []Row
	Anchor     *Anchor
	// Holdings are the units' reserve. ProductRows has, by product, the one of Rows that its awards are taken off, or -1.
	Holdings    []Holding
	ProductRows []int

	// Start is an earlier solution on the same Model, whose units, loads, rows
	// and fictitious power may all have differed. It is not changed.
	Start *Solution
	// Tolerance bounds the scaled KKT error; 0 means 1e-6.
	Tolerance float64
	// Settle accepts a feasible point that a nonconvex problem hardly improves on.
	// Negative prices reward circulating currents, whose optimum takes hundreds of
	// iterations to find and is of no use.
	Settle bool
	// Impatient leaves out the line search, which may take a hundred times as long to fail. It
	// is for a caller that has an easier problem to fall back on.
	Impatient bool
}

// Unit is the range and the convex cost of a unit. A range may be one point,
// and a unit that is off is the zero value.
type Unit struct {
	Pmin, Pmax, Qmin, Qmax float64
	Cost, ReactiveCost     grid.Cost
	// QPerP, if not 0, ties Q to P in place of the reactive range.
	QPerP float64
	// TwoWay makes what it takes and what it gives two variables, which a Link may weigh differently.
	TwoWay bool
}

// Shunt adds to a bus's Bs B times the level of its Ladder, with from Low to High steps on.
type Shunt struct {
	Bus          int
	B, Low, High float64
	Ladder       *grid.Ladder
}

// Row is a dense linear limit that may be passed at a price:
//
//	P·p + Q·q + Vm·vm + Tap·control + ShuntOn·level <= Bound + excess
//
// A nil slice stands for zeros. The q of a compensator is its susceptance.
type Row struct {
	// ID finds the row's multiplier in Problem.Start.
	ID           int
	P, Q         []float64 // by unit
	Vm           []float64 // by bus; most are 0
	Tap          []float64 // by tap
	ShuntOn      []float64 // by shunt
	Bound, Price float64
}

// Anchor adds Weight/2 times the squared distance of the voltage magnitudes,
// the taps' controls and the shunts' susceptances from a point to the objective,
// and PowerWeight/2 times that of the units' P. A nil slice anchors nothing.
type Anchor struct {
	Vm, Tap, P, ShuntOn []float64
	Weight, PowerWeight float64
}

// Solution is a local optimum. It shares no memory with the solver.
type Solution struct {
	Vm, Va []float64 // by bus
	// Tap is each tap's setting, and TapSlope how the objective rises with the
	// control of one that is held.
	Tap, TapSlope []float64
	P, Q          []float64 // by unit
	ShuntOn       []float64 // by shunt

	// PriceP and PriceQ are the rise of the objective with a bus's Pd and Qd,
	// the rows staying as they are.
	PriceP, PriceQ []float64
	// FictitiousP and FictitiousQ are the net injections by bus, or nil.
	FictitiousP, FictitiousQ []float64
	// RowPrice is each row's multiplier, from 0 to its Price.
	RowPrice, RowExcess []float64

	// Awards go by product and unit.
	Awards [][]float64

	Cost       float64 // of the units alone, with their awards
	Iterations int

	Warm warmState
}

// warmState is what a warm start needs beyond the exported fields of a Solution.
type warmState struct {
	// Limits holds the multipliers of the Model's own limits, in dollars.
	Limits []float64
	RowIDs []int
	// Transfers has the flow of each, and the multiplier of its balance.
	Transfers [][2]float64
	// Meters has the P and Q of each, and the multipliers of its balances.
	Meters [][4]float64
	// Holdings has the multipliers of their limits.
	Holdings []float64
}

// Link keeps a weighted sum of outputs in several problems from Low to High. Either may be infinite.
type Link struct {
	Terms     []Output
	Low, High float64
}

// Output is a unit's P in one of the problems, times a weight. For what a TwoWay unit takes, Extra is added to that.
type Output struct {
	Problem, Unit int
	Weight, Extra float64
}

// Ramp returns the link that bounds a unit's change into a problem from the one before.
func Ramp(later, unit int, down, up float64) Link {
	return Link{[]Output{{Problem: later, Unit: unit, Weight: 1}, {Problem: later - 1, Unit: unit, Weight: -1}}, -down, up}
}

// Package slave solves the AC security-constrained optimal power flow of an
// hour whose commitment is given, and returns Benders cuts from its duals.
//
// The model is that of Martínez-Crespo, Usaola and Fernández, "Decomposition
// algorithm for optimal security-constrained power scheduling", equations (3)
// to (7) and (11) to (25). The intact grid is in the NLP whole. A limit that an
// outage breaks enters as a row, linearised through that outage's power flow,
// again and again until the exact flows pass.
//
// An Answer depends only on its Task, so tasks can run in any order, anywhere.
package slave

import (
	"time"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
)

// Task is one hour to solve, or consecutive hours tied by their units' ramps.
type Task struct {
	Hours []Hour
	Goal
}

// Goal says how far a task is taken.
type Goal struct {
	// ScreenAll screens every outage, and not only each hour's Offenders.
	ScreenAll bool
	// Concede relaxes outages until the rest can be secured together.
	// Otherwise the task ends once an hour is known to be insecure.
	Concede bool
	// Reclaim, with Concede, leaves out of the Outcome's Conceded those conceded before that now pass.
	Reclaim bool
	// Ease lessens the violations of conceded outages, as far as that pays.
	Ease bool
	// RoundDevices puts the free shunts and taps on their steps in the end.
	RoundDevices bool
	// SearchSteps, with RoundDevices, has a branch and bound look for better steps wherever rounding was dear or
	// has cost an outage. Without it, that is done only for cost, and only in an hour that has taken little work.
	SearchSteps bool
	// Rough stops once the cuts are good, though limits may still be broken a
	// little. No hour is then Sound.
	Rough bool
	// Hasty goes on to restoration after a few rounds, and IntactOnly looks at
	// no outage at all.
	Hasty, IntactOnly bool
	// Levels keeps the storage's levels, and the units' energy in a day, within their limits. The task must have
	// every period, and a range that only charges or only discharges wherever a unit has losses.
	Levels bool
	// Unpriced spares the pricing solve. Penalties may then show in the prices.
	Unpriced bool
	// PricesOnly is that solve alone, from the Starts of Sound outcomes of the same hours. Only the
	// Prices, Binding and Start of its outcomes mean anything.
	PricesOnly bool
	// Precision is the share of an hour's cost that is not worth another round;
	// 0 means 1e-5.
	Precision float64
}

// Hour is a period's commitment, and what earlier slaves have learnt about it.
type Hour struct {
	Period int
	// On may hold fractions, which scale a unit's limits and cost.
	On []float64
	// Low and High bound each unit's output.
	Low, High []float64
	// Optional marks units that may be anywhere between off and On, or is nil.
	// An outage that cannot be secured with them is lost for any commitment.
	Optional []bool
	// ShuntOn fixes the shunts, but for any FreeShunt. If nil, all are free.
	ShuntOn []float64
	// Taps, unless nil, fixes each tap for which it is not NaN.
	Taps []float64

	// Offenders are outages that have come near a limit before, and Conceded
	// those that need not be secured. Both are in rising order.
	Offenders, Conceded []int
	// Suspects, unless nil, are the only outages that may be conceded now.
	Suspects []int
	Start    *Start
}

// FreeShunt in Hour.ShuntOn leaves a shunt anywhere between off and on.
const FreeShunt = -1

// Answer holds an Outcome for each of a task's hours.
type Answer struct {
	Hours []Outcome
	// Solving and Screening are the time spent in the NLP and on outages.
	Solving, Screening time.Duration
	// Work is a count that grows about as that time does, the same on every machine.
	Work int
}

// Outcome is a solved hour.
type Outcome struct {
	Point grid.Point
	Cost  float64 // of running the units, and of their reserve
	// Prices are dollars for one more per unit of load, by bus. They are nil
	// unless the hour is Sound.
	Prices  []float64
	Binding []Binding
	Cuts    []cut.Cut
	Guides  []cut.Guide
	// ProductPrices are like Prices, for one more per unit of each reserve product.
	ProductPrices []float64

	// Fictitious is the power that each bus lacks in the intact grid, or nil.
	// With any, no outage was looked at.
	Fictitious Complexes
	Shortages  []Shortage
	// Insecure lists the outages that break a limit but are not conceded.
	Insecure []int
	// Distress is set if there are any.
	Distress *Distress
	// Unfinished means that the task was Rough, or ended for the sake of another hour.
	Unfinished bool

	// RoundingLoss is what rounding the devices added to the cost and Easing; it
	// is infinite if the hour was Sound only before.
	RoundingLoss float64

	// Devices is how the hour's objective depends on them.
	// Strain is the same just before an outage was first given up, if one was.
	Devices, Strain Slopes

	// Unsecured lists the conceded outages that break a limit after easing, and
	// Easing is the price of that in dollars.
	Unsecured []int
	Easing    float64
	// Structural are ratings that no control can keep after their outage.
	Structural []contingency.Limit

	// Offenders, Conceded and Start are for the next task of this hour.
	Offenders, Conceded []int
	Start               *Start
}

// Slopes are those of an hour's objective, penalties included, by the steps of each shunt
// and the setting of each tap.
type Slopes struct {
	Objective    float64
	Shunts, Taps []float64
}

// Sound tells whether the intact grid and all that was screened, but for the
// conceded outages, are within their limits.
func (o *Outcome) Sound() bool {
	return o.Fictitious == nil && o.Shortages == nil && len(o.Insecure) == 0 && !o.Unfinished
}

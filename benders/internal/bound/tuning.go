package bound

import "math"

// These decide only how good the bound is, and how long it takes. It is valid whatever they are.
const (
	// The dollars a period for each MW by which a row is missed, times rules.Dearness. The intact grid comes first.
	intactPrice, outagePrice = 1e6, 1e5
	// Coefficients under negligible are taken out of a row, whose largest price is 1.
	negligible = 1e-7
	// A cut is offered to the periods whose load is within this share of its own. A period
	// looks at the latest sharedCuts of the intact grid, and at as many of outages.
	sharedLoad, sharedCuts = 0.15, 24
	// A row of an outage is near to binding within this share of the load.
	nearLoad = 0.03
	// A commitment that is dearer than a MILP's bound by this share is no proposal.
	hopeless = 0.1
	// roomsPerRound bounds the rows for room that an hour gains at once.
	roomsPerRound = 4
	// A unit that a solve moves through its whole range, or from off to on, meets a price that is higher by this share.
	stiffness = 0.02
	// A price that is outlier times the one before it in a merit order is one of scarcity.
	outlier = 20
)

// effort is how hard a part is worked.
type effort struct {
	// precision is the share of the cost that is not worth a row or a round.
	precision float64
	// rounds bounds the rounds of cuts on the LP relaxation, and visits those at one commitment.
	rounds, visits int
	// An hour has at most copies of the network in a round. An outage gets no more after
	// patience that gave no cut, or twice that if it has ever given one.
	copies, patience int
	// A Branch solves at most milps to this gap, and in so many nodes in all.
	milps, nodes int
	gap          float64
}

// effortFor takes the number of switches in a part and in the day, and that of the buses.
func effortFor(switches, inDay, buses int) effort {
	e := effort{precision: 1e-4, rounds: 6, visits: 1, copies: 2, patience: 4, gap: 5e-4}
	switch {
	case inDay <= 60 && buses <= 30:
		e = effort{
			precision: 1e-7, rounds: 30, visits: 10, copies: 4, patience: math.MaxInt32, milps: 40, nodes: 20_000, gap: 1e-7,
		}
	case switches <= 150:
		e.milps, e.nodes = 5, 500
	case inDay <= 2500:
		e.milps, e.nodes = 1, 20
	}
	return e
}

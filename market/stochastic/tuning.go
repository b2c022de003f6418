package stochastic

const (
	// A study of so few failures times periods times units is solved exactly, as that takes no longer.
	fewStates, exactGap = 100, 1e-7
	// priceGap is the share of the cost to which the LP behind the prices is solved.
	priceGap = 1e-8
	// Cuts are gathered until they miss under cutShare of the gap, and courses improved until they
	// could save under courseShare.
	cutShare, courseShare = 0.05, 0.2
	// A cut is dropped once it has been idle in so many LPs.
	idlePasses = 4
	// A search has at most so many rounds, and a round so many passes for cuts.
	mostRounds, mostPasses = 30, 200
	// mostDeepened is how many scenarios are written further into the master in one round.
	mostDeepened = 60
)

// Work is counted, so that the answer does not depend on the clock. These bound it at the default gap.
const (
	// wholeWork is units times states in the scenarios that one evaluation solves whole. A MILP counts milpWork times.
	wholeWork, milpWork = 60_000, 10
	// lpWork is variables times LPs in one gathering of cuts, which has leastPasses in any case.
	lpWork, leastPasses = 600_000, 15
	// searchWork is variables times simplex iterations, after which no round begins. nodeWork is
	// variables times nodes in a MILP.
	searchWork, nodeWork = 1e8, 1e6
)

func (m *clearing) gap() float64 {
	if len(m.Failures)*m.periods*len(m.units) <= fewStates {
		return min(m.options.Gap, exactGap)
	}
	return m.options.Gap
}

// patience multiplies the bounds on work for a finer gap.
func (m *clearing) patience() float64 {
	const most = 100
	return min(max(1, DefaultGap/m.gap()), most)
}

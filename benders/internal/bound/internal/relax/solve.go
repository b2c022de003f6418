package relax

import (
	"context"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/cone"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/rules"
)

const (
	tolerance = 1e-6
	// After an outage, losses have this share of the usual price: enough to give a cut where the
	// limits can be kept, and so little that a small breach outweighs it.
	lossWeight = 1e-3
	// A price of scarcity times the usual one shows that a balance is being missed.
	scarcity = 30
	// A limit is watched once less than nearLimit of it is left. A solve is repeated, in at most
	// maxPasses in all, if one that was not watched is passed by brokenLimit.
	nearLimit, brokenLimit, maxPasses = 0.1, 1e-3, 4
)

// Solver is the workspace of one goroutine. The zero value is ready to use.
type Solver struct {
	program program
	cone    cone.Solver
}

// Answer is what a solve found.
type Answer struct {
	// On and P go by unit.
	On, P []float64
	// Balanced means that the relaxation allows them, and no price is far above the usual one.
	Balanced bool
	// Prices is nil if the multipliers prove nothing.
	Prices *Prices
}

// Solve dispatches a period at the least cost, given an offer for each unit and the usual size of a price.
// After an outage it seeks the least losses, and units that do not respond stay at their P.At.
func (s *Solver) Solve(ctx context.Context, n *Network, period int, offers []Offer, usualPrice float64) Answer {
	machines, most := n.machines(period), rules.Ample(n.study, period)
	converged, again := false, true
	for pass := 0; again && pass < maxPasses; pass++ {
		s.program.setNetwork(n, &n.study.Periods[period])
		for _, m := range machines {
			m.p = m.p.ample(most)
			if n.after != nil {
				m.settle(&offers[m.unit], lossWeight*usualPrice)
			}
			s.program.addUnit(&m, &offers[m.unit], 1/usualPrice)
		}
		converged = s.cone.Solve(ctx, &s.program.Program, tolerance)
		again = s.watch(n)
	}
	answer := Answer{On: make([]float64, len(offers)), P: make([]float64, len(offers))}
	for _, v := range s.program.units {
		answer.On[v.unit], answer.P[v.unit] = s.cone.Value(v.on), s.cone.Value(v.p)
	}
	answer.Prices = s.prove(n, machines, &answer)
	answer.Balanced = converged && !again && answer.Prices != nil && answer.Prices.largest() < scarcity
	return answer
}

// settle sets what a machine does after an outage.
func (m *machine) settle(offer *Offer, price float64) {
	m.cost = grid.Cost{Polynomial: []float64{0, price}}
	if !m.responds && offer.Low == offer.High && offer.High > 0 {
		m.p = span{offer.P.At / offer.High, offer.P.At / offer.High}
	}
}

// watch takes on the limits that the last solve came near, and tells whether it broke any of those.
func (s *Solver) watch(n *Network) (broken bool) {
	values := make([][4]float64, len(n.pairs))
	for i, v := range s.program.pairs {
		for j, variable := range v.vars {
			values[i][j] = s.cone.Value(variable.Times(1))
		}
		values[i][0] *= v.scale
	}
	for i := range n.limits {
		if l := &n.limits[i]; !l.watched {
			margin := l.margin(&values[l.pair])
			l.watched, broken = margin < nearLimit, broken || margin < -brokenLimit
		}
	}
	return broken
}

// outputOf returns a unit's output as if it were fully on.
func (a *Answer) outputOf(m *machine) float64 {
	if on := a.On[m.unit]; on > leastSwitch {
		return a.P[m.unit] / on
	}
	return max(m.p.low, min(0, m.p.high))
}

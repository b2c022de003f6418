package relax

import (
	"math"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/cone"
)

// loose is a transformer whose impedance varies with its tap. All that is kept of it is that the power which
// enters at from leaves at to, less some losses.
type loose struct {
	from, to int
	// ranges are those of the P and the Q that enter at from, and of the losses of each.
	ranges [4]span
}

func newLoose(l *line) loose {
	s := &l.series
	squared, charging := span{0, s.Current * s.Current}, span{0, s.Voltage[0]*s.Voltage[0] + s.Voltage[1]*s.Voltage[1]}
	most := min(s.Power[0], s.Voltage[0]*(s.Current+math.Abs(l.B)/2*s.Voltage[0]))
	return loose{l.From, l.To, [...]span{
		{-most, most}, {-most, most},
		{-squared.most(-s.R[0]), squared.most(s.R[1])},
		{-squared.most(-s.X[0]) - charging.most(l.B/2), squared.most(s.X[1]) + charging.most(-l.B/2)},
	}}
}

func (p *program) addLoose(l *loose) (vars [4]cone.Var) {
	from, to, node := &p.buses[l.from], &p.buses[l.to], p.Node()
	for i, own := range l.ranges {
		vars[i] = p.Variable(node, 0)
		p.Between(vars[i], own.low, max(own.high, own.low+tolerance))
	}
	for i, balances := range [...][2]cone.Equation{{from.p, to.p}, {from.q, to.q}} {
		p.Add(balances[0], -1, vars[i].Times(1))
		p.Add(balances[1], 1, vars[i].Times(1).Plus(-1, vars[i+2].Times(1)))
	}
	return vars
}

// most returns the most that its variables can be worth.
func (l *loose) most(vars [4]cone.Var, weights []float64) (worth float64) {
	for i, own := range l.ranges {
		worth += own.most(weights[vars[i]])
	}
	return worth
}

package stochastic

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/study"
)

// account works out objective (11), or (1), from the outputs alone.
func (m *clearing) account(c *criterion, o *outcome) {
	o.reserve = make([][][study.ReserveKinds]float64, m.periods)
	for t := range o.reserve {
		o.reserve[t] = make([][study.ReserveKinds]float64, len(m.units))
	}
	cost, benefit := m.costOf(o, &course{k: noFailure, first: m.periods})
	o.calmCost, o.cost, o.benefit = cost, c.calm*cost, c.calm*benefit
	for k := range o.courses {
		for first := range o.courses[k] {
			own := &o.courses[k][first]
			if chance := c.chance[k][first]; chance > 0 {
				cost, benefit := m.costOf(o, own)
				o.cost, o.benefit = o.cost+chance*cost, o.benefit+chance*benefit
			}
			m.holdReserve(o, own)
			o.excess = max(o.excess, own.excess)
		}
	}
	for t := range o.reserve {
		for i, held := range o.reserve[t] {
			for kind, amount := range held {
				o.reserveCost += amount * m.units[i].reserve[kind].Price
			}
		}
	}
	o.cost += c.calm * o.reserveCost
}

// costOf is a scenario's for the whole day, without reserve.
func (m *clearing) costOf(o *outcome, c *course) (cost, benefit float64) {
	on := make([]float64, 0, m.periods)
	for i := range m.units {
		u, end := &m.units[i], m.periods
		if m.fails(c.k, u) {
			end = c.first
		}
		on = on[:0]
		for t := range end {
			p := o.schedule[t][i].p
			if t >= c.first {
				p = c.states[t-c.first].p[i]
			}
			on = append(on, o.on(c, t, i))
			own := u.offers[t].cost(on[t], p)
			cost += own
			if u.offers[t].pmax <= 0 && u.offers[t].pmin < 0 {
				benefit -= own
			}
		}
		if end > 0 {
			cost += u.rules.SwitchingCost(on)
		}
	}
	for step, r := range c.states {
		if r.shed != nil {
			cost += floats.Dot(m.LostLoad[c.first+step], r.shed)
		}
	}
	return cost, benefit
}

func (m *clearing) holdReserve(o *outcome, c *course) {
	for step, r := range c.states {
		t := c.first + step
		for i, p := range r.p {
			rise, up, down := p-o.schedule[t][i].p, study.SpinningUp, study.SpinningDown
			if rise == 0 || m.fails(c.k, &m.units[i]) {
				continue
			}
			if slices.Contains(r.switched, i) {
				up, down = study.NonSpinningUp, study.NonSpinningDown
			}
			held := &o.reserve[t][i]
			held[up], held[down] = max(held[up], rise), max(held[down], -rise)
		}
	}
}

// expectedShed is (10), by period and bus.
func (m *clearing) expectedShed(o *outcome) [][]float64 {
	shed := make([][]float64, m.periods)
	for t := range shed {
		shed[t] = make([]float64, len(m.study.Network.Buses))
		for k, f := range m.Failures {
			for first, c := range o.courses[k][:t+1] {
				if own := c.states[t-first].shed; own != nil {
					floats.AddScaled(shed[t], f.Chance[first], own)
				}
			}
		}
	}
	return shed
}

func (m *clearing) elns(o *outcome) float64 {
	return floats.Sum(slices.Concat(m.expectedShed(o)...)) * m.study.Hours()
}

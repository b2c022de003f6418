package area

import (
	"sync"
	"sync/atomic"
)

// eachPeriod spreads work that touches only one period's own data over the threads.
func (s *system) eachPeriod(do func(p *period)) {
	var next atomic.Int64
	var group sync.WaitGroup
	work := func() {
		for t := int(next.Add(1) - 1); t < len(s.periods); t = int(next.Add(1) - 1) {
			do(&s.periods[t])
		}
	}
	for range s.threads - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}

func (line *Line) flow(angles []float64) float64 {
	return line.Susceptance * (angles[line.From] - angles[line.To] - line.Shift)
}

// split cuts a vector by variable into a state's parts.
func (s *system) split(st *state, x []float64) (angles, sources, outputs []float64) {
	a := st.x + s.nodes()
	b := a + len(st.sources)
	return x[st.x:a], x[a:b], x[b : b+st.deploying()]
}

// pairs cuts a vector by inequality into a state's parts.
func (st *state) pairs(z []float64) (lines, sources, units []float64) {
	a := st.z + 2*len(st.rated)
	b := a + 2*len(st.sources)
	return z[st.z:a], z[a:b], z[b : b+2*st.deploying()]
}

// IsBound is false throughout, as restoration is then free to tell what is infeasible.
func (s *system) IsBound(int) bool { return false }

func (s *system) Evaluate(x, c, h []float64) (objective float64) {
	s.x = append(s.x[:0], x...)
	s.eachPeriod(func(p *period) {
		p.objective = 0
		for i, l := range p.limits {
			h[p.z+i] = l.a*x[l.i] + l.b*x[l.j] - l.bound
		}
		for place, i := range p.units {
			for kind, offer := range s.Units[i].Reserve {
				p.objective += s.scale * offer.Price * x[p.at(kind, place)]
			}
		}
		for i := range p.states {
			p.objective += s.evaluateState(p, &p.states[i], c, h)
		}
	})
	for t := range s.periods {
		objective += s.periods[t].objective
	}
	return objective
}

// evaluateState counts a unit's energy in each scenario, whose probabilities sum to 1. That is its
// cost at its schedule plus the cost of what it deploys.
func (s *system) evaluateState(p *period, st *state, c, h []float64) (objective float64) {
	x, t := s.x, p.index
	angles, sources, outputs := s.split(st, x)
	ofLines, ofSources, ofUnits := st.pairs(h)
	balance := c[st.y:][:s.Buses]
	copy(balance, s.Load[t])
	for _, k := range st.lines {
		line := &s.Lines[k]
		s.addAtEnds(balance, line, line.flow(angles))
	}
	for i, r := range st.rated {
		flow := s.Lines[r.line].flow(angles)
		ofLines[2*i], ofLines[2*i+1] = flow-r.rating, -flow-r.rating
	}
	for i, source := range st.sources {
		balance[source.bus] -= sources[i]
		ofSources[2*i], ofSources[2*i+1] = sources[i]-source.most, -sources[i]
		objective += source.cost * sources[i]
	}
	for i, place := range st.units {
		u, scheduled := &s.Units[p.units[place]], x[p.at(output, int(place))]
		if st.index == Market {
			balance[u.Bus] -= scheduled
			continue
		}
		deployed := outputs[i] - scheduled
		balance[u.Bus] -= outputs[i]
		ofUnits[2*i], ofUnits[2*i+1] = deployed-x[p.at(reserveUp, int(place))], -deployed-x[p.at(reserveDown, int(place))]
		objective += (u.A[t]*outputs[i]+u.B[t])*outputs[i] + u.Premium*deployed*deployed
	}
	for i := range st.borders {
		objective += st.borders[i].cost(angles)
	}
	for _, bus := range s.anchors {
		objective += pinned / 2 * angles[bus] * angles[bus]
	}
	return st.weight * objective
}

// addAtEnds adds at From and takes away at To, for the nodes that values has.
func (s *system) addAtEnds(values []float64, line *Line, amount float64) {
	if line.From < len(values) {
		values[line.From] += amount
	}
	if line.To < len(values) {
		values[line.To] -= amount
	}
}

func (s *system) Gradient(gradient []float64, weight float64, y, z []float64) {
	s.eachPeriod(func(p *period) {
		for place, i := range p.units {
			for kind, offer := range s.Units[i].Reserve {
				gradient[p.at(kind, place)] = weight * s.scale * offer.Price
			}
			gradient[p.at(output, place)] = 0
		}
		for i := range p.states {
			s.stateGradient(p, &p.states[i], gradient, weight, y, z)
		}
	})
	s.addLimitRows(gradient, z)
}

// addLimitRows adds the first stage's limits, each times a value, to a vector by variable.
func (s *system) addLimitRows(into, values []float64) {
	for t := range s.periods {
		p := &s.periods[t]
		for i, l := range p.limits {
			into[l.i] += l.a * values[p.z+i]
			into[l.j] += l.b * values[p.z+i]
		}
	}
}

func (s *system) stateGradient(p *period, st *state, gradient []float64, weight float64, y, z []float64) {
	x, t, prices := s.x, p.index, y[st.y:][:s.Buses]
	angles, _, outputs := s.split(st, x)
	byAngle, bySource, byOutput := s.split(st, gradient)
	weight *= st.weight
	priceAt := func(node int) float64 {
		if node < s.Buses {
			return prices[node]
		}
		return 0
	}
	clear(byAngle)
	for _, k := range st.lines {
		line := &s.Lines[k]
		s.addAtEnds(byAngle, line, line.Susceptance*(priceAt(line.From)-priceAt(line.To)))
	}
	for i := range st.borders {
		b := &st.borders[i]
		slopes := b.slopes(angles)
		byAngle[b.from], byAngle[b.to] = byAngle[b.from]+weight*slopes[0], byAngle[b.to]+weight*slopes[1]
	}
	for _, bus := range s.anchors {
		byAngle[bus] += weight * pinned * angles[bus]
	}
	for i, source := range st.sources {
		bySource[i] = weight*source.cost - prices[source.bus]
	}
	for i, place := range st.units {
		u, power := &s.Units[p.units[place]], p.at(output, int(place))
		if st.index == Market {
			gradient[power] -= prices[u.Bus]
			continue
		}
		premium := 2 * weight * u.Premium * (outputs[i] - x[power])
		byOutput[i] = weight*(2*u.A[t]*outputs[i]+u.B[t]) + premium - prices[u.Bus]
		gradient[power] -= premium
	}
	s.addStateRows(p, st, gradient, z)
}

// addStateRows adds a state's inequalities, each times a value, to a vector by variable.
func (s *system) addStateRows(p *period, st *state, into, values []float64) {
	angles, sources, outputs := s.split(st, into)
	ofLines, ofSources, ofUnits := st.pairs(values)
	for i, r := range st.rated {
		line := &s.Lines[r.line]
		s.addAtEnds(angles, line, line.Susceptance*(ofLines[2*i]-ofLines[2*i+1]))
	}
	for i := range sources {
		sources[i] += ofSources[2*i] - ofSources[2*i+1]
	}
	for i := range outputs {
		up, down, place := ofUnits[2*i], ofUnits[2*i+1], int(st.units[i])
		outputs[i] += up - down
		into[p.at(output, place)] -= up - down
		into[p.at(reserveUp, place)] -= up
		into[p.at(reserveDown, place)] -= down
	}
}

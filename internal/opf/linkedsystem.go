package opf

import (
	"gonum.org/v1/gonum/floats"

	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

func (l *linked) sizes() (variables, equalities, inequalities int) {
	return l.own.x[1], l.own.y[1], l.own.z[1]
}

func (l *linked) startCold(at *ipopt.Iterate, scratch *ipopt.Vector) {
	for i := range l.parts {
		p := &l.parts[i]
		own := p.of(scratch)
		p.startCold(p.iterate(at), &own)
	}
	own := l.own.iterate(at)
	l.evaluateLinks(at.X, own.S)
	l.elastic.startCold(own.X, own.S, own.Z)
}

func (l *linked) startWarm(at *ipopt.Iterate, scratch *ipopt.Vector) {
	for i := range l.parts {
		p := &l.parts[i]
		own := p.of(scratch)
		p.startWarm(p.iterate(at), &own)
	}
	own, h := l.own.iterate(at), l.own.ofZ(scratch.Z)
	l.evaluateLinks(at.X, h)
	copy(own.Z, l.prices)
	recenter(own, h)
}

func (l *linked) IsBound(inequality int) bool {
	for i := range l.parts {
		if p := &l.parts[i]; inequality < p.z[1] {
			return p.IsBound(inequality - p.z[0])
		}
	}
	return inequality-l.own.z[0] < len(l.bounds)
}

func (l *linked) Evaluate(x, c, h []float64) float64 {
	objective := l.evaluateLinks(x, l.own.ofZ(h))
	for i := range l.parts {
		p := &l.parts[i]
		objective += p.Evaluate(p.ofX(x), p.ofY(c), p.ofZ(h))
	}
	return objective
}

func (l *linked) evaluateLinks(x, h []float64) float64 {
	rows := floats.ScaleTo(l.rowsOf(h), -1, l.bounds)
	for i := range l.parts {
		p := &l.parts[i]
		p.addToRows(rows, 1, p.ofX(x))
	}
	return l.evaluate(l.own.ofX(x), h)
}

func (l *linked) Gradient(gradient []float64, weight float64, y, z []float64) {
	for i := range l.parts {
		p := &l.parts[i]
		p.Gradient(p.ofX(gradient), weight, p.ofY(y), p.ofZ(z))
		p.addToVariables(p.ofX(gradient), l.rowsOf(l.own.ofZ(z)))
	}
	l.gradient(l.own.ofX(gradient), weight, l.own.ofZ(z))
}

// Factor counts the inertia of the whole: a part may have a direction of negative
// curvature that a link holds.
func (l *linked) Factor(weight float64, y, z []float64, d *ipopt.Vector) ipopt.Inertia {
	l.corner.Reset(len(l.bounds), len(l.bounds))
	total := 0
	for i := range l.parts {
		p := &l.parts[i]
		own := p.of(d)
		surplus, ok := p.factor(weight, p.ofY(y), p.ofZ(z), &own)
		total += surplus
		if !ok || total > len(l.bounds) {
			return ipopt.InertiaOf(total, ok)
		}
		l.addResponses(p)
	}
	l.condense(&l.corner, l.own.ofX(d.X), l.own.ofZ(d.Z))
	for r := range l.bounds {
		l.corner.Row(r)[r] += linkSlackness
	}
	held, ok := l.corner.Factor()
	return ipopt.InertiaOf(total-held, ok)
}

// linkSlackness covers the rounding in a unit's response, which is a difference
// of terms as large as 1/softest.
const linkSlackness = 1e-15 / softest

// addResponses adds a part to the Schur complement, with one solve for each of
// its linked units.
func (l *linked) addResponses(p *part) {
	for i, t := range p.terms {
		if i == 0 || t.first != p.terms[i-1].first {
			clear(p.push.X)
			floats.AddConst(-1, p.push.X[t.first:t.end])
			p.Solve(&p.response, &p.push)
		}
		p.addToRows(l.corner.Row(t.row), t.weight, p.response.X)
	}
}

func (l *linked) Solve(step, residual *ipopt.Vector) {
	found, given := l.own.of(step), l.own.of(residual)
	prices := l.rowsOf(found.Z)
	l.reduce(found.X, found.Z, given.X, given.Z)
	floats.Scale(-1, prices)
	for i := range l.parts {
		p := &l.parts[i]
		partStep, partResidual := p.of(step), p.of(residual)
		p.Solve(&partStep, &partResidual)
		p.addToRows(prices, 1, partStep.X)
	}
	l.corner.Solve(prices)
	for i := range l.parts {
		if p := &l.parts[i]; len(p.terms) > 0 {
			partStep, partResidual := p.of(step), p.of(residual)
			copy(p.push.X, partResidual.X)
			p.addToVariables(p.push.X, prices)
			partResidual.X = p.push.X
			p.Solve(&partStep, &partResidual)
		}
	}
	l.expand(found.X, found.Z, given.Z)
}

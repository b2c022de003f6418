package relax

import (
	"math"
	"math/cmplx"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/cone"
	"github.com/acscuc/acscuc/study"
)

// softness is the per unit by which a balance is missed at the usual price.
const softness = 1e-5

// program is a Network in one period as a cone program, whose objective is in per unit at the usual price.
type program struct {
	cone.Program
	buses []busVars
	pairs []pairVars
	loose [][4]cone.Var
	units []unitVars
	// limits are those of the network that it has.
	limits []cone.Constraint
}

type busVars struct {
	squared cone.Var
	p, q    cone.Equation
	// load is the part of the load that the program takes to go with the squared voltage.
	load complex128
}

// pairVars has the variables of a form, of which the first must be multiplied by scale.
type pairVars struct {
	vars  [4]cone.Var
	scale float64
}

// parts returns the real and the imaginary part of a form.
func (v *pairVars) parts(f form) (re, im cone.Affine) {
	f[0] *= complex(v.scale, 0)
	terms := make([]cone.Term, 2*len(f))
	for i, coefficient := range f {
		terms[i] = cone.Term{Var: v.vars[i], Coefficient: real(coefficient)}
		terms[len(f)+i] = cone.Term{Var: v.vars[i], Coefficient: imag(coefficient)}
	}
	return cone.Affine{Terms: terms[:len(f)]}, cone.Affine{Terms: terms[len(f):]}
}

// setNetwork starts the program anew, with no units.
func (p *program) setNetwork(n *Network, load *study.Period) {
	p.Reset()
	p.Softness, p.buses, p.pairs, p.units, p.limits = softness, p.buses[:0], p.pairs[:0], p.units[:0], p.limits[:0]
	for i := range n.buses {
		p.buses = append(p.buses, p.addBus(&n.buses[i], load.Pd[i], load.Qd[i]))
	}
	for i := range n.pairs {
		p.pairs = append(p.pairs, p.addPair(&n.pairs[i]))
	}
	p.loose = p.loose[:0]
	for i := range n.loose {
		p.loose = append(p.loose, p.addLoose(&n.loose[i]))
	}
	for i := range n.limits {
		if l := &n.limits[i]; l.watched {
			p.limits = append(p.limits, p.addLimit(l))
		}
	}
}

func (p *program) addBus(b *bus, pd, qd float64) busVars {
	if !b.live {
		return busVars{}
	}
	node := p.Node()
	// Near 1 p.u., a voltage is the mean of 1 and its square. That shapes only the program, and no proof.
	power, current, admittance := b.mix.Parts(pd, qd)
	v := busVars{p.Variable(node, 1), p.Equation(node, 1), p.Equation(node, 0), admittance + current/2}
	fixed, shunt := power+current/2, b.shunt+v.load
	p.Between(v.squared, b.squared.low, b.squared.high)
	p.Add(v.p, -1, cone.Constant(real(fixed)).Plus(real(shunt), v.squared.Times(1)))
	p.Add(v.q, -1, cone.Constant(imag(fixed)).Plus(imag(shunt), v.squared.Times(1)))
	if b.switched.low < b.switched.high {
		q := p.Variable(node, (b.switched.low+b.switched.high)/2).Times(1)
		p.within(q, b.switched, v.squared.Times(1))
		p.Add(v.q, 1, q)
	}
	return v
}

// within keeps a between two multiples of something.
func (p *program) within(a cone.Affine, multiples span, of cone.Affine) {
	if finite(multiples.low) {
		p.NotNegative(a.Plus(-multiples.low, of))
	}
	if finite(multiples.high) {
		p.NotNegative(of.Times(multiples.high).Plus(-1, a))
	}
}

func (p *program) addPair(pair *pair) pairVars {
	from, to, node := &p.buses[pair.from], &p.buses[pair.to], p.Node()
	v := pairVars{[4]cone.Var{from.squared, p.Variable(node, 0), p.Variable(node, 0), p.Variable(node, 1)}, pair.inner.low}
	if pair.inner.low < pair.inner.high {
		v.vars[0], v.scale = p.Variable(p.Node(), (pair.inner.low+pair.inner.high)/2), 1
		p.within(v.vars[0].Times(1), pair.inner, from.squared.Times(1))
	}
	p.Product(v.vars[0].Times(v.scale), v.vars[3].Times(1), v.vars[1].Times(1), v.vars[2].Times(1))

	// Over the impedance, a miss in the voltage is a power, as in the other equations.
	drop, admittance := p.Equation(node, 0), 1/cmplx.Abs(pair.impedance)
	atTo, _ := v.parts(pair.squaredAtTo())
	p.Add(drop, admittance, atTo)
	p.Add(drop, -admittance, to.squared.Times(1))

	p.draw(from, &v, pair.intoFrom)
	p.draw(to, &v, pair.intoTo)
	return v
}

func (p *program) draw(at *busVars, v *pairVars, power form) {
	active, reactive := v.parts(power)
	p.Add(at.p, -1, active)
	p.Add(at.q, -1, reactive)
}

func (p *program) addLimit(l *limit) cone.Constraint {
	re, im := p.pairs[l.pair].parts(l.form)
	if l.rating == 0 {
		return p.NotNegative(re)
	}
	return p.Within(1, re.Times(1/l.rating), im.Times(1/l.rating))
}

// margin is about the share of a limit that is left at some values of a pair's variables.
func (l *limit) margin(values *[4]float64) float64 {
	var sum complex128
	for i, coefficient := range l.form {
		sum += coefficient * complex(values[i], 0)
	}
	if l.rating == 0 {
		const usualAngle = 0.2
		return real(sum) / usualAngle
	}
	return 1 - math.Hypot(real(sum), imag(sum))/l.rating
}

package relax

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dayrows"
)

// roundingShare of the summed prices is set aside for the rounding of the arithmetic.
const roundingShare = 1e-8

// Prices are a proof: in any AC state of a Network, the power that the buses give to their branches
// and shunts is worth at least a certain sum at these prices.
type Prices struct {
	network *Network
	p, q    []float64 // by bus
	least   float64
	// varying are the buses whose load follows the voltage. What that voltage is worth is not in least.
	varying []varying
	// outputs, by unit, choose among the edges of a capability curve.
	outputs []float64
}

// varying is a bus, with the weight that all but its load put on its squared voltage.
type varying struct {
	bus    int
	weight float64
}

// prove makes Prices of the solver's multipliers, whatever they are. It weighs the equations and limits
// into one inequality, and then puts each of the network's variables at its worst for that.
func (s *Solver) prove(n *Network, machines []machine, at *Answer) *Prices {
	count := len(n.buses)
	prices := &Prices{
		network: n, p: make([]float64, count), q: make([]float64, count), outputs: make([]float64, len(at.P)),
	}
	for i := range machines {
		m := &machines[i]
		prices.outputs[m.unit] = at.outputOf(m)
		s.ignoreUnlimited(m)
	}
	weights, constant := s.cone.Weigh(s.program.limits)
	for i := range n.pairs {
		constant += n.pairs[i].fold(&s.program.pairs[i], s.program.buses, weights)
	}
	for i := range n.loose {
		constant += n.loose[i].most(s.program.loose[i], weights)
	}
	prices.least = -constant
	for i, v := range s.program.buses {
		if b := &n.buses[i]; b.live {
			p, q := s.cone.Multiplier(v.p), s.cone.Multiplier(v.q)
			prices.p[i], prices.q[i] = p, q
			weight := weights[v.squared] + b.switched.most(q)
			if b.mix != (grid.LoadMix{}) {
				prices.varying = append(prices.varying, varying{i, weight + prices.worth(i, v.load)})
				weight = 0
			}
			prices.least -= b.squared.most(weight) + roundingShare*(math.Abs(p)+math.Abs(q))
		}
	}
	if !finite(prices.least) {
		return nil
	}
	return prices
}

// ignoreUnlimited takes the price off reactive power where a machine has no end of it.
func (s *Solver) ignoreUnlimited(m *machine) {
	balance := s.program.buses[m.bus].q
	sign := math.Copysign(1, s.cone.Multiplier(balance))
	if !m.tied && math.IsInf(m.side(sign, 0).Bound, 0) {
		s.cone.SetMultiplier(balance, 0)
	}
}

// fold moves the most that a pair's own variables can be worth into the weights of its buses' squared
// voltages, and returns what is left as a constant.
//
// Within P² + Q² <= w·l, the most of a·P + b·Q - d·l is w·(a² + b²)/4d. Where d is too small for that, it is
// raised. The rise is paid for by the most l that a rating allows, or else by l <= 2(w + w at To)/|z|².
func (p *pair) fold(v *pairVars, buses []busVars, weights []float64) (constant float64) {
	gain, cost := math.Hypot(weights[v.vars[1]], weights[v.vars[2]]), -weights[v.vars[3]]
	z, inner := cmplx.Abs(p.impedance), 0.0
	raised := max(cost, gain/min(p.mostCurrent, 2/z)/2)
	if p.mostCurrent < 2/z {
		constant = (raised - cost) * p.mostCurrent * p.mostCurrent
	} else {
		inner = 2 * (raised - cost) / (z * z)
		weights[buses[p.to].squared] += inner
	}
	if gain > 0 {
		inner += gain * gain / (4 * raised)
	}
	if p.inner.low < p.inner.high {
		inner += weights[v.vars[0]]
	}
	weights[buses[p.from].squared] += p.inner.most(inner)
	return constant
}

func (p *Prices) largest() float64 {
	return max(floats.Norm(p.p, math.Inf(1)), floats.Norm(p.q, math.Inf(1)))
}

func (p *Prices) ofLoad(period int) (worth float64) {
	load := &p.network.study.Periods[period]
	for bus := range p.p {
		worth += p.p[bus]*load.Pd[bus] + p.q[bus]*load.Qd[bus]
	}
	for _, v := range p.varying {
		b := &p.network.buses[v.bus]
		_, current, admittance := b.mix.Parts(load.Pd[v.bus], load.Qd[v.bus])
		bySquare, byVoltage := v.weight-p.worth(v.bus, admittance), -p.worth(v.bus, current)
		worth -= p.worth(v.bus, current+admittance)
		worth -= dayrows.Peak(bySquare, byVoltage, math.Sqrt(b.squared.low), math.Sqrt(b.squared.high))
	}
	return worth
}

func (p *Prices) worth(bus int, power complex128) float64 {
	return p.p[bus]*real(power) + p.q[bus]*imag(power)
}

// Network returns the network that the prices are of.
func (p *Prices) Network() *Network { return p.network }

// Cut returns what the prices prove of a period's units. It may be any period that the Network serves.
func (p *Prices) Cut(period int) Cut {
	cut := newCut(len(p.outputs), p.least+p.ofLoad(period))
	for _, m := range p.network.machines(period) {
		cut.P[m.unit], cut.On[m.unit] = m.worth(p.p[m.bus], p.q[m.bus], p.outputs[m.unit])
	}
	if after := p.network.after; after != nil {
		cut.Level -= after.tolerated(p)
	}
	cut.scale(1 / p.largest())
	return cut
}

// worth returns the most that a machine's power is worth, by its scheduled output and by its switch.
func (m *machine) worth(active, reactive, near float64) (byP, byOn float64) {
	byP = active
	if m.tied {
		byP += reactive * m.qPerP
	} else if reactive != 0 {
		edge := m.side(math.Copysign(1, reactive), near)
		byP, byOn = byP-math.Abs(reactive)*edge.Slope, math.Abs(reactive)*edge.Bound
	}
	if m.responds {
		return 0, byOn + m.p.most(byP)
	}
	return byP, byOn
}

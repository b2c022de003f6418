package verify

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// A proof asks as much as Newton's method does before it stops. Both are in per unit.
const (
	residualPower = 1e-8 // of P and Q together, at each bus
	offTarget     = 1e-9 // of a voltage that is held
)

// prover tests whether some voltages solve the power flow after an outage, however
// they were found. It states the equations and the rules of the units anew, for one period.
type prover struct {
	set   *contingency.Set
	point *grid.Point
	load  *study.Period
	units []grid.Unit
	hold  bool
	// equipped means that the study has more than plain branches, units and loads, and teamed that it may have teams.
	equipped, teamed bool
	// heldWithin is how near to its target a voltage counts as held.
	heldWithin float64
	unitsAt    [][]int // by bus, those that run
	branches   []grid.Branch
	uneven     []int        // the branches whose ratings are not plain
	shunts     []complex128 // by bus, the power drawn at 1 p.u.

	// These are of the outage in hand: the lines by branch, and the others by bus.
	lines    []line
	supplies []supply
	island   []int
	power    []complex128 // into the branches and the shunt

	balances []islandBalance
}

// line is a branch, with the conjugates of its admittances. They are 0 while it is out.
type line struct {
	from, to       int
	ff, ft, tf, tt complex128
}

func newLine(b *grid.Branch) line {
	if !b.InService {
		return line{}
	}
	y := acflow.BranchAdmittance(b)
	return line{b.From, b.To, cmplx.Conj(y.FF), cmplx.Conj(y.FT), cmplx.Conj(y.TF), cmplx.Conj(y.TT)}
}

// supply sums the load and the running units of a bus.
type supply struct {
	p, q               float64 // scheduled, with none of the Q that follows the voltage
	qmin, qmax         float64
	headroom, footroom float64
	responds, curved   bool
}

// islandBalance sums the buses of an island.
type islandBalance struct {
	firstBus           int
	running            bool
	imbalance          float64
	headroom, footroom float64
}

func (b *islandBalance) room() float64 {
	if b.imbalance < 0 {
		return b.footroom
	}
	return b.headroom
}

// share returns the part of the imbalance that goes with some of the island's room.
func (b *islandBalance) share(headroom, footroom float64) float64 {
	if b.imbalance < 0 {
		headroom = footroom
	}
	if headroom == 0 {
		return 0
	}
	return b.imbalance * headroom / b.room()
}

func (d *day) newProver(set *contingency.Set, t int) *prover {
	n := len(d.Network.Buses)
	p := &prover{
		set: set, point: &d.points[t], load: &d.Periods[t], units: d.UnitsIn(t),
		hold:    d.Security.VoltageControl == study.Hold,
		unitsAt: make([][]int, n), shunts: make([]complex128, n), supplies: make([]supply, n),
		branches: d.BranchesAt(t, &d.points[t]), island: make([]int, n), power: make([]complex128, n), heldWithin: offTarget,
		equipped: isEquipped(&d.Study), teamed: hasTeams(d.Network),
	}
	for g := range p.units {
		if unit := &p.units[g]; unit.InService && p.point.On[g] > 0 {
			p.unitsAt[unit.Bus] = append(p.unitsAt[unit.Bus], g)
		}
	}
	for k := range p.branches {
		p.lines = append(p.lines, newLine(&p.branches[k]))
		if !p.branches[k].HasPlainRatings() {
			p.uneven = append(p.uneven, k)
		}
	}
	for b, bus := range d.Network.Buses {
		p.shunts[b], p.supplies[b] = complex(bus.Gs, -bus.Bs), p.supplyAt(b, nil, &islandBalance{})
	}
	for i, shunt := range d.Shunts {
		p.shunts[shunt.Bus] -= complex(0, susceptance(&shunt, p.point.ShuntOn[i]))
	}
	return p
}

// supplyAt leaves out the lost units. The reactive limits are those at the outputs
// that the others reach with their shares of an imbalance.
func (p *prover) supplyAt(bus int, lost []int, balance *islandBalance) supply {
	sum := supply{p: -p.load.Pd[bus], q: -p.load.Qd[bus]}
	for _, g := range p.unitsAt[bus] {
		if slices.Contains(lost, g) {
			continue
		}
		unit, output := &p.units[g], p.point.P[g]
		var headroom, footroom float64
		if !unit.Steady {
			headroom, footroom, sum.responds = max(0, unit.Pmax-output), max(0, output-unit.Pmin), true
		}
		sum.p, sum.headroom, sum.footroom = sum.p+output, sum.headroom+headroom, sum.footroom+footroom
		if unit.Passive {
			sum.q += unit.QPerP * output
			continue
		}
		low, high := unit.Qmin, unit.Qmax
		if len(unit.Capability) > 0 {
			reached := output + balance.share(headroom, footroom)
			low, high = grid.Narrow(low, high, unit.Capability, min(max(reached, unit.Pmin), unit.Pmax))
			sum.curved = true
		}
		sum.qmin, sum.qmax = sum.qmin+low, sum.qmax+high
	}
	return sum
}

// prove tells whether v is a solution after an outage with no correction. If so, it has filled in the state.
func (p *prover) prove(outage int, v []complex128, state *aftermath) bool {
	o, lost := &p.set.Study().Security.Outages[outage], p.set.Lost(outage)
	if o.MoreLoad > 0 {
		return false
	}
	p.remove(o.Branches, lost)
	defer p.restore(o.Branches, lost)
	p.sumPowers(v, state)
	if p.equipped {
		p = p.frozenAt(o, nil, lost, state.vm)
	}
	p.sumIslands(outage)
	if p.disturbsIdleIsland(o.Branches, lost) {
		return false
	}
	if !(p.miss(o.Branches, lost, state) <= residualPower) {
		return false
	}
	state.islands = state.islands[:0]
	for _, b := range p.balances {
		if b.running {
			state.islands = append(state.islands, islandState{bus: b.firstBus, imbalance: b.imbalance, room: b.room()})
		}
	}
	return true
}

func (p *prover) remove(branches, units []int) {
	for _, k := range branches {
		p.lines[k] = line{}
	}
	p.setSupplies(units, units)
}

func (p *prover) restore(branches, units []int) {
	for _, k := range branches {
		p.lines[k] = newLine(&p.branches[k])
	}
	p.setSupplies(units, nil)
}

// setSupplies sums anew the buses of some units.
func (p *prover) setSupplies(units, lost []int) {
	for _, g := range units {
		if bus := p.units[g].Bus; bus != grid.NoBus {
			p.supplies[bus] = p.supplyAt(bus, lost, &islandBalance{})
		}
	}
}

func (p *prover) sumPowers(v []complex128, state *aftermath) {
	power, lines := p.power[:len(v)], p.lines
	for bus, voltage := range v {
		state.vm[bus], power[bus] = math.Sqrt(squared(voltage)), scale(squared(voltage), p.shunts[bus])
	}
	squares := state.squaredFlow[:len(lines)]
	for k := range lines {
		l := &lines[k]
		a, b := v[l.from], v[l.to]
		across := a * cmplx.Conj(b)
		from := scale(squared(a), l.ff) + l.ft*across
		to := scale(squared(b), l.tt) + l.tf*cmplx.Conj(across)
		power[l.from] += from
		power[l.to] += to
		squares[k] = max(squared(from), squared(to))
	}
	into := func(k int) (from, to complex128) {
		l := &lines[k]
		a, b := v[l.from], v[l.to]
		return a * (l.ff*cmplx.Conj(a) + l.ft*cmplx.Conj(b)), b * (l.tt*cmplx.Conj(b) + l.tf*cmplx.Conj(a))
	}
	for _, k := range p.uneven {
		from, to := into(k)
		voltages := [2]float64{squared(v[lines[k].from]), squared(v[lines[k].to])}
		squares[k] = squaredLoading(&p.branches[k], [2]float64{squared(from), squared(to)}, voltages)
	}
	state.transfers = flowsOver(p.set.Study().Interfaces, into)
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func scale(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }

func (p *prover) sumIslands(outage int) {
	p.island = p.set.IslandsAfter(outage, p.island[:0])
	p.balances = p.balances[:0]
	for bus, island := range p.island {
		if island == acflow.Dead {
			continue
		}
		for len(p.balances) <= island {
			p.balances = append(p.balances, islandBalance{firstBus: grid.NoBus})
		}
		b, s := &p.balances[island], &p.supplies[bus]
		if b.firstBus == grid.NoBus {
			b.firstBus = bus
		}
		b.imbalance += real(p.power[bus]) - s.p
		if s.responds {
			b.running, b.headroom, b.footroom = true, b.headroom+s.headroom, b.footroom+s.footroom
		}
	}
}

// disturbsIdleIsland tells whether an outage takes anything from an island that is left with no
// running unit. What that fails to serve is no matter of voltages.
func (p *prover) disturbsIdleIsland(branches, lost []int) bool {
	idle := func(bus int) bool {
		return bus != grid.NoBus && p.island[bus] != acflow.Dead && !p.balances[p.island[bus]].running
	}
	return slices.ContainsFunc(branches, func(k int) bool { return idle(p.branches[k].From) || idle(p.branches[k].To) }) ||
		slices.ContainsFunc(lost, func(g int) bool { return idle(p.units[g].Bus) })
}

// worstMiss tests the balance of each bus, with its share of the imbalance, and the control of its voltage
// unless it is in one of the teams.
func (p *prover) worstMiss(lost []int, state *aftermath, teams []*team) (worst float64) {
	for bus, island := range p.island {
		vm := state.vm[bus]
		if island == acflow.Dead || !p.balances[island].running {
			if vm != 0 {
				return math.Inf(1)
			}
			continue
		}
		s, balance := &p.supplies[bus], &p.balances[island]
		if s.curved {
			s = new(p.supplyAt(bus, lost, balance))
		}
		offP := s.p + balance.share(s.headroom, s.footroom) - real(p.power[bus])
		q := imag(p.power[bus]) - s.q
		offQ := q - s.qmax
		if teams != nil && teams[bus] != nil {
			offQ = 0
		} else if s.qmax > s.qmin {
			offQ = p.offControl(s, q, vm-p.point.Vm[bus])
		}
		miss := math.Abs(offP) + math.Abs(offQ)
		if !(vm > 0 && miss >= 0) {
			return math.Inf(1)
		}
		if miss > worst {
			worst = miss
		}
		state.reactiveExcess[bus] = max(q-s.qmax, s.qmin-q)
	}
	return worst
}

// offControl returns how far the reactive output of units that regulate is from any that they
// would give, when their voltage has risen by so much above its target.
func (p *prover) offControl(s *supply, q, rise float64) float64 {
	held := math.Abs(rise) <= p.heldWithin
	switch {
	case p.hold && held:
		return 0
	case p.hold:
		return math.Inf(1)
	case held:
		return max(0, q-s.qmax, s.qmin-q)
	case rise < 0:
		return q - s.qmax
	default:
		return q - s.qmin
	}
}

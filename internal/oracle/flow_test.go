package oracle

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// node is a bus in per unit, with its running units summed.
type node struct {
	number int
	// given is the scheduled injection, without the units' reactive power, and shunt an admittance to ground.
	given, shunt complex128
	// current is the load that goes with the voltage. That which goes with its square is in shunt.
	current complex128
	load    float64
	// before is its voltage ahead of the outage.
	before complex128

	running            bool
	headroom, footroom float64
	qmin, qmax         float64
	// bmin and bmax are the limits of its compensators.
	bmin, bmax float64

	// Its units hold the voltage of the node held, and those of one team the same voltage.
	// They change from the output q in proportion to their shares.
	held, team int
	q, share   float64
}

func (n *node) regulates() bool { return n.qmax > n.qmin || n.bmax > n.bmin }

func (n *node) limits(vm float64) (low, high float64) {
	return n.qmin + n.bmin*vm*vm, n.qmax + n.bmax*vm*vm
}

// line is a branch between two nodes.
type line struct {
	row, from, to int
	impedance     complex128
	charging      float64
	turns         complex128
	atEnds        [2]complex128
}

// powers returns what enters at each end.
func (l *line) powers(v []complex128) (from, to complex128) {
	inner, half := v[l.from]/l.turns, complex(0, l.charging/2)
	through := (inner - v[l.to]) / l.impedance
	from = inner*cmplx.Conj(through+half*inner) + v[l.from]*cmplx.Conj(l.atEnds[0]*v[l.from])
	return from, v[l.to] * cmplx.Conj((half+l.atEnds[1])*v[l.to]-through)
}

// part is a connected grid and its power flow. The unknowns are each node's angle and then each one's
// magnitude, but that the imbalance stands in for the first angle.
type part struct {
	nodes []node
	lines []line
	x     []float64
	// limit is, by node, +1 or -1 if its units stand at that reactive limit, and 0 if they hold its voltage.
	limit []int
}

func (p *part) imbalance() float64 { return p.x[0] }

func (p *part) voltages() []complex128 {
	n := len(p.nodes)
	v := []complex128{cmplx.Rect(p.x[n], cmplx.Phase(p.nodes[0].before))}
	for i := 1; i < n; i++ {
		v = append(v, cmplx.Rect(p.x[n+i], p.x[i]))
	}
	return v
}

// rooms returns how far each node's units can go the way of the imbalance.
func (p *part) rooms() []float64 {
	rooms := make([]float64, len(p.nodes))
	for i, n := range p.nodes {
		rooms[i] = n.headroom
		if p.imbalance() < 0 {
			rooms[i] = n.footroom
		}
	}
	return rooms
}

// needs returns what the units of each node must give beyond its schedule.
func (p *part) needs() []complex128 {
	v, needs := p.voltages(), make([]complex128, len(p.nodes))
	for i, n := range p.nodes {
		needs[i] = v[i]*cmplx.Conj(n.shunt*v[i]) + n.current*complex(cmplx.Abs(v[i]), 0) - n.given
	}
	for _, l := range p.lines {
		from, to := l.powers(v)
		needs[l.from] += from
		needs[l.to] += to
	}
	return needs
}

func (p *part) residuals() []float64 {
	n, rooms := len(p.nodes), p.rooms()
	if floats.Sum(rooms) == 0 { // any imbalance is then a violation, wherever it is put
		rooms[0] = 1
	}
	residuals, total := make([]float64, 2*n), floats.Sum(rooms)
	needs := p.needs()
	for i, need := range needs {
		residuals[i] = real(need) - p.imbalance()*rooms[i]/total
		switch low, high := p.nodes[i].limits(p.x[n+i]); {
		case !p.nodes[i].regulates() || p.limit[i] > 0:
			residuals[n+i] = imag(need) - high
		case p.limit[i] < 0:
			residuals[n+i] = imag(need) - low
		default:
			residuals[n+i] = p.surplus(i, needs)
		}
	}
	return residuals
}

// surplus is positive if a node's units should give less. The first of a team that is within its limits
// answers for the voltage, and the others follow that one.
func (p *part) surplus(i int, needs []complex128) float64 {
	level := func(i int) float64 { return (imag(needs[i]) - p.nodes[i].q) / p.nodes[i].share }
	for j := range p.nodes {
		if p.nodes[j].regulates() && p.nodes[j].team == p.nodes[i].team && p.limit[j] == 0 {
			if j != i {
				return level(i) - level(j)
			}
			break
		}
	}
	held := p.nodes[i].held
	return p.x[len(p.nodes)+held] - cmplx.Abs(p.nodes[held].before)
}

// newton takes its Jacobian by finite differences, so that it has no derivative to get wrong.
func (p *part) newton() (converged bool) {
	const nudge, tolerance, mostSteps = 1e-6, 2e-9, 25
	for range mostSteps {
		residuals := p.residuals()
		if floats.Norm(residuals, 2) < tolerance {
			return true
		}
		jacobian := mat.NewDense(len(p.x), len(p.x), nil)
		for j, was := range p.x {
			p.x[j] = was + nudge
			column := p.residuals()
			p.x[j] = was - nudge
			floats.Sub(column, p.residuals())
			p.x[j] = was
			floats.Scale(1/(2*nudge), column)
			jacobian.SetCol(j, column)
		}
		var step mat.VecDense
		if step.SolveVec(jacobian, mat.NewVecDense(len(residuals), residuals)) != nil {
			return false
		}
		floats.Sub(p.x, step.RawVector().Data)
	}
	return false
}

// solve also tries each limit of a node that holds another's voltage, which may be out of its reach.
func (p *part) solve(alwaysHold bool) (solved bool) {
	solved = p.solveFrom(0, 0, alwaysHold)
	for i, own := range p.nodes {
		if !solved && !alwaysHold && own.held != i {
			solved = p.solveFrom(i, 1, false) || p.solveFrom(i, -1, false)
		}
	}
	return solved
}

// solveFrom starts from the state before the outage, with one node at a limit.
// Unless the units always hold, it then changes one node at a time between holding and a limit.
func (p *part) solveFrom(node, limit int, alwaysHold bool) (solved bool) {
	n := len(p.nodes)
	p.x, p.limit = make([]float64, 2*n), make([]int, n)
	for i, own := range p.nodes {
		p.x[n+i], p.x[i] = cmplx.Polar(own.before)
	}
	p.x[0], p.limit[node] = 0, limit
	for range 10 * n {
		if !p.newton() {
			return false
		}
		if alwaysHold || !p.switchWorst() {
			return true
		}
	}
	return false
}

// switchWorst lets a node go that is past a limit, or takes one back whose voltage is on the wrong side for its limit.
func (p *part) switchWorst() (switched bool) {
	worst, at, to, needs := 1e-9, -1, 0, p.needs()
	for i, need := range needs {
		own := &p.nodes[i]
		wrong, next := float64(p.limit[i])*p.surplus(i, needs), 0
		if low, high := own.limits(p.x[len(p.nodes)+i]); p.limit[i] == 0 {
			wrong, next = max(imag(need)-high, low-imag(need)), int(math.Copysign(1, imag(need)-high))
		}
		if own.regulates() && wrong > worst {
			worst, at, to = wrong, i, next
		}
	}
	if at >= 0 {
		p.limit[at] = to
	}
	return at >= 0
}

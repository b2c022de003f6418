package opf

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/internal/sparse"
)

// system is one Problem as an ipopt.System. Its vectors are laid out as follows.
//
//	variables     angle and magnitude by node; injections; the rows' excesses
//	equalities    P and Q balance by node
//	inequalities  magnitudes, angles and flows, in pairs; injections' bounds and holdings; rows
//
// The objective is in dollars times scale.
type system struct {
	*Model
	problem *Problem
	scale   float64

	// These are the Model's, with the problem's held taps.
	nodes  []node
	pinned []int32

	loads      []load // by node
	anchors    []anchor
	injections injections
	rows       rows

	// At the point that was evaluated last.
	x              []float64
	phasors        []phasor
	states         []acflow.BranchState
	equippedStates []equippedState
	flowSlopes     []flowSlopes
	tapSlopes      []float64 // of the Lagrangian

	// Of the last factorisation.
	matrix  *sparse.BlockMatrix
	weights []float64 // of the Model's limits
	work    []sparse.Vec
}

// load is what a node draws, less the injections that cannot move. ip and iq go with its magnitude,
// and gs and bs with the square of that.
type load struct {
	p, q, ip, iq, gs, bs float64
}

// anchor pulls a variable toward a value.
type anchor struct {
	variable      int32
	value, weight float64
}

type phasor struct {
	sin, cos float64
}

// flowSlopes holds the gradients of the limits at the two ends of a branch.
type flowSlopes struct {
	angle, from, to [2]float64
	// A plain branch feels its tap through its From voltage, by tapFactor. An equipped one has tap instead.
	tapFactor float64
	tap       [2]float64
}

// variables splits a vector by variable.
func (s *system) variables(x []float64) (voltages, injections, excesses []float64) {
	a := 2 * len(s.nodes)
	b := a + len(s.injections.list)
	return x[:a], x[a:b], x[b:]
}

// limitParts is a vector by inequality, split by kind.
type limitParts struct {
	magnitudes, angles, flows, bounds, rows []float64
}

func (s *system) inequalities(z []float64) limitParts {
	a := 2 * len(s.nodes)
	b := a + 2*len(s.angleLimits)
	c := b + 2*len(s.flowLimits)
	d := min(c+s.injections.inequalities, len(z))
	return limitParts{z[:a], z[a:b], z[b:c], z[c:d], z[d:]}
}

func (s *system) sizes() (variables, equalities, inequalities int) {
	rows := len(s.problem.Rows)
	return 2*len(s.nodes) + len(s.injections.list) + rows, 2 * len(s.nodes),
		s.limits() + s.injections.inequalities + 2*rows
}

func (m *Model) newSystem() system {
	return system{
		Model:          m,
		nodes:          slices.Clone(m.nodes),
		tapSlopes:      make([]float64, len(m.taps)),
		loads:          make([]load, len(m.nodes)),
		phasors:        make([]phasor, len(m.nodes)),
		states:         make([]acflow.BranchState, len(m.branches)),
		equippedStates: make([]equippedState, len(m.equipped)),
		flowSlopes:     make([]flowSlopes, len(m.flowLimits)),
		matrix:         m.plan.NewMatrix(),
		weights:        make([]float64, m.limits()),
		work:           make([]sparse.Vec, len(m.nodes)),
	}
}

// load takes up a problem.
func (s *system) load(p *Problem, scale float64) {
	s.problem, s.scale = p, scale
	clear(s.loads)
	for bus, k := range s.busNode {
		data := &s.net.Buses[bus]
		power, current, admittance := data.Mix.Parts(p.Pd[bus], p.Qd[bus])
		s.loads[k] = load{
			p: real(power), q: imag(power), ip: real(current), iq: imag(current),
			gs: data.Gs + real(admittance), bs: p.Bs[bus] - imag(admittance),
		}
	}
	for _, k := range s.transferNode {
		s.loads[k].ip = -1
	}
	s.loadTaps()
	s.loadInjections()
	s.loadAnchors()
	s.loadRows()
	variables, _, _ := s.sizes()
	s.x = sparse.Zeroed(s.x, variables)
}

// loadTaps pins the taps that are held, and moves their limits out of the way.
func (s *system) loadTaps() {
	s.pinned = append(s.pinned[:0], s.Model.pinned...)
	for _, k := range s.tapNode {
		s.nodes[k] = s.Model.nodes[k]
	}
	s.eachHeldTap(func(k int32, control float64) {
		s.pinned = append(s.pinned, 2*k+magnitudeSlot)
		s.nodes[k] = node{low: control - 1, high: control + 1}
	})
}

func (s *system) eachHeldTap(visit func(node int32, control float64)) {
	for i, setting := range s.problem.HeldTaps {
		if !math.IsNaN(setting) {
			visit(s.tapNode[i], s.taps[i].Control(setting))
		}
	}
}

func (s *system) loadAnchors() {
	s.anchors = s.anchors[:0]
	a := s.problem.Anchor
	if a == nil || a.Weight == 0 {
		return
	}
	for bus, vm := range a.Vm {
		s.anchors = append(s.anchors, anchor{2*s.busNode[bus] + magnitudeSlot, vm, s.scale * a.Weight})
	}
	for i, setting := range a.Tap {
		s.anchors = append(s.anchors, anchor{2*s.tapNode[i] + magnitudeSlot, s.taps[i].Control(setting), s.scale * a.Weight})
	}
}

func (s *system) IsBound(inequality int) bool {
	return inequality < 2*len(s.nodes) ||
		inequality >= s.limits() && inequality < s.limits()+s.injections.inequalities+len(s.problem.Rows)
}

func (s *system) Evaluate(x, c, h []float64) float64 {
	copy(s.x, x)
	voltages, injections, excesses := s.variables(s.x)
	limits := s.inequalities(h)
	s.evaluateNodes(c, limits.magnitudes)
	s.evaluateBranches(c, limits.flows)
	s.evaluateEquipped(c, limits.flows)
	s.evaluateMeters(c, limits.flows)
	for i, a := range s.angleLimits {
		angle := x[2*a.from] - x[2*a.to]
		limits.angles[2*i], limits.angles[2*i+1] = a.low-angle, angle-a.high
	}
	objective := s.injections.evaluate(voltages, injections, c, limits.bounds)
	objective += s.evaluateRows(excesses, limits.rows)
	for _, a := range s.anchors {
		distance := x[a.variable] - a.value
		objective += a.weight / 2 * distance * distance
	}
	return objective
}

func (s *system) evaluateNodes(c, h []float64) {
	for k := range s.nodes {
		n, load, v := &s.nodes[k], &s.loads[k], s.x[2*k+magnitudeSlot]
		s.phasors[k].sin, s.phasors[k].cos = math.Sincos(s.x[2*k+angleSlot])
		c[2*k], c[2*k+1] = load.p+(load.ip+load.gs*v)*v, load.q+(load.iq-load.bs*v)*v
		h[2*k], h[2*k+1] = n.low-v, v-n.high
	}
}

func (s *system) evaluateBranches(c, h []float64) {
	x := s.x
	for i := range s.branches {
		b, state := &s.branches[i], &s.states[i]
		from, to, y := s.phasors[b.from], s.phasors[b.to], &b.y
		if b.tap != none {
			var tapped acflow.Admittance
			if control := x[2*b.tap+magnitudeSlot]; b.shifts {
				tapped = y.WithShift(control)
			} else {
				tapped = y.WithTap(control)
			}
			y = &tapped
		}
		state.Set(y, from.sin*to.cos-from.cos*to.sin, from.cos*to.cos+from.sin*to.sin, x[2*b.from+magnitudeSlot],
			x[2*b.to+magnitudeSlot])
		f := &state.Powers
		c[2*b.from] += f.PFrom
		c[2*b.from+1] += f.QFrom
		c[2*b.to] += f.PTo
		c[2*b.to+1] += f.QTo
		if b.limit == none {
			continue
		}
		limit, slopes := &s.flowLimits[b.limit], &s.flowSlopes[b.limit]
		unit := f.Scale(limit.inverseRating)
		atFrom, atTo := byEnd(unit, f)
		h[2*b.limit], h[2*b.limit+1] = (atFrom-limit.rating)/2, (atTo-limit.rating)/2
		slopes.angle[0], slopes.angle[1] = byEnd(unit, &state.ByAngle)
		slopes.from[0], slopes.from[1] = byEnd(unit, &state.ByFrom)
		slopes.to[0], slopes.to[1] = byEnd(unit, &state.ByTo)
		if b.tap != none && !b.shifts {
			slopes.tapFactor = state.TapFactor(x[2*b.tap+magnitudeSlot])
		}
	}
}

// byEnd returns the product of a and b at each end of a branch.
func byEnd(a acflow.Powers, b *acflow.Powers) (from, to float64) {
	return a.PFrom*b.PFrom + a.QFrom*b.QFrom, a.PTo*b.PTo + a.QTo*b.QTo
}

func (s *system) Gradient(gradient []float64, weight float64, y, z []float64) {
	x, prices := s.x, s.inequalities(z)
	for k := range s.nodes {
		load := &s.loads[k]
		shunt, current := y[2*k]*load.gs-y[2*k+1]*load.bs, y[2*k]*load.ip+y[2*k+1]*load.iq
		gradient[2*k+angleSlot] = 0
		gradient[2*k+magnitudeSlot] = 2*shunt*x[2*k+magnitudeSlot] + current +
			(prices.magnitudes[2*k+1] - prices.magnitudes[2*k])
	}
	s.addBranchGradients(gradient, y, prices.flows)
	s.addEquippedGradients(gradient, y, prices.flows)
	s.addMeterGradients(gradient, y, prices.flows)
	for i, a := range s.angleLimits {
		price := prices.angles[2*i+1] - prices.angles[2*i]
		gradient[2*a.from] += price
		gradient[2*a.to] -= price
	}
	for _, a := range s.anchors {
		gradient[a.variable] += weight * a.weight * (x[a.variable] - a.value)
	}
	voltages, injections, _ := s.variables(gradient)
	s.injections.gradient(voltages, injections, weight, y, prices.bounds)
	s.addRowGradients(gradient, weight, prices.rows)
	for i, k := range s.tapNode {
		s.tapSlopes[i] = gradient[2*k+magnitudeSlot]
	}
	for _, variable := range s.pinned {
		gradient[variable] = 0
	}
}

func (s *system) addBranchGradients(gradient, y, z []float64) {
	for i := range s.branches {
		b, state := &s.branches[i], &s.states[i]
		w := acflow.Powers{PFrom: y[2*b.from], QFrom: y[2*b.from+1], PTo: y[2*b.to], QTo: y[2*b.to+1]}
		if b.limit != none {
			perRating := s.flowLimits[b.limit].inverseRating
			w = withLimits(w, &state.Powers, z[2*b.limit]*perRating, z[2*b.limit+1]*perRating)
		}
		byAngle, byFrom := state.ByAngle.Dot(w), state.ByFrom.Dot(w)
		gradient[2*b.from+angleSlot] += byAngle
		gradient[2*b.from+magnitudeSlot] += byFrom
		gradient[2*b.to+angleSlot] -= byAngle
		gradient[2*b.to+magnitudeSlot] += state.ByTo.Dot(w)
		if b.shifts {
			gradient[2*b.tap+magnitudeSlot] -= byAngle
		} else if b.tap != none {
			gradient[2*b.tap+magnitudeSlot] += byFrom * state.TapFactor(s.x[2*b.tap+magnitudeSlot])
		}
	}
}

// withLimits adds to the Lagrangian's gradient by a branch's powers the part of
// its limits, given their multipliers over the rating.
func withLimits(w acflow.Powers, f *acflow.Powers, from, to float64) acflow.Powers {
	return acflow.Powers{
		PFrom: w.PFrom + from*f.PFrom, QFrom: w.QFrom + from*f.QFrom, PTo: w.PTo + to*f.PTo, QTo: w.QTo + to*f.QTo,
	}
}

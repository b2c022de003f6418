// Package screen follows outages at a small part of the cost of a Newton power
// flow. It proves them harmless, estimates what they break, or solves them for
// a caller to check. Those that it cannot tell are left to the exact flow.
//
// Outages take chord iterations side by side in vector lanes, all on the factors
// of the intact Jacobian. docs/screening.md describes the method.
package screen

import (
	"math"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency/internal/lanes"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/blocklu"
)

// Grid is the intact state, from which every outage starts.
type Grid struct {
	// Buses are numbered by the islands of the network, the largest first. One that has no running unit is Dead.
	// Their reactive limits include the compensators' at the Target.
	Buses  []acflow.Bus
	Extras []acflow.Extra // may be nil
	V      []complex128   // by bus, with its Target as the magnitude
	Bs     []float64      // by bus
	// Branches are the network's, with their taps as they are set.
	Branches []grid.Branch
	Curves   Curves // may be nil
}

// Curves are reactive limits that move with the units' active outputs, or with the voltage.
type Curves interface {
	// At tells whether a bus has any.
	At(bus int) bool
	// Limits sums those at a bus after the outage with an ID, once the units have moved by a
	// fraction of their headroom or, if it is negative, of their footroom, and the bus is at vm.
	Limits(id, bus int, fraction, vm float64) (qmin, qmax float64)
}

// Limits are what an outage must stay within. The values in Vmin and Vmax may change before a Load.
type Limits struct {
	Vmin, Vmax []float64 // by bus
	Rating     []float64 // by branch; 0 means no limit
	Transfers  []Transfer
	// Hold has buses keep their voltages, and makes reactive ranges limits.
	Hold bool
	// PowerMargin and VoltageMargin are the excesses that still pass.
	PowerMargin, VoltageMargin float64
}

// NoBranch is the Branch of an outage that removes none.
const NoBranch = -1

// Outage is the loss of at most one branch, with changes at some buses. They must all be
// live, and each island must keep a running unit.
type Outage struct {
	ID      int      // for the caller
	Branch  int      // in service, or NoBranch
	Changes []Change // at most one for a bus
	// Harmless is the answer of Clear.
	Harmless bool
	// Breaches are what Estimate adds to it.
	Breaches []Breach
}

// Change is what is left at a bus. Its Island is as before, or Dead if it is cut off.
type Change struct {
	Bus  int
	Left acflow.Bus
}

// Screen is a workspace for one goroutine.
type Screen struct {
	*intact

	lanes [lanes.Width]lane
	// These are by position. The residual is rounded into gap, which becomes the
	// step and then the rounded w. Solves along paths work in scratch.
	w, residual   []lanes.Complex
	gap, scratch  []lanes.Pair
	precision     float64 // a mismatch below it is as good as none
	paths         paths
	suspects      []lanes.Suspect
	suspectsKnown bool // in this iteration

	waiting  []Outage
	prepared [lanes.Width]job
	ready    []job // the part of prepared that has not started

	breaches []Breach     // of all outages
	v        []complex128 // by bus, those last offered
}

// lane is an outage under way.
type lane struct {
	job
	iterations int
	// mismatch holds the norms of the last three iterations, the latest first.
	mismatch [3]float64
	// needed is the error of a flow below which the limits are worth a look.
	needed float64
	// These are of the last step, in per unit.
	voltageSlack, longestStep float64
	harmful                   bool // for sure
}

// NewScreen returns a Screen, which needs a Load before its first Clear.
func (l *Layout) NewScreen(limits Limits) *Screen {
	n := len(l.all)
	return &Screen{
		intact: newIntact(l, limits),
		w:      make([]lanes.Complex, n), residual: make([]lanes.Complex, n),
		gap: make([]lanes.Pair, n), scratch: make([]lanes.Pair, n),
		paths:    paths{layout: l, marks: make([]uint64, n/64+1), pivots: make([]int32, 0, n)},
		v:        make([]complex128, n),
		suspects: make([]lanes.Suspect, len(l.links)),
	}
}

// Load linearises the intact grid, which must stay unchanged while it is in use.
// It tells whether Clear may be called: the grid must be live and stable.
func (s *Screen) Load(g Grid) bool {
	return s.linearise(g) && len(s.live) > 0 && s.couple()
}

// Clear marks the outages that are sure to break no limit as Harmless.
func (s *Screen) Clear(outages []Outage) {
	s.run(outages, s.rounding(), s.clear)
}

// run iterates each outage until it goes nowhere, or until judge is done with it.
func (s *Screen) run(outages []Outage, precision float64, judge func(l int, lane *lane) (done bool)) {
	s.waiting, s.precision = outages, precision
	s.rest()
	for s.refill() {
		s.iterate()
		for l, lane := range s.busy {
			if s.converging(lane) && judge(l, lane) || lane.hopeless() {
				s.finish(l)
			}
		}
	}
}

// rest puts every lane in the intact state, so that no answer depends on an earlier run.
func (s *Screen) rest() {
	var one lanes.Complex
	for l := range lanes.Width {
		one.Set(l, 1)
		for _, i := range s.curved {
			bus := int(s.pattern.Order[s.regulators[i].At])
			s.setRange(bus, l, &s.Buses[bus])
		}
	}
	for k := range s.w {
		s.w[k] = one
	}
}

// refill starts an outage in each free lane, and tells whether any is busy.
func (s *Screen) refill() (busy bool) {
	for l := range s.lanes {
		if s.lanes[l].outage == nil {
			if len(s.ready) == 0 {
				s.prepare()
			}
			if len(s.ready) > 0 {
				s.start(l, &s.ready[0])
				s.ready = s.ready[1:]
			}
		}
		busy = busy || s.lanes[l].outage != nil
	}
	return busy
}

func (s *Screen) start(l int, j *job) {
	s.lanes[l] = lane{job: *j, needed: s.widestError()}
	for k := range s.w {
		s.w[k].Set(l, 1)
	}
	s.setRooms(l, j.outage)
	for i := range j.outage.Changes {
		change := &j.outage.Changes[i]
		s.setRange(change.Bus, l, &change.Left)
	}
}

func (s *Screen) finish(l int) {
	outage := s.lanes[l].outage
	for _, change := range outage.Changes {
		s.setRange(change.Bus, l, &s.Buses[change.Bus])
	}
	s.lanes[l].outage = nil
}

// iterate takes a chord step in every lane.
func (s *Screen) iterate() {
	s.balance()
	s.followCurves()
	lanes.Measure(s.regulators, s.residual, s.w)
	gaps := lanes.Round(s.gap, s.residual)
	reactive := s.regulate()
	for l, lane := range s.busy {
		lane.iterations++
		lane.mismatch = [3]float64{math.Sqrt(float64(gaps[l] + reactive[l])), lane.mismatch[0], lane.mismatch[1]}
	}
	for _, k := range s.references {
		s.gap[k].A = lanes.Vec{}
	}
	s.factors.Forward(s.gap, s.all)
	s.correct()
	s.factors.Backward(s.gap, s.all)
	slack, longest := lanes.Advance(s.w, s.gap, s.bands)
	for l, lane := range s.busy {
		lane.voltageSlack, lane.longestStep = float64(slack[l]), float64(longest[l])
	}
	s.suspectsKnown = false
}

// busy yields the lanes that hold an outage.
func (s *Screen) busy(yield func(int, *lane) bool) {
	for l := range s.lanes {
		if s.lanes[l].outage != nil && !yield(l, &s.lanes[l]) {
			return
		}
	}
}

func pairAt(x []lanes.Pair, at int32, lane int) blocklu.Pair {
	a, b := x[at].Get(lane)
	return blocklu.Pair{A: a, B: b}
}

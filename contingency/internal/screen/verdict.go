package screen

import (
	"math"
	"math/cmplx"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency/internal/lanes"
)

// A state with a mismatch solves the power flow of injections that are off by
// that mismatch, so its error is the grid's response to them, however slowly
// the iteration runs. The limits are read a step later, which shrinks it further.
const (
	// The error of a power is at most powerPerMismatch times the norm of the
	// mismatch. That of a voltage adds a multiple of the longest step, which
	// shows where the grid is weak.
	powerPerMismatch                   = 5.0
	voltagePerMismatch, voltagePerStep = 0.5, 5.0

	// Rounding, here and in the exact flow, may hide this share of a margin.
	roundingShare = 0.01

	// An iteration must leave less than slowest of the mismatch. Slower ones mark
	// the edge of a collapse, where only the exact flow can tell the outcome, so
	// after its freeIterations a lane is given up on two of them.
	slowest                       = 0.65
	freeIterations, maxIterations = 4, 40
)

// widestError is the largest error of a power at which an outage may be cleared.
func (in *intact) widestError() float64 { return 100 * in.PowerMargin }

// rounding is the error of a power that may stay hidden.
func (in *intact) rounding() float64 { return roundingShare * in.PowerMargin }

func (in *intact) listLimits() {
	for k, bus := range in.pattern.Order {
		vm := in.Buses[bus].Target
		in.bands[k] = lanes.Band{
			Low:  float32((in.Vmin[bus] - in.VoltageMargin) / vm),
			High: float32((in.Vmax[bus] + in.VoltageMargin) / vm),
			Vm:   float32(vm),
		}
		if in.dead(int32(k)) {
			in.bands[k] = lanes.Band{High: 2, Vm: 1}
		}
	}
	in.spans, in.rated = in.spans[:0], in.rated[:0]
	for k, limit := range in.Rating {
		if limit > 0 && in.carries(k) {
			in.spans = append(in.spans, in.span(k))
			in.rated = append(in.rated, k)
		}
	}
}

func (in *intact) span(k int) lanes.Span {
	span := lanes.Span{From: in.links[k][0].at, To: in.links[k][1].at, Reach: -1}
	if reach := min(in.reach(k, 0), in.reach(k, 1)); reach > 0 {
		span.Reach = float32(reach * reach)
	}
	return span
}

// reach returns the distance d between the w of a branch's ends up to which one
// end stays widestError within its rating. If the band lets its voltage grow by
// a factor g, the power there is at most g² |own + mutual| + g |mutual| d. A current has one g less.
func (in *intact) reach(k, side int) float64 {
	e, g := in.ends[k][side], float64(in.bands[in.links[k][side].at].High)
	b, vm := &in.Branches[k], in.Buses[in.pattern.Order[in.links[k][side].at]].Target
	room, again := (in.Rating[k]-in.widestError())*b.Allowance(side, vm), g
	if b.ByCurrent {
		again = 1
	}
	return (room - again*g*math.Sqrt(squared(e.own+e.mutual))) / (again * math.Sqrt(squared(e.mutual)))
}

func squared(z complex128) float64 {
	return real(z * cmplx.Conj(z))
}

// verdict is what an iteration has shown about an outage.
type verdict int

const (
	open verdict = iota
	harmless
	harmful
)

// decide tells whether a slack is positive or negative despite its error.
func decide(slack, bound float64) verdict {
	switch {
	case slack > bound:
		return harmless
	case slack < -bound:
		return harmful
	default:
		return open
	}
}

// clear ends a lane that is sure to be within its limits, or sure to break one.
func (s *Screen) clear(l int, lane *lane) (done bool) {
	v := s.verdict(l, lane)
	lane.outage.Harmless = v == harmless && s.anchored(l, lane.outage)
	return v != open
}

func (s *Screen) verdict(l int, lane *lane) verdict {
	if v := decide(lane.voltageSlack, s.voltageError(lane)); v != harmless {
		return v
	}
	bound := s.powerError(lane)
	if bound >= lane.needed {
		return open
	}
	slack := s.powerSlack(l, lane)
	lane.needed = max(1.5*math.Abs(slack), bound/4)
	return decide(slack, bound)
}

func (s *Screen) voltageError(lane *lane) float64 {
	return s.caution(lane)*(voltagePerMismatch*lane.mismatch[0]+voltagePerStep*lane.longestStep) +
		roundingShare*s.VoltageMargin
}

func (s *Screen) powerError(lane *lane) float64 {
	return s.caution(lane)*powerPerMismatch*lane.mismatch[0] + s.rounding()
}

func (s *Screen) currentSuspects() []lanes.Suspect {
	if !s.suspectsKnown {
		s.suspects, s.suspectsKnown = lanes.Suspects(s.suspects, s.gap, s.spans), true
	}
	return s.suspects
}

func (s *Screen) converging(lane *lane) bool {
	return lane.iterations > 1 && lane.mismatch[0] < max(slowest*lane.mismatch[1], s.precision)
}

// caution widens the bounds of a lane that converges slowly, as it does near a
// collapse, where the grid responds strongly to a mismatch.
func (s *Screen) caution(lane *lane) float64 {
	return 1 / (1 - min(slowest, lane.mismatch[0]/(lane.mismatch[1]+s.rounding())))
}

func (lane *lane) hopeless() bool {
	if lane.iterations <= freeIterations {
		return !(lane.mismatch[0] < math.MaxFloat32)
	}
	return lane.iterations >= maxIterations || !(lane.mismatch[0] < slowest*slowest*lane.mismatch[2])
}

// powerSlack returns the least slack of a lane to any limit on a power, up to
// widestError.
func (s *Screen) powerSlack(l int, lane *lane) float64 {
	slack := min(s.widestError(), s.transferSlack(l, lane.outage))
	for _, is := range s.live {
		head, foot := is.slacks(l)
		slack = min(slack, head+s.PowerMargin, foot+s.PowerMargin)
	}
	for _, suspect := range s.currentSuspects() {
		if k := s.rated[suspect.Span]; suspect.Lanes&(1<<l) != 0 && k != lane.outage.Branch {
			from, to := s.loadings(k, l)
			slack = min(slack, s.Rating[k]+s.PowerMargin-math.Sqrt(max(from, to)))
		}
	}
	if s.Hold {
		slack = min(slack, s.reactiveSlack(l))
	}
	return slack
}

// reactiveSlack returns half the least slack of a bus that must hold its
// voltage: the outputs are those before the last step, and so less sure.
func (s *Screen) reactiveSlack(l int) float64 {
	slack := math.Inf(1)
	for i := range s.regulators {
		below, above := s.reserves(&s.regulators[i], l)
		slack = min(slack, below, above)
	}
	return (slack + s.PowerMargin) / 2
}

// reserves returns how far the output of a bus that must hold its voltage may fall and rise.
func (s *Screen) reserves(r *lanes.Regulator, l int) (below, above float64) {
	left := s.reached(int(s.pattern.Order[r.At]), l)
	if left.Island == acflow.Dead || left.Qmax <= left.Qmin {
		return math.Inf(1), math.Inf(1)
	}
	low, high := reactiveRange(&left)
	return float64(r.Output[l]) - low, high - float64(r.Output[l])
}

func (in *intact) leftAt(bus int, outage *Outage) *acflow.Bus {
	for i := range outage.Changes {
		if outage.Changes[i].Bus == bus {
			return &outage.Changes[i].Left
		}
	}
	return &in.Buses[bus]
}

package screen

import (
	"math"
)

// Kind is a kind of limit.
type Kind int8

// The element of a rating is a branch, that of a transfer its index, and that of the others a bus.
const (
	RatingAtFrom Kind = iota
	RatingAtTo
	Vmax
	Vmin
	Qmax
	Qmin
	Headroom
	Footroom
	TransferMax
	TransferMin
)

// Breach is a limit that an outage breaks by more than its margin.
type Breach struct {
	Kind    Kind
	Element int
	// Excess is a power. A voltage counts by the ratio of the margins.
	Excess float64
}

const (
	// An estimate may be off by the larger of these shares of the margin and of the worst excess.
	marginShare, worstShare = 0.5, 0.05

	// The true error of an estimate was measured at under this share of its bound.
	errorPerBound = 0.2

	// Flows from units that are further past their room would only mislead.
	overdrawn = 1.1
)

// Estimate is like Clear, and also gives the Breaches of the outages that are
// sure to have some. They are valid until the next call.
func (s *Screen) Estimate(outages []Outage) {
	s.breaches = s.breaches[:0]
	s.run(outages, s.rounding(), s.estimate)
}

// estimate ends a lane that is harmless, or whose breaches are known well enough.
func (s *Screen) estimate(l int, lane *lane) (done bool) {
	if !lane.harmful {
		v := s.verdict(l, lane)
		if v != harmful {
			lane.outage.Harmless = v == harmless && s.anchored(l, lane.outage)
			return v == harmless
		}
		lane.harmful, lane.needed = true, math.Inf(1)
	}
	bound := max(s.powerError(lane), s.voltageError(lane)*s.voltageWeight())
	if bound >= lane.needed {
		return false
	}
	worst := s.PowerMargin - min(s.powerSlack(l, lane), lane.voltageSlack*s.voltageWeight())
	lane.needed = max(marginShare*s.PowerMargin, worstShare*worst) / errorPerBound
	if bound >= lane.needed {
		return false
	}
	if s.anchored(l, lane.outage) {
		first := len(s.breaches)
		s.listBreaches(l, lane)
		lane.outage.Breaches = s.breaches[first:]
	}
	return true
}

func (in *intact) voltageWeight() float64 { return in.PowerMargin / in.VoltageMargin }

func (s *Screen) note(kind Kind, element int, excess float64) {
	if excess > s.PowerMargin {
		s.breaches = append(s.breaches, Breach{kind, element, excess})
	}
}

func (s *Screen) listBreaches(l int, lane *lane) {
	if s.listRooms(l, lane.outage) {
		return
	}
	s.noteTransfers(l, lane.outage)
	high := false
	if lane.voltageSlack < 0 || s.Hold {
		high = s.listAtBuses(l, lane.outage)
	}
	if high { // the reach of a span holds only within the bands
		for _, k := range s.rated {
			s.noteRating(k, l, lane.outage)
		}
		return
	}
	for _, suspect := range s.currentSuspects() {
		if suspect.Lanes&(1<<l) != 0 {
			s.noteRating(s.rated[suspect.Span], l, lane.outage)
		}
	}
}

// listRooms also tells whether the breaches are all that should be listed.
func (s *Screen) listRooms(l int, outage *Outage) (enough bool) {
	first := len(s.breaches)
	for _, is := range s.live {
		i := 0
		for s.cutsOff(outage, is.buses[i]) {
			i++
		}
		head, foot := is.slacks(l)
		s.note(Headroom, int(s.pattern.Order[is.buses[i]]), -head)
		s.note(Footroom, int(s.pattern.Order[is.buses[i]]), -foot)
		enough = enough || max(is.up[l], is.down[l]) > overdrawn
	}
	return enough && len(s.breaches) > first
}

// listAtBuses also tells whether any voltage is too high.
func (s *Screen) listAtBuses(l int, outage *Outage) (high bool) {
	for bus, at := range s.pattern.Position {
		w, band := &s.gap[at], &s.bands[at]
		square := w.A[l]*w.A[l] + w.B[l]*w.B[l]
		if (square > band.High*band.High || square < band.Low*band.Low) && !s.cutsOff(outage, at) {
			vm := s.magnitude(bus, l)
			if vm > s.Vmax[bus] {
				s.note(Vmax, bus, (vm-s.Vmax[bus])*s.voltageWeight())
				high = true
			} else {
				s.note(Vmin, bus, (s.Vmin[bus]-vm)*s.voltageWeight())
			}
		}
		if s.Hold && s.regulator[at] >= 0 {
			below, above := s.reserves(&s.regulators[s.regulator[at]], l)
			s.note(Qmax, bus, -above)
			s.note(Qmin, bus, -below)
		}
	}
	return high
}

func (s *Screen) noteRating(k, l int, outage *Outage) {
	from, to := s.loadings(k, l)
	kind, most := RatingAtFrom, from
	if to > most {
		kind, most = RatingAtTo, to
	}
	if most > s.Rating[k]*s.Rating[k] && k != outage.Branch && !s.cutsOff(outage, s.links[k][0].at) {
		s.note(kind, k, math.Sqrt(most)-s.Rating[k])
	}
}

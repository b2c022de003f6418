package slave

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/opf"
)

const (
	// A shunt this near to on or off counts as that.
	wholeShunt = 1e-3
	// roundingPrice is the $/MWh of fictitious power while shunts are being tried.
	roundingPrice = 1e5
)

// doubts are the stages of rounding: how far from on or off a shunt may be.
var doubts = [...]float64{0.15, 0.3, 0.5}

func (h *hour) hasFreeShunts() bool {
	return slices.ContainsFunc(h.problem.Shunts, func(s opf.Shunt) bool { return s.Low < s.High })
}

// roundShunts switches the free shunts on or off, the clearest first, so that
// the others can make up for them. It tells whether the intact grid can still
// be served.
func (j *job) roundShunts() (served bool, err error) {
	for _, h := range j.hours {
		h.unrounded, h.wanted = new(h.solution.Cost+h.easingCost()), slices.Clone(h.point.ShuntOn)
	}
	moved := false
	for _, doubt := range doubts {
		fixed := false
		for _, h := range j.hours {
			fixed = h.fixShunts(doubt) || fixed
		}
		if moved = moved || fixed; fixed {
			if err := j.chooseSides(); err != nil {
				return false, err
			}
		}
	}
	if !moved {
		return true, j.optimise()
	}
	return j.adoptShunts()
}

// fixShunts fixes the free shunts that are within doubt of on or off, and tells
// whether that moves any.
func (h *hour) fixShunts(doubt float64) (moved bool) {
	for i := range h.problem.Shunts {
		shunt, on := &h.problem.Shunts[i], h.point.ShuntOn[i]
		if nearest := math.Abs(math.Round(on)); shunt.Low < shunt.High && math.Abs(on-nearest) <= doubt {
			shunt.Low, shunt.High, h.wanted[i] = nearest, nearest, on
			moved = moved || math.Abs(on-nearest) > wholeShunt
		}
	}
	return moved
}

// chooseSides solves with the shunts as they are fixed, tries those that this
// costs dear on their other side, and leaves each where it costs less. Too much
// reactive power is often far cheaper than too little, or the other way round.
func (j *job) chooseSides() error {
	if err := j.optimiseForShunts(); err != nil {
		return err
	}
	restore, before := j.snapshot(), make([][]float64, len(j.hours))
	tried, kept := 0, 0
	for k, h := range j.hours {
		before[k] = h.roundingLosses()
		for i, loss := range before[k] {
			if loss > h.trifle() {
				h.flip(i)
				tried++
			}
		}
	}
	if tried == 0 {
		return nil
	}
	if err := j.optimise(); err != nil {
		return err
	}
	for k, h := range j.hours {
		for i, loss := range h.roundingLosses() {
			if before[k][i] <= h.trifle() {
				continue
			}
			if loss < before[k][i] {
				kept++
			} else {
				h.flip(i)
			}
		}
	}
	switch kept {
	case 0:
		restore()
	case tried:
	default:
		return j.optimise()
	}
	return nil
}

// optimiseForShunts solves so that any setting of the shunts has a solution.
func (j *job) optimiseForShunts() error {
	for _, h := range j.hours {
		h.problem.FictitiousPrice = roundingPrice * j.study.Network.BaseMVA
		h.damping = min(h.damping, firstDamping) // more would make every shunt look dear
	}
	return j.optimise()
}

// roundingLosses estimates what it costs that each fixed shunt is not where the
// NLP wanted it.
func (h *hour) roundingLosses() []float64 {
	losses := h.shuntSlopes()
	for i, shunt := range h.problem.Shunts {
		if away := shunt.Low - h.wanted[i]; shunt.Low == shunt.High && math.Abs(away) > wholeShunt {
			losses[i] *= away / 2
		} else {
			losses[i] = 0
		}
	}
	return losses
}

func (h *hour) flip(i int) {
	shunt := &h.problem.Shunts[i]
	shunt.Low, shunt.High = 1-shunt.Low, 1-shunt.High
}

// adoptShunts takes the fictitious power away again. If the hours lean on it, it
// first makes sure that the intact grid alone does not.
func (j *job) adoptShunts() (served bool, err error) {
	if j.any(func(h *hour) bool { return h.fictitious() != nil }) {
		restore := j.snapshot()
		for _, h := range j.hours {
			h.rows, h.easing, h.damping, h.solution = nil, nil, 0, h.intact
		}
		if served, err := j.serveIntact(); err != nil || !served {
			return false, err
		}
		restore()
	}
	for _, h := range j.hours {
		h.problem.FictitiousPrice = 0
	}
	return true, j.optimise()
}

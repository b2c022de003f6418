package slave

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/opf"
)

func (h *hour) hasFreeShunts() bool {
	return slices.ContainsFunc(h.problem.Shunts, func(s opf.Shunt) bool { return s.Low < s.High })
}

// roundShunts switches the free shunts on or off, the clearest first, so that
// the others can make up for them. It tells whether the intact grid can still
// be served.
func (j *job) roundShunts() (served bool, err error) {
	for _, h := range j.hours {
		h.unrounded = new(h.solution.Cost + h.easingCost())
	}
	for _, doubt := range []float64{0.25, 0.5} {
		moved := false
		for _, h := range j.hours {
			moved = h.fixShunts(doubt) || moved
		}
		if !moved && j.any((*hour).hasFreeShunts) {
			continue
		}
		if moved {
			if served, err := j.serveIntactWithoutRows(); err != nil || !served {
				return false, err
			}
		}
		if err := j.optimise(); err != nil || !j.any((*hour).hasFreeShunts) {
			return err == nil, err
		}
	}
	return true, nil
}

// fixShunts fixes the shunts that are within doubt of on or off, and tells
// whether that moves any by more than a trifle.
func (h *hour) fixShunts(doubt float64) (moved bool) {
	const trifle = 1e-3
	for i := range h.problem.Shunts {
		on := h.point.ShuntOn[i]
		if nearest := math.Round(on); math.Abs(on-nearest) <= doubt {
			h.problem.Shunts[i].Low, h.problem.Shunts[i].High = nearest, nearest
			moved = moved || math.Abs(on-nearest) > trifle
		}
	}
	return moved
}

// serveIntactWithoutRows is serveIntact for hours that already have rows. If it
// succeeds, they are back at their points.
func (j *job) serveIntactWithoutRows() (bool, error) {
	restore := j.snapshot()
	for _, h := range j.hours {
		h.rows, h.easing, h.damping, h.solution = nil, nil, 0, h.intact
	}
	served, err := j.serveIntact()
	if served {
		restore()
	}
	return served, err
}

package slave

import (
	"math"

	"github.com/acscuc/acscuc/internal/cut"
)

// tree is a depth-first branch and bound over the steps of a few devices. Each node is solved with its outages, since
// the rows of one setting say little about the next.
type tree struct {
	*job
	// best is the score to beat, and adopt takes the hours to where it was reached.
	best  score
	adopt func()
	// cuts are, by hour, those from before any device was fixed. Others hold only for their own steps.
	cuts     [][]cut.Cut
	lastWork int
}

// searchSteps is for a job that has finished on poor steps. unround takes it back to where its devices were free.
func (j *job) searchSteps(unround func(), cuts [][]cut.Cut) error {
	t := &tree{job: j, cuts: cuts, lastWork: j.work() + tuning.treeWork}
	t.keep()
	unround()
	for _, h := range j.hours {
		h.noteUnrounded()
	}
	t.branch()
	t.adopt()
	return j.ctx.Err()
}

func (t *tree) keep() {
	undo, stuck, cuts := t.snapshot(), t.stuck, t.cutsSoFar()
	t.best = t.score()
	t.adopt = func() {
		undo()
		t.stuck = stuck
		t.setCuts(cuts)
	}
}

// branch fixes the device that is farthest from a step. It goes outward on each side, the nearer
// first, while that may pay.
func (t *tree) branch() {
	h, device := t.mostDoubtful()
	if h == nil {
		if t.finish() == nil && t.score().below(t.best) {
			t.keep()
		}
		return
	}
	at := h.position(device)
	nearest := math.Abs(math.Round(at))
	side := math.Copysign(1, at-nearest)
	t.tryStep(h, device, nearest)
	for _, way := range []float64{side, -side} {
		for position := nearest + way; h.mayGo(device, position) && t.tryStep(h, device, position); {
			position += way
		}
	}
}

// tryStep searches below one position of a device, if that may beat the best, and tells whether it did.
func (t *tree) tryStep(h *hour, device int, position float64) (hopeful bool) {
	if t.work() > t.lastWork {
		return false
	}
	defer t.snapshot()()
	t.setCuts(t.cuts)
	t.stuck, t.deviceTrials, t.reopenings = false, tuning.deviceTrials, 0
	h.fix(device, position)
	if t.optimiseForDevices() != nil || t.any((*hour).isUnserved) || t.converge(tuning.roundedRounds) != nil || t.stuck {
		return false
	}
	hoped := t.score()
	hoped.dollars += tuning.surprise * h.tolerance() / 10
	hopeful = hoped.below(t.best)
	if hopeful {
		t.branch()
	}
	return hopeful
}

// mostDoubtful returns nil if no device is free.
func (j *job) mostDoubtful() (own *hour, device int) {
	most := -1.0
	for _, h := range j.hours {
		for other := range h.devices() {
			at := h.position(other)
			if doubt := math.Abs(at - math.Round(at)); h.isFree(other) && doubt > most {
				own, device, most = h, other, doubt
			}
		}
	}
	return own, device
}

func (j *job) work() (total int) {
	for _, h := range j.hours {
		total += h.work
	}
	return total
}

func (j *job) cutsSoFar() (cuts [][]cut.Cut) {
	for _, h := range j.hours {
		cuts = append(cuts, h.cuts[:len(h.cuts):len(h.cuts)])
	}
	return cuts
}

func (j *job) setCuts(cuts [][]cut.Cut) {
	for i, h := range j.hours {
		h.cuts = cuts[i]
	}
}

package slave

import (
	"math"
	"slices"
)

// secureOrMend is secure, with a few more tries if a step of a device helps.
func (j *job) secureOrMend(all bool) (bool, error) {
	const mostMends = 3
	for mends := 0; ; mends++ {
		if secure, err := j.secure(all, false); secure || err != nil || mends == mostMends {
			return secure, err
		}
		if mended, err := j.mendByDevices(); !mended {
			return false, err
		}
	}
}

// mendByDevices moves devices in hours whose rows could not be met, the one that
// promises most first, and keeps each step that pays. It tells whether any did.
func (j *job) mendByDevices() (mended bool, err error) {
	const mostTrials, mostFailures = 8, 3
	if !j.RoundDevices || len(j.study.Shunts) == 0 && !j.hasSteppedTaps() || j.any((*hour).hasFreeDevices) {
		return false, nil
	}
	giveUp := j.snapshot()
	if err := j.optimiseForDevices(); err != nil {
		giveUp()
		return false, j.ctx.Err()
	}
	for _, h := range j.hours {
		var tried []int
		for failures := 0; len(tried) < mostTrials && failures < mostFailures && !h.meetsRows(); {
			i, position := h.mostPromisingStep(tried)
			if i < 0 {
				break
			}
			restore, before := j.snapshot(), h.objective()
			tried = append(tried, i)
			h.fix(i, position)
			if j.optimise() == nil && h.objective() < before-h.trifle() {
				mended = true
			} else {
				restore()
				failures++
			}
		}
	}
	if mended {
		mended, err = j.adoptDevices()
	}
	if !mended || err != nil {
		giveUp()
	}
	return mended && err == nil, j.ctx.Err()
}

// mostPromisingStep returns the device whose next step would gain most by its slope, or -1
// if none would, and the position of that step.
func (h *hour) mostPromisingStep(except []int) (best int, position float64) {
	best, most := -1, h.trifle()
	for device, slope := range h.deviceSlopes() {
		next := h.position(device) - math.Copysign(1, slope)
		if math.Abs(slope) > most && h.mayGo(device, next) && !slices.Contains(except, device) {
			best, position, most = device, next, math.Abs(slope)
		}
	}
	return best, position
}

// objective is the NLP's, without its springs and damping.
func (h *hour) objective() float64 {
	total := h.solution.Cost + h.problem.FictitiousPrice*h.totalFictitious()
	h.eachRow(func(r *row) { total += r.Price / r.scale * max(0, r.excess) })
	return total
}

package slave

import "slices"

// secureOrMend is secure, with a few more tries if switching shunts helps.
func (j *job) secureOrMend(all bool) (bool, error) {
	const mostMends = 3
	for mends := 0; ; mends++ {
		if secure, err := j.secure(all, false); secure || err != nil || mends == mostMends {
			return secure, err
		}
		if mended, err := j.mendByShunts(); !mended {
			return false, err
		}
	}
}

// mendByShunts switches shunts in hours whose rows could not be met, the one that
// promises most first, and keeps each switch that pays. It tells whether any did.
func (j *job) mendByShunts() (mended bool, err error) {
	const mostTrials, mostFailures = 8, 3
	if !j.RoundShunts || len(j.study.Shunts) == 0 || j.any((*hour).hasFreeShunts) {
		return false, nil
	}
	giveUp := j.snapshot()
	if err := j.optimiseForShunts(); err != nil {
		giveUp()
		return false, j.ctx.Err()
	}
	for _, h := range j.hours {
		var tried []int
		for failures := 0; len(tried) < mostTrials && failures < mostFailures && !h.meetsRows(); {
			i := h.mostPromisingShunt(tried)
			if i < 0 {
				break
			}
			restore, before := j.snapshot(), h.objective()
			tried = append(tried, i)
			h.flip(i)
			if j.optimise() == nil && h.objective() < before-h.trifle() {
				mended = true
			} else {
				restore()
				failures++
			}
		}
	}
	if mended {
		mended, err = j.adoptShunts()
	}
	if !mended || err != nil {
		giveUp()
	}
	return mended && err == nil, j.ctx.Err()
}

// mostPromisingShunt returns the one whose switching would gain most by its
// slope, or -1 if none would.
func (h *hour) mostPromisingShunt(except []int) int {
	best, most := -1, h.trifle()
	for i, slope := range h.shuntSlopes() {
		if gain := slope * (2*h.problem.Shunts[i].Low - 1); gain > most && !slices.Contains(except, i) {
			best, most = i, gain
		}
	}
	return best
}

// objective is the NLP's, without its springs and damping.
func (h *hour) objective() float64 {
	total := h.solution.Cost + h.problem.FictitiousPrice*h.totalFictitious()
	h.eachRow(func(r *row) { total += r.Price / r.scale * max(0, r.excess) })
	return total
}

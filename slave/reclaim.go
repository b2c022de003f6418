package slave

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/contingency"
)

const (
	// Conceded outages are tried again until so many in a row have failed, or so
	// many have been tried in all.
	failedRetrials, mostRetrials = 5, 40
	// retriedLimits bounds the rows with which one is tried.
	retriedLimits = 4
)

// retrial is a conceded outage with rows for its worst limits.
type retrial struct {
	rows []row
	// distance is about the power that would mend it.
	distance float64
}

// reclaim takes back conceded outages, since one may have
// failed only because of another that was given up later. Each is tried in the
// NLP alone, the nearest first, and then all that it could meet are secured.
func (j *job) reclaim(all bool) error {
	retrials := make([][]retrial, len(j.hours))
	for i, h := range j.hours {
		retrials[i] = h.reviewConceded()
	}
	if j.exhausted() {
		return nil
	}
	before, restore := j.countConceded(), j.snapshot()
	for i, h := range j.hours {
		j.retry(h, retrials[i])
	}
	if j.countConceded() == before {
		restore()
		return j.ctx.Err()
	}
	if secure, _ := j.secureTheRest(all); !secure || j.countConceded() >= before {
		restore()
	}
	return j.ctx.Err()
}

func (j *job) retry(h *hour, retrials []retrial) {
	failures := 0
	for _, trial := range retrials[:min(len(retrials), mostRetrials)] {
		restore := j.snapshot()
		h.reclaimOutage(trial.rows[0].limit.Outage)
		h.rows = append(h.rows, trial.rows...)
		err := j.optimise()
		if err == nil && h.meetsRows() {
			failures = 0
			continue
		}
		restore()
		if failures++; failures == failedRetrials {
			return
		}
	}
}

func (h *hour) meetsRows() bool {
	return !slices.ContainsFunc(h.rows, func(r row) bool { return r.excess > h.set.Margin() })
}

// reviewConceded takes back the conceded outages that pass as they are,
// and returns those of the others that may be within reach.
func (h *hour) reviewConceded() (retrials []retrial) {
	h.load()
	for _, outage := range slices.Clone(h.conceded) {
		if !h.goal.Reclaim && contains(h.task.Conceded, outage) || !h.set.Matters(outage, h.task.Period, h.task.On) {
			continue
		}
		found := h.simulator.Examine(outage, nil)
		if len(found) == 0 {
			h.reclaimOutage(outage)
		} else if trial, ok := h.newRetrial(found); ok {
			retrials = append(retrials, trial)
		}
	}
	slices.SortStableFunc(retrials, func(a, b retrial) int { return cmp.Compare(a.distance, b.distance) })
	return retrials
}

// newRetrial linearises the breaches of the outage last examined. It fails if one
// would remain even with every control at its best limit.
func (h *hour) newRetrial(found []contingency.Breach) (trial retrial, ok bool) {
	for _, b := range contingency.WorstFirst(found)[:min(len(found), retriedLimits)] {
		g := h.simulator.Differentiate(b.Limit)
		if g == nil {
			return trial, false
		}
		r := h.newRow(b.Limit, g, 0)
		if h.leastActivity(&r) > r.Bound {
			return trial, false
		}
		trial.rows, trial.distance = append(trial.rows, r), max(trial.distance, r.excess/r.scale)
	}
	return trial, true
}

func (h *hour) leastActivity(r *row) (least float64) {
	for g, slope := range r.P {
		least += min(slope*h.problem.Units[g].Pmin, slope*h.problem.Units[g].Pmax)
	}
	for i, slope := range r.Vm {
		bus := &h.study.Network.Buses[i]
		least += min(slope*bus.Vmin, slope*bus.Vmax)
	}
	for i, slope := range r.Tap {
		tap := &h.study.Taps[i]
		least += min(slope*tap.Control(tap.Min), slope*tap.Control(tap.Max))
	}
	for i, slope := range r.ShuntOn {
		least += min(slope*h.problem.Shunts[i].Low, slope*h.problem.Shunts[i].High)
	}
	return least
}

func (h *hour) reclaimOutage(outage int) {
	h.conceded = slices.DeleteFunc(h.conceded, func(other int) bool { return other == outage })
	h.offenders = insert(h.offenders, outage)
}

func (j *job) countConceded() (count int) {
	for _, h := range j.hours {
		count += len(h.conceded)
	}
	return count
}

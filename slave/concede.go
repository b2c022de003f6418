package slave

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// Two rows conflict if the cosine between them is below this.
	conflictCosine = -0.05

	// mostRetrials bounds how many conceded outages an hour tries again.
	mostRetrials = 8
)

// secureOrConcede is secure, but if the goal allows, it gives up outages until
// the rest pass. An outage may have failed only because of one that was given
// up later, so those are tried again.
func (j *job) secureOrConcede(all bool) (bool, error) {
	doubtful := make([][]int, len(j.hours))
	latest := make([][]int, len(j.hours))
	for {
		secure, err := j.secure(all)
		if err != nil || !j.Concede {
			return secure, err
		}
		if secure {
			return true, j.retry(doubtful, all)
		}
		conceded := false
		for i, h := range j.hours {
			if batch := h.concedeWorst(); len(batch) > 0 {
				doubtful[i], latest[i] = append(doubtful[i], latest[i]...), h.withinReach(batch)
				h.concede(batch...)
				conceded = true
			}
		}
		if !conceded {
			return false, nil
		}
		if err := j.optimise(); err != nil {
			return false, err
		}
	}
}

// concedeWorst picks the outages that the NLP could not secure, the worst first,
// but for those that pull against one already picked. If the NLP believes in
// them all, it picks those that it has no row for, or else the worst.
func (h *hour) concedeWorst() (batch []int) {
	unmet := slices.DeleteFunc(slices.Clone(h.rows), func(r row) bool { return !r.unmet || !r.fresh })
	slices.SortStableFunc(unmet, func(a, b row) int { return cmp.Compare(b.excess/b.scale, a.excess/a.scale) })
	for _, candidate := range unmet {
		opposed := slices.ContainsFunc(unmet, func(r row) bool {
			return contains(batch, r.limit.Outage) && cosine(&r, &candidate) < conflictCosine
		})
		if !opposed {
			batch = insert(batch, candidate.limit.Outage)
		}
	}
	if len(batch) > 0 {
		return batch
	}
	worst := worstExcess(h.breaches)
	for _, b := range h.breaches {
		if b.Excess == worst {
			batch = insert(batch, b.Outage)
		}
	}
	return batch
}

func (h *hour) concede(outages ...int) {
	for _, outage := range outages {
		h.conceded = insert(h.conceded, outage)
	}
	h.rows = slices.DeleteFunc(h.rows, func(r row) bool { return contains(h.conceded, r.limit.Outage) })
	h.damping = 0
}

// withinReach leaves out the outages with a row that could not be met even with
// every control at its best limit.
func (h *hour) withinReach(outages []int) []int {
	return slices.DeleteFunc(slices.Clone(outages), func(outage int) bool {
		return slices.ContainsFunc(h.rows, func(r row) bool {
			return r.limit.Outage == outage && r.fresh && h.leastActivity(&r) > r.Bound
		})
	})
}

func (h *hour) leastActivity(r *row) (least float64) {
	for g, slope := range r.P {
		least += min(slope*h.problem.Units[g].Pmin, slope*h.problem.Units[g].Pmax)
	}
	for i, slope := range r.Vm {
		bus := &h.study.Network.Buses[i]
		least += min(slope*bus.Vmin, slope*bus.Vmax)
	}
	for i, slope := range r.InverseRatio {
		least += min(slope/h.study.Taps[i].Min, slope/h.study.Taps[i].Max)
	}
	for i, slope := range r.ShuntOn {
		least += min(slope*h.problem.Shunts[i].Low, slope*h.problem.Shunts[i].High)
	}
	return least
}

// retry takes conceded outages back one by one, and keeps those that pass.
func (j *job) retry(doubtful [][]int, all bool) error {
	for i, h := range j.hours {
		for _, outage := range doubtful[i][:min(len(doubtful[i]), mostRetrials)] {
			restore := j.snapshot()
			h.conceded = slices.DeleteFunc(h.conceded, func(other int) bool { return other == outage })
			secure, err := j.secure(all)
			if j.ctx.Err() != nil {
				return j.ctx.Err()
			}
			if err != nil || !secure {
				restore()
			}
		}
	}
	return nil
}

// snapshot returns a function that puts the hours back as they are now.
func (j *job) snapshot() (restore func()) {
	saved := make([]hour, len(j.hours))
	for i, h := range j.hours {
		saved[i] = *h
		saved[i].rows, saved[i].easing = slices.Clone(h.rows), slices.Clone(h.easing)
		saved[i].conceded, saved[i].breaches = slices.Clone(h.conceded), slices.Clone(h.breaches)
		saved[i].problem.Shunts = slices.Clone(h.problem.Shunts)
	}
	return func() {
		for i, h := range j.hours {
			saved[i].offenders = h.offenders
			*h = saved[i]
		}
	}
}

// cosine compares two rows over the controls, each by its usual travel.
func cosine(a, b *row) float64 {
	const voltageTravel = 0.1
	dot := func(a, b *row) float64 {
		return floats.Dot(a.P, b.P) + floats.Dot(a.ShuntOn, b.ShuntOn) +
			voltageTravel*voltageTravel*(floats.Dot(a.Vm, b.Vm)+floats.Dot(a.InverseRatio, b.InverseRatio))
	}
	return dot(a, b) / math.Sqrt(dot(a, a)*dot(b, b))
}

package slave

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/contingency"
)

const (
	// Two rows conflict if the cosine between them is below conflictCosine, and
	// ask for the same thing if it is above siblingCosine.
	conflictCosine, siblingCosine = -0.05, 0.9

	// A limit is far out of reach if the NLP leaves farShare of its excess, and
	// at least farMVA. A new linearisation would hardly make up for that.
	farShare, farMVA = 0.25, 1.0
)

// secureOrConcede is secure, but if the goal allows, it gives up outages until
// the rest pass.
func (j *job) secureOrConcede(all bool) (bool, error) {
	if !j.Concede {
		return j.secureOrMend(all)
	}
	if secure, err := j.secureTheRest(all); err != nil || !secure {
		return false, err
	}
	return true, j.reclaim(all)
}

// secureTheRest fails only if an outage that is no suspect stands in the way.
func (j *job) secureTheRest(all bool) (bool, error) {
	for {
		if secure, err := j.secure(all, true); err != nil || secure {
			return secure, err
		}
		conceded := false
		for _, h := range j.hours {
			outages := h.worstOutages()
			if j.exhausted() {
				outages = outagesOf(h.breaches)
			}
			conceded = h.concede(outages) || conceded
		}
		if !conceded {
			return false, nil
		}
		if !j.exhausted() {
			if err := j.optimise(); err != nil {
				return false, err
			}
		}
	}
}

// shed concedes the outages that the rows alone show to be far out of reach,
// and solves again from the same linearisation. A point that strains after such
// limits is no place to linearise the others.
func (j *job) shed() error {
	for {
		conceded := false
		for _, h := range j.hours {
			far := h.unopposed(func(r *row) bool { return h.isOutOfReach(*r) })
			outages := h.siblingsOf(far)
			for _, r := range far {
				outages = append(outages, r.limit.Outage)
			}
			conceded = h.concede(outages) || conceded
		}
		if j.rounds++; !conceded {
			return nil
		}
		if err := j.optimise(); err != nil {
			return err
		}
	}
}

func (h *hour) isOutOfReach(r row) bool {
	return r.current && h.isFar(r.gradient.Excess, r.excess)
}

func (h *hour) isFar(before, after float64) bool {
	return before > 0 && after > max(farShare*before, farMVA/h.study.Network.BaseMVA)
}

// unopposed returns the rows that pass a test, the worst first, but for those
// that pull against an earlier one.
func (h *hour) unopposed(test func(*row) bool) (picked []row) {
	candidates := slices.DeleteFunc(slices.Clone(h.rows), func(r row) bool { return !test(&r) })
	slices.SortStableFunc(candidates, func(a, b row) int { return cmp.Compare(b.excess/b.scale, a.excess/a.scale) })
	for _, candidate := range candidates {
		if !slices.ContainsFunc(picked, func(r row) bool { return cosine(&r, &candidate) < conflictCosine }) {
			picked = append(picked, candidate)
		}
	}
	return picked
}

// siblingsOf returns the outages that break the limit of one of some far rows in
// the same way, and that the NLP's best effort for that row leaves as far off.
func (h *hour) siblingsOf(far []row) (outages []int) {
	if len(far) == 0 {
		return nil
	}
	h.simulator.Load(h.task.Period, &h.reviewed, h.ranges)
	examined := -1
	for _, b := range h.breaches {
		like := slices.IndexFunc(far, func(r row) bool { return r.limit.SameElement(b.Limit) })
		if like < 0 || b.Outage == examined || !h.mustSecure(b.Outage) ||
			!h.isFar(b.Excess, b.Excess-far[like].gradient.Excess+far[like].excess) {
			continue
		}
		examined = b.Outage
		h.simulator.Examine(b.Outage, nil)
		if g := h.simulator.Differentiate(b.Limit); g != nil {
			r := h.newRow(b.Limit, g, far[like].ID)
			if cosine(&r, &far[like]) > siblingCosine && h.isFar(g.Excess, r.excessAt(&h.point)) {
				outages = append(outages, b.Outage)
			}
		}
	}
	return outages
}

// worstOutages picks those that the NLP could not secure. If it believes in them
// all, it picks the ones that are broken nearly as badly as the worst.
func (h *hour) worstOutages() (outages []int) {
	const nearlyWorst = 0.5
	for _, r := range h.unopposed(func(r *row) bool { return r.unmet && r.fresh }) {
		outages = append(outages, r.limit.Outage)
	}
	if len(outages) > 0 {
		return outages
	}
	least := nearlyWorst * contingency.WorstExcess(h.breaches)
	return outagesOf(slices.DeleteFunc(slices.Clone(h.breaches), func(b contingency.Breach) bool { return b.Excess < least }))
}

// concede gives up those of some outages that it may, and tells whether there were any.
func (h *hour) concede(outages []int) bool {
	if suspects := h.task.Suspects; suspects != nil {
		outages = slices.DeleteFunc(outages, func(outage int) bool { return !contains(suspects, outage) })
	}
	if len(outages) == 0 {
		return false
	}
	for _, outage := range outages {
		h.conceded = insert(h.conceded, outage)
	}
	h.rows = slices.DeleteFunc(h.rows, func(r row) bool { return contains(h.conceded, r.limit.Outage) })
	h.breaches = slices.DeleteFunc(h.breaches, func(b contingency.Breach) bool { return contains(h.conceded, b.Outage) })
	h.damping = 0
	return true
}

// cosine compares two rows over the controls, each by its usual travel.
func cosine(a, b *row) float64 {
	const voltageTravel = 0.1
	dot := func(a, b *row) float64 {
		return floats.Dot(a.P, b.P) + floats.Dot(a.ShuntOn, b.ShuntOn) +
			voltageTravel*voltageTravel*(floats.Dot(a.Vm, b.Vm)+floats.Dot(a.Tap, b.Tap))
	}
	return dot(a, b) / math.Sqrt(dot(a, a)*dot(b, b))
}

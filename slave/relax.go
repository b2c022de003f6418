package slave

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/cut"
)

// standing is what a task has found out about an outage.
type standing struct {
	// doubtful means that a like hour could not secure it, and reinstated that it was relaxed
	// here and then passed.
	doubtful, reinstated bool
	// hopeless means that it has no gradient, and structural that no control can mend a rating.
	hopeless, structural bool
	// limit is the one for which it was given up, and row that limit's last, if it had one.
	limit contingency.Limit
	row   *row
}

// judge counts a fresh row as unmet if the NLP left the limit broken, and the exact flow agrees.
func (h *hour) judge(fresh, before *row, modelled float64) {
	switch {
	case min(modelled, fresh.excess) <= h.margin():
		fresh.unmet = 0
	case before.outdated && !h.standing[fresh.limit.Outage].doubtful:
	case !before.outdated && min(modelled, fresh.excess) > max(tuning.farShare*before.gradient.Excess,
		h.perUnit(tuning.farMVA)):
		fresh.unmet += 2 // a new linearisation would hardly make up for that
	case fresh.unmet == 0 || modelled > before.gradient.Excess/2:
		fresh.unmet++ // but not again while each round halves the excess
	}
}

// isLost tells whether a row has been unmet for long enough to give up its outage.
func (h *hour) isLost(r *row) bool {
	return !r.outdated && r.unmet >= 2
}

// resolveUnmet deals with the rows that stay unmet. Other steps of the rounded devices may meet
// them. If not, their outages are relaxed, but only the worse of two that pull against each other.
func (j *job) resolveUnmet() error {
	hasLost := func(h *hour) bool { return slices.ContainsFunc(h.rows, func(r row) bool { return h.isLost(&r) }) }
	if j.any(hasLost) {
		if stepped, err := j.stepDevices(); err != nil || stepped {
			return err
		}
	}
	for _, h := range j.hours {
		lost := h.unopposed()
		if slices.ContainsFunc(lost, func(r row) bool { return !contains(h.task.Conceded, r.limit.Outage) }) {
			h.addCut(cut.Security) // another commitment may do better
			if h.strain.Shunts == nil {
				h.strain = h.slopes
			}
		}
		for i := range lost {
			h.giveUp(lost[i].limit.Outage, lost[i].limit, &lost[i])
		}
		if len(lost) > 0 {
			h.load()
			h.addRows()
			if !h.isContested() {
				h.ease()
			}
		}
		j.stuck = j.stuck || len(h.refused()) > 0
	}
	return nil
}

// unopposed returns the lost rows, the worst first, but for those that pull against an earlier one.
// Those get another round.
func (h *hour) unopposed() (picked []row) {
	lost := filter(h.rows, func(r row) bool { return h.isLost(&r) })
	// An outage that may not be relaxed goes last, so that those in its way are.
	rank := func(r row) int {
		if h.mayRelax(r.limit.Outage) {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(lost, func(a, b row) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(b.excess/b.scale, a.excess/a.scale))
	})
	for _, r := range lost {
		opposed := func(other row) bool {
			return other.limit.Outage != r.limit.Outage && cosine(&other, &r) < tuning.opposedCosine
		}
		if !slices.ContainsFunc(picked, opposed) {
			picked = append(picked, r)
		}
	}
	return picked
}

func (h *hour) mayRelax(outage int) bool {
	suspects := h.task.Suspects
	return contains(h.task.Conceded, outage) || h.goal.Concede && (suspects == nil || contains(suspects, outage))
}

// giveUp notes that a limit is beyond reach, and relaxes its outage if that is allowed.
func (h *hour) giveUp(outage int, limit contingency.Limit, r *row) (relaxed bool) {
	s := h.standing[outage]
	s.limit, s.row, s.hopeless, s.structural = limit, r, r == nil, s.structural || r != nil && h.isStructural(r)
	h.standing[outage] = s
	if !h.mayRelax(outage) {
		return false
	}
	h.relaxed, h.unsettled = union(h.relaxed, []int{outage}), true
	h.rows = filter(h.rows, func(r row) bool { return r.limit.Outage != outage })
	h.breaches = filter(h.breaches, func(b contingency.Breach) bool { return b.Outage != outage })
	return true
}

// refused lists the outages that are beyond reach and may not be relaxed. One that has no
// gradient may yet be mended along with others.
func (h *hour) refused() []int {
	failing := outagesOf(h.breaches)
	hasRow := func(outage int) bool {
		return slices.ContainsFunc(h.rows, func(r row) bool { return r.limit.Outage == outage })
	}
	if !slices.ContainsFunc(failing, hasRow) {
		return filter(failing, func(outage int) bool { return h.standing[outage].hopeless })
	}
	return filter(failing, func(outage int) bool {
		lost := h.standing[outage].row
		return lost != nil && h.isLost(lost) && !h.mayRelax(outage)
	})
}

// isStructural tells whether a rating would stay broken with every unit on or off and every control
// at its best limit. The loading is convex, so its linearisation errs on the hopeful side.
func (h *hour) isStructural(r *row) bool {
	if !isRating(r.limit.Kind) {
		return false
	}
	g, at, least := r.gradient, &h.reviewed, r.gradient.Excess
	reach := func(slope, from, low, high float64) { least += min(slope*(low-from), slope*(high-from)) }
	for i, unit := range h.ranges {
		reach(g.P[i], at.P[i], min(unit.Pmin, 0), max(unit.Pmax, 0))
		reach(g.On[i], at.On[i], 0, 1)
	}
	for i, bus := range h.study.Network.Buses {
		reach(g.Vm[i], at.Vm[i], bus.Vmin, bus.Vmax)
	}
	for i, tap := range h.study.Taps {
		reach(g.Tap[i], tap.Control(at.Tap[i]), tap.Control(tap.Min), tap.Control(tap.Max))
	}
	for i, shunt := range h.study.Shunts {
		reach(g.ShuntOn[i], shunt.Level(at.ShuntOn[i]), 0, shunt.Level(shunt.Most()))
	}
	for i, slope := range g.Q {
		reach(slope, r.reactive(i, at), min(h.ranges[i].Qmin, 0), max(h.ranges[i].Qmax, 0))
	}
	return least > h.perUnit(tuning.nearMVA)/4
}

// reinstate has a relaxed outage that passes be secured again, once.
func (h *hour) reinstate(outage int) {
	s := h.standing[outage]
	if s.reinstated {
		return
	}
	h.standing[outage] = standing{reinstated: true}
	h.relaxed = filter(h.relaxed, func(other int) bool { return other != outage })
	h.watched, h.looked = union(h.watched, []int{outage}), union(h.looked, []int{outage})
}

// conceded is the relaxed outages, with those that came so unless they were to be tried again.
func (h *hour) conceded() []int {
	if h.goal.Reclaim {
		return h.relaxed
	}
	return union(h.relaxed, h.task.Conceded)
}

// insecure lists the outages that break a limit and are not relaxed. A rough task lists only
// those that it could not meet.
func (h *hour) insecure() []int {
	if !h.goal.Rough {
		return outagesOf(h.breaches)
	}
	outages := h.refused()
	for _, r := range h.rows {
		if r.excess > h.margin() {
			outages = append(outages, r.limit.Outage)
		}
	}
	return union(outages, nil)
}

func (h *hour) structural() (limits []contingency.Limit) {
	for _, outage := range union(h.relaxed, outagesOf(h.breaches)) {
		if s := h.standing[outage]; s.structural {
			limits = append(limits, s.limit)
		}
	}
	return limits
}

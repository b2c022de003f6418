package slave

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency"
)

const (
	// One securing ends after maxRounds. A task that may concede gives up whatever
	// is still broken after patientRounds of the NLP in all, or hastyRounds.
	maxRounds, patientRounds, hastyRounds = 40, 80, 6

	// An hour is insecure once its modelled and true excess agree this well, or
	// after so many rounds in which even the model could not be met.
	agreement, maxUnmetRounds, roughUnmetRounds = 0.2, 5, 2
	// So it is after stalledRounds in which a large excess has not fallen by a fifth.
	stalledRounds = 5

	// A point that passes is improved, at most so many times, while its outdated
	// rows cost more than polishTrifles, and until that has once moved the cost by under vainTrifles.
	maxPolish, polishTrifles, vainTrifles = 3, 2, 0.2

	// A rough task ends after roughRounds that the model could meet, or once its
	// outdated rows cost under roughTrifles and no limit is broken by roughMVA.
	roughRounds, roughTrifles, roughMVA = 3, 10, 3
	// A point whose shunts are yet to be rounded need not be much better.
	provisionalTrifles = 3

	// From dampFrom on, a round that neither adds a limit nor halves the worst
	// excess is taken for a zigzag, and damps the steps.
	dampFrom, firstDamping, dampingGrowth = 3, 1e4, 4
	// powerDamping is the weight of a unit's P against that of a voltage.
	powerDamping = 1e-3
)

// progress follows one hour through the rounds of secure.
type progress struct {
	worst, least, passed        float64
	met, unmet, polish, stalled int
}

type verdict int

const (
	passes verdict = iota
	goesOn
	fails
)

// secure alternates screening and the NLP until the hours pass, or one is
// known not to. It looks at the past offenders, and then at all if asked. With
// shed, it concedes on the way the outages that are plainly out of reach.
func (j *job) secure(all, shed bool) (bool, error) {
	histories := make([]progress, len(j.hours))
	for _, h := range j.hours {
		h.backoff = math.Inf(1)
	}
	for round := 0; ; round++ {
		worst := passes
		for i, h := range j.hours {
			r := h.review()
			if shed {
				h.concedeHopeless()
			}
			v := h.judge(r, &histories[i], round)
			if v == goesOn && j.provisional && h.isNear(r, provisionalTrifles) {
				v = passes
			}
			worst = max(worst, v)
		}
		spent := round >= maxRounds || shed && j.exhausted()
		if spent && !j.any(func(h *hour) bool { return len(h.breaches) > 0 }) {
			worst = passes
		}
		if worst == passes && all {
			found, err := j.screenRest(shed)
			if err != nil {
				return false, err
			}
			if all = !j.Rough; found {
				worst = goesOn
				clear(histories)
			}
		}
		if worst != goesOn || spent {
			for _, h := range j.hours {
				h.settled, h.unfinished = worst == passes, worst != passes && len(h.breaches) == 0
			}
			return worst == passes, nil
		}
		if err := j.step(shed); err != nil {
			return false, err
		}
		if j.Rough && !j.Concede && j.giveUpEarly() {
			return false, nil
		}
	}
}

func (j *job) screenRest(shed bool) (found bool, err error) {
	for _, h := range j.hours {
		more, err := h.screenRest(j.ctx)
		if err != nil {
			return false, err
		}
		if found = found || more; shed {
			h.concedeHopeless()
		}
	}
	return found, nil
}

func (j *job) step(shed bool) error {
	if err := j.optimise(); err != nil || !shed {
		return err
	}
	return j.shed()
}

// giveUpEarly ends a task whose many rows alone are far from being met. The outages
// would be slow to solve at so strained a point, and tell the master no more.
func (j *job) giveUpEarly() bool {
	if !j.any(func(h *hour) bool {
		return len(h.solved) >= manyRows && slices.ContainsFunc(h.rows, h.isOutOfReach)
	}) {
		return false
	}
	for _, h := range j.hours {
		h.settled, h.breaches = false, nil
		for _, r := range h.rows {
			if r.excess > h.set.Margin() {
				h.breaches = append(h.breaches, contingency.Breach{Limit: r.limit, Excess: r.excess})
			}
		}
	}
	return true
}

func (j *job) exhausted() bool {
	return j.rounds >= patientRounds || j.Hasty && j.rounds >= hastyRounds
}

// concedeHopeless gives up the collapses that no reactive support would mend.
func (h *hour) concedeHopeless() {
	h.concede(outagesOf(slices.DeleteFunc(slices.Clone(h.breaches), func(b contingency.Breach) bool { return !h.set.Hopeless(b) })))
}

func (h *hour) judge(r report, history *progress, round int) verdict {
	if len(h.breaches) == 0 {
		h.polishInVain = h.polishInVain || history.polish > 0 && math.Abs(history.passed-h.solution.Cost) < vainTrifles*h.trifle()
		if r.stale <= polishTrifles*h.trifle() || history.polish == maxPolish || h.polishInVain || h.goal.Rough {
			return passes
		}
		history.polish, history.passed = history.polish+1, h.solution.Cost
		return goesOn
	}
	worst, large := contingency.WorstExcess(h.breaches), roughMVA/h.study.Network.BaseMVA
	if r.modelled > h.set.Margin() {
		history.unmet++
		agree := math.Abs(r.modelled-r.actual) <= agreement*r.actual
		if agree && (r.added == 0 || history.unmet > 1) || history.unmet >= maxUnmetRounds ||
			h.goal.Rough && !h.goal.Concede && history.unmet >= roughUnmetRounds {
			return fails
		}
	} else if history.met++; h.goal.Rough {
		if h.isNear(r, roughTrifles) || history.met >= roughRounds && !slices.ContainsFunc(h.breaches, h.isNews) {
			return passes
		}
	}
	if history.stalled++; history.least == 0 || worst < 0.8*history.least || worst < large {
		history.least, history.stalled = worst, 0
	}
	if history.stalled >= stalledRounds || !slices.ContainsFunc(h.breaches, h.hasRowFor) {
		return fails
	}
	if round >= dampFrom && r.added == 0 && worst > history.worst/2 || history.stalled > 1 {
		h.damp()
	}
	history.worst = worst
	return goesOn
}

// isNear tells whether the rows are nearly right, and nearly all limits kept.
func (h *hour) isNear(r report, trifles float64) bool {
	return r.modelled <= h.set.Margin() && r.stale <= trifles*h.trifle() && contingency.WorstExcess(h.breaches) < roughMVA/h.study.Network.BaseMVA
}

// isNews tells whether the NLP has yet to hear of a large breach, in a task
// that is to find out which outages are hopeless.
func (h *hour) isNews(b contingency.Breach) bool {
	return h.goal.Concede && b.Excess > roughMVA/h.study.Network.BaseMVA &&
		!slices.ContainsFunc(h.solved, func(r row) bool { return r.limit == b.Limit })
}

// damp shortens the next steps. Dear rows pull hard on the voltages, so the
// weight starts at what would hold them to a step of longestVoltageStep.
func (h *hour) damp() {
	const longestVoltageStep = 0.5
	pull := 0.0
	for _, r := range h.solved {
		for _, slope := range r.gradient.Vm {
			pull = max(pull, math.Abs(r.price*slope))
		}
	}
	h.damping = max(firstDamping, h.damping*dampingGrowth, pull/longestVoltageStep)
}

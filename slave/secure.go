package slave

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency"
)

const (
	maxRounds = 40
	// An hour is insecure once its modelled and true excess agree this well, or
	// after so many rounds in which even the model could not be met.
	agreement, maxUnmetRounds = 0.2, 6

	// A point that passes is improved, at most so many times, while its outdated
	// rows cost more than a trifle.
	maxPolish = 3

	// A rough task ends after roughRounds that the model could meet, or once its
	// outdated rows cost under roughTrifles and no limit is broken by roughMVA.
	roughRounds, roughTrifles, roughMVA = 3, 10, 3

	// From dampFrom on, a round that neither adds a limit nor halves the worst
	// excess is taken for a zigzag, and damps the steps.
	dampFrom, firstDamping, dampingGrowth = 3, 1e4, 4
	// powerDamping is the weight of a unit's P against that of a voltage.
	powerDamping = 1e-3
)

// progress follows one hour through the rounds of secure.
type progress struct {
	worst              float64
	met, unmet, polish int
}

type verdict int

const (
	passes verdict = iota
	goesOn
	fails
)

// secure alternates screening and the NLP until the hours pass, or one is
// known not to. It looks at the past offenders, and then at all if asked.
func (j *job) secure(all bool) (bool, error) {
	histories := make([]progress, len(j.hours))
	for round := 0; ; round++ {
		worst := passes
		for i, h := range j.hours {
			r := h.review()
			v := h.judge(r, &histories[i], round)
			worst = max(worst, v)
		}
		if worst == passes && all {
			for i, h := range j.hours {
				found, err := h.screenRest(j.ctx)
				if err != nil {
					return false, err
				}
				if found {
					worst, histories[i].met = goesOn, 0
				}
			}
			all = !j.Rough
		}
		if worst != goesOn || round >= maxRounds {
			for _, h := range j.hours {
				h.settled, h.unfinished = worst == passes, worst != passes && len(h.breaches) == 0
			}
			return worst == passes, nil
		}
		if err := j.optimise(); err != nil {
			return false, err
		}
	}
}

func (h *hour) judge(r report, history *progress, round int) verdict {
	if len(h.breaches) == 0 {
		if r.stale <= h.trifle() || history.polish == maxPolish || h.goal.Rough {
			return passes
		}
		history.polish++
		return goesOn
	}
	if r.modelled > h.set.Margin() {
		history.unmet++
		agree := math.Abs(r.modelled-r.actual) <= agreement*r.actual
		if agree && (r.added == 0 || history.unmet > 2) || history.unmet >= maxUnmetRounds {
			return fails
		}
	} else if history.met++; h.goal.Rough {
		near := r.stale <= roughTrifles*h.trifle() && worstExcess(h.breaches) < roughMVA/h.study.Network.BaseMVA
		if near || history.met >= roughRounds && !slices.ContainsFunc(h.breaches, h.isNews) {
			return passes
		}
	}
	if !slices.ContainsFunc(h.breaches, h.hasRowFor) {
		return fails // nothing is known that would help
	}
	worst := worstExcess(h.breaches)
	if round >= dampFrom && r.added == 0 && worst > history.worst/2 {
		h.damp()
	}
	history.worst = worst
	return goesOn
}

// isNews tells whether the NLP has yet to hear of a large breach, in a task
// that is to find out which outages are hopeless.
func (h *hour) isNews(b contingency.Breach) bool {
	return h.goal.Concede && b.Excess > roughMVA/h.study.Network.BaseMVA &&
		!slices.ContainsFunc(h.solved, func(r row) bool { return r.limit == b.Limit })
}

func (h *hour) damp() {
	h.damping = max(firstDamping, h.damping*dampingGrowth)
}

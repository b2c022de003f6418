package stochastic

import (
	"fmt"
	"math"

	"github.com/acscuc/acscuc/internal/highs"
)

// mostGroups is how many costs stand in the master for one period's merged states.
const mostGroups = 16

// merged is the state that some scenarios of one failure share in one period, if their ramps are left out.
type merged struct {
	k int
	// modes is by unit.
	modes []mode
	// odds is the probability of all its scenarios, and weight what the criterion gives those that are not written out.
	odds, weight float64
	used         bool
	// allowance is the most load that it sheds, under a cap on ELNS.
	allowance highs.Var
	// value is its change of cost when it was last solved.
	value float64
}

// group is merged states whose mean cost the master knows by cuts.
type group struct {
	states []*merged
	weight float64
	cost   highs.Var
	// bounded tells whether any cut bounds the cost yet.
	bounded bool
	rows    []cutRow
}

type mergeKey struct {
	k, period int
	switched  string
}

// keyOf tells scenarios apart by their switches, if those are fixed.
func (x *master) keyOf(k, first, t int) mergeKey {
	if x.fixed == nil {
		return mergeKey{k, t, ""}
	}
	return mergeKey{k, t, nameOf(x.fixed.courses[k][first].states[t-first].switched)}
}

func nameOf(switched []int) string {
	if len(switched) == 0 {
		return ""
	}
	return fmt.Sprint(switched)
}

// merge adds the merged states and their groups. Which there are does not depend on the depths.
func (x *master) merge(depths [][]int) {
	x.merged = map[mergeKey]*merged{}
	for t := range x.periods {
		var states []*merged
		for k, failure := range x.Failures {
			for first := range t + 1 {
				key := x.keyOf(k, first, t)
				if x.merged[key] == nil {
					x.merged[key] = x.newMerged(k, first, t)
					states = append(states, x.merged[key])
				}
				own := x.merged[key]
				own.odds += failure.Chance[first]
				if t >= first+depths[k][first] {
					own.used, own.weight = true, own.weight+x.chance[k][first]
				}
			}
		}
		x.groups = append(x.groups, x.divide(states))
	}
}

func (x *master) newMerged(k, first, t int) *merged {
	own := &merged{k: k, modes: x.open}
	if x.fixed != nil {
		own.modes = x.modesOf(x.fixed.courses[k][first].states[t-first].switched)
	}
	if x.capped() {
		own.allowance = x.model.AddVar(0, 0, math.Inf(1))
	}
	return own
}

// divide makes groups of about equal odds, unless there can be one for each state.
func (x *master) divide(states []*merged) (groups []*group) {
	total := 0.0
	for _, own := range states {
		total += own.odds
	}
	full := math.Inf(1)
	for _, own := range states {
		if len(states) <= 2*mostGroups || full >= total/mostGroups {
			groups, full = append(groups, new(group)), 0
		}
		last := groups[len(groups)-1]
		last.states, last.weight, full = append(last.states, own), last.weight+own.weight, full+own.odds
	}
	for _, g := range groups {
		g.cost = x.model.AddVar(g.weight, 0, 0)
	}
	return groups
}

// hasWeightsOf tells whether a group's mean cost is that of the same group in another master.
func (g *group) hasWeightsOf(other *group) bool {
	return len(g.states) == 1 || g.weight == other.weight
}

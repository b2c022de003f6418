package lineup

import (
	"cmp"
	"math"
	"slices"
)

// weighPaths finds, for some options by period, the best day through each, and returns the value of the best of all.
// This dynamic program knows the costs of starts and stops but no other rule, so it errs on the cheap side.
func (s *Search) weighPaths(options [][]*option) (least float64) {
	last := len(options) - 1
	for _, o := range options[0] {
		o.before = s.entering(o.lineup)
	}
	for t := range last {
		from := sortedSteps(options[t], func(o *option) float64 { return o.before + o.value })
		for _, o := range options[t+1] {
			o.before = cheapestStep(from, func(l lineup) float64 { return s.switching(l, o.lineup) })
		}
	}
	least = math.Inf(1)
	for _, o := range options[last] {
		o.after = 0
		least = min(least, o.through())
	}
	for t := last; t > 0; t-- {
		to := sortedSteps(options[t], func(o *option) float64 { return o.value + o.after })
		for _, o := range options[t-1] {
			o.after = cheapestStep(to, func(l lineup) float64 { return s.switching(o.lineup, l) })
		}
	}
	return least
}

// step is a lineup, with the value of the part of the day that lies on its side.
type step struct {
	lineup
	value float64
}

func sortedSteps(options []*option, value func(*option) float64) []step {
	steps := make([]step, len(options))
	for i, o := range options {
		steps[i] = step{o.lineup, value(o)}
	}
	slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(a.value, b.value) })
	return steps
}

func cheapestStep(steps []step, switching func(lineup) float64) float64 {
	least := math.Inf(1)
	for _, s := range steps {
		if s.value >= least {
			break
		}
		least = min(least, s.value+switching(s.lineup))
	}
	return least
}

// closeHopeless takes away the open options that are in no better day.
func (s *Search) closeHopeless() {
	var open [][]*option
	for _, p := range s.periods {
		open = append(open, p.open)
	}
	s.weighPaths(open)
	for _, p := range s.periods {
		p.open = slices.DeleteFunc(p.open, s.isHopeless)
	}
}

// soundOptions returns, by period, those that are in a better day of sound ones, and the value of the best such day.
func (s *Search) soundOptions() (options [][]*option, least float64) {
	for _, p := range s.periods {
		options = append(options, p.sound())
	}
	least = s.weighPaths(options)
	for t := range options {
		options[t] = slices.DeleteFunc(options[t], s.isHopeless)
	}
	return options, least
}

func (s *Search) isHopeless(o *option) bool { return o.through() >= s.toBeat() }

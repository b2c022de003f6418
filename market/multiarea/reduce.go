package multiarea

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/study"
)

// reduce keeps so many wind days by the fast forward selection of Heitsch and Römisch, "Scenario
// reduction algorithms in stochastic programming". Each other day gives its probability to the
// nearest that is kept. It also returns their expected distance.
func reduce(a *study.Areas, keep int) (days []day, distance float64) {
	count := len(a.Probabilities)
	points := make([][]float64, count)
	for d := range points {
		for _, wind := range a.Wind {
			points[d] = append(points[d], wind.Days[d]...)
		}
	}
	apart := make([][]float64, count)
	for d := range apart {
		for other := range points {
			apart[d] = append(apart[d], floats.Distance(points[d], points[other], 2))
		}
	}
	var kept []int
	nearest := slices.Repeat([]float64{math.MaxFloat64}, count)
	for len(kept) < min(keep, count) {
		best, least := 0, math.Inf(1)
		for candidate := range count {
			expected := 0.0
			for d, p := range a.Probabilities {
				expected += p * min(nearest[d], apart[candidate][d])
			}
			if expected < least && !slices.Contains(kept, candidate) {
				best, least = candidate, expected
			}
		}
		for d := range nearest {
			nearest[d] = min(nearest[d], apart[best][d])
		}
		kept, distance = append(kept, best), least
	}
	slices.Sort(kept)
	for _, index := range kept {
		days = append(days, day{index: index})
	}
	for d, p := range a.Probabilities {
		heir := slices.Index(kept, d)
		if heir < 0 {
			heir = slices.IndexFunc(kept, func(other int) bool { return apart[d][other] == nearest[d] })
		}
		days[heir].probability += p
	}
	return slices.DeleteFunc(days, func(d day) bool { return d.probability == 0 }), distance
}

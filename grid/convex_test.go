package grid_test

import (
	"math"
	"testing"

	"github.com/acscuc/acscuc/grid"
)

func TestConvexBetween(t *testing.T) {
	steps := func(slopes ...float64) grid.Cost {
		knots := []grid.Knot{{}}
		for i, slope := range slopes {
			knots = append(knots, grid.Knot{Power: float64(i + 1), Cost: knots[i].Cost + slope})
		}
		return grid.Cost{Knots: knots}
	}
	cubic := grid.Cost{Polynomial: []float64{0, 0, -3, 1}} // bends upward from 1
	for name, test := range map[string]struct {
		cost      grid.Cost
		low, high float64
		convex    bool
		knots     int
	}{
		"rising":              {steps(1, 2, 3), 1, 2, true, 4},
		"falling":             {steps(1, 3, 2), 0, 3, false, 4},
		"falling by rounding": {steps(10, 9.9999), 0, 2, true, 3},
		"falling below low":   {steps(5, 1, 2), 1, 3, true, 3},
		"falling above high":  {steps(1, 2, 0), 0, 2, true, 3},
		"cubic past its bend": {cubic, 1, math.Inf(1), true, 0},
		"cubic over its bend": {cubic, 0.9, 5, false, 0},
		"one point":           {cubic, 0, 0, true, 0},
	} {
		got, convex := test.cost.ConvexBetween(test.low, test.high)
		if convex != test.convex || len(got.Knots) != test.knots || got.At(test.low) != test.cost.At(test.low) {
			t.Errorf("%s: got %v, convex %v", name, got, convex)
		}
	}
}

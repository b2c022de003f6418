package denselp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// A feasible point whose cost equals the Lagrangian bound of its multipliers is optimal.
func TestLinearProgramsCloseTheirDualityGap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 2000 {
		lp := randomRedispatch(random)
		x, multipliers := lp.Solve()
		if x == nil {
			t.Fatalf("trial %d has no optimum", trial)
		}
		reduced, bound := append([]float64(nil), lp.Cost...), 0.0
		for i, row := range lp.Rows {
			if value := floats.Dot(row, x); value > lp.RowHigh[i]+1e-8 || value < lp.RowLow[i]-1e-8 {
				t.Fatalf("trial %d breaks row %d", trial, i)
			}
			if multipliers[i] < -1e-9 && math.IsInf(lp.RowLow[i], 0) {
				t.Fatalf("trial %d has the multiplier %g on an upper bound", trial, multipliers[i])
			}
			floats.AddScaled(reduced, multipliers[i], row)
			bound -= multipliers[i] * lp.RowHigh[i]
		}
		for j, cost := range reduced {
			if x[j] < lp.Low[j]-1e-8 || x[j] > lp.High[j]+1e-8 {
				t.Fatalf("trial %d has variable %d out of bounds", trial, j)
			}
			bound += min(cost*lp.Low[j], cost*min(lp.High[j], 100))
		}
		if cost := floats.Dot(lp.Cost, x); math.Abs(cost-bound) > 1e-7 {
			t.Fatalf("trial %d costs %g, and its bound is %g", trial, cost, bound)
		}
	}
}

// randomRedispatch has few distinct slopes, so that ties are common.
func randomRedispatch(random *rand.Rand) *Program {
	lp := &Program{Cost: []float64{1}, Low: []float64{-0.01}, High: []float64{math.Inf(1)}}
	units, balance := 1+random.IntN(30), []float64{0}
	for range units {
		lp.Cost, lp.Low = append(lp.Cost, 0.001, float64(random.IntN(3)-1)/1000), append(lp.Low, 0, 0)
		lp.High = append(lp.High, float64(random.IntN(3))/4, random.Float64())
		balance = append(balance, 1, -1)
	}
	for range 1 + random.IntN(12) {
		row := []float64{-1}
		for range units {
			slope := float64(random.IntN(7)-3) / 5
			row = append(row, slope, -slope)
		}
		lp.AddRow(row, math.Inf(-1), -random.Float64())
	}
	lp.AddRow(balance, 0, 0)
	return lp
}

func TestAnInfeasibleLinearProgramHasNoPoint(t *testing.T) {
	lp := &Program{Cost: []float64{1, 1}, Low: []float64{0, 0}, High: []float64{1, 1}}
	lp.AddRow([]float64{1, 1}, 3, 3)
	if x, _ := lp.Solve(); x != nil {
		t.Errorf("got %v", x)
	}
}

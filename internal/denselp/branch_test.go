package denselp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// randomKnapsacks has only whole variables, from 0 to 2, so that every point can be listed.
func randomKnapsacks(rng *rand.Rand) (lp Program, integers []int) {
	for v := range 3 + rng.IntN(5) {
		lp.Cost, lp.Low, lp.High = append(lp.Cost, float64(rng.IntN(21)-10)), append(lp.Low, 0), append(lp.High, 2)
		integers = append(integers, v)
	}
	for range 1 + rng.IntN(4) {
		row := make([]float64, len(lp.Cost))
		for v := range row {
			row[v] = float64(rng.IntN(12) - 3)
		}
		low := floats.Sum(row)*rng.Float64() - 2
		lp.AddRow(row, low, low+12*rng.Float64())
	}
	return lp, integers
}

func leastByListing(lp *Program, x []float64) float64 {
	if len(x) < len(lp.Cost) {
		with := func(value float64) float64 { return leastByListing(lp, append(slices.Clip(x), value)) }
		return min(with(0), with(1), with(2))
	}
	for i, row := range lp.Rows {
		if sum := floats.Dot(row, x); sum < lp.RowLow[i] || sum > lp.RowHigh[i] {
			return math.Inf(1)
		}
	}
	return floats.Dot(lp.Cost, x)
}

func TestBranchFindsTheBestOfAllPoints(t *testing.T) {
	rng, solved, cutShort := rand.New(rand.NewPCG(1, 2)), 0, 0
	for draw := range 500 {
		lp, integers := randomKnapsacks(rng)
		want := leastByListing(&lp, nil)
		got, reliable := lp.Branch(Search{Integers: integers, Nodes: 1e6})
		if !reliable || !got.Complete || got.Objective != want && math.Abs(got.Objective-want) > 1e-6 {
			t.Fatalf("draw %d: got %+v, reliable %v; want %g", draw, got, reliable, want)
		}
		early, _ := lp.Branch(Search{Integers: integers, Nodes: 2, Gap: 0.2})
		if early.Bound > want+1e-6 || early.Objective < want-1e-6 {
			t.Fatalf("draw %d: a short search has %g to %g, but the best is %g", draw, early.Bound, early.Objective, want)
		}
		if got.X != nil {
			solved++
		}
		if !early.Complete {
			cutShort++
		}
	}
	if solved < 100 || cutShort < 50 {
		t.Errorf("only %d draws had a point, and %d were cut short", solved, cutShort)
	}
}

func TestBranchIgnoresAStartThatBreaksARow(t *testing.T) {
	lp := Program{Cost: []float64{1}, Low: []float64{0}, High: []float64{5}}
	lp.AddRow([]float64{2}, 3, math.Inf(1))
	if got, _ := lp.Branch(Search{Integers: []int{0}, Start: []float64{1}, Nodes: 10}); got.Objective != 2 {
		t.Errorf("got %+v, want 2", got)
	}
}

func TestASpoiltTableauIsNoticed(t *testing.T) {
	lp := Program{Cost: []float64{1, 3}, Low: []float64{0, 0}, High: []float64{1, 5}}
	lp.AddRow([]float64{2, 1}, 3, math.Inf(1))
	b, solved := &tree{Program: &lp}, newTableau(&lp)
	solved.optimise(math.Inf(1))
	if !b.agreesWith(solved) {
		t.Fatal("a sound tableau is refused")
	}
	floats.Scale(1.001, solved.reduced)
	solved.value[0] -= 0.001
	if b.agreesWith(solved) {
		t.Error("a spoilt tableau passes")
	}
}

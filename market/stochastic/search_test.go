package stochastic

import "testing"

func TestOnlyAGapOfNothingLosesItsSign(t *testing.T) {
	for gap, want := range map[float64]string{-1e-12: "0.000%", -1e-4: "-0.010%", 0.02: "2.000%"} {
		if got := describeBest(5, gap); got != "best $5, gap "+want {
			t.Errorf("a gap of %g is written %q, want %s", gap, got, want)
		}
	}
}

package slave_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/acscuc/acscuc/slave"
)

// In these hours the nearest steps cost 2.3% and 14% too much. The relaxations are not convex, so
// the search is not exact either.
func TestASearchOfStepsComesNearAnEnumeration(t *testing.T) {
	settings := []float64{0.92, 1, 1.08}
	for level, off := range map[float64][]int{0.75: {0, 3, 4, 7, 12, 14, 21}, 0.67: {7, 8, 10, 14, 15, 20, 28}} {
		s := load(t, "case24_ieee_rts.m",
			fmt.Sprintf("load: {profile: [%g]}\nsecurity: {except: {branch: [10]}, voltage_control: hold}\n"+
				"taps: [{branch: [7, 14, 16, 17], min: 0.92, max: 1.08, step: 0.08}]", level))
		hour, least := hourAt(s, 0, 1), math.Inf(1)
		for _, unit := range off {
			commit(s, &hour, unit, 0)
		}
		for code := range 81 {
			fixed := hour
			fixed.Taps = []float64{settings[code%3], settings[code/3%3], settings[code/9%3], settings[code/27]}
			if o := solve(t, s, slave.Goal{ScreenAll: true}, fixed)[0]; o.Sound() {
				least = min(least, o.Cost)
			}
		}
		o := solve(t, s, slave.Goal{ScreenAll: true, RoundDevices: true, SearchSteps: true}, hour)[0]
		if !o.Sound() || math.Abs(o.Cost/least-1) > 0.015 {
			t.Errorf("at %g: got %.2f with the taps at %v and %v insecure, want %.2f", level, o.Cost, o.Point.Tap,
				o.Insecure, least)
		}
	}
}

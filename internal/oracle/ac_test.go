package oracle

import (
	"testing"

	"github.com/acscuc/acscuc/schedule"
)

// A grid with no losses, ratings or outages has the same optimum as no grid.
func TestTinyDaysOnALosslessGrid(t *testing.T) {
	eachSeed(t, 50, func(t *testing.T, seed uint64) {
		day := randomDay(seed)
		judge(t, solve(t, day.study(t, "ac")), optimum(t, day), schedule.Secure, 2)
	})
}

func TestALooserACDayIsNoWorse(t *testing.T) { testLoosening(t, "ac", 8, loadPlain) }

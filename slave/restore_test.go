package slave_test

import (
	"fmt"
	"testing"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/slave"
)

// With so few units, the cheapest point lies where some outages have only just a solution.
func TestASoundHourAtTheEdgeOfACollapseHasASolutionAfterEachOutage(t *testing.T) {
	sound := 0
	for permille := 500; permille < 600; permille += 4 {
		s := load(t, "case24_ieee_rts.m", fmt.Sprintf("load: {profile: [%g]}\nsecurity: {except: {branch: [10]}}\n"+
			"shunts: [{bus: 3, mvar: 59, steps: 3}, {bus: 20, mvar: 70}]\ndemands: [{bus: 1, bids: [[54, 24], [198, 16]]}]",
			float64(permille)/1000))
		hour := hourAt(s, 0, 0)
		for _, gen := range []int{8, 9, 15, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 33, 34} {
			commit(s, &hour, gen-1, 1)
		}
		goal := slave.Goal{ScreenAll: true, Concede: true, RoundDevices: true}
		for range 3 {
			o := solve(t, s, goal, hour)[0]
			hour.Start, hour.Offenders = o.Start, o.Offenders
			if !o.Sound() || o.Conceded != nil {
				continue
			}
			sound++
			set := contingency.NewSets(s)[0]
			simulator := set.NewSimulator()
			simulator.Load(0, &o.Point, contingency.Ranges(s.UnitsIn(0)))
			for outage := range s.Security.Outages {
				if set.Matters(outage, 0, hour.On) && !simulator.Run(outage).Solved {
					t.Errorf("at %.1f%% of the load, %s has no solution", float64(permille)/10, &s.Security.Outages[outage])
				}
			}
		}
	}
	if sound < 10 {
		t.Errorf("only %d hours are sound", sound)
	}
}

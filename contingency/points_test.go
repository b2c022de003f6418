package contingency

import (
	"slices"
	"testing"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

// The periods of the default day with the least and the most load.
const valley, peak = 3, 17

func publicStudy(t testing.TB, name string) *study.Study {
	t.Helper()
	day, err := study.FromCase(testenv.Case(t, name+".m"))
	if err != nil {
		t.Fatal(err)
	}
	return day
}

// optimum returns the cheapest intact point, which has many units at a reactive
// limit and branches at their ratings. Every shunt is on, and so is every unit
// in service but those listed.
func optimum(t testing.TB, day *study.Study, period int, off ...int) *grid.Point {
	t.Helper()
	net := day.Network
	problem := opf.CaseProblem(net)
	problem.Pd, problem.Qd = day.Periods[period].Pd, day.Periods[period].Qd
	for _, shunt := range day.Shunts {
		problem.Bs[shunt.Bus] += shunt.B
	}
	on := make([]float64, len(net.Units))
	for g := range on {
		if net.Units[g].InService && !slices.Contains(off, g) {
			on[g] = 1
		} else {
			problem.Units[g] = opf.Unit{}
		}
	}
	best, err := opf.NewModel(net, day.Taps).NewSolver().Solve(t.Context(), problem)
	if err != nil {
		t.Fatal(err)
	}
	return &grid.Point{
		On: on, P: best.P, Q: best.Q, Tap: best.Tap, Vm: best.Vm, Va: best.Va,
		ShuntOn: slices.Repeat([]float64{1}, len(day.Shunts)),
	}
}

func loaded(day *study.Study, period int, point *grid.Point) *Simulator {
	s := NewSet(day).NewSimulator()
	s.Load(period, point, Ranges(day.Network.Units))
	return s
}

// everyNth lists some of a study's outages, or all if n is 1.
func everyNth(day *study.Study, n int) (outages []int) {
	for i := 0; i < len(day.Security.Outages); i += n {
		outages = append(outages, i)
	}
	return outages
}

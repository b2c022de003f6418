package contingency

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

var thorough = flag.Bool("thorough", false, "compare more outages and points, which takes minutes")

func TestRunReachesTheCheckersSolution(t *testing.T) {
	testenv.Long(t)
	for _, c := range []struct {
		name           string
		period, stride int
	}{
		{"case39", peak, 2}, {"case39", valley, 5}, {"case57", peak, 2}, {"case57", valley, 7},
		{"case300", peak, 17}, {"pglib_opf_case118_ieee", peak, 19}, {"case_ACTIVSg200", peak, 29},
	} {
		t.Run(c.name, func(t *testing.T) {
			day := publicStudy(t, c.name)
			point := optimum(t, day, c.period)
			if !*thorough {
				compareWithChecker(t, c.name, loaded(day, c.period, point), everyNth(day, c.stride))
				return
			}
			rng := rand.New(rand.NewPCG(7, 8))
			compareWithChecker(t, c.name, loaded(day, c.period, point), everyNth(day, 1))
			for range 3 {
				near := perturb(rng, point, 0.05)
				for g, unit := range day.Network.Units { // the checker does not mend a unit past its limits
					near.On[g] = math.Ceil(near.On[g])
					near.P[g] = min(max(near.P[g], unit.Pmin), unit.Pmax)
				}
				compareWithChecker(t, c.name, loaded(day, c.period, near), everyNth(day, 1+c.stride/4))
			}
		})
	}
}

func compareWithChecker(t *testing.T, name string, s *Simulator, outages []int) {
	t.Helper()
	for i, theirs := range checkersVoltages(t, name, s, outages) {
		state, outage := s.Run(outages[i]), &s.set.study.Security.Outages[outages[i]]
		if state.Solved != (theirs != nil) {
			t.Errorf("%s: solved is %t, unlike the checker's flow", outage, state.Solved)
		} else if gap := voltageGap(state, theirs); gap > 1e-5 {
			t.Errorf("%s: a voltage is %.2g from the checker's", outage, gap)
		}
	}
}

func voltageGap(state *State, want []float64) (gap float64) {
	for bus, vm := range want {
		if state.Live(bus) {
			vm -= state.Vm(bus)
		}
		gap = max(gap, math.Abs(vm))
	}
	return gap
}

func checkersVoltages(t *testing.T, name string, s *Simulator, outages []int) (vm [][]float64) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "study.yaml")
	if err := os.WriteFile(path, fmt.Appendf(nil, "case: %q\n", testenv.Case(t, name+".m")), 0o600); err != nil {
		t.Fatal(err)
	}
	var taps []int
	for _, tap := range s.set.study.Taps {
		taps = append(taps, tap.Branch)
	}
	job, err := json.Marshal(map[string]any{"period": s.period, "point": s.point, "taps": taps, "outages": outages})
	if err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), testenv.Python(t), "testdata/outage_flows.py",
		testenv.Shared(t, "tools"), path)
	command.Stdin, command.Stderr = bytes.NewReader(job), t.Output()
	output, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(output, &vm); err != nil || len(vm) != len(outages) {
		t.Fatalf("the checker gave %d flows of %d: %v", len(vm), len(outages), err)
	}
	return vm
}

package benders_test

import (
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/matpower"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// The checker is slow, so it gets the network of a valley and a peak alone.
var checkedPeriods = []string{"4", "19"}

var outageInLine = regexp.MustCompile(`^period \d+: after losing [^:]+`)

// compareWithChecker demands that the independent checker finds just the result's
// insecure outages, and nothing else.
func compareWithChecker(t *testing.T, studyPath string, r *schedule.Result) {
	t.Helper()
	dir := t.TempDir()
	if err := r.WriteFiles(dir); err != nil {
		t.Fatal(err)
	}
	args := []string{"-B", testenv.Shared(t, "tools/check_schedule.py"), studyPath, filepath.Join(dir, "result.json")}
	output, err := exec.CommandContext(t.Context(), testenv.Python(t), append(args, checkedPeriods...)...).Output()
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	if !strings.HasPrefix(lines[len(lines)-1], "cost ") {
		t.Fatalf("the checker ended with %v and printed %q", err, output)
	}
	theirs, ours := map[string]bool{}, map[string]bool{}
	for _, line := range lines[:len(lines)-1] {
		if outage := outageInLine.FindString(line); outage != "" {
			line = outage
		}
		theirs[line] = true
	}
	for _, v := range r.Violations {
		if slices.Contains(checkedPeriods, strconv.Itoa(v.Period)) {
			ours[fmt.Sprintf("period %d: after losing %s", v.Period, *v.Outage)] = true
		}
	}
	if diff := cmp.Diff(slices.Sorted(maps.Keys(theirs)), slices.Sorted(maps.Keys(ours))); diff != "" {
		t.Errorf("violations (-checker +ours):\n%s", diff)
	}
}

func TestReferenceDaysAreSecureAndCheap(t *testing.T) {
	testenv.Long(t)
	for _, name := range []string{"rts24", "rts24-n1", "case118", "ieee118"} {
		t.Run(name, func(t *testing.T) {
			path := testenv.Shared(t, "studies/"+name+".yaml")
			best := testenv.Must(schedule.Read(testenv.Shared(t, "expected/schedules/"+name+".json")))(t)
			r := run(t, testenv.Must(study.Load(path))(t), benders.Options{})
			if r.Status != schedule.Secure || r.Cost > 1.001*best.Cost {
				t.Errorf("got %s at %.0f; the best known is %.0f", r.Status, r.Cost, best.Cost)
			}
			compareWithChecker(t, path, r)
		})
	}
}

func TestInsecureDaysListWhatTheCheckerFinds(t *testing.T) {
	testenv.Long(t)
	for _, name := range []string{"case30.m", "case39.m", "case57.m"} {
		t.Run(name, func(t *testing.T) {
			path := testenv.Study(t, testenv.Case(t, name), "")
			r := run(t, testenv.Must(study.Load(path))(t), benders.Options{})
			if r.Status != schedule.Insecure {
				t.Errorf("got %s", r.Status)
			}
			compareWithChecker(t, path, r)
		})
	}
}

func TestOfTwoConflictingOutagesOneIsSecured(t *testing.T) {
	testenv.Long(t)
	r := run(t, testenv.Must(study.Load(testenv.Shared(t, "studies/rts24-all.yaml")))(t), benders.Options{})
	for _, v := range r.Violations {
		if *v.Outage != "branch 10" {
			t.Errorf("%s is insecure in period %d; only branch 10 need be", *v.Outage, v.Period)
		}
	}
	if r.Status != schedule.Insecure {
		t.Errorf("got %s", r.Status)
	}
}

// withTapSteps returns the path of a shared study whose taps move in steps of 1.25%.
func withTapSteps(t *testing.T, name string) string {
	t.Helper()
	path := testenv.Shared(t, "studies/"+name+".yaml")
	text := string(testenv.Must(os.ReadFile(path))(t))
	text = strings.NewReplacer("case: ", "case: "+filepath.Dir(path)+"/", "max: 1.1",
		"step: 0.0125, max: 1.1").Replace(text)
	return testenv.Write(t, name+".yaml", text)
}

func TestTapStepsCostLittle(t *testing.T) {
	path := withTapSteps(t, "rts24-n1")
	best := testenv.Must(schedule.Read(testenv.Shared(t, "expected/schedules/rts24-n1.json")))(t)
	s := testenv.Must(study.Load(path))(t)
	r := run(t, s, benders.Options{})
	if r.Status != schedule.Secure || r.Cost > 1.001*best.Cost || s.Taps[0].Step == 0 {
		t.Errorf("got %s at %.0f in steps of %g; the best known without is %.0f", r.Status, r.Cost, s.Taps[0].Step, best.Cost)
	}
	compareWithChecker(t, path, r)
}

func TestExportedPeriodsSolveToTheirOwnVoltages(t *testing.T) {
	const keys = `
load: {profile: [0.7, 0.9]}
maintenance: [{branch: 12, periods: 2}, {gen: 1}]
phase_shifters: [{branch: 18, min: -5, max: 5, step: 0.5}]
storage: [{bus: 103, mw: 40, mwh: 60, mvar: 10}]
demands: [{bus: 104, bids: [[20, 90]], power_factor: 0.9}]
security: {contingencies: none}`
	s, dir := testenv.Must(study.Load(testenv.Study(t, testenv.Case(t, "case_RTS_GMLC.m"), keys)))(t), t.TempDir()
	r := run(t, s, benders.Options{Gap: 0.05})
	if err := r.Export(s, dir); err != nil {
		t.Fatal(err)
	}
	for period := range r.Periods {
		net := testenv.Must(matpower.Read(filepath.Join(dir, fmt.Sprintf("period_%03d.m", period+1))))(t).Network
		flow := acflow.PowerFlow(net, false)
		for i, bus := range r.Buses {
			if gap := math.Abs(flow.Vm[i]-bus.Vm[period]) + math.Abs(flow.Va[i]-bus.Va[period]*math.Pi/180); !(gap < 1e-6) {
				t.Fatalf("period %d: bus %d is %g p.u. off", period+1, bus.Bus, gap)
			}
		}
	}
}

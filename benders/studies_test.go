package benders_test

import (
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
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

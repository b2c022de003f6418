package verify_test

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
	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/verify"
)

func bestKnown(t testing.TB, name string) *schedule.Result {
	t.Helper()
	r, err := schedule.Read(testenv.Shared(t, "expected/schedules/"+name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestBestKnownSchedulesAreSecure(t *testing.T) {
	files, err := os.ReadDir(testenv.Shared(t, "expected/schedules"))
	if err != nil || len(files) == 0 {
		t.Fatalf("found no schedules: %v", err)
	}
	for _, file := range files {
		name := strings.TrimSuffix(file.Name(), ".json")
		r := bestKnown(t, name)
		report := check(t, load(t, testenv.Shared(t, "studies/"+name+".yaml")), r)
		if report.Status != schedule.Secure || math.Abs(report.Cost-r.Cost) > 0.01 {
			t.Errorf("%s: got %s at %.2f, want secure at %.2f; %q", name, report.Status, report.Cost, r.Cost,
				describe(report.Violations))
		}
	}
}

func BenchmarkCheck118(b *testing.B) {
	s, r := load(b, testenv.Shared(b, "studies/ieee118.yaml")), bestKnown(b, "ieee118")
	for b.Loop() {
		check(b, s, r)
	}
}

// The checker is slow, so it gets the network of a valley and a peak alone.
var comparedPeriods = []string{"4", "18"}

func TestAgreesWithTheIndependentChecker(t *testing.T) {
	testenv.Long(t)
	type security = map[string]any
	for name, c := range map[string]struct {
		security security
		spoil    func(res)
	}{
		"every outage":   {security: security{}},
		"tighter limits": {security: security{"rating_factor": 0.55, "voltage": []float64{0.97, 1.052}}},
		"held voltages":  {security: security{"voltage_control": "hold"}},
		"compound outages": {security: security{"contingencies": []security{
			{"gen": []int{23, 24, 33}}, {"branch": 11, "islands": "keep"}, {"branch": []int{3, 9}, "islands": "keep"},
			{"branch": []int{25, 26}, "gen": 33, "periods": 18}, {"branch": []int{7, 14, 15, 16}}, {"branch": []int{4, 8}},
		}}},
		"spoilt schedule": {security{"contingencies": "none"}, func(r res) {
			r.Units[32].On[9], r.Units[22].P[3], r.Units[23].Q[17] = 0, 50, 900
			r.Units[32].P[13], r.Units[23].On[17] = 20, 0
			r.Buses[2].Vm[3], r.Buses[6].Va[17], r.Taps[0].Ratio[17] = 1.08, 40, 0.85
		}},
	} {
		t.Run(name, func(t *testing.T) {
			path, r := withSecurity(t, testenv.Shared(t, "studies/rts24-n1.yaml"), c.security), bestKnown(t, "rts24-n1")
			if c.spoil != nil {
				c.spoil(r)
			}
			report := check(t, load(t, path), r)
			theirs, cost := runChecker(t, path, r)
			if len(theirs) == 0 || math.Abs(cost-report.Cost) > 0.01 {
				t.Errorf("the checker finds %d violations and the cost %.2f; ours is %.2f", len(theirs), cost, report.Cost)
			}
			if diff := cmp.Diff(theirs, inCheckersTerms(report)); diff != "" {
				t.Errorf("violations (-checker +ours):\n%s", diff)
			}
		})
	}
}

// withSecurity writes a copy of a study with another security section.
func withSecurity(t *testing.T, path string, security map[string]any) string {
	t.Helper()
	text, err := os.ReadFile(path)
	var spec map[string]any
	if err != nil || yaml.Unmarshal(text, &spec) != nil {
		t.Fatalf("cannot read %s: %v", path, err)
	}
	spec["security"], spec["case"] = security, filepath.Join(filepath.Dir(path), fmt.Sprint(spec["case"]))
	changed := filepath.Join(t.TempDir(), "study.yaml")
	text, err = yaml.Marshal(spec)
	if err != nil || os.WriteFile(changed, text, 0o600) != nil {
		t.Fatalf("cannot write %s: %v", changed, err)
	}
	return changed
}

// The checker names only the worst breach of a kind, so the two are compared by
// the place and the class of their violations. Each class has the words by which
// the checker's lines are known, and our kinds.
var classes = []struct{ words, kinds string }{
	{"stated cost", "cost"},
	{"reactive power outside", "q_min q_max"},
	{"active power outside", "p_min p_max"},
	{"for only", "min_up min_down"},
	{"ramps from", "ramp_up ramp_down startup_ramp shutdown_ramp"},
	{"out of balance", "balance"},
	{"p.u.", "voltage_low voltage_high"},
	{"over its rating", "rating"},
	{"outside its range", "tap"},
	{"load and reserve", "reserve"},
	{"of their room", "headroom footroom"},
	{"past its units' limit", "reactive_limit"},
	{"no unit runs", "no_unit"},
	{"no solution", "collapse"},
}

var placeInLine = regexp.MustCompile(`^(gen \d+: |period \d+: (after losing [^:]+: )?)?`)

func runChecker(t *testing.T, studyPath string, r *schedule.Result) (violations []string, cost float64) {
	t.Helper()
	dir := t.TempDir()
	if err := r.WriteFiles(dir); err != nil {
		t.Fatal(err)
	}
	args := append([]string{
		"-B", testenv.Shared(t, "tools/check_schedule.py"), studyPath, filepath.Join(dir, "result.json"),
	}, comparedPeriods...)
	command := exec.CommandContext(t.Context(), testenv.Python(t), args...)
	command.Stderr = t.Output()
	output, runErr := command.Output() // it fails when it finds violations
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	if _, err := fmt.Sscanf(lines[len(lines)-1], "cost %f,", &cost); err != nil {
		t.Fatalf("the checker ended with %v and printed %q", runErr, output)
	}
	found := make(map[string]bool)
	for _, line := range lines[:len(lines)-1] {
		for _, class := range classes {
			if strings.Contains(line, class.words) {
				line = placeInLine.FindString(line) + class.words
				break
			}
		}
		found[line] = true
	}
	return slices.Sorted(maps.Keys(found)), cost
}

func inCheckersTerms(report *verify.Report) []string {
	found := make(map[string]bool)
	for _, v := range report.Violations {
		place, what := "", v.Kind
		switch {
		case v.Period == 0:
		case strings.HasPrefix(v.Element, "gen"):
			place = v.Element + ": "
		case !slices.Contains(comparedPeriods, strconv.Itoa(v.Period)):
			continue
		case v.Outage == nil:
			place = fmt.Sprintf("period %d: ", v.Period)
		default:
			place = fmt.Sprintf("period %d: after losing %s: ", v.Period, *v.Outage)
		}
		for _, class := range classes {
			if slices.Contains(strings.Fields(class.kinds), v.Kind) {
				what = class.words
			}
		}
		found[place+what] = true
	}
	return slices.Sorted(maps.Keys(found))
}

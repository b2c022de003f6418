package matpower

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/acscuc/acscuc/internal/testenv"
)

func TestEveryMATPOWERCaseLoads(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(filepath.Dir(testenv.Case(t, "case9.m")), "case*.m"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		c, err := Read(path)
		if err == nil && c.HasCosts {
			err = c.CheckCosts()
		}
		if err != nil {
			t.Error(err)
		}
	}
}

// Baran and Wu's feeder is written in kW and ohms, and converted in code. It
// has 3,715 kW of load, and a first section of 0.0922 ohms at 12.66 kV.
func TestUnitsConvertedInCode(t *testing.T) {
	c, err := Read(testenv.Case(t, "case33bw.m"))
	if err != nil {
		t.Fatal(err)
	}
	n, kW := c.Network, 0.0
	for _, bus := range n.Buses {
		kW += bus.Pd * n.BaseMVA * 1000
	}
	ohms := n.Branches[0].R * 12.66 * 12.66 / n.BaseMVA
	if math.Abs(kW-3715) > 1e-9 || math.Abs(ohms-0.0922) > 1e-12 {
		t.Errorf("got %v kW and %v ohms", kW, ohms)
	}
}

// MATPOWER's own idx_ files are not fetched, but its cases spell out the
// results of these functions in order, under their usual names.
func TestIndexFunctionsAgreeWithTheirCallers(t *testing.T) {
	source, err := os.ReadFile(testenv.Case(t, "case33bw.m"))
	if err != nil {
		t.Fatal(err)
	}
	calls := regexp.MustCompile(`\[([A-Z_,.\s]+)\] = (idx_\w+)`).FindAllStringSubmatch(string(source), -1)
	if len(calls) != 2 {
		t.Fatalf("found %d calls, want idx_bus and idx_brch", len(calls))
	}
	env := environment()
	for _, call := range calls {
		for i, name := range regexp.MustCompile(`\w+`).FindAllString(call[1], -1) {
			if got, want := env.Functions[call[2]][i], env.Scripts["define_constants"][name]; got != want || got == 0 {
				t.Errorf("result %d of %s is %v, but %s is %v", i+1, call[2], got, name, want)
			}
		}
	}
}

func TestSourceLines(t *testing.T) {
	path := testenv.Case(t, "case300.m")
	c, err := Read(path)
	source, readErr := os.ReadFile(path)
	if err != nil || readErr != nil {
		t.Fatal(err, readErr)
	}
	lines, n := strings.Split(string(source), "\n"), c.Network
	check := func(line, bus int) {
		if got, want := strings.Fields(lines[line-1])[0], strconv.Itoa(n.Buses[bus].Number); got != want {
			t.Errorf("line %d starts with %s, not bus %s", line, got, want)
		}
	}
	for i := range n.Buses {
		check(c.BusLines[i], i)
	}
	for k, branch := range n.Branches {
		check(c.BranchLines[k], branch.From)
	}
	for g, unit := range n.Units {
		check(c.UnitLines[g], unit.Bus)
	}
}

func BenchmarkRead(b *testing.B) {
	const repeats = 5
	paths := []string{testenv.RandomGrid(1, 5000).Write(b), testenv.RandomGrid(1, 50_000).Write(b)}
	var spent [2]time.Duration
	for b.Loop() {
		for i := range 2 * repeats {
			began := time.Now()
			testenv.Must(Read(paths[i%2]))(b)
			spent[i%2] += time.Since(began)
		}
	}
	b.ReportMetric(float64(spent[1])/float64(spent[0]), "50000/5000")
}

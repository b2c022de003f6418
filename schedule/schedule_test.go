package schedule_test

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

const awkwardName = `=SUM(A1), "x" [{`

// twoBuses is a lossless transformer on a base of 50 MVA, run for three hours.
func twoBuses() (*study.Study, *schedule.Result) {
	cost := grid.Cost{Polynomial: []float64{7, 100}}
	s := &study.Study{
		Name: "two",
		Network: &grid.Network{
			BaseMVA: 50, Isolated: []int{9},
			Buses: []grid.Bus{{Number: 4}, {Number: 2}},
			Branches: []grid.Branch{
				{From: 0, To: 1, InService: true, X: 0.5, Ratio: 1},
				{From: grid.NoBus, To: grid.NoBus},
			},
			Units: []grid.Unit{{Bus: 0, Name: awkwardName, Cost: cost}, {Bus: 1, Cost: cost}},
		},
		Periods: make([]study.Period, 3),
		Units: []study.Unit{
			{StartupCost: 1000, ShutdownCost: 300},
			{StartupCost: 20000, ShutdownCost: 5000, InitialPeriods: -1},
		},
		Shunts: []grid.Shunt{{Bus: 1, B: 0.28}},
		Taps:   []grid.Tap{{Branch: 0}},
	}
	var points []grid.Point
	for _, on := range []float64{1, 0, 1} {
		points = append(points, grid.Point{
			On: []float64{on, 1}, P: []float64{on, 0}, Q: []float64{0, -0.1},
			ShuntOn: []float64{on}, Tap: []float64{1.25}, Vm: []float64{1.25, 1}, Va: []float64{0, -math.Pi / 6},
		})
	}
	return s, schedule.New(s, points, [][]float64{{500, math.NaN()}, nil, {0, 1000}})
}

func expect(t *testing.T, what string, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-9), cmpopts.EquateNaNs(),
		cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestNewGivesTheUsersUnits(t *testing.T) {
	_, r := twoBuses()
	nan, absorbed := math.NaN(), 50*(1-math.Sqrt(3)/2)/0.5
	expect(t, "status", r.Status, schedule.Unchecked)
	expect(t, "cost", r.Cost, (2*107+300+1000)+(3*7+20000.0))
	expect(t, "output", r.Units[0].P, schedule.Series{50, 0, 50})
	buses := []schedule.Bus{
		{Bus: 2, Vm: schedule.Series{1, 1, 1}, Va: schedule.Series{-30, -30, -30}, Price: schedule.Series{nan, nan, 20}},
		{Bus: 9, Vm: schedule.Series{0, 0, 0}, Va: schedule.Series{0, 0, 0}, Price: schedule.Series{nan, nan, nan}},
	}
	for i := range buses {
		b, unknown := &buses[i], schedule.Series{nan, nan, nan}
		b.Energy, b.Losses, b.Congestion, b.Security = unknown, unknown, unknown, unknown
	}
	expect(t, "buses", r.Buses[1:], buses)
	b := r.Branches[0]
	expect(t, "flows", []float64{b.PFrom[0], b.QFrom[0], b.PTo[0], b.QTo[0]}, []float64{50, absorbed, -50, absorbed})
}

func write(t *testing.T, r *schedule.Result) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "new", "folder")
	if err := r.WriteFiles(dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

func contents(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestResultReadsBack(t *testing.T) {
	_, r := twoBuses()
	r.Gap, r.Stop, r.Warnings = new(0.001), schedule.StopGap, []string{`a \ and a "`}
	r.Violations = []schedule.Violation{
		{Period: 2, Outage: new("branch 1"), Element: "bus 2", Kind: "voltage_low", Amount: 1e-9},
	}
	r.Rounds = []schedule.Round{{Number: 1, Estimate: new(5.0)}}
	back, err := schedule.Read(filepath.Join(write(t, r), "result.json"))
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "result", back, r)
}

func TestUnknownFiguresAreNull(t *testing.T) {
	s, _ := twoBuses()
	r := schedule.Empty(s, schedule.Stopped)
	r.Gap, r.Rounds = new(math.Inf(1)), []schedule.Round{{Best: new(math.NaN())}}
	var document map[string]any
	if err := json.Unmarshal([]byte(contents(t, write(t, r), "result.json")), &document); err != nil {
		t.Fatal(err)
	}
	for key, want := range map[string]any{
		"status": "stopped", "cost": nil, "gap": nil, "units": []any{}, "violations": []any{},
	} {
		if got, present := document[key]; !present || !cmp.Equal(got, want) {
			t.Errorf("%s is %v, want %v", key, got, want)
		}
	}
}

func TestCSVFiles(t *testing.T) {
	_, r := twoBuses()
	dir := write(t, r)
	units, err := csv.NewReader(strings.NewReader(contents(t, dir, "units.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "units", units[:3], [][]string{
		{"period", "gen", "name", "bus", "on", "p_mw", "q_mvar", "available_mw"},
		{"1", "1", "'" + awkwardName, "4", "1", "50", "0", ""},
		{"1", "2", "", "2", "1", "0", "-5", ""},
	})
	expect(t, "shunts", contents(t, dir, "shunts.csv"), "period,bus,mvar,on\n1,2,14,1\n2,2,14,0\n3,2,14,1\n")
	if buses := contents(t, dir, "buses.csv"); !strings.Contains(buses, "\n2,4,,1.25,0,,,,,\n") {
		t.Errorf("an unknown price is not an empty cell:\n%s", buses)
	}
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	_, r := twoBuses()
	dir := write(t, r)
	before := contents(t, dir, "result.json")
	r.Timings.Total = math.NaN()
	if r.WriteFiles(dir) == nil {
		t.Error("a NaN was written")
	}
	expect(t, "result.json", contents(t, dir, "result.json"), before)
	if leftovers, _ := filepath.Glob(filepath.Join(dir, ".*")); len(leftovers) > 0 {
		t.Errorf("left behind: %v", leftovers)
	}
}

func read(t *testing.T, text string) (*schedule.Result, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "r.json")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return schedule.Read(path)
}

func TestReadsAnotherToolsResult(t *testing.T) {
	r, err := read(t, `{"rounds": 9, "solver": "x", "periods": 2, "cost": 5, "units": [{"gen": 1, "on": [true, false], "p_mw": [3, null]}]}`)
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "units", r.Units, []schedule.Unit{{Gen: 1, On: schedule.Series{1, 0}, P: schedule.Series{3, math.NaN()}}})
}

func TestReadSaysWhatIsWrong(t *testing.T) {
	for text, want := range map[string]string{
		"":                                    "r.json:1: not JSON",
		"{\n\"periods\": 2,\n\"units\": [":    "r.json:3: not JSON",
		"{\n\"cost\": NaN}":                   "r.json:2: JSON has no NaN",
		"[]":                                  "the result: got array, want an object",
		"{}":                                  "periods: missing",
		`{"format": 2}`:                       "format: got 2",
		`{"periods": 1, "buses": [{}]}`:       "cost: missing",
		"{\"units\": [\n{\"gen\": \"one\"}]}": "r.json:2: units.gen: got string, want a whole number",
		"{\"units\": [\n{\"on\": [1, {}]}]}":  "r.json:2: [1, {}]: the value of period 2 is not a number",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

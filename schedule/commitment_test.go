package schedule_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

func readCommitment(t *testing.T, text string) ([][]bool, error) {
	t.Helper()
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Ring(t), "load: {profile: [1, 1]}\n")))(t)
	return schedule.ReadCommitment(testenv.Write(t, "on.csv", text), s)
}

func TestCommitmentsAsPeopleSaveThem(t *testing.T) {
	want := [][]bool{{true, false, true, false}, {true, true, false, false}}
	for name, text := range map[string]string{
		"json":      `{"units": [{"gen": 3, "on": [true, false]}, {"gen": 1, "on": [1, 0.9999999]}, {"gen": 2, "on": [0, 1]}]}`,
		"long":      "period,gen,name,on\n1,1,a,1\n1,2,b,0\n1,3,c,1\n2,1,a,1\n2,2,b,1\n2,3,c,0\n",
		"by unit":   "\ufeffTomorrow;;\r\n\r\nUnit;1;2\r\n1;1,0;1,0\r\n;;\r\n2;0,0;1,0\r\n3;1,0;0,0\r\n",
		"by period": "Hour\tGen 1\tGen 2\tGen 3\n1\tTRUE\tFALSE\tTRUE\n2\ton\ton\toff\n",
		"indexed":   ",gen,t1,t2\n0,1,1,1\n1,2,0,1\n2,3,1,0\n",
	} {
		if got, err := readCommitment(t, text); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%s: got %v and %v", name, got, err)
		}
	}
}

func TestFaultsOfACommitment(t *testing.T) {
	for text, want := range map[string]string{
		"gen,1,2\n1,1,1\n2,1,1\n":         "gen 3 has no value for period 1",
		"gen,1,2\n1,1,0.5\n":              "on.csv:2: gen 1 is 0.5 in period 2",
		"gen,1,2\n1,1,\n":                 "on.csv:2: 2: expected 0 or 1",
		"gen,0,1\n1,1,1\n":                "there is no period 0",
		"gen,1,2\n9,1,1\n":                "there is no gen 9",
		"gen,1,2\n1,1,1\n1,1,1\n":         "on.csv:3: gen 1 is given twice",
		"gen,1,2\n1,1,0,1,0\n":            "under no heading",
		"period,gen,p_mw\n1,1,50\n":       `no column "on"`,
		"1,1\n1,0\n":                      "there is no header",
		`{"status": "infeasible"}`:        "holds no commitment",
		"{\"units\": [\n{\"gen\": 1.5}]}": "on.csv:2: units.gen",
	} {
		if _, err := readCommitment(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

package verify_test

import (
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// FuzzResult covers all that reads a schedule: a commitment, an initial state and the check.
func FuzzResult(f *testing.F) {
	s := testenv.Must(study.Load(testenv.Study(f, testenv.RandomGrid(1, 3).Write(f),
		"load: {profile: [1]}\nshunts: [{bus: 1, mvar: 5}]\ntaps: [{branch: 1, min: 0.9, max: 1.1}]")))(f)
	each := func(entry string) string {
		return strings.ReplaceAll(entry, "#", "1") + "," + strings.ReplaceAll(entry, "#", "2") + "," +
			strings.ReplaceAll(entry, "#", "3")
	}
	testenv.FuzzFile(f, func(t *testing.T, path string) error {
		_, _ = schedule.ReadCommitment(path, s)
		r, err := schedule.Read(path)
		if err != nil {
			return err
		}
		_, _ = r.FinalState()
		if report, err := verify.Check(t.Context(), s, r, 1); err == nil && report.Status == schedule.Secure &&
			len(report.Violations) > 0 {
			t.Errorf("secure, with %v", report.Violations)
		}
		return nil
	},
		`{"format":1,"cost":1,"periods":1,"period_minutes":60,"units":[`+
			each(`{"gen":#,"on":[true],"p_mw":[40],"q_mvar":[5]}`)+`],"buses":[`+
			each(`{"bus":#,"vm":[1],"va_deg":[0],"price":[null]}`)+
			`],"shunts":[{"bus":1,"mvar":5,"on":[1]}],"taps":[{"branch":1,"ratio":[1]}],"corrections":[{"period":1,"outage":"gen 1","gen":2,"mw":1}],"storage":[]}`,
		"period,gen,on\n1,1,1\n1,2,0\n1,3,yes\n", "unit;h1\n1;1\n2;0\n3;1\n", "hour,g1,g2,g3\n1,1,0,1\n",
	)
}

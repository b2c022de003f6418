//go:build unix

package main

import (
	"os"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
)

func TestCtrlCStillGivesAResult(t *testing.T) {
	testenv.HiGHS(t)
	// A gap this small keeps the search going until the signal comes.
	run := start(t, "--example", "rts24", "--gap", "1e-12", "--json")
	run.until("estimate")
	if err := run.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	r, _ := run.answer()
	if r["stop"] != schedule.StopInterrupt ||
		run.ProcessState.ExitCode() != int(exitCodeOf(schedule.Status(r["status"].(string)))) {
		t.Errorf("status %s, stop %q, exit %v", r["status"], r["stop"], run.ProcessState)
	}
}

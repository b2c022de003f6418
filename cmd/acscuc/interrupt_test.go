//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
)

func TestCtrlCStillGivesAResult(t *testing.T) {
	testenv.HiGHS(t)
	// A gap this small keeps the search going until the signal comes.
	command := exec.CommandContext(t.Context(), "acscuc", "--example", "rts24", "--gap", "1e-12", "--json")
	var stdout bytes.Buffer
	command.Stdout = &stdout
	stderr, err := command.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if strings.HasPrefix(lines.Text(), "round") {
			break
		}
	}
	if err := command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(stderr)
	exit := command.Wait()

	var result schedule.Result
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil {
		t.Fatalf("%v after %v; it said:\n%s", err, exit, rest)
	}
	if result.Stop != schedule.StopInterrupt || command.ProcessState.ExitCode() != int(exitCodeOf(result.Status)) {
		t.Errorf("status %s, stop %q, exit %v", result.Status, result.Stop, exit)
	}
}

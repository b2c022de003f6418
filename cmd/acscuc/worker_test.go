//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/cluster"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
)

// process is acscuc, with its progress to read.
type process struct {
	*exec.Cmd
	t      testing.TB
	stdout bytes.Buffer
	lines  *bufio.Scanner
}

func start(t testing.TB, args ...string) *process {
	p := &process{Cmd: exec.CommandContext(t.Context(), "acscuc", args...), t: t}
	p.Stdout, p.lines = &p.stdout, bufio.NewScanner(testenv.Must(p.StderrPipe())(t))
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Wait() })
	return p
}

// until returns the first line of progress that holds some text.
func (p *process) until(text string) string {
	p.t.Helper()
	for p.lines.Scan() {
		if strings.Contains(p.lines.Text(), text) {
			return p.lines.Text()
		}
	}
	p.t.Fatalf("%v never said %q", p.Args, text)
	return ""
}

// answer returns its JSON, less what depends on the clock.
func (p *process) answer() (answer map[string]any, timings schedule.Timings) {
	p.t.Helper()
	var said strings.Builder
	for p.lines.Scan() {
		fmt.Fprintln(&said, p.lines.Text())
	}
	_ = p.Wait()
	var timed struct{ Timings schedule.Timings }
	if json.Unmarshal(p.stdout.Bytes(), &answer) != nil || json.Unmarshal(p.stdout.Bytes(), &timed) != nil {
		p.t.Fatalf("%v said:\n%s", p.Args, &said)
	}
	for _, key := range []string{"timings", "rounds", "seconds"} {
		delete(answer, key)
	}
	return answer, timed.Timings
}

func (p *process) url() string {
	_, url, _ := strings.Cut(p.until("Listening"), " at ")
	return url
}

func expectSame(t *testing.T, p *process, local ...string) {
	t.Helper()
	got, _ := p.answer()
	want, _ := start(t, local...).answer()
	if diff := cmp.Diff(want, got); diff != "" || got["cost"] == nil {
		t.Errorf("(-local +workers):\n%.2000s", diff)
	}
}

func TestWorkersGiveTheLocalScheduleThoughOneIsKilled(t *testing.T) {
	t.Parallel()
	testenv.HiGHS(t)
	day := []string{"--case", testenv.Case(t, "case118.m"), "--json"}
	run := start(t, append(day, "--listen", "0")...)
	url := run.url()
	// It says so once it holds a task, and dies before that is done.
	doomed := start(t, "worker", "--nats", url)
	doomed.until("Serving run")
	_ = doomed.Process.Kill()
	start(t, "worker", "--nats", url, "--threads", "1")
	start(t, "worker", "--nats", url, "--threads", "2")
	expectSame(t, run, day...)
}

func TestTrustedWorkersShareOneHourAndGiveTheLocalVerdict(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	testenv.HiGHS(t)
	day := []string{
		"--study", testenv.Study(t, testenv.Case(t, "case_ACTIVSg500.m"), "load: {profile: [0.9]}"), "--gap",
		"0.01", "--json",
	}
	run := start(t, append(day, "--listen", "0", "--trust-workers")...)
	url := run.url()
	for range 2 {
		start(t, "worker", "--nats", url, "--threads", "1")
	}
	expectSame(t, run, append(day, "--threads", "1")...)
}

func TestARunOutlastsARestartOfTheServer(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	testenv.HiGHS(t)
	dir, day := t.TempDir(), []string{"--example", "rts24", "--json"}
	server := testenv.Must(cluster.Listen("0", dir, new(cluster.Access)))(t)
	url := server.URL()
	start(t, "worker", "--nats", url)
	run := start(t, append(day, "--nats", url)...)
	run.until("relax")
	server.Close()
	time.Sleep(time.Second)
	t.Cleanup(testenv.Must(cluster.Listen(strings.TrimPrefix(url, "nats://"), dir, new(cluster.Access)))(t).Close)
	expectSame(t, run, day...)
}

func TestEachAreaAsAProcess(t *testing.T) {
	t.Parallel()
	market := []string{"areas", "--example", "sixbus", "--parallel", "--json"}
	run := start(t, append(market, "--listen", "0")...)
	url := run.url()
	start(t, "worker", "--nats", url, "--area", "1")
	start(t, "worker", "--nats", url, "--area", "2")
	expectSame(t, run, market...)
}

func TestKilledRunsResume(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	testenv.HiGHS(t)
	day := []string{
		"--study", testenv.Study(t, testenv.RandomGrid(3, 12).Write(t),
			"units: [{gen: [1, 2, 3], min_up: 3}]\nperiods: 12"), "--json",
	}
	began := time.Now()
	whole, _ := start(t, append(day, "--out", t.TempDir())...).answer()
	length, random := time.Since(began), rand.New(rand.NewPCG(1, 2))
	for range 20 {
		dir := t.TempDir()
		args := append([]string{"--out", dir, "--resume"}, day...)
		doomed := start(t, args...)
		time.Sleep(time.Duration(random.Int64N(int64(length))))
		_ = doomed.Process.Signal(syscall.SIGKILL)
		_ = doomed.Wait()
		checkWhole(t, dir)
		if r, _ := start(t, args...).answer(); r["status"] != "secure" ||
			math.Abs(r["cost"].(float64)/whole["cost"].(float64)-1) > 1e-3 {
			t.Errorf("%s at $%v, and unbroken $%v", r["status"], r["cost"], whole["cost"])
		}
	}
}

func checkWhole(t *testing.T, dir string) {
	for _, entry := range testenv.Must(os.ReadDir(dir))(t) {
		text, name := testenv.Must(os.ReadFile(filepath.Join(dir, entry.Name())))(t), entry.Name()
		if strings.Contains(name, ".json") && !json.Valid(text) ||
			strings.Contains(name, ".html") && !bytes.Contains(text, []byte("</html>")) ||
			strings.Contains(name, ".csv") && !bytes.HasSuffix(text, []byte("\n")) {
			t.Errorf("%s is half written", name)
		}
	}
}

// BenchmarkWorkers compares two workers with one: on a day's slaves and screening, and on the screening
// and the final check of a single hour.
func BenchmarkWorkers(b *testing.B) {
	compare := func(name string, seconds func(schedule.Timings) float64, args ...string) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				one, two := seconds(onWorkers(b, 1, args)), seconds(onWorkers(b, 2, args))
				b.ReportMetric(one, "s-one")
				b.ReportMetric(one/two, "one/two")
			}
		})
	}
	compare("day", func(t schedule.Timings) float64 {
		return t.Slaves + t.Screening
	}, "--case", testenv.Case(b, "case_ACTIVSg500.m"))
	compare("hour", func(t schedule.Timings) float64 { return t.Screening + t.Verify },
		"--study", testenv.Study(b, testenv.Case(b, "case_ACTIVSg2000.m"), "load: {profile: [0.9]}"), "--trust-workers")
}

func onWorkers(b *testing.B, count int, args []string) schedule.Timings {
	run := start(b, append(args, "--gap", "0.01", "--json", "--listen", "0")...)
	url := run.url()
	for range count {
		worker := start(b, "worker", "--nats", url, "--threads", "1")
		defer func() { _ = worker.Process.Kill() }()
	}
	_, timings := run.answer()
	return timings
}

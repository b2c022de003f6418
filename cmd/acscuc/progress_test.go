package main

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/acscuc/acscuc/schedule"
)

func TestTheLiveLineFitsAndLeavesOnlyNotes(t *testing.T) {
	const width = 30
	var screen strings.Builder
	line := newLiveLine(&terminal{stderr: &screen}, func() int { return width })
	line.add(schedule.Round{Number: 3, Phase: "dive", Best: new(500930.0)})
	line.note("a note")
	line.end()
	writes := strings.Split(screen.String(), eraseLine)
	for _, text := range writes {
		if len(text) >= width || strings.Contains(text, "\n") && text != "a note\n" {
			t.Errorf("%q would stay on the screen", text)
		}
	}
	if all := screen.String(); !strings.Contains(all, "round 3, dive") || !strings.Contains(all, "a note\n") ||
		writes[len(writes)-1] != "" {
		t.Errorf("got %q", all)
	}
}

func TestTheLiveLineShowsTheLatestActivityAndTheBound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		term := &terminal{stderr: &screen}
		stop, line := term.breakSilences(), newLiveLine(term, func() int { return 0 })
		line.add(schedule.Round{Number: 3, Phase: "dive", Best: new(200.0), Bound: new(199.0)})
		line.doing("final check")
		time.Sleep(time.Minute)
		line.end()
		stop()
		want := "59 s  final check  best $200.00  gap -  0 insecure  proved 0.500%, bound $199.00"
		if got := screen.String(); !strings.Contains(got, want) || strings.Contains(got, "\n") {
			t.Errorf("the line ends as %q", got[len(got)-200:])
		}
	})
}

// The clock of synctest is not real, so this takes no time.
func TestALogIsNeverSilentForLong(t *testing.T) {
	for quiet, want := range map[bool]string{
		false: "At 5 s: probe: 7 of 24 hours\na note\nAt 13 s: final check\nAt 18 s: final check\n",
		true:  "",
	} {
		synctest.Test(t, func(t *testing.T) {
			var log strings.Builder
			term := &terminal{stderr: &log, quiet: quiet}
			stop, shown := term.breakSilences(), newProgress(term)
			shown.doing("probe: 6 of 24 hours")
			shown.doing("probe: 7 of 24 hours")
			time.Sleep(7500 * time.Millisecond)
			shown.note("a note")
			shown.doing("final check")
			time.Sleep(12 * time.Second)
			term.doing(idle)
			time.Sleep(time.Minute)
			stop()
			if diff := cmp.Diff(want, log.String()); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

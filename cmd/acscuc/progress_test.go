package main

import (
	"strings"
	"testing"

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
	if all := screen.String(); !strings.Contains(all, "round 3, dive") || !strings.Contains(all, "a note\n") || writes[len(writes)-1] != "" {
		t.Errorf("got %q", all)
	}
}

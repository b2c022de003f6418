package benders_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/benders/internal/checkpoint"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

func TestResumeAfterAnyRound(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	s := testenv.Must(study.Example("rts24"))(t)
	whole := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{}))(t)
	for _, last := range []int{1, len(whole.Rounds) / 2, len(whole.Rounds)} {
		path := filepath.Join(t.TempDir(), "checkpoint.json")
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		testenv.Must(benders.Schedule(ctx, s, benders.Options{Checkpoint: path, Resume: true,
			Progress: func(round schedule.Round) {
				if round.Number == last {
					stop()
				}
			}}))(t)
		ran := 0
		r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{
			Checkpoint: path, Resume: true, Progress: func(schedule.Round) { ran++ },
		}))(t)
		if r.Status != schedule.Secure || math.Abs(r.Cost/whole.Cost-1) > benders.DefaultGap || len(r.Rounds) < last+ran {
			t.Errorf("after round %d: %s at $%.0f, and unbroken $%.0f", last, r.Status, r.Cost, whole.Cost)
		}
	}
}

// storedStudy is that of testdata/format1, which every later version must open.
func storedStudy(t testing.TB) *study.Study {
	return testenv.Must(study.Load(filepath.Join(testenv.Root(t), "testdata", "format1", "day.yaml")))(t)
}

func TestStoredCheckpoint(t *testing.T) {
	stored := testenv.Texts(t, "testdata/format1/checkpoint.json")[0]
	resume := func(s *study.Study, text string) (*schedule.Result, error) {
		return benders.Schedule(t.Context(), s, benders.Options{
			Checkpoint: testenv.Write(t, "checkpoint.json", text), Resume: true,
		})
	}
	r := testenv.Must(resume(storedStudy(t), stored))(t)
	if r.Status != schedule.Secure || !slices.ContainsFunc(r.Rounds, func(round schedule.Round) bool {
		return round.Phase == "resume"
	}) {
		t.Errorf("%s after %+v", r.Status, r.Rounds)
	}
	other := storedStudy(t)
	other.Periods[1].Pd[2] *= 1.0001
	for want, c := range map[string]struct {
		*study.Study
		text string
	}{
		"another study": {other, stored},
		"damaged":       {storedStudy(t), stored[:len(stored)/2]},
		"do not fit":    {storedStudy(t), strings.Replace(stored, `"on":[`, `"on":[1,`, 1)},
		"of format 2":   {storedStudy(t), strings.Replace(stored, `"format":1`, `"format":2`, 1)},
	} {
		if _, err := resume(c.Study, c.text); !errors.As(err, new(*study.InputError)) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestACheckpointThatCannotBeWrittenCostsNothingElse(t *testing.T) {
	var notes []string
	options := benders.Options{
		Checkpoint: filepath.Join(t.TempDir(), "missing", "checkpoint.json"), Notify: func(note string) {
			notes = append(notes, note)
		},
	}
	if r := testenv.Must(benders.Schedule(t.Context(), storedStudy(t), options))(t); r.Status != schedule.Secure ||
		len(notes) != 1 {
		t.Errorf("%s, with the notes %q", r.Status, notes)
	}
}

func FuzzCheckpoint(f *testing.F) {
	s := storedStudy(f)
	testenv.FuzzFile(f, func(_ *testing.T, path string) error {
		_, err := checkpoint.Read(path, s, checkpoint.Fingerprint(s, nil))
		return err
	}, testenv.Texts(f, "testdata/format1/checkpoint.json")...)
}

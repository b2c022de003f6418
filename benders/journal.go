package benders

import (
	"time"

	"github.com/acscuc/acscuc/schedule"
)

// journal tells the caller how a run goes, and keeps its rounds. Nothing reads it to decide anything.
type journal struct {
	clock    clock
	rounds   []schedule.Round
	phase    string
	progress func(schedule.Round)
	activity func(string)
	// timings sum those of the searches that have ended.
	timings schedule.Timings
}

func newJournal(options Options) *journal {
	return &journal{
		clock: clock{began: time.Now(), limit: options.TimeLimit}, progress: options.Progress, activity: options.Activity,
	}
}

// begin names what the run does next. It must not be called while slaves are at work.
func (j *journal) begin(phase string) {
	j.phase = phase
	j.activity(phase)
}

func (j *journal) detail(text string) { j.activity(j.phase + ": " + text) }

// add numbers a round, and shows it once it is saved.
func (j *journal) add(round schedule.Round, save func()) {
	round.Number, round.Seconds = len(j.rounds)+1, j.clock.seconds()
	j.rounds = append(j.rounds, round)
	save()
	j.progress(round)
}

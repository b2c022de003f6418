package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/schedule"
)

// progress shows the rounds of a run.
type progress interface {
	add(schedule.Round)
	note(string)
	doing(activity string)
	end()
}

// newProgress is live on a terminal, and a table anywhere else.
func newProgress(t *terminal) progress {
	if file, ok := t.stderr.(*os.File); ok && !t.quiet && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		return newLiveLine(t, func() int {
			width, _, _ := term.GetSize(int(file.Fd()))
			return width
		})
	}
	return &progressTable{terminal: t}
}

// progressTable prints a line for each round, under a heading.
type progressTable struct {
	*terminal
	started bool
}

const progressColumns = "%5v  %-8v %12v %12v %12v %8v %12v %10v %13v %8v %7v"

func (p *progressTable) add(r schedule.Round) {
	if !p.started {
		p.started = true
		p.note(fmt.Sprintf(progressColumns,
			"round", "phase", "estimate", "cost", "best", "gap", "bound", "proved gap", "fictitious MW", "insecure", "seconds"))
	}
	p.note(fmt.Sprintf(progressColumns, r.Number, r.Phase, money(r.Estimate), money(r.Cost), money(r.Best), percent(r.Gap),
		money(r.Bound), provedGap(r), fmt.Sprintf("%.2f", r.FictitiousMW), r.InsecureOutages, fmt.Sprintf("%.1f", r.Seconds)))
	p.doing(fmt.Sprintf("going on from round %d", r.Number))
}

func money(amount *float64) string     { return summary.OrDash(amount, summary.Dollars) }
func percent(fraction *float64) string { return summary.OrDash(fraction, summary.Percent) }

func provedGap(r schedule.Round) string {
	if r.Bound == nil || r.Best == nil {
		return percent(nil)
	}
	return percent(new(schedule.GapTo(*r.Bound, *r.Best)))
}

func (p *progressTable) end() {}

// liveLine rewrites one line, and keeps its clock running during a long round.
type liveLine struct {
	terminal *terminal
	width    func() int // 0 if unknown
	began    time.Time
	stop     func()

	mutex sync.Mutex
	// The activity is the last round, or whatever the run has been doing since.
	activity, figures string
}

const eraseLine = "\r\x1b[K"

func newLiveLine(t *terminal, width func() int) *liveLine {
	l := &liveLine{terminal: t, width: width, began: time.Now(), activity: "starting"}
	l.stop = every(time.Second/4, func() { l.draw(func() {}) })
	return l
}

func (l *liveLine) draw(first func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	first()
	line := fmt.Sprintf("%.0f s  %s%s", time.Since(l.began).Seconds(), l.activity, l.figures)
	if width := l.width(); width > 0 {
		line = line[:min(len(line), width-1)] // a line that wraps cannot be erased
	}
	l.terminal.write(eraseLine + line)
}

func (l *liveLine) add(r schedule.Round) {
	l.draw(func() {
		l.activity = fmt.Sprintf("round %d, %s", r.Number, r.Phase)
		l.figures = fmt.Sprintf("  best %s  gap %s  %d insecure", money(r.Best), percent(r.Gap), r.InsecureOutages)
		if r.Bound != nil {
			l.figures += fmt.Sprintf("  proved %s, bound %s", provedGap(r), money(r.Bound))
		}
	})
}

// doing leaves the drawing to the clock, as it may be called very often.
func (l *liveLine) doing(activity string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.activity = activity
}

func (l *liveLine) note(line string) {
	l.draw(func() { l.terminal.note(eraseLine + line) })
}

func (l *liveLine) end() {
	l.stop()
	l.terminal.write(eraseLine)
}

package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/acscuc/acscuc/internal/summary"
	"github.com/acscuc/acscuc/schedule"
)

// progress shows the rounds of a run.
type progress interface {
	add(schedule.Round)
	note(string)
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

const progressColumns = "%5v  %-8v %12v %12v %12v %8v %13v %8v %7v"

func (p *progressTable) add(r schedule.Round) {
	if !p.started {
		p.started = true
		p.note(fmt.Sprintf(progressColumns, "round", "phase", "estimate", "cost", "best", "gap", "fictitious MW", "insecure", "seconds"))
	}
	money := func(amount *float64) string { return summary.OrDash(amount, summary.Dollars) }
	p.note(fmt.Sprintf(progressColumns, r.Number, r.Phase, money(r.Estimate), money(r.Cost), money(r.Best), summary.OrDash(r.Gap, summary.Percent),
		fmt.Sprintf("%.2f", r.FictitiousMW), r.InsecureOutages, fmt.Sprintf("%.1f", r.Seconds)))
}

func (p *progressTable) end() {}

// liveLine rewrites one line, and keeps its clock running during a long round.
type liveLine struct {
	terminal *terminal
	width    func() int // 0 if unknown
	began    time.Time
	stop     chan struct{}
	ticking  sync.WaitGroup

	mutex sync.Mutex
	text  string
}

const eraseLine = "\r\x1b[K"

func newLiveLine(t *terminal, width func() int) *liveLine {
	l := &liveLine{terminal: t, width: width, began: time.Now(), stop: make(chan struct{}), text: "starting"}
	l.ticking.Go(func() {
		for ticks := time.Tick(time.Second / 4); ; {
			select {
			case <-ticks:
				l.draw(func() {})
			case <-l.stop:
				return
			}
		}
	})
	return l
}

func (l *liveLine) draw(first func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	first()
	line := fmt.Sprintf("%.0f s  %s", time.Since(l.began).Seconds(), l.text)
	if width := l.width(); width > 0 {
		line = line[:min(len(line), width-1)] // a line that wraps cannot be erased
	}
	fmt.Fprint(l.terminal.stderr, eraseLine, line)
}

func (l *liveLine) add(r schedule.Round) {
	l.draw(func() {
		l.text = fmt.Sprintf("round %d, %s  best %s  gap %s  %d insecure", r.Number, r.Phase,
			summary.OrDash(r.Best, summary.Dollars), summary.OrDash(r.Gap, summary.Percent), r.InsecureOutages)
	})
}

func (l *liveLine) note(line string) {
	l.draw(func() { l.terminal.note(eraseLine + line) })
}

func (l *liveLine) end() {
	close(l.stop)
	l.ticking.Wait()
	fmt.Fprint(l.terminal.stderr, eraseLine)
}

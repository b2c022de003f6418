package main

import (
	"fmt"
	"io"
	"sync"
	"time"
)

// longestSilence is how long a run goes without a line before it says what it is doing.
const longestSilence = 5 * time.Second

// terminal is where a run talks. Standard output has only its answer. Any goroutine may use it.
type terminal struct {
	stdout, stderr io.Writer
	quiet          bool

	mutex    sync.Mutex
	spoke    time.Time
	activity string
}

func (t *terminal) write(text string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	fmt.Fprint(t.stderr, text)
	t.spoke = time.Now()
}

func (t *terminal) note(line string) {
	if !t.quiet {
		t.write(line + "\n")
	}
}

func (t *terminal) warn(warnings []string) {
	for _, warning := range warnings {
		t.write("Warning: " + warning + "\n")
	}
}

func (t *terminal) tell(assumptions, warnings []string) {
	for _, assumption := range assumptions {
		t.note("Assumed: " + assumption)
	}
	t.warn(warnings)
}

// idle is the activity of a process that may well be silent.
const idle = ""

// doing sets the words that break a long silence.
func (t *terminal) doing(activity string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.activity = activity
}

// breakSilences keeps a run from looking hung, until stop is called.
func (t *terminal) breakSilences() (stop func()) {
	began := time.Now()
	t.spoke, t.activity = began, "working"
	return every(time.Second, func() {
		t.mutex.Lock()
		defer t.mutex.Unlock()
		if !t.quiet && t.activity != idle && time.Since(t.spoke) >= longestSilence {
			fmt.Fprintf(t.stderr, "At %.0f s: %s\n", time.Since(began).Seconds(), t.activity)
			t.spoke = time.Now()
		}
	})
}

// every repeats a job until stop is called, which waits for it.
func every(interval time.Duration, job func()) (stop func()) {
	stopped := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		for ticks := time.Tick(interval); ; {
			select {
			case <-ticks:
				job()
			case <-stopped:
				return
			}
		}
	})
	return func() {
		close(stopped)
		running.Wait()
	}
}

// Acscuc schedules a day's generating units so that the grid holds in AC after
// every outage. docs/commands.md is its manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/cluster"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

type exitCode int

const (
	exitOK       exitCode = 0
	exitFailure  exitCode = 1 // of the program or a solver
	exitBadInput exitCode = 2
	exitInsecure exitCode = 3
	exitUnserved exitCode = 4
	exitKilled   exitCode = 130
)

func main() {
	term := &terminal{stdout: os.Stdout, stderr: os.Stderr}
	code, err := dispatch(interruptible(), os.Args[1:], term)
	if err != nil {
		fmt.Fprintln(os.Stderr, "acscuc:", err)
		code = exitFailure
		if errors.As(err, new(badInput)) || errors.As(err, new(*study.InputError)) || errors.Is(err, cluster.ErrAccess) {
			code = exitBadInput
		}
	}
	os.Exit(int(code))
}

// interruptible returns a context that the first Ctrl-C ends. The second ends
// the process.
func interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		fmt.Fprintln(os.Stderr, "\nStopping with the best answer so far. Press Ctrl-C again to quit at once.")
		cancel()
		<-signals
		os.Exit(int(exitKilled))
	}()
	return ctx
}

// badInput is an error that the user can mend.
type badInput struct{ error }

func badUsage(format string, args ...any) error {
	return badInput{fmt.Errorf(format, args...)}
}

func exitCodeOf(status schedule.Status) exitCode {
	switch status {
	case schedule.Secure, schedule.Optimal:
		return exitOK
	case schedule.Insecure:
		return exitInsecure
	case schedule.Infeasible, schedule.Stopped, market.NotConverged:
		return exitUnserved
	default:
		return exitFailure
	}
}

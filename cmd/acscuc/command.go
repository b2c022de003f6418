package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/internal/version"
)

// command is the main command or a subcommand. Its fields are its flags.
type command interface {
	declare(flags *pflag.FlagSet)
	// help is the text above the list of flags.
	help() string
	run(ctx context.Context, term *terminal) (exitCode, error)
}

// operandTaker is a command with arguments that are not flags.
type operandTaker interface {
	take(operands []string) error
}

var commands = map[string]func() command{
	"init":       func() command { return new(initCommand) },
	"pf":         func() command { return new(pfCommand) },
	"outages":    func() command { return new(outagesCommand) },
	"opf":        func() command { return new(opfCommand) },
	"uc":         func() command { return new(ucCommand) },
	"verify":     func() command { return new(verifyCommand) },
	"validate":   func() command { return new(validateCommand) },
	"clear":      func() command { return new(clearCommand) },
	"areas":      func() command { return new(areasCommand) },
	"coordinate": func() command { return new(coordinateCommand) },
	"offer":      func() command { return new(offerCommand) },
	"worker":     func() command { return new(workerCommand) },
	"setup":      func() command { return new(setupCommand) },
	"completion": func() command { return new(completionCommand) },
}

// choose splits the subcommand, if there is one, from its arguments.
func choose(args []string) (command, []string, error) {
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return new(dayCommand), args, nil
	}
	if args[0] == "help" {
		return choose(append(args[1:], "--help"))
	}
	if fresh := commands[args[0]]; fresh != nil {
		return fresh(), args[1:], nil
	}
	return nil, nil, badUsage("unknown command %q: --help lists the commands, and a day's file follows --case or --study", args[0])
}

func flagsOf(cmd command, term *terminal) (flags *pflag.FlagSet, showVersion, showHelp *bool) {
	flags = pflag.NewFlagSet("acscuc", pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	cmd.declare(flags)
	flags.BoolVarP(&term.quiet, "quiet", "q", false, "print no progress or assumptions")
	showVersion = flags.Bool("version", false, "print the version")
	showHelp = flags.BoolP("help", "h", false, "print this help")
	return flags, showVersion, showHelp
}

func dispatch(ctx context.Context, args []string, term *terminal) (exitCode, error) {
	cmd, args, err := choose(args)
	if err != nil {
		return 0, err
	}
	flags, showVersion, showHelp := flagsOf(cmd, term)
	switch err := flags.Parse(args); {
	case err != nil:
		return 0, badUsage("%w; see --help", err)
	case *showHelp:
		_, err := fmt.Fprintf(term.stdout, "%s\nFlags:\n%s", cmd.help(), flags.FlagUsages())
		return exitOK, err
	case *showVersion:
		_, err := fmt.Fprintln(term.stdout, "acscuc", version.String())
		return exitOK, err
	}
	if taker, ok := cmd.(operandTaker); ok {
		if err := taker.take(flags.Args()); err != nil {
			return 0, err
		}
	} else if flags.NArg() > 0 {
		return 0, badUsage("unexpected argument %q; see --help", flags.Arg(0))
	}
	stop := term.breakSilences()
	defer stop()
	return cmd.run(ctx, term)
}

// budget holds the flags that bound a run.
type budget struct {
	timeLimit time.Duration
	threads   int
}

func (b *budget) declare(flags *pflag.FlagSet) {
	flags.DurationVar(&b.timeLimit, "time-limit", 0, "stop after this `long`, as in 90s or 2m")
	flags.IntVar(&b.threads, "threads", 0, "use at most `N` threads (default: every core)")
}

func (b *budget) check() error {
	if b.timeLimit < 0 {
		return badUsage("--time-limit %s is negative", b.timeLimit)
	}
	if b.threads < 0 {
		return badUsage("--threads %d is negative", b.threads)
	}
	return nil
}

func (b *budget) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if b.timeLimit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, b.timeLimit)
}

// gapOption checks the flag and turns it into an option, for which 0 would mean the default.
func gapOption(gap *float64) error {
	if !(*gap >= 0 && *gap < 1) {
		return badUsage("--gap %g is not a fraction from 0 to below 1; 0.001 is 0.1%%", *gap)
	}
	*gap = max(*gap, 1e-12)
	return nil
}

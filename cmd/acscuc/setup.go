package main

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/internal/highs"
)

// setupCommand makes sure that a day can be scheduled with no network.
type setupCommand struct {
	highs string
}

func (c *setupCommand) help() string {
	return `acscuc setup finds the MILP solver HiGHS, or else installs it in the user's cache
with pip, or failing that its WebAssembly build with npm. The first run that needs
HiGHS does the same.

Examples:
  acscuc setup
  acscuc setup --highs wasm             the WebAssembly build
  acscuc setup --highs ./libhighs.so    test a library of your own
`
}

func (c *setupCommand) declare(flags *pflag.FlagSet) { declareHiGHS(flags, &c.highs) }

func (c *setupCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	if err := checkHiGHS(ctx, c.highs); err != nil {
		return 0, err
	}
	library, err := highs.Load(ctx, highs.Options{Path: c.highs, TryNative: true, Notify: term.note})
	if err != nil {
		return 0, err
	}
	_, err = fmt.Fprintf(term.stdout, "HiGHS %s is ready: %s\n", library.Version(), library.Path())
	return exitOK, err
}

func declareHiGHS(flags *pflag.FlagSet, path *string) {
	flags.StringVar(path, "highs", "",
		"the HiGHS library's `PATH`, or wasm (default: $ACSCUC_HIGHS, else found or installed)")
}

// checkHiGHS makes a library that the user named, and that does not load, bad
// input and not a failure.
func checkHiGHS(ctx context.Context, path string) error {
	if cmp.Or(path, os.Getenv(highs.PathVariable)) == "" {
		return nil
	}
	if _, err := highs.Load(ctx, highs.Options{Path: path}); err != nil {
		return badInput{err}
	}
	return nil
}

package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/validate"
)

// validateCommand compares the engine with published figures.
type validateCommand struct {
	output  output
	threads int
	highs   string
}

func (c *validateCommand) help() string {
	return `acscuc validate runs the built-in RTS studies, and prints each figure beside the
published one with a verdict. validation.html has our version of the paper's
Figures 2 to 4.

Examples:
  acscuc validate
  acscuc validate --out validation

Exit codes: 0 valid, 1 a line fails, 2 bad input, 4 stopped.
`
}

func (c *validateCommand) declare(flags *pflag.FlagSet) {
	c.output.declare(flags)
	flags.IntVar(&c.threads, "threads", 0, "use at most `N` threads (default: every core)")
	declareHiGHS(flags, &c.highs)
}

func (c *validateCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	if err := errors.Join(checkHiGHS(ctx, c.highs), (&budget{threads: c.threads}).check(), c.output.prepareNamed("validation")); err != nil {
		return 0, err
	}
	defer c.output.removeIfEmpty()
	term.note("Scheduling rts24 with no network, by the default method and by the paper's")
	shown := newProgress(term)
	runs, err := validate.Run(ctx, benders.Options{Threads: c.threads, HiGHS: c.highs, Notify: shown.note, Progress: shown.add, Activity: shown.doing})
	shown.end()
	if ctx.Err() != nil {
		return exitUnserved, c.output.print(term, map[string]string{"status": "stopped"}, summary.New("validation", "stopped"))
	}
	if err != nil {
		return 0, err
	}
	found, code := validate.Judge(runs), exitOK
	if found.Status != "valid" {
		code = exitFailure
	}
	text := summary.New("validation", found.Status)
	if c.output.dir != "" {
		path := filepath.Join(c.output.dir, "validation.html")
		page := report.Page{
			Summary: summary.New("validation", found.Status), Data: found, Scripts: []string{"validation.js"},
			Verdict: "The IEEE RTS-24 day beside Martínez-Crespo, Usaola and Fernández, “Decomposition algorithm for optimal security-constrained power scheduling”.",
			Footer:  "The paper's bids were never published. These are example bids, and nothing is fitted to its figures.",
		}
		if err = page.Write(path); err == nil {
			text.Field("Figures", "%s", path)
		}
	}
	heading, lines := tabulate(found.Lines)
	text.List("  "+heading, lines)
	return code, errors.Join(err, c.output.deliver(term, "validation.json", found, text))
}

func tabulate(lines []validate.Line) (heading string, rows []string) {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprint(columns, "verdict\tsubject\tpublished\tours")
	for _, line := range lines {
		fmt.Fprintf(columns, "\n%s\t%s\t%s\t%s", line.Verdict, line.Subject, line.Published, line.Ours)
	}
	_ = columns.Flush() // into memory
	rows = strings.Split(text.String(), "\n")
	return rows[0], rows[1:]
}

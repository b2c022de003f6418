package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/gmlc"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/validate"
)

// validateCommand compares the engine with published figures.
type validateCommand struct {
	output  output
	threads int
	highs   string
	data    string
	days    int
}

func (c *validateCommand) help() string {
	return `acscuc validate runs the built-in RTS studies, and prints each figure beside the
published one with a verdict. validation.html has our version of the paper's
Figures 2 to 4. With --data, it also sets our schedule of RTS-GMLC beside the one
that PLEXOS made for 5 to 18 July 2020, which takes several minutes.

Examples:
  acscuc validate
  acscuc validate --out validation
  acscuc validate --data RTS-GMLC/RTS_Data --days 2

Exit codes: 0 valid, 1 a line fails, 2 bad input, 4 stopped.
`
}

func (c *validateCommand) declare(flags *pflag.FlagSet) {
	c.output.declare(flags)
	flags.IntVar(&c.threads, "threads", 0, "use at most `N` threads (default: every core)")
	declareHiGHS(flags, &c.highs)
	flags.StringVar(&c.data, "data", "", "the `DIR` with RTS-GMLC's files")
	flags.IntVar(&c.days, "days", gmlc.Days, "with --data, compare only the first `N` days")
}

// fortnight returns nil without --data.
func (c *validateCommand) fortnight() (*validate.Fortnight, error) {
	switch {
	case c.days < 1 || c.days > gmlc.Days:
		return nil, badUsage("--days must be from 1 to %d", gmlc.Days)
	case c.data == "" && c.days != gmlc.Days:
		return nil, badUsage("--days needs --data DIR, which is %s", gmlc.Where)
	case c.data == "":
		return nil, nil
	}
	fortnight, err := validate.ReadFortnight(c.data, c.days)
	if err != nil {
		return nil, badInput{err}
	}
	return fortnight, nil
}

// judge runs the built-in studies, and the fortnight if there is one.
func judge(ctx context.Context, fortnight *validate.Fortnight, options benders.Options) (*validate.Report, error) {
	runs, err := validate.Run(ctx, options)
	if err != nil {
		return nil, err
	}
	if fortnight == nil {
		return validate.Judge(runs), nil
	}
	if err := fortnight.Run(ctx, options); err != nil {
		return nil, err
	}
	return validate.Judge(runs, fortnight.Lines()...), nil
}

func (c *validateCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	if err := errors.Join(checkHiGHS(ctx, c.highs), (&budget{threads: c.threads}).check(),
		c.output.prepareNamed("validation")); err != nil {
		return 0, err
	}
	defer c.output.removeIfEmpty()
	fortnight, err := c.fortnight()
	if err != nil {
		return 0, err
	}
	term.note("Scheduling rts24 with no network, by the default method and by the paper's")
	shown := newProgress(term)
	found, err := judge(ctx, fortnight, benders.Options{
		Threads: c.threads, HiGHS: c.highs, Notify: shown.note, Progress: shown.add, Activity: shown.doing,
	})
	shown.end()
	if ctx.Err() != nil {
		return exitUnserved, c.output.print(term, map[string]string{"status": "stopped"},
			summary.New("validation", "stopped"))
	}
	if err != nil {
		return 0, err
	}
	code := exitOK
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
	paper := slices.DeleteFunc(slices.Clone(found.Lines), validate.Line.IsOfFortnight)
	for _, part := range [][]validate.Line{paper, found.Lines[len(paper):]} {
		heading, lines := tabulate(part)
		text.List("  "+heading, lines)
	}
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

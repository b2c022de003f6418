package main

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/outages"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/internal/csvfiles"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// outagesCommand checks a case as it stands against its outages.
type outagesCommand struct {
	casePath, studyPath string
	output              output
	budget              budget
}

func (c *outagesCommand) help() string {
	return `acscuc outages is the N-1 analysis of a case as it stands. It solves the case's
power flow and then every outage, and gives the worst outage for each limit.
It needs no costs, and moves no set point, tap or shunt.

Examples:
  acscuc outages --case tomorrow.raw      each branch and each unit
  acscuc outages --study day.yaml         the study's outages and limits

Without --out or --json, the files go to a new folder; open report.html there.

Exit codes: 0 secure, 2 bad input, 3 insecure, 4 not converged or stopped.
`
}

func (c *outagesCommand) declare(flags *pflag.FlagSet) {
	flags.StringVar(&c.casePath, "case", "", caseUsage)
	flags.StringVar(&c.studyPath, "study", "", "a study `FILE` in YAML, or - for standard input")
	c.output.declare(flags)
	c.budget.declare(flags)
}

func (c *outagesCommand) load(term *terminal) (*study.Study, error) {
	const maxStudyBytes = 4 << 20
	switch {
	case (c.casePath == "") == (c.studyPath == ""):
		return nil, errors.New("give one of --case FILE and --study FILE; see --help")
	case c.casePath != "":
		return study.SnapshotOfCase(locateCase(c.casePath, term))
	case c.studyPath == "-":
		return study.ReadSnapshot(os.Stdin, "study")
	}
	data, err := input.ReadBytes(c.studyPath, maxStudyBytes)
	if err != nil {
		return nil, err
	}
	return study.ReadSnapshot(bytes.NewReader(data), c.studyPath)
}

func (c *outagesCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	term.doing("reading the case")
	s, err := c.load(term)
	if err = errors.Join(err, c.budget.check()); err != nil {
		return 0, badInput{err}
	}
	term.tell(s.Assumptions, s.Warnings)
	if err := c.output.prepareNamed(s.Name); err != nil {
		return 0, err
	}
	defer c.output.removeIfEmpty()
	term.doing("checking " + summary.Count(len(s.Security.Outages), "outage", "outages"))
	ctx, cancel := c.budget.limit(ctx)
	defer cancel()
	result, err := outages.Analyse(ctx, s, c.budget.threads)
	if err != nil && ctx.Err() != nil {
		result, err = outages.Empty(s, schedule.Stopped), nil
	}
	if err != nil {
		return 0, err
	}
	return exitCodeOf(result.Status), c.deliver(result, term)
}

// deliver prints the answer even if its files cannot be written.
func (c *outagesCommand) deliver(result *outages.Result, term *terminal) (err error) {
	const nearest = 5
	text := summary.Outages(result, nearest)
	if dir := c.output.dir; dir != "" {
		page := filepath.Join(dir, "report.html")
		if err = errors.Join(report.WriteOutages(page, result), csvfiles.Write(dir, result)); err == nil {
			text.Field("Files", "%s", dir)
			text.Field("Report", "%s", page)
		}
	}
	return errors.Join(err, c.output.print(term, result, text))
}

package main

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/internal/csvfiles"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/study"
)

// marketCommand is what the four market models share.
type marketCommand struct {
	source studySource
	output output
	budget budget
	highs  string
}

const marketExits = `
Without --out or --json, the files go to a new folder; open report.html there.
Exit codes: 0 optimal, 1 failure, 2 bad input, 4 infeasible, stopped or not converged.
`

func (c *marketCommand) declareFor(model string, flags *pflag.FlagSet) {
	c.source.model = model
	c.source.declare(flags)
	c.output.declare(flags)
	c.budget.declare(flags)
}

// marketModel is one model's part in a run. Its solve returns the result and its report.
type marketModel struct {
	notes func(*study.Markets) study.Notes
	solve func(*study.Study, market.Options) (any, *report.Market, error)
}

func (c *marketCommand) runModel(ctx context.Context, term *terminal, model marketModel) (exitCode, error) {
	if err := errors.Join(c.budget.check(), checkHiGHS(ctx, c.highs)); err != nil {
		return 0, err
	}
	s, err := c.source.load(term)
	if err != nil {
		return 0, err
	}
	notes := s.NotesFor(model.notes(&s.Markets))
	if notes.Fault != nil {
		return 0, badInput{notes.Fault}
	}
	term.tell(notes.Assumptions, notes.Warnings)
	if err := c.output.prepareNamed(s.Name); err != nil {
		return 0, err
	}
	defer c.output.removeIfEmpty()
	result, page, err := model.solve(s, market.Options{
		TimeLimit: c.budget.timeLimit, Threads: c.budget.threads, HiGHS: c.highs, Progress: term.note,
	})
	if err != nil {
		return 0, err
	}
	term.note("")
	page.Summary.Relabel(s.Network)
	return exitCodeOf(page.Head.Status), errors.Join(c.save(result, page), c.output.print(term, result, page.Summary))
}

func (c *marketCommand) save(result any, page *report.Market) error {
	if c.output.dir == "" {
		return nil
	}
	path := filepath.Join(c.output.dir, "report.html")
	err := errors.Join(page.Write(path), csvfiles.Write(c.output.dir, result))
	if err == nil {
		page.Summary.Field("Files", "%s", c.output.dir)
		page.Summary.Field("Report", "%s", path)
	}
	return err
}

// reported pairs a result with its report, unless there is an error.
func reported[R any](describe func(*R) *report.Market) func(*R, error) (any, *report.Market, error) {
	return func(result *R, err error) (any, *report.Market, error) {
		if err != nil {
			return nil, nil, err
		}
		return result, describe(result), nil
	}
}

func checkCount(flag string, count, least int) error {
	if count < least {
		return badUsage("%s %d is below %d", flag, count, least)
	}
	return nil
}

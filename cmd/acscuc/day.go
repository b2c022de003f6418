package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// dayCommand is the main command: it schedules a day.
type dayCommand struct {
	source                              studySource
	output                              output
	budget                              budget
	queue                               queue
	options                             benders.Options
	method, network, commitment, export string
	exportFormat                        string
}

var methods = map[string]benders.Method{"default": benders.Default, "paper": benders.Paper}

var exporters = map[string]func(*schedule.Result, *study.Study, string) error{
	"matpower": (*schedule.Result).Export, "raw": (*schedule.Result).ExportRAW,
}

func (c *dayCommand) help() string {
	return `acscuc schedules a day's units, shunts and taps so that the grid holds in AC
after every outage.

Examples:
  acscuc --example rts24                     the built-in IEEE RTS-24 day
  acscuc --case case118.m                    a day from a case, with every default
  acscuc --study day.yaml --out results      a day as the study says
  acscuc --study day.yaml --time-limit 2m    the best schedule found in two minutes
  acscuc --study day.yaml --out r --resume   go on after a crash
  acscuc --study day.yaml --compare          what AC security costs beside DC
  acscuc --study day.yaml --commitment u.csv can these units be run securely?

Commands, each with its own --help:
  init        print a study to start from
  pf          solve a case's power flow
  outages     check a case as it stands against every outage
  opf         solve one AC optimal power flow
  uc          commit the units of a PGLib-UC instance, with no network
  verify      check a schedule, ours or another tool's
  validate    set the RTS studies beside the published figures
  clear       buy reserve by what it is worth under random failures
  areas       clear several areas that keep their data to themselves
  coordinate  relieve congestion among producers that commit their own units
  offer       work out what one unit should sell, and when it should run
  worker      solve slaves for a run on another machine
  setup       install HiGHS
  completion  print a shell's completion script

Without --out or --json, the files go to a new folder; open report.html there.
Ctrl-C returns the best schedule so far.

Exit codes: 0 secure or optimal, 1 failure, 2 bad input, 3 insecure,
4 infeasible or stopped.
`
}

func (c *dayCommand) declare(flags *pflag.FlagSet) {
	c.source.declare(flags)
	c.output.declare(flags)
	flags.Float64Var(&c.options.Gap, "gap", benders.DefaultGap, "stop within this `fraction` of the master's estimate")
	c.budget.declare(flags)
	flags.StringVar(&c.network, "network", "", "the `model`: ac, dc or none (default: the study's, else ac)")
	flags.BoolVar(&c.options.Compare, "compare", false, "also schedule the day on the DC network and on none")
	flags.StringVar(&c.commitment, "commitment", "", "keep the commitment in a JSON or CSV `FILE`, as far as is secure")
	flags.Func("look-ahead", "commit a study of several days day by day, each with so many `HOURS` more in view",
		c.setLookAhead)
	flags.StringVar(&c.export, "export", "", "write each period as a solved case into `DIR`")
	flags.StringVar(&c.exportFormat, "export-format", "matpower",
		"the `format` of those cases: matpower, or raw for PSS/E")
	flags.BoolVar(&c.options.FullDiagnosis, "full-diagnosis", false,
		"diagnose every insecure outage, however long it takes")
	flags.StringVar(&c.method, "method", "default", "the `loop`: default, or paper for the published one")
	declareHiGHS(flags, &c.options.HiGHS)
	flags.BoolVar(&c.options.Resume, "resume", false, "go on from the checkpoint in --out, if there is one")
	c.queue.declare(flags)
	flags.BoolVar(&c.options.TrustWorkers, "trust-workers", false, "let the workers do the final check of the outages too")
}

func (c *dayCommand) setLookAhead(text string) error {
	const year = 366 * 24
	hours, err := strconv.ParseFloat(text, 64)
	if err != nil || !(hours >= 0) {
		return errors.New("give a number of hours, such as 24")
	}
	c.options.LookAhead = new(time.Duration(min(hours, year) * float64(time.Hour)))
	return nil
}

// load reads the study and completes the options.
func (c *dayCommand) load(ctx context.Context, term *terminal) (s *study.Study, err error) {
	var known bool
	c.options.Method, known = methods[c.method]
	if !known {
		return nil, badUsage("--method %s is unknown: give default or paper", c.method)
	}
	if exporters[c.exportFormat] == nil {
		return nil, badUsage("--export-format %s is unknown: give matpower or raw", c.exportFormat)
	}
	if c.exportFormat != "matpower" && c.export == "" {
		return nil, badUsage("--export-format needs --export, the folder to write to")
	}
	models := []study.Model{study.AC, study.DC, study.NoNetwork}
	model := slices.IndexFunc(models, func(m study.Model) bool { return m.String() == c.network })
	if model < 0 && c.network != "" {
		return nil, badUsage("--network %s is unknown: give ac, dc or none", c.network)
	}
	if err := errors.Join(gapOption(&c.options.Gap), c.budget.check(), checkHiGHS(ctx, c.options.HiGHS)); err != nil {
		return nil, err
	}
	if c.options.Resume && c.output.dir == "" {
		return nil, badUsage("--resume needs --out, the folder of the run to go on from")
	}
	if c.options.TrustWorkers && c.queue.url+c.queue.listen == "" {
		return nil, badUsage("--trust-workers needs workers; give --nats or --listen")
	}
	c.options.TimeLimit, c.options.Threads = c.budget.timeLimit, c.budget.threads
	s, err = c.source.load(term)
	if err != nil {
		return nil, err
	}
	if model >= 0 {
		s.Model = models[model]
	}
	if c.commitment != "" {
		c.options.Commitment, err = schedule.ReadCommitment(c.commitment, s)
	}
	if err = errors.Join(err, c.options.Check(s)); err != nil {
		return nil, badInput{err}
	}
	return s, nil
}

func (c *dayCommand) run(ctx context.Context, term *terminal) (exitCode, error) {
	s, err := c.load(ctx, term)
	if err != nil {
		return 0, err
	}
	if err := prepareFolder("--export", c.export); err != nil {
		return 0, err
	}
	if err := c.output.prepareNamed(s.Name); err != nil {
		return 0, err
	}
	defer c.output.removeIfEmpty()
	result, err := c.solve(ctx, s, term)
	if err != nil {
		return 0, err
	}
	return exitCodeOf(result.Status), c.deliver(s, result, term)
}

func (c *dayCommand) solve(ctx context.Context, s *study.Study, term *terminal) (*schedule.Result, error) {
	pool, release, err := c.queue.open(ctx, term)
	if err != nil {
		return nil, err
	}
	defer release()
	c.options.Workers = pool
	if c.output.dir != "" {
		c.options.Checkpoint = filepath.Join(c.output.dir, "checkpoint.json")
	}
	if err := c.options.Check(s); err != nil {
		return nil, badInput{err}
	}
	term.note(fmt.Sprintf("Scheduling %s: %s", s.Name, summary.Size(s)))
	shown := newProgress(term)
	defer shown.end()
	c.options.Notify, c.options.Progress, c.options.Activity = shown.note, shown.add, shown.doing
	return benders.Schedule(ctx, s, c.options)
}

// deliver prints the answer even if its files cannot be written.
func (c *dayCommand) deliver(s *study.Study, result *schedule.Result, term *terminal) error {
	term.warn(result.Warnings[min(len(s.Warnings), len(result.Warnings)):])
	term.note("")
	term.doing("writing the files")
	text := summary.Day(result).Relabel(s.Network)
	var err error
	if dir := c.output.dir; dir != "" {
		page := filepath.Join(dir, "report.html")
		if err = errors.Join(report.Write(page, s, result), result.WriteFiles(dir)); err == nil {
			text.Field("Files", "%s", dir)
			text.Field("Report", "%s", page)
		}
	}
	if c.export != "" && result.HasSchedule() {
		exportErr := exporters[c.exportFormat](result, s, c.export)
		if err = errors.Join(err, exportErr); exportErr == nil {
			text.Field("Cases", "%s", c.export)
		}
	}
	return errors.Join(err, c.output.print(term, result, text))
}

package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"text/template"

	"github.com/spf13/pflag"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/gmlc"
	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/study"
)

//go:embed init.yaml.tmpl
var studyTemplate string

// initCommand prints a study to start from.
type initCommand struct {
	casePath, tablePath, example, data string
}

func (c *initCommand) help() string {
	return `acscuc init prints a commented study of a case, with the defaults spelled out.
A PSS/E or CGMES case has no costs, so for one it also writes a table of the
units to fill in. It names any .rop, .con, .mon and .sub file beside the case.

Examples:
  acscuc init --case case118.m > day.yaml
  acscuc init --case tomorrow.raw > day.yaml
  acscuc init --example rts-gmlc --data RTS_Data > RTS_Data/day.yaml

Exit codes: 0 printed, 2 bad input.
`
}

func (c *initCommand) declare(flags *pflag.FlagSet) {
	flags.StringVar(&c.casePath, "case", "", caseUsage)
	flags.StringVar(&c.tablePath, "units", "",
		"the `FILE` for the unit table of a case with no costs (default: NAME-units.csv)")
	flags.StringVar(&c.example, "example", "",
		"print the study of this `NAME`, which is "+gmlc.Name+", in place of a case's")
	flags.StringVar(&c.data, "data", "", "the `DIR` with that example's files")
}

func (c *initCommand) printExample(term *terminal) (exitCode, error) {
	if c.casePath != "" {
		return 0, badUsage("give --case or --example, not both")
	}
	data, err := openGMLC(c.example, c.data)
	if err != nil {
		return 0, badInput{err}
	}
	_, err = fmt.Fprint(term.stdout, data.Text())
	return exitOK, err
}

func (c *initCommand) run(_ context.Context, term *terminal) (exitCode, error) {
	if c.example != "" || c.data != "" {
		return c.printExample(term)
	}
	if c.casePath == "" {
		return 0, badUsage("give --case FILE; see --help")
	}
	path, err := filepath.Abs(locateCase(c.casePath, term))
	if err != nil {
		return 0, err
	}
	file, err := casefile.Read(path)
	if err != nil {
		return 0, badInput{err}
	}
	s, err := defaultStudy(file)
	if err != nil {
		return 0, badInput{err}
	}
	term.warn(s.Warnings)
	net, home := s.Network, folderOf(term.stdout, ".", filepath.Dir(path))
	fields := map[string]any{
		"Name": strconv.Quote(s.Name), "Case": quotePath(home, path), "Bus": net.Buses[0].Number, "Area": net.Buses[0].Area,
		"Profile": strings.Trim(strings.ReplaceAll(fmt.Sprint(study.DefaultProfile()), " ", ", "), "[]"),
		"Units":   unitEntries(s),
	}
	if file.Operational {
		if err := c.describeOperational(file, home, fields, term); err != nil {
			return 0, err
		}
		return exitOK, template.Must(template.New("study").Parse(operatorTemplate)).Execute(term.stdout, fields)
	}
	var shunts, taps []string
	for _, shunt := range s.Shunts {
		shunts = append(shunts, fmt.Sprintf("{bus: %d, mvar: %.10g}", net.Buses[shunt.Bus].Number, shunt.B*net.BaseMVA))
	}
	for _, tap := range s.Taps {
		b := &net.Branches[tap.Branch]
		taps = append(taps, fmt.Sprintf("{branch: %d, min: %g, max: %g}  # %d-%d", tap.Branch+1, tap.Min, tap.Max,
			net.Buses[b.From].Number, net.Buses[b.To].Number))
	}
	fields["Shunts"], fields["Taps"] = shunts, taps
	return exitOK, template.Must(template.New("study").Parse(studyTemplate)).Execute(term.stdout, fields)
}

// defaultStudy does without the costs that an operator's case lacks.
func defaultStudy(file *casefile.Case) (*study.Study, error) {
	if !file.Operational {
		return study.FromCase(file.Path)
	}
	s, err := study.FromNetwork(file.Network, "")
	if err == nil {
		s.Warnings = file.Warnings
	}
	return s, err
}

func unitEntries(s *study.Study) (entries []string) {
	net := s.Network
	for g, unit := range s.Units[:s.Gens()] {
		if machine := &net.Units[g]; machine.InService {
			ramp := ".inf"
			if !math.IsInf(unit.RampUp, 0) {
				ramp = fmt.Sprintf("%.10g", unit.RampUp*net.BaseMVA)
			}
			entries = append(entries, strings.TrimSpace(fmt.Sprintf(
				"{gen: %d, min_up: 1, min_down: 1, ramp_up: %s, ramp_down: %[2]s, startup_cost: %g, shutdown_cost: %g}  # bus %d, %.6g to %.6g MW %s",
				g+1, ramp, max(0, unit.StartupCost), max(0, unit.ShutdownCost), net.Buses[machine.Bus].Number,
				machine.Pmin*net.BaseMVA, machine.Pmax*net.BaseMVA, machine.Name)))
		}
	}
	return entries
}

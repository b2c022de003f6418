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

	"github.com/acscuc/acscuc/study"
)

//go:embed init.yaml.tmpl
var studyTemplate string

// initCommand prints a study to start from.
type initCommand struct {
	casePath string
}

func (c *initCommand) help() string {
	return `acscuc init prints a commented study of a case, with the defaults spelled out.

Example:
  acscuc init --case case118.m > day.yaml

Exit codes: 0 printed, 2 bad input.
`
}

func (c *initCommand) declare(flags *pflag.FlagSet) {
	flags.StringVar(&c.casePath, "case", "", "the MATPOWER case `FILE`")
}

func (c *initCommand) run(_ context.Context, term *terminal) (exitCode, error) {
	if c.casePath == "" {
		return 0, badUsage("give --case FILE; see --help")
	}
	path, err := filepath.Abs(locateCase(c.casePath, term))
	if err != nil {
		return 0, err
	}
	s, err := study.FromCase(path)
	if err != nil {
		return 0, badInput{err}
	}
	term.warn(s.Warnings)
	net := s.Network
	fields := map[string]any{
		"Name": strconv.Quote(s.Name), "Case": strconv.Quote(filepath.ToSlash(path)), "Bus": net.Buses[0].Number, "Area": net.Buses[0].Area,
		"Profile": strings.Trim(strings.ReplaceAll(fmt.Sprint(study.DefaultProfile()), " ", ", "), "[]"), "Units": unitEntries(s),
	}
	var shunts, taps []string
	for _, shunt := range s.Shunts {
		shunts = append(shunts, fmt.Sprintf("{bus: %d, mvar: %.10g}", net.Buses[shunt.Bus].Number, shunt.B*net.BaseMVA))
	}
	for _, tap := range s.Taps {
		b := &net.Branches[tap.Branch]
		taps = append(taps, fmt.Sprintf("{branch: %d, min: %g, max: %g}  # %d-%d", tap.Branch+1, tap.Min, tap.Max, net.Buses[b.From].Number, net.Buses[b.To].Number))
	}
	fields["Shunts"], fields["Taps"] = shunts, taps
	return exitOK, template.Must(template.New("study").Parse(studyTemplate)).Execute(term.stdout, fields)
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
				g+1, ramp, max(0, unit.StartupCost), max(0, unit.ShutdownCost), net.Buses[machine.Bus].Number, machine.Pmin*net.BaseMVA, machine.Pmax*net.BaseMVA, machine.Name)))
		}
	}
	return entries
}

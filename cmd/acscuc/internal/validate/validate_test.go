package validate_test

import (
	"slices"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/validate"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
)

func TestTheEngineIsValidUntilItIsBroken(t *testing.T) {
	testenv.Long(t)
	runs := testenv.Must(validate.Run(t.Context(), benders.Options{}))(t)
	for _, line := range validate.Judge(runs).Lines {
		if line.Verdict != validate.Holds && line.Verdict != validate.NotComparable {
			t.Errorf("%+v", line)
		}
	}
	for name, spoil := range map[string]func(*validate.Runs){
		"a wrong OPF":      func(r *validate.Runs) { r.OPFCost++ },
		"an insecure day":  func(r *validate.Runs) { r.Default.Status = schedule.Insecure },
		"a dear day":       func(r *validate.Runs) { r.Default.Cost *= 1.003 },
		"a loop cut short": func(r *validate.Runs) { r.Paper.Rounds = r.Paper.Rounds[:3] },
		"prices out of order": func(r *validate.Runs) {
			r.Paper.Buses[1].Price = slices.Concat(r.Paper.Buses[1].Price[9:], r.Paper.Buses[1].Price[:9])
		},
	} {
		broken := *runs
		broken.Default, broken.Paper = new(*runs.Default), new(*runs.Paper)
		broken.Paper.Buses = slices.Clone(broken.Paper.Buses)
		spoil(&broken)
		if validate.Judge(&broken).Status == "valid" {
			t.Errorf("%s passes", name)
		}
	}
}

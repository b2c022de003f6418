// Package matpower reads MATPOWER case files.
//
// A case file is a small MATLAB program, and it is evaluated as one, without
// MATLAB. docs/case-files.md lists the language, the checks and the limits.
package matpower

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/matpower/internal/matlab"
)

// maxFileBytes is several times the largest public case.
const maxFileBytes = 128 << 20

// InputError is the type of every error that this package returns. It names the
// file, the line, the field and the cause.
type InputError = input.Error

// Case is a checked MATPOWER case.
type Case struct {
	// Network keeps the case's kinds of bus, so an island may have no reference
	// bus or several.
	Network *grid.Network
	// Warnings names what the file holds that is left out or looks wrong.
	Warnings []string
	// HasCosts tells whether there is a gencost table. CheckCosts tells whether
	// it is fit to optimise with.
	HasCosts bool

	Path string
	// The lines of the file that hold the network's buses, branches and units.
	BusLines, BranchLines, UnitLines []int

	// busRows gives the index of the bus in each row, and value is what MOST's files are
	// given as their argument.
	busRows  []int
	busIndex map[int]int // by number; grid.NoBus for an isolated bus
	value    matlab.Value

	// A power flow needs no costs, so their faults wait until they are asked for.
	costTableFault     error
	costFaults         map[int]error // by unit
	reactiveCostFaults map[int]error
}

// Read evaluates and checks a case file, which may be compressed, or a binary MAT-file.
func Read(path string) (*Case, error) {
	data, err := input.ReadBytes(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	if matlab.IsMATFile(data) {
		return parseMAT(path, data)
	}
	text, err := input.Decode(path, data)
	if err != nil {
		return nil, err
	}
	return parse(text)
}

// Parse is Read for the text of a case. The name stands for its file in messages.
func Parse(name, source string) (*Case, error) { return parse(input.Text{Path: name, Content: source}) }

// CheckCosts returns an error unless every unit in service has well-formed,
// convex costs for active power and, if the case gives them, reactive power.
func (c *Case) CheckCosts() error {
	for g, unit := range c.Network.Units {
		if err := cmp.Or(c.CheckCost(g), c.reactiveCostFaults[g]); err != nil && unit.InService {
			return err
		}
	}
	return nil
}

// CheckCost is CheckCosts for the active power of one unit, counted from 0.
func (c *Case) CheckCost(unit int) error {
	if !c.Network.Units[unit].InService {
		return nil
	}
	return cmp.Or(c.costTableFault, c.costFaults[unit])
}

// reader builds a Case from the values that its file left.
type reader struct {
	*Case
	fields fields
	// isBinary marks a MAT-file, and unlimited lists its buses that have no voltage limits.
	isBinary  bool
	unlimited []int
}

func parse(text input.Text) (*Case, error) {
	workspace, err := matlab.Run(text.Path, text.Content, environment())
	if err != nil {
		return nil, err
	}
	r, err := build(text, workspace)
	if err != nil {
		return nil, err
	}
	return r.Case, nil
}

// build takes no content for a MAT-file.
func build(text input.Text, workspace *matlab.Workspace) (r *reader, err error) {
	r = &reader{
		isBinary: text.Content == "", Case: &Case{Path: text.Path, Network: &grid.Network{Name: input.Stem(text.Path)}},
	}
	r.fields, err = findFields(text.Path, text.Content, workspace)
	if err != nil {
		return nil, err
	}
	for _, step := range []func() error{
		r.readBase, r.readBuses, r.readUnits, r.readBranches, r.readConductances, r.readLinks,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.value = r.fields.owner
	r.costTableFault = r.readCosts()
	r.warnOfUnusedFields()
	r.warnOfIslands()
	r.warnOfNames(text)
	return r, nil
}

// warn leaves the folder out, so that a warning is the same from wherever the
// case is named.
func (r *reader) warn(line int, format string, args ...any) {
	warning := InputError{File: filepath.Base(r.Path), Line: line, Cause: fmt.Sprintf(format, args...)}
	r.Warnings = append(r.Warnings, warning.Error())
}

package matpower

import (
	"math"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/matpower/internal/matlab"
)

// Target is what a Change is made to.
type Target int

// The targets. Changes to anything else are refused.
const (
	Load Target = iota
	BusPd
	BusQd
	UnitStatus
	UnitPmax
	UnitPmin
	BranchStatus
)

// Change is a row of a change table, or one period of a profile.
type Change struct {
	// Label is the event, or a profile's period from 1.
	Label, Line int
	Target      Target
	// Row is the index plus one of a bus, unit or branch, or 0 for all. If ByArea, it is the
	// number of an area.
	Row    int
	ByArea bool
	// A Load change applies to Fixed loads, Dispatchable ones or both. It may also scale their
	// Reactive power and their Costs.
	Fixed, Dispatchable, Reactive, Costs bool

	// The new value is Factor times the old one, plus Offset, in the case's units.
	Factor, Offset float64
}

// The columns of a change table, from 0.
const (
	changeLabel = iota
	_           // the probability, which plays no part in a schedule that withstands every event
	changeTable
	changeRow
	changeColumn
	changeType
	changeValue
)

// The tables and the types of change, numbered as in MATPOWER.
const (
	busTable, genTable, branchTable, areaBusTable, areaGenTable, loadTable, areaLoadTable = 1, 2, 3, 4, 5, 7, 8
	replaces, scales, adds                                                                = 1, 2, 3
)

// evaluate runs a file that goes with the case, and returns the fields of its workspace and
// the name of its result.
func (c *Case) evaluate(path string) (f fields, result string, err error) {
	text, err := input.ReadText(path, maxFileBytes)
	if err != nil {
		return f, "", err
	}
	env := environment()
	if c.value != nil {
		env.Arguments = []matlab.Value{c.value}
	}
	workspace, err := matlab.Run(path, text.Content, env)
	if err != nil {
		return f, "", err
	}
	if len(workspace.Results) == 0 {
		return f, "", &InputError{
			File: path, Line: 1, Cause: "it is not a function with a result; start it as in: function chgtab = name",
		}
	}
	return fields{path: path, lastLine: lastLine(text.Content), owner: workspace.Variables}, workspace.Results[0], nil
}

// ReadChanges reads a change table for the case, such as a list of contingencies or of
// load scenarios.
func (c *Case) ReadChanges(path string) ([]Change, error) {
	f, name, err := c.evaluate(path)
	if err != nil {
		return nil, err
	}
	t, err := f.table(name, changeColumns, changeValue)
	if err != nil {
		return nil, err
	}
	var changes []Change
	for row := range t.rows {
		change, fault := c.newChange(row.whole(changeTable), row.whole(changeRow), row.whole(changeColumn),
			row.whole(changeType), row.number(changeValue))
		change.Label, change.Line = row.whole(changeLabel), row.lineOf(changeLabel)
		if fault != "" {
			row.fail(changeTable, "%s", fault)
		}
		if row.err != nil {
			return nil, row.err
		}
		changes = append(changes, change)
	}
	return changes, nil
}

var targets = map[[2]int]Target{
	{busTable, busPd + 1}: BusPd, {busTable, busQd + 1}: BusQd, {areaBusTable, busPd + 1}: BusPd,
	{areaBusTable, busQd + 1}: BusQd,
	{genTable, genStatus + 1}: UnitStatus, {genTable, genPmax + 1}: UnitPmax, {genTable, genPmin + 1}: UnitPmin,
	{areaGenTable, genStatus + 1}: UnitStatus, {areaGenTable, genPmax + 1}: UnitPmax,
	{areaGenTable, genPmin + 1}:     UnitPmin,
	{branchTable, branchStatus + 1}: BranchStatus,
}

func (c *Case) newChange(table, row, column, kind int, value float64) (change Change, fault string) {
	change = Change{Row: row, ByArea: table == areaBusTable || table == areaGenTable || table == areaLoadTable}
	var known bool
	if code := max(column, -column); (table == loadTable || table == areaLoadTable) && 1 <= code && code <= 6 {
		// The codes are all, fixed and dispatchable with Q, and then the same without.
		change.Fixed, change.Dispatchable, change.Reactive, change.Costs = code%3 != 0, code%3 != 2, code <= 3, column < 0
	} else if change.Target, known = targets[[2]int{table, column}]; !known {
		return change, "only loads, PD, QD, PMAX, PMIN, GEN_STATUS and BR_STATUS can be changed; remove this change"
	}
	switch kind {
	case replaces:
		change.Offset = value
	case scales:
		change.Factor = value
	case adds:
		change.Factor, change.Offset = 1, value
	default:
		return change, "the type of change is none of CT_REP, CT_REL and CT_ADD"
	}
	switch ofBus := change.Target <= BusQd && !change.ByArea && row > 0; {
	case row < 0 || ofBus && row > len(c.busRows):
		return change, "the case has no such row; a change names rows, not bus numbers"
	case ofBus && c.busRows[row-1] == grid.NoBus:
		return change, "the bus in this row is isolated (type 4); remove this change"
	case ofBus:
		change.Row = c.busRows[row-1] + 1
	}
	return change, ""
}

// ReadProfile reads one of MOST's profiles as a change for each period and row, with the mean
// of its scenarios.
func (c *Case) ReadProfile(path string) (changes []Change, scenarios int, err error) {
	f, err := c.evaluateStruct(path)
	if err != nil {
		return nil, 0, err
	}
	if kind, _ := f.value("type").(matlab.Text); kind != "mpcData" {
		return nil, 0, f.fault("type", "only profiles of type 'mpcData' are read, not %q", kind)
	}
	var head [4][]int
	for i, name := range [...]string{"table", "rows", "col", "chgtype"} {
		head[i], err = f.wholes(name)
		if err != nil {
			return nil, 0, err
		}
	}
	values, isMatrix := f.value("values").(*matlab.Matrix)
	if rows := len(head[1]); !isMatrix || values.Len() == 0 || values.Pages != rows && values.Pages != 1 {
		return nil, 0, f.fault("values", "expected numbers by period, scenario and row, for %s", input.Count(rows, "row"))
	}
	for t := range values.Rows {
		for page, row := range head[1] {
			mean := 0.0
			for scenario := range values.Cols {
				mean += values.At(t, scenario, min(page, values.Pages-1)) / float64(values.Cols)
			}
			change, fault := c.newChange(head[0][0], row, head[2][0], head[3][0], mean)
			if !(math.Abs(mean) <= maxMagnitude) {
				return nil, 0, f.fault("values", "period %d has %g; write finite numbers", t+1, mean)
			} else if fault != "" {
				return nil, 0, f.fault("table", "%s", fault)
			}
			change.Label, change.Line = t+1, f.line("rows")
			changes = append(changes, change)
		}
	}
	return changes, values.Cols, nil
}

// wholes reads one or more whole numbers.
func (f *fields) wholes(name string) (numbers []int, err error) {
	values, err := f.matrix(name)
	if err != nil {
		return nil, err
	}
	for row := range values.Rows {
		for _, x := range values.Row(row) {
			if x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
				return nil, f.fault(name, "%g is not a whole number", x)
			}
			numbers = append(numbers, int(x))
		}
	}
	if numbers == nil {
		return nil, f.fault(name, "it is empty; give a number")
	}
	return numbers, nil
}

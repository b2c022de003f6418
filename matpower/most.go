package matpower

import (
	"maps"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/matpower/internal/matlab"
)

// Columns is one of MOST's tables: by the name of a column, a value for each unit.
type Columns struct {
	Path   string
	Line   int
	Values map[string][]float64
}

// Names returns those of the columns, in alphabetical order.
func (c *Columns) Names() []string { return slices.Sorted(maps.Keys(c.Values)) }

// Addition is the units of a wind or a storage file of MOST.
type Addition struct {
	Units []grid.Unit
	// Rules is their xgd_table, and Storage their sd_table. Either may have no columns.
	Rules, Storage Columns
	Warnings       []string
}

// ReadRules reads an xgd_table for the case's units.
func (c *Case) ReadRules(path string) (Columns, error) {
	f, err := c.evaluateStruct(path)
	if err != nil {
		return Columns{}, err
	}
	return f.columns(len(c.UnitLines))
}

// ReadAddition reads a wind or a storage file. Units with no gencost cost nothing.
func (c *Case) ReadAddition(path string) (*Addition, error) {
	f, err := c.evaluateStruct(path)
	if err != nil {
		return nil, err
	}
	r := &reader{
		fields: f, Case: &Case{Path: path, busIndex: c.busIndex, Network: &grid.Network{BaseMVA: c.Network.BaseMVA}},
	}
	if err := r.readUnits(); err != nil {
		return nil, err
	}
	if !isEmpty(f.value("gencost")) {
		r.costTableFault = r.readCosts()
		if r.CheckCosts() != nil {
			return nil, r.CheckCosts()
		}
	}
	added := &Addition{Units: r.Network.Units, Warnings: r.Warnings}
	for i, into := range []*Columns{&added.Rules, &added.Storage} {
		if name := []string{"xgd_table", "sd_table"}[i]; f.value(name) != nil {
			inner, err := f.within(name)
			if err == nil {
				*into, err = inner.columns(len(added.Units))
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return added, nil
}

func (c *Case) evaluateStruct(path string) (fields, error) {
	f, name, err := c.evaluate(path)
	if err != nil {
		return f, err
	}
	return f.within(name)
}

func (f *fields) within(name string) (fields, error) {
	inner, isStruct := f.value(name).(*matlab.Struct)
	if !isStruct {
		return *f, f.fault(name, "expected a struct, as in MOST's own examples")
	}
	return fields{path: f.path, lastLine: f.lastLine, owner: inner, prefix: f.label(name) + "."}, nil
}

// columns reads colnames and data. A number in another field stands for a whole column.
func (f *fields) columns(units int) (Columns, error) {
	table := Columns{Path: f.path, Line: f.line("data"), Values: map[string][]float64{}}
	for _, name := range f.owner.Names() {
		if x, isMatrix := f.value(name).(*matlab.Matrix); isMatrix && x.Len() == 1 && name != "data" &&
			!math.IsNaN(x.At(0, 0, 0)) {
			table.Values[name] = slices.Repeat([]float64{x.At(0, 0, 0)}, units)
		}
	}
	data, err := f.matrix("data")
	if err != nil {
		return table, err
	}
	names, isCell := f.value("colnames").(*matlab.Cell)
	if !isCell || len(names.Items) != data.Cols || data.Rows != units {
		return table, f.fault("data",
			"expected a row for each of the %d units, and a column for each name in colnames, not %s", units, data.Describe())
	}
	for col, item := range names.Items {
		name, _ := item.(matlab.Text)
		values := make([]float64, units)
		for g := range values {
			values[g] = data.At(g, col, 0)
			if math.IsNaN(values[g]) {
				return table, &InputError{
					File: f.path, Line: max(data.Line(g, col), table.Line), Field: string(name),
					Cause: "NaN is not a value; write a number",
				}
			}
		}
		table.Values[string(name)] = values
	}
	return table, nil
}

package highs

import (
	"errors"
	"fmt"
)

// instance is one Highs object and a record of what it holds, so that it can
// be brought up to date with a Model by the differences alone.
type instance struct {
	api    *api
	handle handle
	vars   []variable
	rows   []heldRow // in HiGHS's order
	seen   int       // how many of the model's rows have been added or passed over
}

type heldRow struct {
	bounds
	row Row
}

func newInstance(a *api) (*instance, error) {
	h := a.create()
	if h == 0 {
		return nil, errors.New("highs: could not create a solver")
	}
	a.setOption(h, "output_flag", "false")
	return &instance{api: a, handle: h}, nil
}

func (in *instance) close() { in.api.destroy(in.handle) }

// renew swaps the Highs object for an empty one.
func (in *instance) renew() error {
	fresh, err := newInstance(in.api)
	if err == nil {
		in.close()
		*in = *fresh
	}
	return err
}

// update makes the instance hold the relaxation of a model.
func (in *instance) update(vars []variable, rows []constraint) error {
	return errors.Join(
		in.changeVars(vars), in.addVars(vars[len(in.vars):]),
		in.deleteRows(rows), in.changeRows(rows), in.addRows(rows),
	)
}

// batch holds the parallel arrays that the C API takes.
type batch struct {
	index           []int32
	cost, low, high []float64
}

func (b *batch) add(index int, cost float64, limits bounds) {
	b.index = append(b.index, int32(index))
	b.cost = append(b.cost, cost)
	b.low = append(b.low, limits.low)
	b.high = append(b.high, limits.high)
}

// send makes the call unless the batch is empty.
func (b *batch) send(what string, call func(n int32) int32) error {
	if len(b.index) == 0 {
		return nil
	}
	return check(call(int32(len(b.index))), what)
}

func check(status int32, what string) error {
	if status == callFailed {
		return fmt.Errorf("highs: HiGHS refused %s", what)
	}
	return nil
}

func (in *instance) changeVars(vars []variable) error {
	var costs, limits batch
	for i, held := range in.vars {
		if vars[i].cost != held.cost {
			costs.add(i, vars[i].cost, bounds{})
		}
		if vars[i].bounds != held.bounds {
			limits.add(i, 0, vars[i].bounds)
		}
	}
	copy(in.vars, vars)
	return errors.Join(
		costs.send("the new costs", func(n int32) int32 {
			return in.api.changeCosts(in.handle, n, costs.index, costs.cost)
		}),
		limits.send("the variables' new bounds", func(n int32) int32 {
			return in.api.changeColBounds(in.handle, n, limits.index, limits.low, limits.high)
		}),
	)
}

func (in *instance) addVars(added []variable) error {
	var b batch
	for i, v := range added {
		b.add(i, v.cost, v.bounds)
	}
	in.vars = append(in.vars, added...)
	return b.send("the new variables", func(n int32) int32 {
		return in.api.addCols(in.handle, n, b.cost, b.low, b.high, 0, nil, nil, nil)
	})
}

func (in *instance) deleteRows(rows []constraint) error {
	var b batch
	kept := in.rows[:0]
	for i, held := range in.rows {
		if rows[held.row].deleted {
			b.add(i, 0, held.bounds)
		} else {
			kept = append(kept, held)
		}
	}
	in.rows = kept
	return b.send("to delete rows", func(n int32) int32 { return in.api.deleteRows(in.handle, n, b.index) })
}

func (in *instance) changeRows(rows []constraint) error {
	var b batch
	for i, held := range in.rows {
		if now := rows[held.row].bounds; now != held.bounds {
			b.add(i, 0, now)
			in.rows[i].bounds = now
		}
	}
	return b.send("the rows' new bounds", func(n int32) int32 {
		return in.api.changeRowBounds(in.handle, n, b.index, b.low, b.high)
	})
}

func (in *instance) addRows(rows []constraint) error {
	var starts batch
	var cols []int32
	var values []float64
	for ; in.seen < len(rows); in.seen++ {
		row := &rows[in.seen]
		if row.deleted {
			continue
		}
		in.rows = append(in.rows, heldRow{row.bounds, Row(in.seen)})
		starts.add(len(cols), 0, row.bounds)
		for _, term := range row.terms {
			cols = append(cols, int32(term.Var))
			values = append(values, term.Coefficient)
		}
	}
	return starts.send("the new rows; a coefficient may be 1e15 or more", func(n int32) int32 {
		return in.api.addRows(in.handle, n, starts.low, starts.high, int32(len(cols)), starts.index, cols, values)
	})
}

func (in *instance) markIntegers() error {
	integrality := make([]int32, len(in.vars))
	for i, v := range in.vars {
		if v.integer {
			integrality[i] = 1
		}
	}
	return check(in.api.changeIntegrality(in.handle, 0, int32(len(in.vars)-1), integrality), "the integer variables")
}

// setOptions applies the sets in order, on top of HiGHS's defaults.
func (in *instance) setOptions(sets ...map[string]any) error {
	in.api.resetOptions(in.handle)
	in.api.setOption(in.handle, "output_flag", "false")
	for _, set := range sets {
		for name, value := range set {
			if in.api.setOption(in.handle, name, fmt.Sprint(value)) == callFailed {
				return fmt.Errorf("highs: HiGHS refused the option %s = %v", name, value)
			}
		}
	}
	return nil
}

package highs

import (
	"fmt"
	"sync"
)

func (e *engine) api() *api {
	plain := func(name string) func(handle) int32 { return func(h handle) int32 { return e.invoke(h, name) } }
	bounds := func(name string) func(handle, int32, []int32, []float64, []float64) int32 {
		return func(h handle, n int32, set []int32, low, high []float64) int32 {
			return e.invoke(h, name, n, set, low, high)
		}
	}
	setOption := func(h handle, name, value string) int32 {
		return e.invoke(h, "Highs_setStringOptionValue", name, value)
	}
	return &api{
		version: sync.OnceValue(e.version), create: e.create, destroy: e.destroy, setOption: setOption,
		trap:    func(h handle) error { return e.sandboxOf(h).trap },
		intSize: plain("Highs_getSizeofHighsInt"), zeroClocks: plain("Highs_zeroAllClocks"),
		modelStatus:     plain("Highs_getModelStatus"),
		changeColBounds: bounds("Highs_changeColsBoundsBySet"), changeRowBounds: bounds("Highs_changeRowsBoundsBySet"),
		resetOptions: func(h handle) int32 {
			return min(e.invoke(h, "Highs_resetOptions"), setOption(h, "time_limit", fmt.Sprint(endlessSeconds)))
		},
		addCols: func(h handle, n int32, cost, low, high []float64, terms int32, start, row []int32, value []float64) int32 {
			return e.invoke(h, "Highs_addCols", n, cost, low, high, terms, start, row, value)
		},
		addRows: func(h handle, n int32, low, high []float64, terms int32, start, col []int32, value []float64) int32 {
			return e.invoke(h, "Highs_addRows", n, low, high, terms, start, col, value)
		},
		deleteRows: func(h handle, n int32, rows []int32) int32 { return e.invoke(h, "Highs_deleteRowsBySet", n, rows) },
		changeCosts: func(h handle, n int32, cols []int32, cost []float64) int32 {
			return e.invoke(h, "Highs_changeColsCostBySet", n, cols, cost)
		},
		changeIntegrality: func(h handle, first, last int32, integrality []int32) int32 {
			return e.invoke(h, "Highs_changeColsIntegralityByRange", first, last, integrality)
		},
		setSolution: func(h handle, colValue, rowValue, colDual, rowDual []float64) int32 {
			return e.invoke(h, "Highs_setSolution", colValue, rowValue, colDual, rowDual)
		},
		run: func(h handle, line *lifeline) int32 {
			s := e.sandboxOf(h)
			s.line = line
			defer func() { s.line, s.skew = nil, 0 }()
			return e.invoke(h, "Highs_run")
		},
		solution: func(h handle, colValue, colDual, rowValue, rowDual []float64) int32 {
			return e.invoke(h, "Highs_getSolution", filled{colValue}, filled{colDual}, filled{rowValue}, filled{rowDual})
		},
		intInfo: func(h handle, name string, v *int32) int32 {
			return e.invoke(h, "Highs_getIntInfoValue", name, filled{v})
		},
		int64Info: func(h handle, name string, v *int64) int32 {
			return e.invoke(h, "Highs_getInt64InfoValue", name, filled{v})
		},
		floatInfo: func(h handle, name string, v *float64) int32 {
			return e.invoke(h, "Highs_getDoubleInfoValue", name, filled{v})
		},
	}
}

func (e *engine) version() string {
	h := e.create()
	if h == 0 {
		return "unknown"
	}
	defer e.destroy(h)
	s := e.sandboxOf(h)
	return fmt.Sprintf("%d.%d.%d", s.call("Highs_versionMajor"), s.call("Highs_versionMinor"),
		s.call("Highs_versionPatch"))
}

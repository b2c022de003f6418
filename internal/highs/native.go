package highs

import (
	"fmt"
	"runtime"
	"sync"

	"github.com/ebitengine/purego"
)

// bindNative opens a shared library and fills the api from it.
func bindNative(path string) (*api, error) {
	library, err := openLibrary(path)
	if err != nil {
		return nil, err
	}
	var a api
	var r nativeRunner
	for name, function := range map[string]any{
		"Highs_version":                      &a.version,
		"Highs_create":                       &a.create,
		"Highs_destroy":                      &a.destroy,
		"Highs_getSizeofHighsInt":            &a.intSize,
		"Highs_resetOptions":                 &a.resetOptions,
		"Highs_setStringOptionValue":         &a.setOption,
		"Highs_addCols":                      &a.addCols,
		"Highs_addRows":                      &a.addRows,
		"Highs_deleteRowsBySet":              &a.deleteRows,
		"Highs_changeColsCostBySet":          &a.changeCosts,
		"Highs_changeColsBoundsBySet":        &a.changeColBounds,
		"Highs_changeRowsBoundsBySet":        &a.changeRowBounds,
		"Highs_changeColsIntegralityByRange": &a.changeIntegrality,
		"Highs_setSolution":                  &a.setSolution,
		"Highs_zeroAllClocks":                &a.zeroClocks,
		"Highs_getModelStatus":               &a.modelStatus,
		"Highs_getSolution":                  &a.solution,
		"Highs_getIntInfoValue":              &a.intInfo,
		"Highs_getInt64InfoValue":            &a.int64Info,
		"Highs_getDoubleInfoValue":           &a.floatInfo,
		"Highs_run":                          &r.run,
		"Highs_setCallback":                  &r.setCallback,
		"Highs_startCallback":                &r.startCallback,
		"Highs_stopCallback":                 &r.stopCallback,
	} {
		address, err := findSymbol(library, name)
		if err != nil {
			return nil, fmt.Errorf("not HiGHS %d.%d or later: %w", oldestMajor, oldestMinor, err)
		}
		purego.RegisterFunc(function, address)
	}
	a.run, a.trap = r.runUntil, func(handle) error { return nil }
	return &a, nil
}

// nativeRunner stops a run through HiGHS's callbacks.
type nativeRunner struct {
	run                         func(h handle) int32
	setCallback                 func(h handle, callback uintptr, line *lifeline) int32
	startCallback, stopCallback func(h handle, kind int32) int32
}

func (r *nativeRunner) runUntil(h handle, line *lifeline) int32 {
	var pinner runtime.Pinner
	pinner.Pin(line)
	defer pinner.Unpin()

	r.setCallback(h, interruptCallback(), line)
	for _, kind := range []int32{callbackSimplexInterrupt, callbackIpmInterrupt, callbackMipInterrupt} {
		r.startCallback(h, kind)
		defer r.stopCallback(h, kind)
	}
	return r.run(h)
}

// callbackAnswer is the start of HighsCallbackDataIn.
type callbackAnswer struct{ interrupt int32 }

// interruptCallback is made once, because callbacks are few and never freed.
var interruptCallback = sync.OnceValue(func() uintptr {
	return purego.NewCallback(func(_ int32, _, _ uintptr, answer *callbackAnswer, line *lifeline) uintptr {
		line.heard.Store(true)
		answer.interrupt = 0 // HiGHS keeps the answer from one run to the next
		if line.stop.Load() {
			answer.interrupt = 1
		}
		return 0
	})
})

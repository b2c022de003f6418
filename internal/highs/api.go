package highs

// handle is one Highs object of the C API.
type handle uintptr

// api is the part of HiGHS's C API that is used, and the only way into it.
// Functions that return an int32 return a HighsStatus, unless named otherwise.
type api struct {
	version func() string
	create  func() handle
	destroy func(h handle)
	intSize func(h handle) int32
	// trap returns why an object can no longer be used, or nil.
	trap func(h handle) error

	resetOptions func(h handle) int32
	// setOption parses the value as the option's type.
	setOption func(h handle, name, value string) int32

	addCols           func(h handle, n int32, cost, low, high []float64, terms int32, start, row []int32, value []float64) int32
	addRows           func(h handle, n int32, low, high []float64, terms int32, start, col []int32, value []float64) int32
	deleteRows        func(h handle, n int32, rows []int32) int32
	changeCosts       func(h handle, n int32, cols []int32, cost []float64) int32
	changeColBounds   func(h handle, n int32, cols []int32, low, high []float64) int32
	changeRowBounds   func(h handle, n int32, rows []int32, low, high []float64) int32
	changeIntegrality func(h handle, first, last int32, integrality []int32) int32

	setSolution func(h handle, colValue, rowValue, colDual, rowDual []float64) int32
	zeroClocks  func(h handle) int32
	// run solves, and gives up once it is told to stop. It tells the lifeline that it is alive.
	run func(h handle, line *lifeline) int32

	modelStatus func(h handle) int32
	solution    func(h handle, colValue, colDual, rowValue, rowDual []float64) int32
	intInfo     func(h handle, name string, value *int32) int32
	int64Info   func(h handle, name string, value *int64) int32
	floatInfo   func(h handle, name string, value *float64) int32
}

// Constants of highs_c_api.h.
const (
	callFailed = -1

	solutionFeasible = 2

	modelOptimal               = 7
	modelInfeasible            = 8
	modelUnboundedOrInfeasible = 9
	modelUnbounded             = 10
	modelObjectiveBound        = 11
	modelObjectiveTarget       = 12
	modelTimeLimit             = 13
	modelIterationLimit        = 14
	modelSolutionLimit         = 16
	modelInterrupt             = 17

	callbackSimplexInterrupt = 1
	callbackIpmInterrupt     = 2
	callbackMipInterrupt     = 6
)

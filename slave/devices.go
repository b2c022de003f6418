package slave

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
)

// A device is a shunt or a tap. They are numbered in that order, and their positions count
// steps from the lowest.

func (h *hour) devices() int { return len(h.study.Shunts) + len(h.study.Taps) }

// tapOf returns a device's place among the taps, and nil for a shunt.
func (h *hour) tapOf(device int) (int, *grid.Tap) {
	if k := device - len(h.study.Shunts); k >= 0 {
		return k, &h.study.Taps[k]
	}
	return 0, nil
}

// isFree tells whether a device with steps is not yet on one.
func (h *hour) isFree(device int) bool {
	if k, tap := h.tapOf(device); tap != nil {
		return tap.Step > 0 && math.IsNaN(h.problem.HeldTaps[k])
	}
	return h.problem.Shunts[device].Low < h.problem.Shunts[device].High
}

func (h *hour) hasSteps() bool {
	return len(h.study.Shunts) > 0 || slices.ContainsFunc(h.study.Taps, func(tap grid.Tap) bool { return tap.Step > 0 })
}

// addDevices leaves free those that the task does not hold.
func (h *hour) addDevices() {
	if h.task.Taps == nil {
		h.problem.HeldTaps = slices.Repeat([]float64{math.NaN()}, len(h.study.Taps))
	}
	for i, shunt := range h.study.Shunts {
		free := opf.Shunt{Bus: shunt.Bus, B: shunt.B, High: shunt.Most(), Ladder: shunt.Ladder}
		if held := h.task.ShuntOn; held != nil && held[i] != FreeShunt {
			free.Low, free.High = held[i], held[i]
		}
		h.problem.Shunts = append(h.problem.Shunts, free)
	}
}

func (h *hour) hasFreeDevices() bool {
	for device := range h.devices() {
		if h.isFree(device) {
			return true
		}
	}
	return false
}

// position is where a device is fixed, or else where the last solution has it. It is 0 for
// a tap with no steps.
func (h *hour) position(device int) float64 {
	k, tap := h.tapOf(device)
	switch {
	case tap == nil && h.isFree(device):
		return h.point.ShuntOn[device]
	case tap == nil:
		return h.problem.Shunts[device].Low
	case tap.Step == 0:
		return 0
	case h.isFree(device):
		return (h.point.Tap[k] - tap.Min) / tap.Step
	}
	return math.Round((h.problem.HeldTaps[k] - tap.Min) / tap.Step)
}

func (h *hour) fix(device int, position float64) {
	if k, tap := h.tapOf(device); tap != nil {
		h.problem.HeldTaps[k] = min(tap.Min+position*tap.Step, tap.Max)
	} else {
		h.problem.Shunts[device].Low, h.problem.Shunts[device].High = position, position
	}
}

// mayGo tells whether a fixed device may be moved to a position. One that the task holds
// for the sake of its limit on moves may not.
func (h *hour) mayGo(device int, position float64) bool {
	k, tap := h.tapOf(device)
	if tap != nil {
		locked := tap.MaxMoves != nil && h.task.Taps != nil && !math.IsNaN(h.task.Taps[k])
		return !locked && tap.Step > 0 && 0 <= position && position <= tap.Steps()
	}
	shunt := &h.study.Shunts[device]
	locked := shunt.MaxMoves != nil && h.task.ShuntOn != nil && h.task.ShuntOn[device] != FreeShunt
	return !locked && 0 <= position && position <= shunt.Most()
}

// tapSlopes is how the hour's objective rises with each setting.
func (h *hour) tapSlopes() (slopes []float64) {
	for k, tap := range h.study.Taps {
		slope := h.solution.TapSlope[k]
		if at := h.point.Tap[k]; !tap.Shifts {
			slope /= -at * at
		}
		slopes = append(slopes, slope)
	}
	return slopes
}

// deviceSlopes is how the hour's objective rises with each position.
func (h *hour) deviceSlopes() []float64 {
	slopes := h.shuntSlopes()
	for k, tap := range h.study.Taps {
		at := h.point.Tap[k]
		slopes = append(slopes, h.solution.TapSlope[k]*(tap.Control(at+tap.Step/2)-tap.Control(at-tap.Step/2)))
	}
	return slopes
}

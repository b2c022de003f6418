package schedule

import (
	"errors"
	"fmt"
	"slices"

	"github.com/acscuc/acscuc/study"
)

// FinalState returns how the day ends, for the next one to start from.
func (r *Result) FinalState() (study.State, error) {
	state := study.State{Hours: make([]float64, len(r.Units)), MW: make([]float64, len(r.Units))}
	if !r.HasSchedule() {
		return state, errors.New("it holds no schedule to start from")
	}
	whole := func(series Series) bool {
		return len(series) == r.Periods && !slices.ContainsFunc(series, func(x float64) bool { return !finite(x) })
	}
	for _, unit := range r.Units {
		g := unit.Gen - 1
		if g < 0 || g >= len(r.Units) || state.Hours[g] != 0 || !whole(unit.On) || !whole(unit.P) {
			return state, fmt.Errorf("gen %d is out of order or listed twice, or lacks on or p_mw in some period", unit.Gen)
		}
		state.Hours[g], state.MW[g] = unit.FinalHours, unit.P[r.Periods-1]
		if unit.FinalHours == 0 {
			state.Hours[g] = finalHours(unit.On, r.Hours(), 0)
		}
		if unit.Always {
			state.Always = append(state.Always, g)
		}
	}
	for i, store := range r.Storage {
		if store.Storage != i+1 || !whole(store.Level) {
			return state, fmt.Errorf("storage %d is out of order, or lacks level_mwh in some period", store.Storage)
		}
		state.MWh = append(state.MWh, store.Level[r.Periods-1])
	}
	r.addFinalSettings(&state)
	return state, nil
}

// addFinalSettings leaves out the devices whose setting is not known, as on a simpler network.
func (r *Result) addFinalSettings(state *study.State) {
	last := r.Periods - 1
	known := func(series Series) bool {
		return r.Network != "dc" && r.Network != "none" && last < len(series) && finite(series[last])
	}
	for _, shunt := range r.Shunts {
		if known(shunt.On) {
			state.Shunts = append(state.Shunts, shunt.On[last])
		}
	}
	state.Ratios, state.Degrees = map[int]float64{}, map[int]float64{}
	for _, tap := range r.Taps {
		if known(tap.Ratio) {
			state.Ratios[tap.Branch] = tap.Ratio[last]
		}
	}
	for _, shifter := range r.Shifters {
		if known(shifter.Shift) {
			state.Degrees[shifter.Branch] = shifter.Shift[last]
		}
	}
}

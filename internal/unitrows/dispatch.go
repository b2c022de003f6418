package unitrows

import (
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
)

// AddDispatch adds the output above Pmin, with its limits, ramps and cost.
// reserve, unless nil, is by period what the unit must be able to add to it.
func (r *Rows) AddDispatch(reserve []highs.Var) {
	first := len(r.Above)
	for t := first; t < len(r.On); t++ {
		r.Above = append(r.Above, r.model.AddVar(r.At(t).firstSlope(), 0, r.At(t).Pmax-r.At(t).Pmin))
	}
	r.curves = make([]*curve, len(r.On))
	for t := first; t < len(r.On); t++ {
		r.addCostCurve(t)
	}
	for t := first; t < len(r.On); t++ {
		top := []highs.Term{term(1, r.Above[t])}
		if reserve != nil {
			top = append(top, term(1, reserve[t]))
		} else if len(r.Offers) == 1 && r.At(t).Pmax == r.At(t).Pmin {
			continue
		}
		r.addCeiling(t, top[:len(top):len(top)])
		if r.Start != nil {
			r.addRamps(t, top[:len(top):len(top)])
			r.addFloor(t)
		}
	}
}

// Output returns the terms of weight times the output in a period.
func (r *Rows) Output(period int, weight float64) [2]highs.Term {
	return [2]highs.Term{term(weight, r.Above[period]), term(weight*r.At(period).Pmin, r.On[period])}
}

// addCeiling bounds top by Pmax, and by the ramps of a start and of a stop.
func (r *Rows) addCeiling(t int, top []highs.Term) {
	o := r.At(t)
	ceiling := slices.Concat(top, []highs.Term{term(o.Pmin-o.Pmax, r.On[t])})
	if r.Start == nil {
		r.atMost(0, ceiling...)
		return
	}
	afterStart, beforeStop := max(0, o.Pmax-r.StartupRamp), max(0, o.Pmax-r.ShutdownRamp)
	ceiling = ceiling[:len(ceiling):len(ceiling)]
	switch last := t+1 == len(r.On); {
	case last:
		r.atMost(0, append(ceiling, term(afterStart, r.Start[t]))...)
	case r.MinUp > 1 || afterStart == 0 || beforeStop == 0:
		r.atMost(0, append(ceiling, term(afterStart, r.Start[t]), term(beforeStop, r.Stop[t+1]))...)
	default: // a run of one period is under both ramps, but only the lower counts
		r.atMost(0, append(ceiling, term(afterStart, r.Start[t]), term(max(0, beforeStop-afterStart), r.Stop[t+1]))...)
		if afterStart != beforeStop || afterStart > 0 {
			r.atMost(0, append(ceiling, term(max(0, afterStart-beforeStop), r.Start[t]), term(beforeStop, r.Stop[t+1]))...)
		}
	}
}

func (r *Rows) addRamps(t int, top []highs.Term) {
	o, before := r.At(t), r.At(t-1)
	span := o.Pmax - o.Pmin
	if t == 0 {
		if r.InitialP == nil {
			return
		}
		was := *r.InitialP - o.Pmin
		if was+r.RampUp < span {
			r.atMost(0, append(top, term(-was-r.RampUp, r.On[0]))...)
		}
		if was > r.RampDown {
			r.atMost(0, term(-1, r.Above[0]), term(was-r.RampDown, r.On[0]))
		}
		return
	}
	// A change of Pmin takes its part of the ramps.
	if up := r.RampUp - (o.Pmin - before.Pmin); up < span {
		first := min(r.StartupRamp, o.Pmax) - o.Pmin
		r.atMost(0, append(top, term(-1, r.Above[t-1]), term(-up, r.On[t]), term(up-first, r.Start[t]))...)
	}
	if down := r.RampDown + (o.Pmin - before.Pmin); down < before.Pmax-before.Pmin {
		last := min(r.ShutdownRamp, before.Pmax) - before.Pmin
		r.atMost(0, term(1, r.Above[t-1]), term(-1, r.Above[t]), term(-down, r.On[t-1]), term(down-last, r.Stop[t]))
	}
}

// addFloor keeps a load from starting or stopping faster than its ramps.
func (r *Rows) addFloor(t int) {
	if depth := -r.At(t).Pmin - r.RampDown; depth > 0 {
		r.atMost(0, term(-1, r.Above[t]), term(depth, r.Start[t]))
	}
	if depth := -r.At(t).Pmin - r.RampUp; depth > 0 && t+1 < len(r.On) {
		r.atMost(0, term(-1, r.Above[t]), term(depth, r.Stop[t+1]))
	}
}

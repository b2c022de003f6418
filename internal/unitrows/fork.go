package unitrows

import (
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
)

// Fork adds another course of the unit's day, which shares all before period first and ends
// before period end. Unless it commits, it shares the switches throughout. Each of its own starts
// and stops costs weight times the unit's. The rows must have their dispatch.
func (r *Rows) Fork(first, end int, commits bool, weight float64) *Rows {
	shared := end
	if commits {
		shared = first
	}
	fork := &Rows{Unit: r.Unit, model: r.model, On: slices.Clone(r.On[:shared]), Above: slices.Clone(r.Above[:first])}
	fork.Weights = slices.Repeat([]float64{weight}, end)
	if r.Start != nil {
		fork.Start, fork.Stop = slices.Clone(r.Start[:shared]), slices.Clone(r.Stop[:shared])
	}
	fork.addCommitment(end)
	fork.AddDispatch(nil)
	if commits && first > 0 && fork.Start != nil {
		fork.addCeiling(first-1, sum(fork.Above[first-1:first])) // it may now stop after that period
	}
	return fork
}

// Fixed returns the unit in another model, held at a solution's values, to be forked there.
func (r *Rows) Fixed(model *highs.Model, values []float64) *Rows {
	hold := func(vars []highs.Var) (held []highs.Var) {
		for _, v := range vars {
			held = append(held, model.AddVar(0, values[v], values[v]))
		}
		return held
	}
	return &Rows{
		Unit: r.Unit, model: model, On: hold(r.On), Start: hold(r.Start), Stop: hold(r.Stop), Above: hold(r.Above),
	}
}

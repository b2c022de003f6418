package dcday

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
)

// proof is the least objective of the model when it had its first so many rows.
type proof struct {
	bound float64
	rows  int
}

// doubtful tells whether a row may deny a schedule that secures all the outages which the best one does.
func (d *day) doubtful(r row) bool { return !r.exact || d.best.insecure[r.Outage] }

// bound returns the highest that rests on no doubtful row.
func (d *day) bound() float64 {
	sound := slices.IndexFunc(d.rows, d.doubtful)
	if sound < 0 {
		sound = len(d.rows)
	}
	best := math.Inf(-1)
	for _, p := range d.proofs {
		if p.rows <= sound {
			best = max(best, p.bound)
		}
	}
	return best
}

// prove solves the MILP once more without its doubtful rows, if the bound needs that. It ends the search.
func (d *day) prove(ctx context.Context) error {
	var doubtful []highs.Row
	for _, r := range d.rows {
		if d.doubtful(r) {
			doubtful = append(doubtful, r.handle)
		}
	}
	if doubtful == nil || !d.serves(d.best) {
		return nil
	}
	d.Activity("proving the bound")
	d.model.DeleteRows(doubtful)
	settings := d.milpSettings(d.best)
	settings.NodeLimit = firstNodes
	milp, err := d.model.Solve(ctx, settings)
	if err == nil {
		d.proofs = append(d.proofs, proof{bound: milp.Bound})
	}
	return err
}

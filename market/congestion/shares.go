package congestion

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
)

// fitShares moves load among the default producers, if one's units cannot give its share by capacity.
// Otherwise it leaves their first answers in place.
func (r *run) fitShares(ctx context.Context) error {
	if len(r.gencos) < 2 || !r.gencos[0].LastResort {
		return nil
	}
	err := r.commitAll(ctx)
	if err != nil && !errors.Is(err, errUnserved) || err == nil && !slices.ContainsFunc(r.gencos, (*genco).buys) {
		return err
	}
	loads, err := r.nearestShares(ctx)
	if err != nil {
		return err
	}
	own := *r.Coordination
	own.Gencos = slices.Clone(own.Gencos)
	for m := range own.Gencos {
		own.Gencos[m].Load = loads[m]
	}
	r.Coordination = &own
	r.result.Assumptions = append(r.result.Assumptions,
		"producers: the shares of the load are the nearest to those that their units can give")
	return r.newGencos()
}

func (g *genco) buys() bool {
	return slices.ContainsFunc(g.purchase, func(v highs.Var) bool { return g.x[v] > shareRounding })
}

// nearestShares returns loads, by producer and period, that need the least purchases, and then
// differ least from the study's.
func (r *run) nearestShares(ctx context.Context) (loads [][]float64, err error) {
	const purchaseWeight, gap = 1000, 0.05
	model, err := r.library.NewModel()
	if err != nil {
		return nil, err
	}
	defer model.Close()
	supply := make([][][]highs.Term, len(r.gencos)) // by producer and period
	for m, g := range r.gencos {
		supply[m] = make([][]highs.Term, len(g.Load))
		for _, own := range g.rows {
			rows := unitrows.AddCommitment(model, own.Unit, len(g.Load))
			rows.AddDispatch(nil)
			for t := range g.Load {
				output := rows.Output(t, 1)
				supply[m][t] = append(supply[m][t], output[:]...)
			}
		}
	}
	for v := range model.AddVar(0, 0, 0) { // costs are the producers' own affair
		model.SetCost(v, 0)
	}
	for t := range r.study.Periods {
		var moved []highs.Term
		for m, g := range r.gencos {
			supply[m][t] = append(supply[m][t], highs.Term{
				Var: model.AddVar(purchaseWeight, 0, g.allowedPurchase(t)), Coefficient: 1,
			})
			change := []highs.Term{
				{Var: model.AddVar(1, 0, math.Inf(1)), Coefficient: 1}, {Var: model.AddVar(1, 0, math.Inf(1)), Coefficient: -1},
			}
			model.AddRow(g.Load[t], g.Load[t], slices.Concat(supply[m][t], change)...)
			moved = append(moved, change...)
		}
		model.AddRow(0, 0, moved...)
	}
	solution, err := solve(ctx, model, highs.Settings{Gap: gap, NodeLimit: mostNodes, Options: dayrows.ProofOptions()})
	if err != nil {
		return nil, err
	}
	loads = make([][]float64, len(supply))
	for m := range supply {
		for _, terms := range supply[m] {
			loads[m] = append(loads[m], highs.Sum(terms, solution.Values))
		}
	}
	return loads, nil
}

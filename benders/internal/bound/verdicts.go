package bound

import (
	"context"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/relax"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

// passedMW is what the final check tolerates in each balance and limit of the intact grid.
const passedMW = 0.01

// tryUnservable looks for that proof if a solution misses a row of the intact grid or a reserve.
func (p *part) tryUnservable(ctx context.Context, at *dispatch, settings highs.Settings) error {
	slacks := slices.Clone(p.day.Reserve)
	var ofOutages []highs.Row
	for _, h := range p.hours {
		slacks = append(slacks, h.slack)
		for _, r := range h.rows {
			if r.outage != intact {
				ofOutages = append(ofOutages, r.handle)
			}
		}
	}
	allowed := passedMW * float64(len(p.study.Network.Buses)+len(p.study.Units))
	if !slices.ContainsFunc(slacks, func(v highs.Var) bool { return at.Values[v] > allowed }) {
		return nil
	}
	strict, err := p.model.Clone()
	if err != nil {
		return err
	}
	defer strict.Close()
	strict.DeleteRows(ofOutages)
	for v := range at.Values {
		strict.SetCost(highs.Var(v), 0)
	}
	for _, v := range slacks {
		strict.SetBounds(v, 0, allowed)
	}
	solution, err := strict.Solve(ctx, settings)
	p.unservable = p.unservable || solution.Status == highs.Infeasible
	return err
}

// Unsecurable tells whether it is proved that no commitment secures an outage in a period. It is
// safe for concurrent use.
func Unsecurable(ctx context.Context, s *study.Study, period, outage int) bool {
	own := *s
	own.Security.Outages = s.Security.Outages[outage : outage+1]
	outages, units := relax.NewOutages(&own, period), s.UnitsIn(period)
	offers, idle := make([]relax.Offer, len(units)), make([]float64, len(units))
	for g := range units {
		if units[g].InService {
			offers[g].High = 1
		}
		if units[g].InService && s.Units[g].MustRun {
			offers[g].Low = 1
		}
	}
	denies := func(cut relax.Cut) bool {
		return cut.Finite() && cut.LeastMiss(units, offers) > passedMW/s.Network.BaseMVA
	}
	for _, margin := range outages.Margins(period, idle, idle) {
		if denies(outages.Cut(period, margin.Room)) {
			return true
		}
	}
	network := outages.Copy(period, 0)
	if network == nil {
		return false
	}
	answer := new(relax.Solver).Solve(ctx, network, period, offers, 1)
	return answer.Prices != nil && denies(answer.Prices.Cut(period))
}

package bound

import (
	"cmp"
	"context"
	"slices"
)

// cutCopies solves the relaxation after the few outages that may deny a dispatch.
func (p *part) cutCopies(ctx context.Context, h *hour, at *dispatch, switches stance) (added bool) {
	offers := heldAt(at.on[h.index], at.p[h.index])
	for _, outage := range p.suspects(h, at, switches) {
		answer := p.solve(ctx, h.period(), outage, offers, h.price)
		if switches != secure {
			p.futile[outage]++
		}
		if answer.Prices != nil && p.offer(h, answer.Prices.Cut(h.period()), outage, at, 0) {
			p.futile[outage], added = -p.patience, true
		}
	}
	return added
}

// suspects returns the outages that nearly bind in the master, and then those that bind in the search.
// Those whose copies have long given no cut are left out.
func (p *part) suspects(h *hour, at *dispatch, switches stance) (list []int) {
	var all []int
	for _, r := range h.rows {
		if r.outage != intact && r.Miss(at.on[h.index], at.p[h.index]) > -h.reach {
			all = append(all, r.outage)
		}
	}
	if switches != secure {
		all = append(all, h.binding...)
	}
	for _, outage := range all {
		if !h.waives(outage) && p.futile[outage] < p.patience && !slices.Contains(list, outage) {
			list = append(list, outage)
		}
	}
	slices.SortStableFunc(list, func(a, b int) int { return cmp.Compare(p.futile[a], p.futile[b]) })
	return list[:min(len(list), p.copies)]
}

package slave

import (
	"slices"

	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/internal/rules"
)

// Products that cost nothing seldom bind, since the outages need room too, and their awards would double the work of a
// solve. So they stay out of the NLP for as long as the room that it leaves can be shared out among them.

func areFree(holdings []rules.Holding) bool {
	priced := func(award rules.Award) bool { return award.Price > 0 }
	return !slices.ContainsFunc(holdings, func(h rules.Holding) bool { return slices.ContainsFunc(h.Awards, priced) })
}

// awardSpareRoom gives the hours whose products are out of the NLP their awards. Where that fails
// it poses them, and says so.
func (j *job) awardSpareRoom() (posed bool) {
	for _, h := range j.hours {
		if len(h.study.Products) == 0 || h.problem.Holdings != nil {
			continue
		}
		holdings := h.holdings()
		h.point.Awards = h.shareOut(holdings)
		if h.point.Awards == nil {
			h.problem.Holdings, posed = holdings, true
		}
	}
	return posed
}

// shareOut serves the fastest product first, from each unit by the room that it has left. It
// returns nil if one falls short.
func (h *hour) shareOut(holdings []opf.Holding) [][]float64 {
	products := h.study.Products
	awards, held := make([][]float64, len(products)), make([]float64, len(holdings))
	for _, k := range rules.FastestFirst(products) {
		awards[k] = make([]float64, len(h.point.P))
		room, total := make([]float64, len(holdings)), 0.0
		for i, holding := range holdings {
			if at := slices.IndexFunc(holding.Awards, func(a opf.Award) bool { return a.Product == k }); at >= 0 {
				limit := min(holding.Awards[at].Reach, holding.Room-holding.Sign*h.point.P[holding.Unit])
				room[i] = max(0, min(holding.Awards[at].Most, limit-held[i]))
				total += room[i]
			}
		}
		need := products[k].Need[h.task.Period]
		if total < need {
			return nil
		}
		for i, holding := range holdings {
			if room[i] > 0 {
				awards[k][holding.Unit] = room[i] * need / total
				held[i] += awards[k][holding.Unit]
			}
		}
	}
	return awards
}

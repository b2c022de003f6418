package opf

import (
	"math"
	"slices"
)

// eachAward visits every award with the index of its injection.
func (s *system) eachAward(visit func(h *holding, product, injection int)) {
	for i := range s.injections.holdings {
		h := &s.injections.holdings[i]
		for j, award := range h.Awards {
			visit(h, award.Product, h.first+j)
		}
	}
}

// stiffenProducts keeps the products' rows in the border, since only there are their awards accounted for.
func (s *system) stiffenProducts() {
	for _, row := range s.problem.ProductRows {
		if row != none {
			s.rows.gridGive[row] = math.Inf(1)
		}
	}
}

// condenseProducts gives the products' rows their coefficients of P: the awards that a unit gives up as it moves.
func (s *system) condenseProducts() {
	r := &s.rows
	r.places = r.places[:0]
	for _, row := range s.problem.ProductRows {
		r.places = append(r.places, slices.Index(r.stiff, row))
	}
	column := 0
	for i := range s.injections.holdings {
		h := &s.injections.holdings[i]
		if h.output.first == h.output.end {
			continue
		}
		for r.controls[column] != h.output {
			column = (column + 1) % len(r.controls)
		}
		h.pushOnly(none)
		h.respond(1)
		for j, award := range h.Awards {
			r.stiffRows.Row(r.places[award.Product])[column] -= h.links[j].step
		}
	}
}

// addAwardCompliance adds to the border's corner how the awards follow the products' prices while each P stays.
func (s *system) addAwardCompliance() {
	r := &s.rows
	for i := range s.injections.holdings {
		h := &s.injections.holdings[i]
		for j, pushed := range h.Awards {
			h.pushOnly(j)
			h.respond(0)
			row := r.schur.Corner.Row(r.places[pushed.Product])
			for k, award := range h.Awards {
				row[r.places[award.Product]] += h.links[k].step
			}
		}
	}
}

func (h *holding) pushOnly(award int) {
	h.excess = 0
	for j := range h.links {
		h.links[j].force, h.links[j].excess = 0, 0
	}
	if award != none {
		h.links[award].force = 1
	}
}

// addAwardSteps adds to the stiff rows' right-hand sides what the awards would do if nothing else moved.
func (s *system) addAwardSteps() {
	s.eachAward(func(h *holding, product, injection int) {
		s.rows.byStiff[s.rows.places[product]] += h.links[injection-h.first].step
	})
}

// pushAwards adds the change of the products' prices to the forces.
func (s *system) pushAwards() {
	s.eachAward(func(h *holding, product, injection int) {
		h.links[injection-h.first].force += s.rows.byStiff[s.rows.places[product]]
	})
}

// eachHoldingLimit visits the holdings' inequalities, each with a place that is the same in every problem of a study.
func (s *system) eachHoldingLimit(visit func(inequality, place int)) {
	products := len(s.problem.ProductRows)
	for _, h := range s.injections.holdings {
		first := h.Unit * (products + 2)
		for j, award := range h.Awards {
			visit(h.limit+j, first+award.Product)
		}
		visit(h.room(), first+products+int(max(0, h.Sign)))
	}
}

// readAwards also keeps the multipliers of their limits, for a warm start.
func (s *system) readAwards(sol *Solution, x, prices []float64) {
	products, units := len(s.problem.ProductRows), len(s.problem.Units)
	if products == 0 {
		return
	}
	for range products {
		sol.Awards = append(sol.Awards, make([]float64, units))
	}
	s.eachAward(func(h *holding, product, injection int) {
		award := &h.Awards[injection-h.first]
		held := clamp(x[injection], 0, award.Most)
		sol.Awards[product][h.Unit] = held
		sol.Cost += award.Price * held
	})
	sol.Warm.Holdings = make([]float64, units*(products+2))
	s.eachHoldingLimit(func(inequality, place int) { sol.Warm.Holdings[place] = prices[inequality] / s.scale })
}

// recallAwards sets the awards and the multipliers of their limits from the earlier solution.
func (s *system) recallAwards(x, prices []float64) {
	old := s.problem.Start
	if len(old.Awards) != len(s.problem.ProductRows) {
		return
	}
	s.eachAward(func(h *holding, product, injection int) {
		x[injection] = min(old.Awards[product][h.Unit], s.injections.list[injection].high)
	})
	s.eachHoldingLimit(func(inequality, place int) { prices[inequality] = s.scale * old.Warm.Holdings[place] })
}

package dayrows

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/rules"
)

// Purchase is one product in one period. If none of it is needed, it has no row.
type Purchase struct {
	Row    highs.Row
	awards map[int]highs.Var // by unit
}

func (d *Day) addProducts(t int) {
	purchases, sums := make([]Purchase, len(d.study.Products)), make([][]highs.Term, len(d.study.Products))
	for k := range purchases {
		purchases[k] = Purchase{Row: -1, awards: map[int]highs.Var{}}
	}
	for _, holding := range rules.Holdings(d.study, t) {
		for i, held := range d.addHolding(t, holding) {
			k := holding.Awards[i].Product
			purchases[k].awards[holding.Unit], sums[k] = held.Var, append(sums[k], held)
		}
	}
	base := d.study.Network.BaseMVA
	for k, product := range d.study.Products {
		if need := product.Need[t]; need > 0 {
			purchases[k].Row = d.model.AddRow(need-d.options.FreeMW/base, math.Inf(1), append(sums[k], d.lack(t))...)
		}
	}
	d.Purchases = append(d.Purchases, purchases)
}

// addHolding returns the awards. Each limit is times the unit's switch, which keeps a relaxation tight.
func (d *Day) addHolding(t int, holding rules.Holding) (held []highs.Term) {
	unit := d.Units[holding.Unit]
	span := unit.At(t).Pmax - unit.At(t).Pmin
	atMost := func(most float64, terms ...highs.Term) {
		d.model.AddRow(math.Inf(-1), 0, append(slices.Clip(terms), term(-most, unit.On[t]))...)
	}
	for i, award := range holding.Awards {
		held = append(held, term(1, d.model.AddVar(award.Price, 0, min(award.Most, award.Reach, span))))
		if award.Most < min(award.Reach, span) {
			atMost(award.Most, held[i])
		}
		lastOfItsSpeed := i+1 == len(holding.Awards) || holding.Awards[i+1].Reach > award.Reach
		if award.Reach < span && lastOfItsSpeed {
			atMost(award.Reach, held...)
		}
	}
	if holding.Down {
		d.model.AddRow(math.Inf(-1), 0, append(slices.Clip(held), term(-1, unit.Above[t]))...)
	} else {
		atMost(span, append(slices.Clip(held), term(1, unit.Above[t]))...)
	}
	return held
}

// AddCovers asks that the committed capacity cover each period's load and its products upward. A balance implies that,
// but only from these rows does a solver derive the cuts that close the gap of an hour which is short of reserve.
func (d *Day) AddCovers(loads []float64) (rows []highs.Row) {
	for t, load := range loads {
		need := 0.0
		for _, product := range d.study.Products {
			if !product.Down {
				need += product.Need[t]
			}
		}
		if need > 0 {
			capacity := rules.In(d.study, t)[0]
			rows = append(rows, d.model.AddRow(load+need, math.Inf(1), append(d.termsOf(t, capacity), d.lack(t))...))
		}
	}
	return rows
}

// Awards reads a period's, by product and unit, from the values of a solution.
func (d *Day) Awards(t int, values []float64) (awards [][]float64) {
	for _, purchase := range d.Purchases[t] {
		own := make([]float64, len(d.Units))
		for g, v := range purchase.awards {
			own[g] = max(0, values[v])
		}
		awards = append(awards, own)
	}
	return awards
}

// addBudget lets it give way like the reserve of its last period, so that any commitment has a solution.
func (d *Day) addBudget(budget rules.Budget) {
	terms := []highs.Term{term(-1/d.study.Network.BaseMVA, d.Reserve[budget.End-1])}
	for t := budget.First; t < budget.End; t++ {
		output := d.Units[budget.Unit].Output(t, 1)
		terms = append(terms, output[:]...)
	}
	d.model.AddRow(math.Inf(-1), budget.Most+d.options.FreeMW/d.study.Network.BaseMVA/d.study.Hours(), terms...)
}

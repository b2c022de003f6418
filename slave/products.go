package slave

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/internal/rules"
)

// productEaseMW is by how much a product gives in a pricing solve. One that takes all that the units can hold would
// otherwise have any price.
const productEaseMW = 0.01

// addProducts gives the running units their awards, and each product that is needed a rule.
func (h *hour) addProducts() {
	t := h.task.Period
	for _, product := range h.study.Products {
		place := -1
		if need := product.Need[t]; need > 0 {
			place = len(h.rules)
			row := opf.Row{ID: -1 - place, Bound: h.perUnit(reserveSlackMW) - need}
			h.rules = append(h.rules, ruleRow{Row: row, element: "product " + product.Name, reserve: true, edgeOf: -1})
		}
		h.productRules = append(h.productRules, place)
	}
	if !areFree(rules.Holdings(h.study, t)) {
		h.problem.Holdings = h.holdings()
	}
}

// holdings returns those of the running units. It is never nil, which in the problem means that the
// products are left out.
func (h *hour) holdings() []opf.Holding {
	list := []opf.Holding{}
	for _, holding := range rules.Holdings(h.study, h.task.Period) {
		if h.task.On[holding.Unit] > 0 {
			list = append(list, h.holdingOf(holding))
		}
	}
	return list
}

// holdingOf scales the limits by the unit's switch, and makes them finite.
func (h *hour) holdingOf(given rules.Holding) opf.Holding {
	g := given.Unit
	on, low, high := h.task.On[g], h.task.Low[g], h.task.High[g]
	top, bottom := max(high, on*h.ranges[g].Pmax), min(low, on*h.ranges[g].Pmin)
	if math.IsInf(top-bottom, 0) {
		ample := rules.Ample(h.study, h.task.Period)
		top, bottom = min(top, high+ample), max(bottom, low-ample)
	}
	holding := opf.Holding{Unit: g, Sign: 1, Room: top}
	if given.Down {
		holding.Sign, holding.Room = -1, -bottom
	}
	for _, award := range given.Awards {
		holding.Awards = append(holding.Awards, opf.Award{
			Product: award.Product, Price: award.Price, Most: on * award.Most, Reach: min(on*award.Reach, 2*(top-bottom)),
		})
	}
	return holding
}

// poseProducts says where their rows are, once the rules are the last of the problem's. Those that
// are left out ask for nothing.
func (h *hour) poseProducts(p *opf.Problem) {
	p.ProductRows = nil
	for _, row := range h.productRules {
		if row >= 0 {
			row += len(p.Rows) - len(h.rules)
		}
		if p.Holdings != nil {
			p.ProductRows = append(p.ProductRows, row)
		} else if row >= 0 {
			p.Rows[row].Bound = 1
		}
	}
}

func (h *hour) easeProducts() {
	h.rules = slices.Clone(h.rules) // a snapshot has the others
	for _, place := range h.productRules {
		if place >= 0 {
			h.rules[place].Bound += min(h.perUnit(productEaseMW), -h.rules[place].Bound/2)
		}
	}
}

func (h *hour) productPrices() (prices []float64) {
	for _, place := range h.productRules {
		price := 0.0
		if place >= 0 && h.priced.solution.Awards != nil {
			price = h.ofRules(h.priced.solution.RowPrice)[place]
		}
		prices = append(prices, price)
	}
	return prices
}

// linkBudgets keeps each unit within its energy for a day.
func (j *job) linkBudgets() {
	for _, budget := range rules.Budgets(j.hours[0].study) {
		link := opf.Link{Low: math.Inf(-1), High: budget.Most}
		for t := budget.First; t < budget.End; t++ {
			link.Terms = append(link.Terms, opf.Output{Problem: t, Unit: budget.Unit, Weight: 1})
		}
		j.links = append(j.links, link)
	}
}

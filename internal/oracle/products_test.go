package oracle

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/schedule"
)

type tinyProduct struct {
	Name      string      `json:"name"`
	Direction string      `json:"direction"`
	Minutes   float64     `json:"minutes"`
	MW        []float64   `json:"mw"`
	Gen       []int       `json:"gen"`
	Offers    []tinyOffer `json:"offers"`
}

type tinyOffer struct {
	Gen   int       `json:"gen"`
	Price []float64 `json:"price"`
	MW    float64   `json:"mw,omitempty"`
}

// addProducts has dice of its own, so that the rest of a seed's day does not depend on it. It also limits some energy.
func (day *tinyDay) addProducts(seed uint64) *tinyDay {
	d, periods := dice{rand.New(rand.NewPCG(seed, 41))}, len(day.load)
	dearest := []int{8, 8, 0}[seed%3] // the slaves have another way with products that are all free
	for k := range 1 + d.IntN(4) {
		product := tinyProduct{
			Name: fmt.Sprint("r", k), Direction: []string{"up", "up", "down"}[d.IntN(3)], Minutes: d.steps(10, 1, 3),
			MW: d.series(periods, func() float64 { return d.steps(2.5, 0, 3) }),
		}
		for _, u := range day.units {
			if u.Gen < len(day.units) && d.oneIn(5) {
				continue
			}
			price := d.series(periods, func() float64 { return d.steps(1.5, 0, dearest) })
			product.Gen = append(product.Gen, u.Gen)
			product.Offers = append(product.Offers, tinyOffer{Gen: u.Gen, Price: price, MW: d.rarely(4, 5)})
		}
		day.products = append(day.products, product)
	}
	for i := range day.units {
		if u := &day.units[i]; u.pmin >= 0 && d.oneIn(5) {
			u.MaxMWh = u.pmax * float64(periods) * day.hours() * d.steps(0.2, 1, 4)
		}
	}
	return day
}

// addAwards has a row for each set of products that could be called together.
func (p *plain) addAwards(u *tinyUnit, t int, on, mw highs.Var, most float64) {
	for direction, ramp := range map[string]float64{"up": u.RampUp, "down": u.RampDown} {
		room := sum{mw: 1, on: -u.pmin}
		if direction == "up" {
			room = sum{mw: -1, on: most}
		}
		var awards []highs.Var
		var minutes []float64
		for k, product := range p.products {
			if i := slices.Index(product.Gen, u.Gen); i >= 0 && product.Direction == direction {
				award := p.model.AddVar(product.Offers[i].Price[t]*p.hours(), 0, cmp.Or(product.Offers[i].MW, vast))
				room[award], p.bought[t][k][award] = -1, 1
				awards, minutes = append(awards, award), append(minutes, product.Minutes)
				p.holdAward(award, product.Name, u.Gen, t)
			}
		}
		p.row(0, room, inf)
		for set := 1; ramp > 0 && set < 1<<len(awards); set++ {
			called, longest := sum{}, 0.0
			for i, award := range awards {
				if set>>i&1 == 1 {
					called[award], longest = 1, max(longest, minutes[i])
				}
			}
			p.row(-inf, called, ramp*longest/60)
		}
	}
}

func (p *plain) holdAward(v highs.Var, name string, gen, t int) {
	const rounding = 1e-3
	for _, award := range p.awards {
		if award.Name == name && award.Gen == gen {
			p.row(award.MW[t]-rounding, sum{v: 1}, award.MW[t]+rounding)
		}
	}
}

// testProducts holds a result's awards and prices to the plain model at the result's commitment. The awards
// must be part of an optimum there, and each price must lie between what a little less of the product saves
// and what a little more costs.
func testProducts(t *testing.T, network string, served schedule.Status, seeds uint64) {
	const stepMW, priceRounding = 0.05, 0.05
	priced := 0
	eachSeed(t, seeds, func(t *testing.T, seed uint64) {
		day := drawDay(seed).addProducts(seed)
		day.store = nil // whose modes would leave the prices no slope to go by
		r := solve(t, day.study(t, network))
		judge(t, r, optimum(t, day), served, 2)
		if !r.HasSchedule() {
			return
		}
		day.committed = r.Units
		least := optimum(t, day)
		for k, reserve := range r.Reserves {
			period := int(seed) % len(day.load)
			need := &day.products[k].MW[period]
			slope := func(step float64) float64 {
				*need += step
				defer func() { *need -= step }()
				return (optimum(t, day) - least) / step / day.hours()
			}
			if math.Abs(reserve.MW[period]-*need) > 1e-3 {
				t.Errorf("%g MW of %s are bought, and %g are needed", reserve.MW[period], reserve.Name, *need)
			}
			low, high, price := slope(-stepMW), slope(stepMW), reserve.Price[period]
			if !(low-priceRounding <= price && price <= high+priceRounding) || math.IsInf(high, 1) && price > 1.01*low+1 {
				t.Errorf("%s costs $%g in period %d, and its slopes are %g and %g", reserve.Name, price, period+1, low, high)
			}
			if low > 0 && high-low < priceRounding {
				priced++
			}
		}
		day.awards = r.ReserveAwards
		if cost := optimum(t, day); cost > least+0.5+2e-4*math.Abs(least) {
			t.Errorf("with the awards held the day costs $%.2f, and $%.2f without", cost, least)
		}
	})
	if priced < int(seeds)/4 {
		t.Errorf("only %d prices had one right value above 0", priced)
	}
}

func TestProductsWithNoNetwork(t *testing.T)   { testProducts(t, "none", schedule.Optimal, 30) }
func TestProductsOnTheDCNetwork(t *testing.T)  { testProducts(t, "dc", schedule.Optimal, 15) }
func TestProductsOnALosslessGrid(t *testing.T) { testProducts(t, "ac", schedule.Secure, 30) }

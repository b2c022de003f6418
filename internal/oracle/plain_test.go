package oracle

import (
	"cmp"
	"math"
	"testing"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/testenv"
)

// vast is more MW than any tiny day has.
const vast = 500

var inf = math.Inf(1)

// sum is a linear expression.
type sum map[highs.Var]float64

// plain is a tiny day as a textbook would write it: in MW, with one switch for each unit and period,
// and each rule as an implication.
type plain struct {
	*tinyDay
	model *highs.Model
	// These go by period. cover is what counts toward the reserve, and zoneRoom toward that of the zone.
	supply, cover, zoneRoom []sum
	// bought goes by period and product.
	bought [][]sum
}

func (p *plain) row(low float64, s sum, high float64) {
	var terms []highs.Term
	for v, coefficient := range s {
		terms = append(terms, highs.Term{Var: v, Coefficient: coefficient})
	}
	p.model.AddRow(low, high, terms...)
}

func (p *plain) constant(value float64) highs.Var { return p.model.AddVar(0, value, value) }

// optimum returns the least cost of a day, which is infinite if it cannot be served.
func optimum(t *testing.T, day *tinyDay) float64 {
	t.Helper()
	p := &plain{tinyDay: day, model: testenv.Must(testenv.HiGHS(t).NewModel())(t)}
	defer p.model.Close()
	for range day.load {
		p.supply, p.cover, p.zoneRoom = append(p.supply, sum{}), append(p.cover, sum{}), append(p.zoneRoom, sum{})
		var bought []sum
		for range day.products {
			bought = append(bought, sum{})
		}
		p.bought = append(p.bought, bought)
	}
	for i := range day.units {
		p.addUnit(&day.units[i])
	}
	p.addStore()
	for period, mw := range day.load {
		p.addWindAndLoads(period)
		p.row(mw, p.supply[period], mw)
		p.row(mw+day.reserveMW, p.cover[period], inf)
		p.row(day.zoneMW, p.zoneRoom[period], inf)
		for k, product := range day.products {
			p.row(product.MW[period], p.bought[period][k], inf)
		}
	}
	settings := highs.Settings{Gap: 1e-8, Options: map[string]any{"presolve": "off", "mip_feasibility_tolerance": 1e-8}}
	return testenv.Must(p.model.Solve(t.Context(), settings))(t).Objective
}

func (p *plain) addUnit(u *tinyUnit) {
	var on, mw []highs.Var
	energy := sum{}
	for t := range p.load {
		most, may, must := u.pmax, 1.0, 0.0
		if u.Available != nil {
			most = u.Available[t]
		}
		if most < u.pmin || t+1 == u.outIn {
			may = 0
		} else if u.MustRun {
			must = 1
		}
		if p.committed != nil {
			must, may = p.committed[u.Gen-1].On[t], p.committed[u.Gen-1].On[t]
		}
		on = append(on, p.model.AddInteger(u.noLoad*p.hours(), must, may))
		mw = append(mw, p.model.AddVar(u.price*p.hours(), -vast, vast))
		p.row(0, sum{mw[t]: 1, on[t]: -u.pmin}, inf)
		p.row(0, sum{mw[t]: -1, on[t]: most}, inf)
		p.row(0, sum{p.model.AddVar(u.steeper*p.hours(), 0, inf): 1, mw[t]: -1, on[t]: u.middle()}, inf)
		p.supply[t][mw[t]], p.cover[t][on[t]] = 1, most
		if u.Gen <= 2 {
			p.zoneRoom[t][on[t]], p.zoneRoom[t][mw[t]] = most, -1
		}
		p.addAwards(u, t, on[t], mw[t], most)
		energy[mw[t]] = p.hours()
	}
	p.row(-inf, energy, cmp.Or(u.MaxMWh, inf))
	history := p.withPast(u, on)
	p.addSwitching(u, history)
	p.addRamps(u, history[past-1:], mw)
}

// past is more periods than any rule looks back.
const past = 8

// withPast puts the switches before the day in front. A unit with no initial state has always been as it starts.
func (p *plain) withPast(u *tinyUnit, on []highs.Var) (history []highs.Var) {
	for ago := past; ago > 0; ago-- {
		switch sinceSwitch := float64(ago)*p.hours() <= math.Abs(u.InitialHours); {
		case u.InitialHours == 0:
			history = append(history, p.model.AddVar(0, 0, 1))
			p.row(0, sum{history[len(history)-1]: 1, on[0]: -1}, 0)
		case sinceSwitch == (u.InitialHours > 0):
			history = append(history, p.constant(1))
		default:
			history = append(history, p.constant(0))
		}
	}
	return append(history, on...)
}

func (p *plain) addSwitching(u *tinyUnit, on []highs.Var) {
	periodsOf := func(hours float64) int { return int(math.Round(hours / p.hours())) }
	for t := past; t < len(on); t++ {
		for ago := 1; ago < periodsOf(u.MinUp); ago++ { // a start so long ago keeps it on
			p.row(0, sum{on[t]: 1, on[t-ago]: -1, on[t-ago-1]: 1}, inf)
		}
		for ago := 1; ago < periodsOf(u.MinDown); ago++ {
			p.row(-1, sum{on[t]: -1, on[t-ago]: 1, on[t-ago-1]: -1}, inf)
		}
		p.row(0, sum{p.model.AddVar(u.ShutdownCost, 0, 1): 1, on[t-1]: -1, on[t]: 1}, inf)
		paid := p.model.AddVar(1, 0, inf)
		for _, start := range append([][2]float64{{p.hours(), u.StartupCost}}, u.ColdStarts...) {
			due := sum{paid: 1, on[t]: -start[1]}
			for ago := 1; ago <= periodsOf(start[0]); ago++ {
				due[on[t-ago]] = start[1]
			}
			p.row(0, due, inf)
		}
	}
}

// addRamps takes the switches from the period before the day.
func (p *plain) addRamps(u *tinyUnit, on, mw []highs.Var) {
	up, down := cmp.Or(u.RampUp*p.hours(), vast), cmp.Or(u.RampDown*p.hours(), vast)
	first, last := cmp.Or(u.StartupRamp, max(up, u.pmin)), cmp.Or(u.ShutdownRamp, max(down, u.pmin))
	for t := range mw {
		var was highs.Var
		switch {
		case t > 0:
			was = mw[t-1]
		case u.InitialMW != nil:
			was = p.constant(*u.InitialMW)
		case u.InitialHours < 0:
			was = p.constant(0)
		default:
			continue
		}
		p.row(-inf, sum{mw[t]: 1, was: -1, on[t]: first - up}, first)
		p.row(-inf, sum{was: 1, mw[t]: -1, on[t+1]: last - down}, last)
	}
}

// inject adds something that counts toward the reserve by what it gives.
func (p *plain) inject(t int, price, low, high float64) highs.Var {
	v := p.model.AddVar(price*p.hours(), low, high)
	p.supply[t][v], p.cover[t][v] = 1, 1
	return v
}

func (p *plain) addStore() {
	s := p.store
	if s == nil {
		return
	}
	oneWay, gained := math.Sqrt(s.Efficiency), sum{}
	for t := range p.load {
		out, in, discharging := p.inject(t, 0, 0, s.MW), p.inject(t, 0, -s.ChargeMW, 0), p.model.AddInteger(0, 0, 1)
		p.row(0, sum{discharging: s.MW, out: -1}, inf)
		p.row(-s.ChargeMW, sum{in: 1, discharging: -s.ChargeMW}, inf)
		gained[out], gained[in] = -p.hours()/oneWay, -p.hours()*oneWay
		p.row(-s.Initial, gained, s.MWh-s.Initial)
	}
	p.row(s.Final-s.Initial, gained, inf)
}

func (p *plain) addWindAndLoads(t int) {
	if p.wind != nil {
		blowing := p.wind.Available[t]
		p.inject(t, 0, blowing, blowing)
		p.supply[t][p.model.AddVar(p.wind.Price*p.hours(), 0, blowing)] = -1
	}
	from := 0.0
	for _, bid := range p.demand {
		p.inject(t, bid[1], from-bid[0], 0)
		from = bid[0]
	}
	if p.shedPrice > 0 {
		p.inject(t, p.shedPrice, 0, p.load[t])
	}
}

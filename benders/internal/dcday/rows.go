package dcday

import (
	"maps"
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/dcgrid"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

// toleranceMW is how far a limit may be passed after an outage that counts as secure.
const toleranceMW = 0.1

// row is a limit that the MILP has. It gives way by slack MW, at a price for each.
type row struct {
	contingency.Limit
	period int
	handle highs.Row
	slack  highs.Var
	price  float64
	byLoad []float64
	// exact means that the row is the limit itself, and not only its tangent.
	exact bool
	// eased means that even the relaxation passes it.
	eased bool
}

func (r *row) isBalance() bool { return r.Outage == intact && isRoom(r.Kind) }

func isRoom(kind contingency.Kind) bool {
	return kind == contingency.Headroom || kind == contingency.Footroom
}

func (d *day) addBalances() error {
	idle := d.pointOf(make([]float64, len(d.Units)), make([]float64, len(d.Units)))
	for t := range d.Periods {
		if !d.apply(t, intact) {
			return dcgrid.ErrSingular
		}
		d.solve(t, &idle)
		load := 0.0
		for _, in := range d.islands {
			load += in.deficit
			for kind, excess := range []float64{in.deficit, -in.deficit} {
				limit := contingency.Limit{Outage: intact, Kind: contingency.Headroom + contingency.Kind(kind), Element: in.bus}
				d.add(t, contingency.Breach{Limit: limit, Excess: excess}, balancePrice)
			}
		}
		d.loads = append(d.loads, load)
	}
	return nil
}

// add writes a breach of the solved state as a row.
func (d *day) add(t int, b contingency.Breach, price float64) {
	c, byLoad := d.linearise(b)
	terms, level := d.termsOf(t, c)
	r := row{Limit: b.Limit, period: t, slack: d.model.AddVar(price, 0, math.Inf(1)), price: price, byLoad: byLoad}
	r.handle = d.model.AddRow(math.Inf(-1), -level,
		append(terms, highs.Term{Var: r.slack, Coefficient: -1 / d.Network.BaseMVA})...)
	r.exact = isRoom(b.Kind) || !d.responds
	d.rows = append(d.rows, r)
}

// termsOf takes a term that is only rounding at its least, so that the row stays valid.
func (d *day) termsOf(t int, c *cut.Cut) (terms []highs.Term, level float64) {
	const faintMW = 1e-6
	level = c.Level
	add := func(slope float64, v highs.Var, most float64) {
		if math.Abs(slope)*most*d.Network.BaseMVA < faintMW {
			level += min(0, slope*most)
		} else {
			terms = append(terms, highs.Term{Var: v, Coefficient: slope})
		}
	}
	for g, unit := range d.vars.Units {
		if unit != nil {
			o := unit.At(t)
			add(c.P[g], unit.Above[t], o.Pmax-o.Pmin)
			add(c.On[g]+c.P[g]*o.Pmin, unit.On[t], 1)
		}
	}
	return terms, level
}

// boundIntactSlack sets how far the reserves and the intact grid's rows may give way.
func (d *day) boundIntactSlack(most float64) {
	for _, lack := range d.vars.Reserve {
		d.model.SetBounds(lack, 0, most)
	}
	for _, r := range d.rows {
		if r.Outage == intact {
			d.model.SetBounds(r.slack, 0, most)
		}
	}
}

// boundOutageSlack sets how far the rows of outages may give way, but for those that are eased.
func (d *day) boundOutageSlack(most float64) {
	for _, r := range d.rows {
		if r.Outage != intact && !r.eased {
			d.model.SetBounds(r.slack, 0, most)
		}
	}
}

// mayDoBetter tells whether a dispatch passes a limit after an outage that another commitment may keep.
func (d *day) mayDoBetter(x *dispatch) bool {
	return !d.unsecurable && slices.ContainsFunc(x.rows, func(r row) bool {
		return r.Outage != intact && !r.eased && x.excess(&r) > marginMW
	})
}

// easeUnavoidable lowers the price of the limits after outages that even the relaxation passes.
func (d *day) easeUnavoidable(relaxed *dispatch) {
	for i := range relaxed.rows {
		if r := &d.rows[i]; r.Outage != intact && relaxed.excess(r) > marginMW {
			r.price, r.eased = min(r.price, d.Security.EasingPrice/d.Network.BaseMVA), true
			d.model.SetCost(r.slack, r.price)
		}
	}
}

// findBroken checks a dispatch state by state.
func (d *day) findBroken(x *dispatch) {
	x.insecure = map[int]bool{}
	for outage := intact; outage < len(d.Security.Outages) && d.Model == study.DC; outage++ {
		for t := range x.points {
			matters := outage == intact ||
				d.Security.Outages[outage].MoreLoad == 0 && d.sets[t].Matters(outage, t, x.points[t].On)
			if !matters || !d.apply(t, outage) {
				continue
			}
			d.solve(t, &x.points[t])
			for _, b := range d.breaches(nil, marginMW/d.Network.BaseMVA) {
				x.broken = append(x.broken, breach{b, t})
				if outage != intact && b.Excess*d.Network.BaseMVA > toleranceMW {
					x.insecure[outage] = true
				}
			}
		}
	}
}

// addBroken adds the worst breach of each element in each period, but for those that the LP knows it is passing.
func (d *day) addBroken(x *dispatch) (added bool) {
	type place struct {
		contingency.Limit
		period int
	}
	passed, worst := map[place]bool{}, map[place]contingency.Breach{}
	for _, r := range x.rows {
		if x.excess(&r) > marginMW/2 {
			passed[place{r.Limit, r.period}] = true
		}
	}
	for _, b := range x.broken {
		element := place{contingency.Limit{Outage: min(b.Outage, 0), Kind: b.Kind, Element: b.Element}, b.period}
		if !passed[place{b.Limit, b.period}] && b.Excess > worst[element].Excess {
			worst[element] = b.Breach
		}
	}
	order := func(p place) []int { return []int{worst[p].Outage, p.period, int(p.Kind), p.Element} }
	for _, p := range slices.SortedFunc(maps.Keys(worst), func(a, b place) int {
		return slices.Compare(order(a), order(b))
	}) {
		b, price := worst[p], outagePrice*d.dearness
		if b.Outage == intact {
			price = intactPrice * d.dearness
		}
		d.apply(p.period, b.Outage)
		d.solve(p.period, &x.points[p.period])
		d.add(p.period, b, price)
	}
	return len(worst) > 0
}

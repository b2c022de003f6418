package stochastic

import (
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/denselp"
)

// relief is one state after a failure, with the schedule given as numbers. It is a merit order of the units' moves and
// of shedding, under the few limits that this would break. A study has thousands, so no library is called.
type relief struct {
	*clearing
	k, period int
	schedule  []position
	modes     []mode
	// windows, unless nil, are the outputs that the ramps leave each unit.
	windows []window
	// allowance is the most load that may be shed, if sheds.
	sheds     bool
	allowance float64
	// weight multiplies all costs but emergency, which is the price of a missed balance or limit.
	weight, emergency float64
	// spare is added to each reserve.
	spare float64

	// The solution. outputs and changes of cost go by unit, and shed and prices by bus.
	outputs, changes, shed, prices []float64
	excess                         float64
	// rent is what the flow limits earn, and shedRent the price of the allowance.
	rent, shedRent float64

	loads   []float64
	columns []column
	rows    []row
}

type window struct{ low, high float64 }

// column is power that can be had at a bus, from a unit or by shedding.
type column struct {
	unit, bus    int
	price, width float64
}

const shedding = -1

// row bounds a sum of the columns. A row of the network has factors, by bus, on all that is injected, and gives way
// in an emergency.
type row struct {
	low, high   float64
	factors     []float64
	coefficient func(column) float64
	// rating is 0 unless it is a branch's, which carries idleFlow when nothing is injected.
	rating, idleFlow float64
	isAllowance      bool
}

// change is the cost beyond the schedule's.
func (r *relief) change() (total float64) {
	for _, own := range r.changes {
		total += own
	}
	for bus, shed := range r.shed {
		total += r.LostLoad[r.period][bus] * shed
	}
	return total
}

func (r *relief) solve() error {
	r.loads, r.columns, r.rows = r.load(r.k, r.period), r.columns[:0], r.rows[:0]
	lowest, leastChanges := make([]float64, len(r.units)), make([]float64, len(r.units))
	for i := range r.units {
		lowest[i], leastChanges[i] = r.addMoves(i)
	}
	r.outputs, r.shed = lowest, nil
	injected := r.injections()
	r.addBalances(injected)
	for limited, mayShed := map[int]bool{}, r.sheds; ; {
		x, multipliers := r.program().Solve()
		if x == nil {
			return fmt.Errorf("no dispatch was found after %s in period %d", &r.Failures[r.k].Outage, r.period+1)
		}
		r.read(x, lowest, leastChanges)
		r.readPrices(multipliers)
		if mayShed && r.wouldShed() {
			mayShed = false
			r.addShedding(lowest)
			continue
		}
		known := len(r.rows)
		r.addBrokenRatings(injected, limited)
		r.addBrokenShedding(lowest)
		if len(r.rows) == known {
			return nil
		}
	}
}

func (r *relief) injections() []float64 {
	injections := make([]float64, len(r.loads))
	for bus, load := range r.loads {
		injections[bus] = -load
	}
	for bus, shed := range r.shed {
		injections[bus] += shed
	}
	for i, p := range r.outputs {
		injections[r.units[i].bus] += p
	}
	return injections
}

func (r *relief) addBalances(injected []float64) {
	g := r.grid(r.k, r.period)
	for range g.Islands {
		r.rows = append(r.rows, row{factors: make([]float64, len(injected))})
	}
	for bus, island := range g.Island {
		own := &r.rows[island]
		own.factors[bus], own.low, own.high = 1, own.low-injected[bus], own.high-injected[bus]
	}
}

// wouldShed tells whether the price is anywhere above the value of load. Most states can do without those columns.
func (r *relief) wouldShed() bool {
	for bus, price := range r.prices {
		if price > r.weight*r.LostLoad[r.period][bus] {
			return true
		}
	}
	return false
}

// addShedding is (9). A demand may be shed too, as far as it draws.
func (r *relief) addShedding(lowest []float64) {
	for bus, load := range r.loads {
		most := max(load, 0)
		for _, i := range r.demandsAt[bus] {
			most -= lowest[i]
		}
		if most > 0 {
			r.columns = append(r.columns, column{shedding, bus, r.LostLoad[r.period][bus], most})
		}
	}
	if !math.IsInf(r.allowance, 1) {
		isShed := func(c column) float64 { return flag(c.unit == shedding) }
		r.rows = append(r.rows, row{low: math.Inf(-1), high: max(0, r.allowance), coefficient: isShed, isAllowance: true})
	}
}

// addBrokenShedding adds a row for each bus that sheds more than its demands are left to draw.
func (r *relief) addBrokenShedding(lowest []float64) {
	for bus, shed := range r.shed {
		most, now := max(r.loads[bus], 0), shed
		for _, i := range r.demandsAt[bus] {
			most, now = most-lowest[i], now+r.outputs[i]-lowest[i]
		}
		if now > most+r.tolerance()/1000 {
			counts := func(c column) float64 {
				return flag(c.bus == bus && (c.unit == shedding || slices.Contains(r.demandsAt[bus], c.unit)))
			}
			r.rows = append(r.rows, row{low: math.Inf(-1), high: most, coefficient: counts})
		}
	}
}

func (r *relief) addBrokenRatings(injected []float64, limited map[int]bool) {
	if !r.isRated {
		return
	}
	g := r.grid(r.k, r.period)
	var before, idle []float64
	for branch, flow := range g.Flows(r.injections()) {
		rating := r.rating(r.k, branch)
		if rating == 0 || math.Abs(flow) <= rating+r.tolerance()/1000 || limited[branch] {
			continue
		}
		if before == nil {
			before, idle = g.Flows(injected), g.Flows(make([]float64, len(injected)))
		}
		limited[branch] = true
		r.rows = append(r.rows, row{
			low: -rating - before[branch], high: rating - before[branch], factors: g.Factors(branch), rating: rating,
			idleFlow: idle[branch],
		})
	}
}

// program has the columns first, and then two for each row by which it may give way.
func (r *relief) program() *denselp.Program {
	size := len(r.columns) + 2*len(r.rows)
	lp := &denselp.Program{Cost: make([]float64, size), Low: make([]float64, size), High: make([]float64, size)}
	for j, c := range r.columns {
		lp.Cost[j], lp.High[j] = r.weight*c.price, c.width
	}
	for i, own := range r.rows {
		coefficients := make([]float64, size)
		for j, c := range r.columns {
			if own.factors != nil {
				coefficients[j] = own.factors[c.bus]
			} else {
				coefficients[j] = own.coefficient(c)
			}
		}
		for way, sign := range [...]float64{1, -1} {
			if j := len(r.columns) + 2*i + way; own.factors != nil {
				coefficients[j], lp.Cost[j], lp.High[j] = sign, r.emergency, math.Inf(1)
			}
		}
		lp.AddRow(coefficients, own.low, own.high)
	}
	return lp
}

func (r *relief) read(x, lowest, leastChanges []float64) {
	const rounding = 1e-10
	r.outputs, r.changes, r.shed, r.excess = slices.Clone(lowest), slices.Clone(leastChanges), nil, 0
	for j, c := range r.columns {
		switch {
		case c.unit != shedding:
			r.outputs[c.unit] += x[j]
			r.changes[c.unit] += c.price * x[j]
		case x[j] > rounding:
			if r.shed == nil {
				r.shed = make([]float64, len(r.loads))
			}
			r.shed[c.bus] = x[j]
		}
	}
	for _, amount := range x[len(r.columns):] {
		r.excess += amount
	}
}

func (r *relief) readPrices(multipliers []float64) {
	r.prices, r.rent, r.shedRent = make([]float64, len(r.loads)), 0, 0
	for i, own := range r.rows {
		for bus, factor := range own.factors {
			r.prices[bus] -= multipliers[i] * factor
		}
		r.rent += math.Abs(multipliers[i])*own.rating - multipliers[i]*own.idleFlow
		if own.isAllowance {
			r.shedRent = max(0, multipliers[i])
		}
	}
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

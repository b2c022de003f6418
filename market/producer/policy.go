package producer

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/study"
)

// reach is how many deviations of the price the grid and each hour's step cover.
const reach = 6

// status counts the hours that a unit has been on (+) or off (-), up to its minimum time.
type status int

// rules are a unit's minimum times and its costs of switching.
type rules struct {
	*study.Plant
	up, down status
}

// rulesOf cuts the minimum times where the horizon cannot tell them from longer ones.
func rulesOf(u *study.Plant, hours int) rules {
	most := hours + max(u.InitialHours, -u.InitialHours) + 1
	return rules{u, status(min(max(u.MinUp, 1), most)), -status(min(max(u.MinDown, 1), most))}
}

// all lists the statuses, on first.
func (r *rules) all() (all []status) {
	for s := status(1); s <= r.up; s++ {
		all = append(all, s)
	}
	for s := status(-1); s >= r.down; s-- {
		all = append(all, s)
	}
	return all
}

func (r *rules) stay(s status) status {
	if s > 0 {
		return min(s+1, r.up)
	}
	return max(s-1, r.down)
}

// change returns the status after a switch, and its cost, which is infinite if it is too soon.
func (r *rules) change(s status) (next status, cost float64) {
	next, cost = 1, r.StartupCost
	if s > 0 {
		next, cost = -1, r.ShutdownCost
	}
	if s != r.up && s != r.down {
		cost = math.Inf(1)
	}
	return next, cost
}

// choose takes the better of staying and switching, given what each next status is worth. It also
// returns how much better running is than not.
func (r *rules) choose(s status, worth func(status) float64) (value, advantage float64) {
	next, cost := r.change(s)
	stays, changes := worth(r.stay(s)), worth(next)-cost
	if s > 0 {
		return max(stays, changes), stays - changes
	}
	return max(stays, changes), changes - stays
}

// initial is the unit's own status, or if it has none the better of the two that are free.
func (r *rules) initial(value func(status) float64) status {
	switch {
	case r.InitialHours != 0:
		return min(max(status(r.InitialHours), r.down), r.up)
	case value(r.down) > value(r.up):
		return r.down
	}
	return r.up
}

// priceGrid holds deviations of the price's level from its hour's mean.
type priceGrid struct {
	*study.PriceModel
	low, step float64
	size      int
}

// chances are those of the nodes from first on.
type chances struct {
	first   int
	weights []float64
}

func newGrid(m *study.PriceModel, start, step float64) priceGrid {
	const mostNodes = 4000
	spread := reach * m.Volatility / math.Sqrt(1-m.Persistence*m.Persistence)
	low, high := min(0, start)-spread, max(0, start)+spread
	step = max(step*m.Volatility, (high-low)/mostNodes)
	return priceGrid{m, low, step, int(math.Ceil((high-low)/step)) + 1}
}

func (g *priceGrid) node(i int) float64 { return g.low + g.step*float64(i) }

// after returns where the price goes in an hour from a deviation.
func (g *priceGrid) after(deviation float64) chances {
	mean, spread := g.Persistence*deviation, max(g.Volatility, g.step/2)
	index := func(x float64) int { return min(max(int(math.Round((x-g.low)/g.step)), 0), g.size-1) }
	c := chances{first: index(mean - reach*spread)}
	for i := c.first; i <= index(mean+reach*spread); i++ {
		c.weights = append(c.weights, math.Exp(-math.Pow((g.node(i)-mean)/spread, 2)/2))
	}
	floats.Scale(1/floats.Sum(c.weights), c.weights)
	return c
}

func (c *chances) mean(values []float64) float64 {
	return floats.Dot(c.weights, values[c.first:][:len(c.weights)])
}

// policy says, in each hour, whether to run, given the status and the last hour's price.
type policy struct {
	rules
	priceGrid
	start int
	// advantage is that of running, by hour, for a unit that is free to stop and one that is free
	// to start, by node.
	advantage [][2][]float64
	// worth is, for the first two hours, what each status from then on earns, by that hour's node.
	worth [2]map[status][]float64
}

// newPolicy is the stochastic dynamic programme of Section VII, from the last hour back.
func newPolicy(ctx context.Context, s *seller, grid priceGrid, start, hours int) (*policy, error) {
	p := &policy{rules: rulesOf(&s.Unit, hours), priceGrid: grid, start: start, advantage: make([][2][]float64, hours)}
	moves := make([]chances, p.size)
	for i := range moves {
		moves[i] = p.after(p.node(i))
	}
	var profits [len(p.Mean)][]float64
	statuses, values := p.all(), map[status][]float64{}
	for _, st := range statuses {
		values[st] = make([]float64, p.size)
	}
	for k := hours - 1; k >= 0; k-- {
		hour := p.hourOf(k)
		for i := len(profits[hour]); i < p.size; i++ {
			profits[hour] = append(profits[hour], s.expect(p.Price(p.Mean[hour]+p.node(i))).profit)
		}
		for st := range p.up {
			floats.Add(values[st+1], profits[hour])
		}
		if k < len(p.worth) {
			p.worth[k] = values
		}
		values = p.stepBack(k, statuses, values, moves)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return p, nil
}

func (p *policy) hourOf(k int) int { return (p.start + k + len(p.Mean)) % len(p.Mean) }

func (p *policy) stepBack(k int, statuses []status, worth map[status][]float64, moves []chances) map[status][]float64 {
	expected, values := map[status][]float64{}, map[status][]float64{}
	for _, st := range statuses {
		row, own := make([]float64, p.size), worth[st]
		for i := range moves {
			row[i] = moves[i].mean(own)
		}
		expected[st] = row
	}
	for _, st := range statuses {
		row, advantage := make([]float64, p.size), make([]float64, p.size)
		for i := range row {
			row[i], advantage[i] = p.choose(st, func(next status) float64 { return expected[next][i] })
		}
		values[st] = row
		if free := slices.Index([]status{p.up, p.down}, st); free >= 0 {
			p.advantage[k][free] = advantage
		}
	}
	return values
}

// value is the expected profit from one of the first two hours on.
func (p *policy) value(k int, s status, deviation float64) (value float64, runs bool) {
	next := p.after(deviation)
	value, advantage := p.choose(s, func(s status) float64 { return next.mean(p.worth[k][s]) })
	return value, advantage > 0
}

func (p *policy) begin(deviation float64) (s status, value float64) {
	at := func(s status) float64 {
		value, _ := p.value(0, s, deviation)
		return value
	}
	return p.initial(at), at(p.initial(at))
}

// follow returns the status in an hour, and what getting there costs.
func (p *policy) follow(k int, s status, deviation float64) (next status, cost float64) {
	if free := slices.Index([]status{p.up, p.down}, s); free >= 0 {
		place := min(max((deviation-p.low)/p.step, 0), float64(p.size-1))
		i, row := min(int(place), p.size-2), p.advantage[k][free]
		if runs := row[i]+(place-float64(i))*(row[i+1]-row[i]) > 0; runs != (s > 0) {
			return p.change(s)
		}
	}
	return p.stay(s), 0
}

// threshold is the last hour's price above which a free unit runs: -Inf if always, and NaN if never.
func (p *policy) threshold(k, free int) float64 {
	row := p.advantage[k][free]
	switch i := slices.IndexFunc(row, func(advantage float64) bool { return advantage > 0 }); i {
	case -1:
		return math.NaN()
	case 0:
		return math.Inf(-1)
	default:
		return p.Price(p.Mean[p.hourOf(k-1)] + p.node(i) - p.step*row[i]/(row[i]-row[i-1]))
	}
}

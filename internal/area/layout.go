package area

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/blocklu"
	"github.com/acscuc/acscuc/internal/sparse"
)

const (
	// leastRange gives a quantity with no range an interior.
	leastRange = 1e-6
	// unservedFactor times the dearest lost load is the price of what the market cannot serve.
	unservedFactor = 10
	// The objective is scaled so that power in an average scenario costs about typicalPrice.
	typicalPrice = 100
)

// The variables of a period's first stage are these three, each for all its units.
const (
	reserveUp = iota
	reserveDown
	output
	stageKinds
)

// system is the QP as an ipopt.System. Each period has its first stage and then its states.
type system struct {
	*Data
	layout  *blocklu.Layout
	entries [][4]int32 // by line, its blocks in a state's matrix
	periods []period
	scale   float64
	threads int
	// anchors are the buses whose angle is held at 0.
	anchors []int
	// sizes counts the variables, the equalities and the inequalities, and x is the point that was
	// evaluated last.
	sizes [3]int
	x     []float64
	// inverse is that of the inequalities' diagonal in the last factorisation.
	inverse []float64
}

type period struct {
	index int
	units []int // those with any capacity
	first int   // its first variable
	// limits are the first stage's own, from inequality z on.
	limits []limit
	z      int
	states []state

	// schur is what the states leave of the first stage. ramps holds, by unit, the weight that
	// ties it to the period before.
	schur sparse.Dense
	ramps []ramp
	scratch
}

// limit says that a·x[i] + b·x[j] is at most bound.
type limit struct {
	i, j        int
	a, b, bound float64
}

type ramp struct {
	before int // the unit's place in the period before
	weight float64
}

// state is the network in one period of the market or of a scenario. Its variables are the angles,
// each source, and outside the market each unit's output. Its inequalities come in pairs, for each
// rated line, each source and each unit.
type state struct {
	index   int
	weight  float64
	x, y, z int
	lines   []int32
	rated   []ratedLine
	sources []source
	units   []int32 // places among the period's
	pinned  []int32 // one node of each island that has no tie
	borders []border

	factors *blocklu.Factors
	// Of the last factorisation, by source and then by unit: the inverse of its curvature.
	compliance []float64
	// response is by unit how its output follows its three variables of the first stage.
	response [][stageKinds]float64
}

type ratedLine struct {
	line   int32
	rating float64
}

// source is wind, or load that is shed.
type source struct {
	bus        int32
	wind       int32 // or -1
	most, cost float64
}

func newSystem(d *Data, threads int) *system {
	s := &system{Data: d, threads: threads}
	var edges [][2]int32
	for _, line := range d.Lines {
		edges = append(edges, [2]int32{int32(line.From), int32(line.To)})
	}
	s.layout = blocklu.NewLayout(s.nodes(), edges)
	for _, line := range d.Lines {
		f, t := s.layout.Position[line.From], s.layout.Position[line.To]
		s.entries = append(s.entries, [4]int32{
			s.layout.Index(f, f), s.layout.Index(f, t), s.layout.Index(t, f), s.layout.Index(t, t),
		})
	}
	s.scale = typicalPrice * float64(len(d.Scenarios)) / s.meanPrice()
	s.periods = make([]period, len(d.Load))
	for t := range s.periods {
		s.addPeriod(t)
	}
	return s
}

func (d *Data) nodes() int { return d.Buses + len(d.Ties) }

func (d *Data) meanPrice() float64 {
	cost, capacity := 0.0, leastRange
	for _, u := range d.Units {
		cost, capacity = cost+math.Abs(u.A[0]*u.Pmax[0]+u.B[0])*u.Pmax[0], capacity+u.Pmax[0]
	}
	return max(cost/capacity, slices.Max(d.LostLoad[0])/1e3, 1)
}

// at returns the variable of a kind for the unit in some place.
func (p *period) at(kind, place int) int { return p.first + kind*len(p.units) + place }

func (s *system) addPeriod(t int) {
	p := &s.periods[t]
	for i, u := range s.Units {
		if u.Pmax[t] > leastRange {
			p.units = append(p.units, i)
		}
	}
	p.index, p.first, p.z, p.ramps = t, s.sizes[0], s.sizes[2], make([]ramp, len(p.units))
	for place := range p.units {
		s.addLimits(p, place)
	}
	s.sizes[0], s.sizes[2] = s.sizes[0]+stageKinds*len(p.units), s.sizes[2]+len(p.limits)
	p.states = append(p.states, s.newState(p, Market, &Scenario{Probability: 1}))
	for i := range s.Scenarios {
		p.states = append(p.states, s.newState(p, i+1, &s.Scenarios[i]))
	}
}

func (u *Unit) floor(t int) float64 { return min(u.Pmin[t], u.Pmax[t]-leastRange) }

func (s *system) addLimits(p *period, place int) {
	u, t := &s.Units[p.units[place]], p.index
	power := p.at(output, place)
	for kind, offer := range u.Reserve {
		v := p.at(kind, place)
		p.limits = append(p.limits, limit{v, v, -1, 0, 0})
		if offer.Most < u.Pmax[t] {
			p.limits = append(p.limits, limit{v, v, 1, 0, max(offer.Most, leastRange)})
		}
	}
	p.limits = append(p.limits, limit{power, p.at(reserveUp, place), 1, 1, u.Pmax[t]},
		limit{power, p.at(reserveDown, place), -1, 1, -u.floor(t)})
	if u.High[t] < u.Pmax[t] {
		p.limits = append(p.limits, limit{power, power, 1, 0, max(u.High[t], u.floor(t)+leastRange)})
	}
	if u.Low[t] > u.Pmin[t] {
		p.limits = append(p.limits, limit{power, power, -1, 0, -min(u.Low[t], min(u.High[t], u.Pmax[t])-leastRange)})
	}
	p.ramps[place].before = -1
	if t == 0 {
		return
	}
	earlier := &s.periods[t-1]
	if before := slices.Index(earlier.units, p.units[place]); before >= 0 {
		p.ramps[place].before = before
		if u.RampUp < u.Pmax[t] {
			p.limits = append(p.limits, limit{power, earlier.at(output, before), 1, -1, max(u.RampUp, leastRange)})
		}
		if u.RampDown < u.Pmax[t-1] {
			p.limits = append(p.limits, limit{power, earlier.at(output, before), -1, 1, max(u.RampDown, leastRange)})
		}
	}
}

func (s *system) newState(p *period, index int, scenario *Scenario) state {
	st := state{
		index: index, weight: s.scale * scenario.Probability, x: s.sizes[0], y: s.sizes[1], z: s.sizes[2],
		factors: s.layout.NewFactors(),
	}
	for k, line := range s.Lines {
		if !slices.Contains(scenario.Lines, k) && !slices.Contains(s.Out[p.index], k) {
			st.lines = append(st.lines, int32(k))
			if line.Rating[min(index, 1)] > 0 {
				st.rated = append(st.rated, ratedLine{int32(k), line.Rating[min(index, 1)]})
			}
		}
	}
	for i, tie := range s.Ties {
		if slices.Contains(st.lines, int32(tie.Line)) {
			st.borders = append(st.borders, border{tie: i, from: s.Lines[tie.Line].From, to: s.Lines[tie.Line].To})
		}
	}
	st.sources, st.pinned = s.sourcesOf(p.index, index, scenario.Day), s.pinsOf(&st)
	for place, i := range p.units {
		if !slices.Contains(scenario.Units, i) {
			st.units = append(st.units, int32(place))
		}
	}
	own := len(st.sources) + st.deploying()
	st.compliance, st.response = make([]float64, len(st.sources)+len(st.units)), make([][stageKinds]float64, len(st.units))
	s.sizes = [3]int{st.x + s.nodes() + own, st.y + s.Buses, st.z + 2*(len(st.rated)+own)}
	return st
}

// deploying counts the units whose output is a variable of the state's own.
func (st *state) deploying() int {
	if st.index == Market {
		return 0
	}
	return len(st.units)
}

func (s *system) sourcesOf(t, index, day int) (sources []source) {
	for i, wind := range s.Winds {
		most := wind.Offer[t]
		if index != Market {
			most = wind.Available[day][t]
		}
		sources = append(sources, source{int32(wind.Bus), int32(i), most, 0})
	}
	for bus, load := range s.Load[t] {
		cost := s.LostLoad[t][bus]
		if index == Market {
			cost = unservedFactor * max(slices.Max(s.LostLoad[t]), typicalPrice*s.meanPrice())
		}
		sources = append(sources, source{int32(bus), -1, load, cost})
	}
	return slices.DeleteFunc(sources, func(source source) bool { return source.most <= leastRange })
}

func (s *system) pinsOf(st *state) (pinned []int32) {
	parent := make([]int, s.nodes())
	for node := range parent {
		parent[node] = node
	}
	root := func(node int) int {
		for parent[node] != node {
			parent[node] = parent[parent[node]]
			node = parent[node]
		}
		return node
	}
	for _, k := range st.lines {
		a, b := root(s.Lines[k].From), root(s.Lines[k].To)
		parent[min(a, b)] = max(a, b) // so a far end, if there is one, is the root
	}
	for node := range parent {
		held := slices.ContainsFunc(st.borders, func(b border) bool { return root(b.from) == node })
		if root(node) == node && !held {
			pinned = append(pinned, int32(node))
		}
	}
	return pinned
}

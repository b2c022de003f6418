package area

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/blocklu"
	"github.com/acscuc/acscuc/internal/sparse"
	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

const (
	// softest keeps the pivots of linear costs and of empty buses from 0.
	softest = 1e-9
	// pinWeight holds an island's level of angles, which nothing else does.
	pinWeight = 1e6
)

// scratch is a period's own working memory.
type scratch struct {
	objective float64
	singular  bool
	work      []blocklu.Twin
	// buses are those with units, and slots each unit's place among them.
	buses, slots []int
	// stiffness is how the prices at those buses fall with injections there.
	stiffness [][]float64
	responses [stageKinds][]float64
	row       []float64
}

// Factor eliminates each state into its period's first stage, and then the periods in turn. So its
// work grows only as the number of scenarios.
func (s *system) Factor(weight float64, _, _ []float64, d *ipopt.Vector) ipopt.Inertia {
	s.inverse = sparse.Zeroed(s.inverse, len(d.Z))
	s.eachPeriod(func(p *period) {
		s.prepare(p)
		last := &p.states[len(p.states)-1]
		for i := p.z; i < last.z+2*(len(last.rated)+len(last.sources)+last.deploying()); i++ {
			s.inverse[i] = 1 / d.Z[i]
		}
		for i := range stageKinds * len(p.units) {
			p.schur.Row(i)[i] = d.X[p.first+i] + softest
		}
		for i := range p.states {
			s.factorState(p, &p.states[i], weight, d)
		}
	})
	for t := range s.periods {
		s.addLimitsTo(t)
	}
	for t := range s.periods {
		if p := &s.periods[t]; p.singular || !s.factorStage(t) {
			return ipopt.Singular
		}
	}
	return ipopt.CorrectInertia
}

func (s *system) prepare(p *period) {
	n := len(p.units)
	p.schur.Reset(stageKinds*n, stageKinds*n)
	p.singular = false
	if p.work != nil {
		return
	}
	for _, i := range p.units {
		if !slices.Contains(p.buses, s.Units[i].Bus) {
			p.buses = append(p.buses, s.Units[i].Bus)
		}
		p.slots = append(p.slots, slices.Index(p.buses, s.Units[i].Bus))
	}
	for range p.buses {
		p.stiffness = append(p.stiffness, make([]float64, len(p.buses)))
	}
	for kind := range p.responses {
		p.responses[kind] = make([]float64, n)
	}
	p.work, p.row = make([]blocklu.Twin, s.nodes()), make([]float64, stageKinds*n)
}

// factorState has a 2x2 block for each node: its angle and its price.
func (s *system) factorState(p *period, st *state, weight float64, d *ipopt.Vector) {
	blocks, position := st.factors.Blocks, s.layout.Position
	own := func(node int) *blocklu.Block { return &blocks[s.layout.Index(position[node], position[node])] }
	clear(blocks)
	s.addNetwork(st, weight)
	for node := range s.nodes() {
		own(node).PA += d.X[st.x+node]
		if node < s.Buses {
			own(node).QM = -d.Y[st.y+node] - softest/st.weight
		} else {
			own(node).QM = -1
		}
	}
	for _, node := range st.pinned {
		own(int(node)).PA += pinWeight
	}
	for _, bus := range s.anchors {
		own(bus).PA += weight * st.weight * pinned
	}
	_, sourceShifts, outputShifts := s.split(st, d.X)
	_, ofSources, ofUnits := st.pairs(s.inverse)
	for i, source := range st.sources {
		st.compliance[i] = 1 / (sourceShifts[i] + softest + ofSources[2*i] + ofSources[2*i+1])
		own(int(source.bus)).QM -= st.compliance[i]
	}
	for i, place := range st.units {
		u, compliance := &s.Units[p.units[place]], &st.compliance[len(st.sources)+i]
		st.response[i] = [stageKinds]float64{output: 1}
		if st.index != Market {
			curvature := 2 * weight * st.weight
			*compliance, st.response[i] = p.condense(int(place), curvature*u.A[p.index]+outputShifts[i]+softest,
				curvature*u.Premium, ofUnits[2*i], ofUnits[2*i+1])
			own(u.Bus).QM -= *compliance
		}
	}
	if !st.factors.Factorise() {
		p.singular = true
		return
	}
	s.addToStage(p, st)
}

func (s *system) addNetwork(st *state, weight float64) {
	blocks := st.factors.Blocks
	signs := [4]float64{1, -1, -1, 1}
	for _, k := range st.lines {
		line := &s.Lines[k]
		balanced := [2]bool{line.From < s.Buses, line.To < s.Buses}
		for i, entry := range s.entries[k] {
			if balanced[i/2] {
				blocks[entry].QA += signs[i] * line.Susceptance
			}
			if balanced[i%2] {
				blocks[entry].PM += signs[i] * line.Susceptance
			}
		}
	}
	ofLines, _, _ := st.pairs(s.inverse)
	for i, r := range st.rated {
		b := s.Lines[r.line].Susceptance
		for j, entry := range s.entries[r.line] {
			blocks[entry].PA += signs[j] * b * b * (ofLines[2*i] + ofLines[2*i+1])
		}
	}
	for _, b := range st.borders {
		for j, entry := range s.entries[s.Ties[b.tie].Line] {
			blocks[entry].PA += weight * st.weight * b.pull[j/2][j%2]
		}
	}
}

// condense eliminates a unit's output, which four springs pull: toward 0, toward its schedule, and
// toward that with each reserve. Summed by pairs of springs, no large terms cancel.
func (p *period) condense(
	place int, zero, schedule, up, down float64,
) (compliance float64, response [stageKinds]float64) {
	compliance = 1 / (zero + schedule + up + down)
	n := len(p.units)
	upRow, downRow, outputRow := p.schur.Row(place), p.schur.Row(n+place), p.schur.Row(2*n+place)
	upRow[place] += compliance * up * (zero + schedule + down)
	downRow[place] += compliance * up * down
	downRow[n+place] += compliance * down * (zero + schedule + up)
	outputRow[place] += compliance * zero * up
	outputRow[n+place] -= compliance * zero * down
	outputRow[2*n+place] += compliance * zero * (schedule + up + down)
	return compliance, [stageKinds]float64{compliance * up, -compliance * down, compliance * (schedule + up + down)}
}

// addToStage adds how the state's prices resist the units' moving together.
func (s *system) addToStage(p *period, st *state) {
	position, n := s.layout.Position, len(p.units)
	for first := 0; first < len(p.buses); first += 2 {
		pair := p.buses[first:min(first+2, len(p.buses))]
		clear(p.work)
		for twin, bus := range pair {
			p.work[position[bus]][twin].B = -1
		}
		st.factors.Solve(p.work)
		for twin := range pair {
			for slot, bus := range p.buses {
				p.stiffness[first+twin][slot] = p.work[position[bus]][twin].B
			}
		}
	}
	for kind, responses := range p.responses {
		clear(responses)
		for i, place := range st.units {
			responses[place] = st.response[i][kind]
		}
	}
	slot := -1
	for i, place := range st.units {
		if slot != p.slots[place] {
			slot = p.slots[place]
			for kind, responses := range p.responses {
				for other, response := range responses {
					p.row[kind*n+other] = p.stiffness[slot][p.slots[other]] * response
				}
			}
		}
		for kind, response := range st.response[i] {
			end := kind*n + int(place) + 1
			floats.AddScaled(p.schur.Row(end - 1)[:end], response, p.row[:end])
		}
	}
}

func (s *system) addLimitsTo(t int) {
	p := &s.periods[t]
	for place := range p.ramps {
		p.ramps[place].weight = 0
	}
	for k, l := range p.limits {
		weight, i, j := s.inverse[p.z+k], l.i-p.first, l.j-p.first
		p.schur.Row(i)[i] += weight * l.a * l.a
		if j >= 0 {
			p.schur.Row(j)[j] += weight * l.b * l.b
			p.schur.Row(i)[j] += weight * l.a * l.b
			continue
		}
		earlier := &s.periods[t-1]
		earlier.schur.Row(l.j - earlier.first)[l.j-earlier.first] += weight
		p.ramps[i-output*len(p.units)].weight += weight
	}
}

// factorStage first takes in what the period before passes on through the ramps.
func (s *system) factorStage(t int) bool {
	p := &s.periods[t]
	for place, own := range p.ramps {
		if own.weight == 0 {
			continue
		}
		earlier := &s.periods[t-1]
		clear(earlier.row)
		earlier.row[earlier.at(output, own.before)-earlier.first] = own.weight
		earlier.schur.Solve(earlier.row)
		row := p.schur.Row(p.at(output, place) - p.first)[output*len(p.units):]
		for other, r := range p.ramps[:place+1] {
			if r.weight != 0 {
				row[other] -= r.weight * earlier.row[earlier.at(output, r.before)-earlier.first]
			}
		}
	}
	negative, ok := p.schur.Factor()
	return ok && negative == 0
}

// Solve uses step.X for the right-hand side until each part is known.
func (s *system) Solve(step, residual *ipopt.Vector) {
	floats.ScaleTo(step.X, -1, residual.X)
	for i, weight := range s.inverse {
		step.Z[i] = -weight * residual.Z[i]
	}
	s.addLimitRows(step.X, step.Z)
	s.eachPeriod(func(p *period) {
		for i := range p.states {
			s.reduceState(p, &p.states[i], step, residual)
		}
	})
	s.solveStages(step.X)
	s.eachPeriod(func(p *period) {
		for i, l := range p.limits {
			step.Z[p.z+i] = s.inverse[p.z+i] * (l.a*step.X[l.i] + l.b*step.X[l.j] + residual.Z[p.z+i])
		}
		for i := range p.states {
			s.expandState(p, &p.states[i], step, residual)
		}
	})
}

// solveNodes leaves a state's angles and prices in the period's work, with or without the moves
// of the first stage.
func (s *system) solveNodes(p *period, st *state, step, residual *ipopt.Vector, moved bool) {
	angles, sources, outputs := s.split(st, step.X)
	position := s.layout.Position
	for node, at := range position {
		p.work[at] = (blocklu.Twin{{A: angles[node]}})
		if node < s.Buses {
			p.work[at][0].B = -residual.Y[st.y+node]
		}
	}
	for i, source := range st.sources {
		p.work[position[source.bus]][0].B += st.compliance[i] * sources[i]
	}
	for i, place := range st.units {
		node := &p.work[position[s.Units[p.units[place]].Bus]][0]
		if st.index != Market {
			node.B += st.compliance[len(sources)+i] * outputs[i]
		}
		if moved {
			node.B += p.followed(int(place), &st.response[i], step.X)
		}
	}
	st.factors.Solve(p.work)
}

func (p *period) followed(place int, response *[stageKinds]float64, x []float64) float64 {
	return response[0]*x[p.at(0, place)] + response[1]*x[p.at(1, place)] + response[2]*x[p.at(2, place)]
}

func (s *system) reduceState(p *period, st *state, step, residual *ipopt.Vector) {
	s.addStateRows(p, st, step.X, step.Z)
	s.solveNodes(p, st, step, residual, false)
	_, _, outputs := s.split(st, step.X)
	for i, place := range st.units {
		push := p.work[s.layout.Position[s.Units[p.units[place]].Bus]][0].B
		if st.index != Market {
			push += outputs[i]
		}
		for kind, response := range st.response[i] {
			step.X[p.at(kind, int(place))] += response * push
		}
	}
}

// solveStages substitutes forward and back through the ramps.
func (s *system) solveStages(x []float64) {
	stage := func(p *period) []float64 { return x[p.first:][:stageKinds*len(p.units)] }
	for t := 1; t < len(s.periods); t++ {
		p, earlier := &s.periods[t], &s.periods[t-1]
		copy(earlier.row, stage(earlier))
		earlier.schur.Solve(earlier.row)
		for place, r := range p.ramps {
			if r.weight != 0 {
				x[p.at(output, place)] += r.weight * earlier.row[earlier.at(output, r.before)-earlier.first]
			}
		}
	}
	for t := len(s.periods) - 1; t >= 0; t-- {
		p := &s.periods[t]
		p.schur.Solve(stage(p))
		for place, r := range p.ramps {
			if r.weight != 0 {
				x[s.periods[t-1].at(output, r.before)] += r.weight * x[p.at(output, place)]
			}
		}
	}
}

func (s *system) expandState(p *period, st *state, step, residual *ipopt.Vector) {
	s.solveNodes(p, st, step, residual, true)
	angles, sources, outputs := s.split(st, step.X)
	prices := step.Y[st.y:][:s.Buses]
	for node, at := range s.layout.Position {
		angles[node] = p.work[at][0].A
		if node < s.Buses {
			prices[node] = p.work[at][0].B
		}
	}
	ofLines, ofSources, ofUnits := st.pairs(step.Z)
	for i, r := range st.rated {
		line := &s.Lines[r.line]
		flow := line.Susceptance * (angles[line.From] - angles[line.To])
		ofLines[2*i], ofLines[2*i+1] = flow, -flow
	}
	for i, source := range st.sources {
		sources[i] = st.compliance[i] * (sources[i] + prices[source.bus])
		ofSources[2*i], ofSources[2*i+1] = sources[i], -sources[i]
	}
	for i := range outputs {
		place := int(st.units[i])
		outputs[i] = st.compliance[len(sources)+i]*(outputs[i]+prices[s.Units[p.units[place]].Bus]) +
			p.followed(place, &st.response[i], step.X)
		deployed := outputs[i] - step.X[p.at(output, place)]
		ofUnits[2*i], ofUnits[2*i+1] = deployed-step.X[p.at(reserveUp, place)], -deployed-step.X[p.at(reserveDown, place)]
	}
	for i := st.z; i < st.z+len(ofLines)+len(ofSources)+len(ofUnits); i++ {
		step.Z[i] = s.inverse[i] * (step.Z[i] + residual.Z[i])
	}
}

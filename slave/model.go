package slave

import (
	"math/cmplx"
	"sync"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/internal/rules"
	"github.com/acscuc/acscuc/study"
)

// A unit that is not fully on has no more reactive range than would move its
// bus's voltage by usefulVoltageStep, or else usefulQPerP of its Pmax.
const usefulVoltageStep, usefulQPerP = 0.02, 0.6

// Model is what all slaves of a study share.
type Model struct {
	// topologies holds one for each period, shared by those with the same branches in service.
	topologies []func() *topology
}

type topology struct {
	study *study.Study
	opf   *opf.Model
	set   *contingency.Set
	// usefulQ is, by bus, about the most reactive power that it can pass on.
	usefulQ  []float64
	dearness float64
}

// NewModel analyses a study's networks and outages, each when it is first needed.
func NewModel(s *study.Study) *Model {
	m, dearness := new(Model), rules.Dearness(s)
	for t := range s.Periods {
		if first := s.FirstWithTopology(t); first < t {
			m.topologies = append(m.topologies, m.topologies[first])
		} else {
			m.topologies = append(m.topologies, sync.OnceValue(func() *topology {
				return newTopology(s.WithTopology(t), dearness)
			}))
		}
	}
	return m
}

func newTopology(s *study.Study, dearness float64) *topology {
	net := s.Network
	var transfers []opf.Transfer
	for _, tie := range s.Interfaces {
		transfers = append(transfers, opf.Transfer{Ends: tie.Ends(), Min: tie.Intact[0], Max: tie.Intact[1]})
	}
	top := &topology{
		s, opf.NewModel(net, s.Taps, transfers...), contingency.NewSet(s), make([]float64, len(net.Buses)), dearness,
	}
	for _, branch := range net.Branches {
		if branch.InService {
			q := usefulVoltageStep / cmplx.Abs(complex(branch.R, branch.X))
			top.usefulQ[branch.From] += q
			top.usefulQ[branch.To] += q
		}
	}
	return top
}

// penalty turns a price in $/MWh into that of a per unit, above any price of the study's own.
func (t *topology) penalty(price float64) float64 {
	return price * t.dearness * t.study.Network.BaseMVA
}

func (t *topology) perUnit(mw float64) float64 { return mw / t.study.Network.BaseMVA }

// margin is the largest excess that passes.
func (t *topology) margin() float64 { return t.set.Margin() }

// Slave solves tasks, on one goroutine.
type Slave struct {
	*Model
	workspaces map[*topology]*workspace
	helpers    Helpers
}

type workspace struct {
	*topology
	simulator *contingency.Simulator
	solvers   []*opf.Solver
	// helped is the share of another slave's at whose point the simulator stands, or nil.
	helped *Screening
}

// NewSlave returns a Slave of the model.
func (m *Model) NewSlave() *Slave {
	return m.NewSlaveAmong(nil)
}

// NewSlaveAmong returns a Slave that shares its screening. Its answers are the same for that.
func (m *Model) NewSlaveAmong(helpers Helpers) *Slave {
	return &Slave{m, map[*topology]*workspace{}, helpers}
}

func (s *Slave) workspace(period int) *workspace {
	top := s.topologies[period]()
	if s.workspaces[top] == nil {
		s.workspaces[top] = &workspace{topology: top, simulator: top.set.NewSimulator()}
	}
	return s.workspaces[top]
}

// standAt has outages start from a point.
func (w *workspace) standAt(period int, point *grid.Point, ranges []contingency.Range) {
	w.helped = nil
	w.simulator.Load(period, point, ranges)
}

// solver returns the workspace's nth.
func (w *workspace) solver(n int) *opf.Solver {
	for len(w.solvers) <= n {
		w.solvers = append(w.solvers, w.opf.NewSolver())
	}
	return w.solvers[n]
}

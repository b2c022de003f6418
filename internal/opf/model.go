package opf

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/sparse"
)

// The slots of a node's block.
const (
	angleSlot = iota
	magnitudeSlot
	activeSlot   // the multiplier of the P balance
	reactiveSlot // that of the Q balance
)

const (
	none = -1
	// A range narrower than this is one point.
	pointRange = 1e-9
	// These stand in for infinite limits, so that limits come in pairs.
	farMagnitude, farAngle = 10, 4 * math.Pi
)

// Model is the part of an OPF that never changes: the network's limits and the
// symbolic factorisation. Any number of goroutines may share it.
//
// Buses, adjustable taps, transfers and meters are its nodes, numbered in the order of elimination.
// A tap is like a bus whose magnitude is its Control, with no angle and no balance.
type Model struct {
	net                            *grid.Network
	taps                           []grid.Tap
	plan                           *sparse.BlockPlan
	busNode, tapNode, transferNode []int32
	meterNode                      []int32

	nodes       []node
	branches    []branch
	equipped    []equipped
	meters      []meter
	angleLimits []angleLimit
	flowLimits  []flowLimit
	pinned      []int32 // the variables that stay at their start

	start     []float64 // angle and magnitude of each node
	reference []int     // by bus: the bus that its angle is reported against
}

type node struct {
	low, high float64 // of the magnitude
}

// pair is two nodes, and the entry of the factor that joins them.
type pair struct {
	from, to, entry int32
}

// branch is a branch in service. If it has no tap it may be turned round, so
// that from is the earlier node.
type branch struct {
	pair
	tap, limit int32 // or none
	shifts     bool  // the tap is a phase shifter
	y          acflow.Admittance
}

// angleLimit bounds the angle of from less that of to. From is the earlier node.
type angleLimit struct {
	pair
	low, high float64
	branch    int
}

// flowLimit is (S² - r²) / 2r <= 0 at each end of a branch with rating r.
type flowLimit struct {
	from, to, tap, branch int32
	rating, inverseRating float64
	// tapTurn is the change of the angle difference with the tap.
	tapTurn float64
}

// NewModel analyses a network, of which the given taps are adjustable. The
// network must not change afterward.
func NewModel(net *grid.Network, taps []grid.Tap, transfers ...Transfer) *Model {
	tapOf := tapsByBranch(net, taps)
	first := len(net.Buses) + len(taps)
	pattern := analyze(net, tapOf, first, slices.Concat(transfers, meteredEnds(net)))
	m := &Model{
		net: net, taps: taps, plan: sparse.NewBlockPlan(pattern),
		busNode: pattern.Position[:len(net.Buses)], tapNode: pattern.Position[len(net.Buses):first],
		transferNode: pattern.Position[first:][:len(transfers)],
		meterNode:    pattern.Position[first+len(transfers):],
		nodes:        make([]node, len(pattern.Order)),
		branches:     make([]branch, 0, len(net.Branches)),
		flowLimits:   make([]flowLimit, 0, len(net.Branches)),
	}
	for i := range net.Buses {
		bus := &net.Buses[i]
		m.nodes[m.busNode[i]] = node{low: max(bus.Vmin, 0), high: min(bus.Vmax, farMagnitude)}
	}
	for i, tap := range taps {
		a, b := tap.Control(tap.Min), tap.Control(tap.Max)
		m.nodes[m.tapNode[i]] = node{low: min(a, b), high: min(max(a, b), farMagnitude)}
	}
	crossings := m.addTransfers(transfers)
	for k := range net.Branches {
		var tap *grid.Tap
		if tapOf[k] != none {
			tap = &taps[tapOf[k]]
		}
		switch data := &net.Branches[k]; {
		case !data.InService:
		case isEquipped(data, tap) || crossings[k] != nil || isStiff(data) && isRated(data):
			m.addEquippedBranch(k, tapOf[k], crossings[k])
		default:
			m.addBranch(k, tapOf[k])
		}
	}
	m.start = m.estimateVoltages(tapOf)
	m.pinAngles()
	m.pinMagnitudes()
	return m
}

func tapsByBranch(net *grid.Network, taps []grid.Tap) []int {
	tapOf := make([]int, len(net.Branches))
	for k := range tapOf {
		tapOf[k] = none
	}
	for i, tap := range taps {
		tapOf[tap.Branch] = i
	}
	return tapOf
}

// couplings returns the edges among buses and taps, which count on from the buses.
func couplings(net *grid.Network, tapOf []int) [][2]int32 {
	edges := make([][2]int32, 0, len(net.Branches))
	for k := range net.Branches {
		b := &net.Branches[k]
		if !b.InService {
			continue
		}
		edges = append(edges, [2]int32{int32(b.From), int32(b.To)})
		if tapOf[k] != none {
			tap := int32(len(net.Buses) + tapOf[k])
			edges = append(edges, [2]int32{tap, int32(b.From)}, [2]int32{tap, int32(b.To)})
		}
	}
	return edges
}

func (m *Model) addBranch(k, tap int) {
	data := &m.net.Branches[k]
	from, to := m.busNode[data.From], m.busNode[data.To]
	b := branch{pair: pair{from, to, m.plan.Entry(from, to)}, tap: none, limit: none}
	neutral, turn := *data, 0.0
	if tap != none {
		b.tap, b.shifts = m.tapNode[tap], m.taps[tap].Shifts
		if b.shifts {
			neutral.Shift, turn = 0, -1
		} else {
			neutral.Ratio = 1
		}
	}
	b.y = acflow.BranchAdmittance(&neutral)
	if from != to && (b.shifts || !m.ratingImpliesAngleLimits(data)) {
		m.addAngleLimit(k, b.pair, data.AngleMin, data.AngleMax)
	}
	if tap == none && from > to {
		b.from, b.to = to, from
		b.y = acflow.Admittance{FF: b.y.TT, FT: b.y.TF, TF: b.y.FT, TT: b.y.FF}
	}
	b.limit = m.addFlowLimit(k, b.from, b.to, b.tap, turn)
	m.branches = append(m.branches, b)
}

func (m *Model) addEquippedBranch(k, tap int, crossings []crossing) {
	data := &m.net.Branches[k]
	b := equipped{
		from: m.busNode[data.From], to: m.busNode[data.To], tap: none, tapIndex: tap, data: data, crossings: crossings,
	}
	if tap != none {
		b.tap = m.tapNode[tap]
	}
	if b.from != b.to {
		m.addAngleLimit(k, pair{b.from, b.to, m.plan.Entry(b.from, b.to)}, data.AngleMin, data.AngleMax)
	}
	b.limit = m.addFlowLimit(k, b.from, b.to, b.tap, 0)
	if b.limit != none && isStiff(data) {
		m.meterLimit(&b)
	}
	m.equipped = append(m.equipped, b)
}

func isRated(b *grid.Branch) bool { return b.Ratings[0] > 0 && !math.IsInf(b.Ratings[0], 1) }

// addFlowLimit returns its index, or none if the branch has no rating.
func (m *Model) addFlowLimit(k int, from, to, tap int32, turn float64) int32 {
	if !isRated(&m.net.Branches[k]) {
		return none
	}
	r := m.net.Branches[k].Ratings[0]
	m.flowLimits = append(m.flowLimits, flowLimit{from, to, tap, int32(k), r, 1 / r, turn})
	return int32(len(m.flowLimits) - 1)
}

// ratingImpliesAngleLimits reports whether the rating at the To end is passed
// before an angle limit is. The series current is at least |y| Vto |sin θ|.
func (m *Model) ratingImpliesAngleLimits(data *grid.Branch) bool {
	rating, lowest := data.Ratings[0], m.net.Buses[data.To].Vmin
	if rating <= 0 || lowest <= 0 {
		return false
	}
	sine := (rating/(lowest*lowest) + math.Abs(data.B)/2 + cmplx.Abs(data.EndShunts[1])) *
		cmplx.Abs(complex(data.R, data.X))
	room := min(data.AngleMax-data.Shift, data.Shift-data.AngleMin, math.Pi/2)
	return room > 0 && sine < math.Sin(room)
}

func (m *Model) addAngleLimit(k int, p pair, low, high float64) {
	if math.IsInf(low, -1) && math.IsInf(high, 1) {
		return
	}
	if p.from > p.to {
		p.from, p.to, low, high = p.to, p.from, -high, -low
	}
	m.angleLimits = append(m.angleLimits, angleLimit{p, max(low, -farAngle), min(high, farAngle), k})
}

// pinAngles fixes the angle of each island's last node, which leaves every
// earlier pivot nonsingular, and picks the island's reference bus.
func (m *Model) pinAngles() {
	island, count := m.net.Islands()
	last, reference := make([]int32, count), make([]int, count)
	for bus := len(island) - 1; bus >= 0; bus-- {
		last[island[bus]] = max(last[island[bus]], m.busNode[bus])
		reference[island[bus]] = bus
	}
	for bus := len(island) - 1; bus >= 0; bus-- {
		if m.net.Buses[bus].Kind == grid.ReferenceBus {
			reference[island[bus]] = bus
		}
	}
	m.reference = make([]int, len(island))
	for bus := range island {
		m.reference[bus] = reference[island[bus]]
	}
	for _, k := range slices.Concat(last, m.tapNode, m.transferNode) {
		m.pinned = append(m.pinned, 2*k+angleSlot)
	}
}

// pinMagnitudes fixes the magnitudes that have no range, and moves their limits
// out of the way.
func (m *Model) pinMagnitudes() {
	for k := range m.nodes {
		if n := &m.nodes[k]; n.high-n.low < pointRange {
			m.pinned = append(m.pinned, int32(2*k+magnitudeSlot))
			n.low, n.high = n.low-1, n.high+1
		}
	}
}

// limits returns the number of inequalities that the Model itself sets.
func (m *Model) limits() int {
	return 2 * (len(m.nodes) + len(m.angleLimits) + len(m.flowLimits))
}

package screen

import (
	"math/cmplx"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency/internal/lanes"
	"github.com/acscuc/acscuc/internal/blocklu"
)

// intact is the grid before any outage, in the form that the lanes need.
// Its Jacobian has every regulator holding its voltage.
type intact struct {
	*Layout
	Grid
	Limits

	ends       [][2]end     // by branch
	power, own []complex128 // by position, as in a Node
	current    []complex128 // by position, the part of power that goes with the magnitude; nil if there is none
	liveV      []complex128 // by position; 0 where dead
	nodes      []lanes.Node
	terms      []lanes.Term

	exact   *blocklu.Factors
	factors lanes.Factors
	weights []blocklu.Pair // by position

	islands []island // by their numbers
	live    []*island

	regulators   []lanes.Regulator
	regulator    []int // by position, its index or -1
	curved       []int // the regulators whose limits follow a curve
	reactiveRows []lanes.Slope
	couplings    []lanes.Coupling
	ties         ties

	// By position, while stability is tested: who has let go, and the response.
	loose []bool
	probe []blocklu.Twin

	bands []lanes.Band
	spans []lanes.Span
	rated []int // by span, its branch
}

// end is the power into one end of a branch: the part that goes with the square
// of its own voltage, and the part that goes with both voltages.
type end struct {
	own, mutual complex128
}

// at returns the power when the two voltages have grown by the given factors.
func (e end) at(near, far complex128) complex128 {
	return near * (e.own*cmplx.Conj(near) + e.mutual*cmplx.Conj(far))
}

// derivatives returns those of the power by the near and the far voltage.
func (e end) derivatives() (near, far blocklu.Block) {
	p, q := real(e.mutual), imag(e.mutual)
	return blocklu.Block{PA: -q, PM: p + 2*real(e.own), QA: p, QM: q + 2*imag(e.own)},
		blocklu.Block{PA: q, PM: p, QA: -p, QM: q}
}

func newIntact(l *Layout, limits Limits) *intact {
	n, entries := len(l.all), len(l.pattern.Below)
	in := &intact{
		Layout: l, Limits: limits,
		ends: make([][2]end, len(l.links)), power: make([]complex128, n), own: make([]complex128, n),
		liveV: make([]complex128, n), nodes: make([]lanes.Node, n), weights: make([]blocklu.Pair, n),
		regulator: make([]int, n), bands: make([]lanes.Band, n),
		loose: make([]bool, n), probe: make([]blocklu.Twin, n),
		islands: make([]island, len(l.references)),
		exact:   l.pattern.NewFactors(),
		factors: lanes.Factors{
			Start: l.pattern.Start, Inverses: make([]lanes.Block, n),
			Lower: make([]lanes.Entry, entries), Upper: make([]lanes.Entry, entries),
		},
	}
	for _, neighbours := range l.neighbours {
		for _, at := range neighbours {
			in.terms = append(in.terms, lanes.Term{At: at})
		}
	}
	return in
}

func (in *intact) linearise(g Grid) bool {
	in.Grid = g
	in.splitPowers()
	in.listRegulators()
	if !in.stable() {
		return false
	}
	in.assemble()
	if !in.exact.Factorise() {
		return false
	}
	in.roundFactors()
	in.weigh()
	in.listNodes()
	in.listIslands()
	in.listLimits()
	return true
}

func (in *intact) dead(k int32) bool {
	return in.Buses[in.pattern.Order[k]].Island == acflow.Dead
}

func (in *intact) carries(branch int) bool {
	return in.net.Branches[branch].InService && !in.dead(in.links[branch][0].at)
}

// splitPowers finds the flows, and each injection with its terms.
func (in *intact) splitPowers() {
	for k, bus := range in.pattern.Order {
		vm := in.Buses[bus].Target
		in.own[k] = complex(in.net.Buses[bus].Gs*vm*vm, -in.Bs[bus]*vm*vm)
		in.liveV[k] = in.V[bus]
		if in.dead(int32(k)) {
			in.own[k], in.liveV[k] = 0, 0
		}
	}
	copy(in.power, in.own)
	in.addVaryingLoads()
	for i := range in.terms {
		in.terms[i].Power = 0
	}
	for k := range in.net.Branches {
		branch := &in.net.Branches[k]
		if !in.carries(k) {
			continue
		}
		y, a, b := acflow.BranchAdmittance(&in.Branches[k]), in.V[branch.From], in.V[branch.To]
		in.ends[k] = [2]end{
			{a * cmplx.Conj(y.FF*a), a * cmplx.Conj(y.FT*b)}, {b * cmplx.Conj(y.TT*b), b * cmplx.Conj(y.TF*a)},
		}
		for side, e := range in.ends[k] {
			link := &in.links[k][side]
			in.own[link.at] += e.own
			in.power[link.at] += e.own + e.mutual
			in.terms[link.term].Power += e.mutual
		}
	}
}

func (in *intact) addVaryingLoads() {
	clear(in.current)
	for bus, extra := range in.Extras {
		k, vm := in.pattern.Position[bus], complex(in.Buses[bus].Target, 0)
		if in.dead(k) {
			continue
		}
		in.own[k] += extra.Admittance * vm * vm
		in.power[k] += (extra.Admittance*vm + extra.Current) * vm
		if extra.Current != 0 {
			if in.current == nil {
				in.current = make([]complex128, len(in.all))
			}
			in.current[k] = extra.Current * vm
		}
	}
}

// assemble builds the Jacobian. The P row of a reference pins its angle, and
// the Q row of a regulator its magnitude; the former is left in weights.
func (in *intact) assemble() {
	blocks := in.exact.Blocks
	clear(blocks)
	clear(in.weights)
	for k := range in.net.Branches {
		if !in.carries(k) {
			continue
		}
		for side, link := range in.links[k] {
			_, far := in.ends[k][side].derivatives()
			blocks[link.mutual] = blocks[link.mutual].Plus(in.unpinned(link.at, far))
			in.noteReferenceRow(link.at, in.links[k][1-side].at, far)
		}
	}
	for _, k := range in.all {
		near := in.diagonal(k)
		in.noteReferenceRow(k, k, near)
		pivot, _, _ := in.exact.Cross(int(k))
		*pivot = pivot.Plus(in.unpinned(k, near))
		if in.isReference(k) || in.dead(k) {
			pivot.PA = 1
		}
		if in.pinned(k) || in.dead(k) {
			pivot.QM = 1
		}
	}
}

func (in *intact) diagonal(k int32) blocklu.Block {
	if in.current != nil {
		near, _ := end{in.own[k], in.power[k] - in.own[k] - in.current[k]}.derivatives()
		return near.Plus(blocklu.Block{PM: real(in.current[k]), QM: imag(in.current[k])})
	}
	near, _ := end{in.own[k], in.power[k] - in.own[k]}.derivatives()
	return near
}

func (in *intact) noteReferenceRow(row, column int32, b blocklu.Block) {
	if in.isReference(row) {
		in.weights[column].Subtract(blocklu.Pair{A: b.PA, B: b.PM})
	}
}

func (in *intact) pinned(k int32) bool {
	return in.regulator[k] >= 0 && !in.loose[k]
}

// unpinned returns a block of a row of the Jacobian without what is pinned.
func (in *intact) unpinned(row int32, b blocklu.Block) blocklu.Block {
	if in.isReference(row) {
		b.PA, b.PM = 0, 0
	}
	if in.pinned(row) {
		b.QA, b.QM = 0, 0
	}
	return b
}

func (in *intact) roundFactors() {
	round := func(b *blocklu.Block) lanes.Block {
		return lanes.Block{float32(b.PA), float32(b.PM), float32(b.QA), float32(b.QM)}
	}
	for k := range in.all {
		inverse, right, beneath := in.exact.Cross(k)
		in.factors.Inverses[k] = round(inverse)
		lower, upper := in.factors.Lower[in.pattern.Start[k]:], in.factors.Upper[in.pattern.Start[k]:]
		for i, at := range in.pattern.Column(k) {
			lower[i], upper[i] = lanes.Entry{Block: round(&beneath[i]), At: at}, lanes.Entry{Block: round(&right[i]), At: at}
		}
	}
}

// weigh finds how much of an injection at each bus reaches its reference. The mismatches
// that some step can remove are those whose weighted sum in each island is 0.
func (in *intact) weigh() {
	in.exact.SolveTransposed(in.weights)
	for _, k := range in.references {
		in.weights[k].A = 1
	}
	for i := range in.regulators {
		in.weights[in.regulators[i].At].B = 0
	}
}

func (in *intact) listNodes() {
	for k, bus := range in.pattern.Order {
		in.nodes[k] = lanes.Node{
			Scheduled: in.scheduled(int32(k), &in.Buses[bus]), Own: in.own[k],
			WeightP: in.weights[k].A, WeightQ: in.weights[k].B,
			Terms: int32(len(in.neighbours[k])),
		}
	}
}

// scheduled returns the injection that a bus's residual counts from.
func (in *intact) scheduled(at int32, bus *acflow.Bus) complex128 {
	switch {
	case bus.Island == acflow.Dead:
		return 0
	case in.regulator[at] >= 0:
		return complex(bus.P, 0)
	default:
		return complex(bus.P, bus.Qmax-bus.Qd)
	}
}

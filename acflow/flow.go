package acflow

import (
	"math/cmplx"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/blocklu"
)

// Dead is the island of a bus that takes no part in a power flow.
const Dead = -1

// Bus is what is connected to a bus during a power flow.
type Bus struct {
	// Island counts from 0, or is Dead.
	Island int
	// P is the units' scheduled output less the load, and Qd the reactive load.
	P, Qd float64
	// Qmin and Qmax are the units' summed limits. If they differ, the units
	// regulate. Target is the voltage at which this bus is held, by them or from afar.
	Qmin, Qmax, Target float64
	// Headroom and Footroom weigh the bus's share in a deficit and in a surplus.
	Headroom, Footroom float64
	// Floor is a voltage below which the bus gets fictitious reactive support,
	// which gives a collapsing grid a solution to measure it by.
	Floor float64
	// Ceiling, unless 0, is a voltage above which fictitious reactive power is absorbed there.
	Ceiling float64
}

// Control is what a bus's units do about its voltage.
type Control int8

// The states of a bus's voltage control.
const (
	Unregulated Control = iota
	Holding
	AtQmax
	AtQmin
)

// Flow is a Newton power flow and its workspace, for one goroutine. Set the
// network, the Buses and the starting voltages, then call Solve.
type Flow struct {
	Buses []Bus
	// Extras are by bus, and nil if the network has no use for them.
	Extras []Extra

	// The state, by bus. Power is the injection into the network.
	V, Power []complex128
	Vm       []float64
	Control  []Control
	Islands  []Island

	layout   *Layout
	branches []Admittance
	y        []complex128 // by entry
	removed  []removal
	// These are by bus, and serve only at the ends of breakers.
	rounding []float64
	joined   []bool

	regulated []int     // the live buses with a reactive range
	shares    []float64 // by bus, its part of its island's imbalance
	switching switching
	retaken   []int // the buses that took hold in the last round
	groups    []*group
	groupOf   []*group // by bus

	factors *blocklu.Factors
	// For a regulated bus, the factors have a row that pins its magnitude, or
	// else that plus its reactiveRows, which are by entry.
	pinned       []bool
	reactiveRows []blocklu.Entry

	// These are in the order of elimination. The steps are the voltages' response
	// to the mismatch and to the imbalance.
	steps                 []blocklu.Twin
	gradient, byReference []pair
}

// removal remembers what a branch's removal overwrote.
type removal struct {
	branch     int
	admittance Admittance
	y          [4]complex128
}

// NewFlow returns a workspace for power flows on the layout's network.
func (l *Layout) NewFlow() *Flow {
	n := len(l.net.Buses)
	var extras []Extra
	if l.needsExtras() {
		extras = make([]Extra, n)
	}
	return &Flow{
		Buses: make([]Bus, n), Extras: extras,
		V: make([]complex128, n), Power: make([]complex128, n),
		Vm: make([]float64, n), Control: make([]Control, n),

		layout:   l,
		branches: make([]Admittance, len(l.net.Branches)),
		y:        make([]complex128, len(l.entries)),
		rounding: make([]float64, n), joined: make([]bool, n),
		shares: make([]float64, n), groupOf: make([]*group, n),
		pinned: make([]bool, n), reactiveRows: make([]blocklu.Entry, len(l.entries)),
		factors: l.pattern.NewFactors(),
		steps:   make([]blocklu.Twin, n), gradient: make([]pair, n), byReference: make([]pair, n),
	}
}

// SetNetwork builds the admittances from the network's branches, at any ratios and
// shifts, and a shunt susceptance for each bus.
func (f *Flow) SetNetwork(branches []grid.Branch, bs []float64) {
	net := f.layout.net
	f.removed = f.removed[:0]
	clear(f.y)
	for bus := range net.Buses {
		f.y[f.layout.rowStart[bus]] = complex(net.Buses[bus].Gs, bs[bus])
	}
	for k := range net.Branches {
		if net.Branches[k].InService {
			f.branches[k] = BranchAdmittance(&branches[k])
			for i, y := range f.branches[k].terms() {
				f.y[f.layout.branchEntries[k][i]] += y
			}
		}
	}
}

func (y *Admittance) terms() [4]complex128 {
	return [4]complex128{y.FF, y.FT, y.TF, y.TT}
}

// RemoveBranch takes a branch out until RestoreBranches.
func (f *Flow) RemoveBranch(k int) {
	if !f.layout.net.Branches[k].InService {
		return
	}
	saved := removal{branch: k, admittance: f.branches[k]}
	for i, y := range f.branches[k].terms() {
		at := f.layout.branchEntries[k][i]
		saved.y[i] = f.y[at]
		f.y[at] -= y
	}
	f.branches[k] = Admittance{}
	f.removed = append(f.removed, saved)
}

// RestoreBranches undoes every RemoveBranch, to the last bit.
func (f *Flow) RestoreBranches() {
	for r := len(f.removed) - 1; r >= 0; r-- {
		saved := &f.removed[r]
		f.branches[saved.branch] = saved.admittance
		for i := 3; i >= 0; i-- {
			f.y[f.layout.branchEntries[saved.branch][i]] = saved.y[i]
		}
	}
	f.removed = f.removed[:0]
}

// BranchPower returns the power that enters branch k at each end, which is 0
// if the branch is out or dead.
func (f *Flow) BranchPower(k int) (from, to complex128) {
	branch := &f.layout.net.Branches[k]
	if !branch.InService || f.Buses[branch.From].Island == Dead {
		return 0, 0
	}
	return f.branches[k].Power(f.V[branch.From], f.V[branch.To])
}

// UnitsQ returns the reactive output of all units at a bus.
func (f *Flow) UnitsQ(bus int) float64 {
	return imag(f.Power[bus]) + f.Buses[bus].Qd - f.Support(bus)
}

// updatePower sums the currents link by link: a loop over each bus's few
// neighbours would spend its time in mispredicted branches.
func (f *Flow) updatePower() {
	v, y, current := f.V, f.y, f.Power
	for bus, diagonal := range f.layout.rowStart[:len(v)] {
		current[bus] = y[diagonal] * v[bus]
	}
	for _, link := range f.layout.links {
		current[link.from] += y[link.forth] * v[link.to]
		current[link.to] += y[link.back] * v[link.from]
	}
	for bus := range v {
		f.Power[bus] = v[bus] * cmplx.Conj(current[bus])
	}
	for bus := range f.Extras {
		f.addVaryingLoad(bus)
	}
}

// updatePowerAround follows a change in the voltage of one bus.
func (f *Flow) updatePowerAround(changed int) {
	l := f.layout
	for _, near := range l.row(changed) {
		var current complex128
		for e, far := range l.row(int(near.bus)) {
			current += f.y[int(l.rowStart[near.bus])+e] * f.V[far.bus]
		}
		f.Power[near.bus] = f.V[near.bus] * cmplx.Conj(current)
		if f.Extras != nil {
			f.addVaryingLoad(int(near.bus))
		}
	}
}

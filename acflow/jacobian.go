package acflow

import (
	"math/cmplx"

	"github.com/acscuc/acscuc/internal/blocklu"
)

type (
	block = blocklu.Block
	pair  = blocklu.Pair
)

// mostUpdates is about how many rows can be replaced in the time of a factorisation.
const mostUpdates = 32

// derivative returns the block of a bus's Power by the voltage at entry e of
// its row, less what ownDerivative adds on the diagonal.
func (f *Flow) derivative(bus int, e int32) block {
	term := f.V[bus] * cmplx.Conj(f.y[e]*f.V[f.layout.entries[e].bus])
	return block{PA: imag(term), PM: real(term), QA: -real(term), QM: imag(term)}
}

func (f *Flow) ownDerivative(bus int) block {
	p, q := real(f.Power[bus]), imag(f.Power[bus])
	own := block{PA: -q, PM: p, QA: p, QM: q}
	if f.Extras != nil {
		return f.withVaryingLoad(bus, own)
	}
	return own
}

// factorise factors the Jacobian at the present state. A row that has no
// equation pins its unknown, so the pattern never changes.
func (f *Flow) factorise() bool {
	clear(f.factors.Blocks)
	for i := range f.Buses {
		f.assembleRow(i)
	}
	f.assembleGroups()
	for _, i := range f.regulated {
		f.pinned[i] = f.Control[i] == Holding
		if !f.pinned[i] {
			f.saveReactiveRow(i)
		}
	}
	return f.factors.Factorise()
}

func (f *Flow) assembleRow(i int) {
	blocks, entries := f.factors.Blocks, f.layout.entries
	first, end := f.layout.rowStart[i], f.layout.rowStart[i+1]
	diagonal, island := &blocks[entries[first].block], f.Buses[i].Island
	if island == Dead {
		*diagonal = block{PA: 1, QM: 1}
		return
	}
	for e := first; e < end; e++ {
		blocks[entries[e].block] = f.derivative(i, e)
	}
	*diagonal = diagonal.Plus(f.ownDerivative(i))
	diagonal.QM += f.supplySlope(i)
	if f.Islands[island].reference == i {
		for _, entry := range entries[first:end] {
			blocks[entry.block].PA, blocks[entry.block].PM = 0, 0
		}
		diagonal.PA = 1
	}
	if f.pins(i) {
		for _, entry := range entries[first:end] {
			blocks[entry.block].QA, blocks[entry.block].QM = 0, 0
		}
		diagonal.QM = 1
	}
}

// saveReactiveRow notes the Q row of a bus, less the row that would pin it.
func (f *Flow) saveReactiveRow(i int) {
	l := f.layout
	first := l.rowStart[i]
	for e := first; e < l.rowStart[i+1]; e++ {
		b := f.derivative(i, e)
		f.reactiveRows[e] = blocklu.Entry{Column: l.pattern.Position[l.entries[e].bus], Pair: pair{A: b.QA, B: b.QM}}
	}
	own := f.ownDerivative(i)
	f.reactiveRows[first].A += own.QA
	f.reactiveRows[first].B += own.QM + f.supplySlope(i) - 1
}

// followControls replaces the rows of the buses that have let go or taken hold
// since the factors were made, unless there are too many, one is in a group,
// or a breaker would leave an update no digits.
func (f *Flow) followControls() bool {
	switched := 0
	for _, i := range f.regulated {
		if f.pinned[i] == (f.Control[i] == Holding) {
			continue
		}
		if f.rounding[i] > 0 || f.groupOf[i] != nil {
			return false
		}
		switched++
	}
	if switched > mostUpdates {
		return false
	}
	for _, i := range f.regulated {
		if f.pinned[i] != (f.Control[i] == Holding) {
			f.replaceRow(i)
		}
	}
	return true
}

func (f *Flow) replaceRow(i int) {
	row := f.reactiveRows[f.layout.rowStart[i]:f.layout.rowStart[i+1]]
	if f.pinned[i] {
		f.saveReactiveRow(i)
	} else {
		for e := range row {
			row[e].A, row[e].B = -row[e].A, -row[e].B
		}
	}
	f.factors.Update(f.layout.pattern.Position[i], row)
	f.pinned[i] = !f.pinned[i]
}

// changeOfP returns the change in a bus's P, to first order, after each step.
func (f *Flow) changeOfP(bus int) (byMismatch, byImbalance float64) {
	l := f.layout
	add := func(b block, at int) {
		steps := &f.steps[l.pattern.Position[at]]
		byMismatch, byImbalance = byMismatch+b.Times(steps[0]).A, byImbalance+b.Times(steps[1]).A
	}
	add(f.ownDerivative(bus), bus)
	for e := l.rowStart[bus]; e < l.rowStart[bus+1]; e++ {
		add(f.derivative(bus, e), int(l.entries[e].bus))
	}
	return byMismatch, byImbalance
}

package acflow

import "github.com/acscuc/acscuc/internal/blocklu"

type (
	block = blocklu.Block
	pair  = blocklu.Pair
)

// derivative returns the block of a bus's Power by the voltage at entry e of
// its row.
func (f *Flow) derivative(bus int, e int32) block {
	term := f.terms[e]
	if e != f.layout.rowStart[bus] {
		return block{PA: imag(term), PM: real(term), QA: -real(term), QM: imag(term)}
	}
	sum, rest := f.Power[bus]+term, f.Power[bus]-term
	return block{PA: -imag(rest), PM: real(sum), QA: real(rest), QM: imag(sum)}
}

// factorise factors the Jacobian at the present state. A row that has no
// equation pins its unknown, so the pattern never changes.
func (f *Flow) factorise() bool {
	blocks, start, entries := f.factors.Blocks, f.layout.rowStart, f.layout.entries
	clear(blocks)
	for i, k := range f.layout.pattern.Position {
		island := f.Buses[i].Island
		pinAngle := island == Dead || f.Islands[island].reference == i
		pinMagnitude := island == Dead || f.Control[i] == Holding
		for e := start[i]; e < start[i+1]; e++ {
			b := f.derivative(i, e)
			if pinAngle {
				b.PA, b.PM = 0, 0
			}
			if pinMagnitude {
				b.QA, b.QM = 0, 0
			}
			blocks[entries[e].block] = b
		}
		diagonal := &blocks[entries[start[i]].block]
		f.response[k] = pair{}
		if pinAngle {
			diagonal.PA = 1
		} else {
			f.response[k].A = f.share(i)
		}
		if pinMagnitude {
			diagonal.QM = 1
		} else if f.Support(i) > 0 {
			diagonal.QM += SupportGain * f.Vm[i]
		}
	}
	if !f.factors.Factorise() {
		return false
	}
	f.factors.Solve(f.response)
	for i := range f.Islands {
		if island := &f.Islands[i]; island.reference != Dead {
			island.response = f.changeOfP(island.reference, f.response) - f.share(island.reference)
		}
	}
	return true
}

// changeOfP returns the change in a bus's P, to first order, after a step.
func (f *Flow) changeOfP(bus int, step []pair) (change float64) {
	l := f.layout
	for e := l.rowStart[bus]; e < l.rowStart[bus+1]; e++ {
		b := f.derivative(bus, e)
		change += b.Times(step[l.pattern.Position[l.entries[e].bus]]).A
	}
	return change
}

package acflow

// derivative returns the block of a bus's Power by the voltage at entry e of
// its row.
func (f *Flow) derivative(bus int, e int32) block {
	term := f.terms[e]
	if e != f.layout.rowStart[bus] {
		return block{imag(term), real(term), -real(term), imag(term)}
	}
	sum, rest := f.Power[bus]+term, f.Power[bus]-term
	return block{-imag(rest), real(sum), real(rest), imag(sum)}
}

// factorise factors the Jacobian at the present state. A row that has no
// equation pins its unknown, so the pattern never changes.
func (f *Flow) factorise() bool {
	blocks, start, entries := f.factors.blocks, f.layout.rowStart, f.layout.entries
	clear(blocks)
	for i, k := range f.layout.pattern.Position {
		island := f.Buses[i].Island
		pinAngle := island == Dead || f.Islands[island].reference == i
		pinMagnitude := island == Dead || f.Control[i] == Holding
		for e := start[i]; e < start[i+1]; e++ {
			b := f.derivative(i, e)
			if pinAngle {
				b.pa, b.pm = 0, 0
			}
			if pinMagnitude {
				b.qa, b.qm = 0, 0
			}
			blocks[entries[e].block] = b
		}
		diagonal := &blocks[entries[start[i]].block]
		f.response[k] = pair{}
		if pinAngle {
			diagonal.pa = 1
		} else {
			f.response[k].a = f.share(i)
		}
		if pinMagnitude {
			diagonal.qm = 1
		} else if f.Support(i) > 0 {
			diagonal.qm += SupportGain * f.Vm[i]
		}
	}
	if !f.factors.factorise() {
		return false
	}
	f.factors.solve(f.response)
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
		change += b.times(step[l.pattern.Position[l.entries[e].bus]]).a
	}
	return change
}

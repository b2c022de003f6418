package acflow

import "math"

// block holds the derivatives of a bus's P and Q by the angle and the relative
// magnitude of one voltage.
type block struct {
	pa, pm, qa, qm float64
}

// pair is a bus's two values in a vector: P and Q, or angle and magnitude.
type pair struct {
	a, b float64
}

func (m *block) times(x pair) pair {
	return pair{m.pa*x.a + m.pm*x.b, m.qa*x.a + m.qm*x.b}
}

func (m *block) transposedTimes(x pair) pair {
	return pair{m.pa*x.a + m.qa*x.b, m.pm*x.a + m.qm*x.b}
}

func (x *pair) subtract(y pair) {
	x.a -= y.a
	x.b -= y.b
}

// factors is a block LU factorisation in a Layout's order, with no pivoting
// across buses. L has a unit diagonal, and the pivots are kept inverted.
type factors struct {
	layout *Layout
	blocks []block
}

// factorise overwrites the blocks with their factors, unless a pivot is singular.
func (f *factors) factorise() bool {
	blocks, targets := f.blocks, f.layout.targets
	for k := range int32(len(f.layout.pattern.Order)) {
		d, right, beneath := f.cross(k)
		scale := 1 / (d.pa*d.qm - d.pm*d.qa)
		if !(math.Abs(scale) < math.MaxFloat64) {
			return false
		}
		inverse := block{d.qm * scale, -d.pm * scale, -d.qa * scale, d.pa * scale}
		*d = inverse
		for i, a := range beneath {
			l := block{
				a.pa*inverse.pa + a.pm*inverse.qa, a.pa*inverse.pm + a.pm*inverse.qm,
				a.qa*inverse.pa + a.qm*inverse.qa, a.qa*inverse.pm + a.qm*inverse.qm,
			}
			beneath[i] = l
			for j, target := range targets[:len(right)] {
				u, t := &right[j], &blocks[target]
				t.pa -= l.pa*u.pa + l.pm*u.qa
				t.pm -= l.pa*u.pm + l.pm*u.qm
				t.qa -= l.qa*u.pa + l.qm*u.qa
				t.qm -= l.qa*u.pm + l.qm*u.qm
			}
			targets = targets[len(right):]
		}
	}
	return true
}

// cross returns pivot k with the blocks to its right and those beneath it.
func (f *factors) cross(k int32) (pivot *block, right, beneath []block) {
	start := f.layout.pattern.Start
	at, count := k+2*start[k], start[k+1]-start[k]
	return &f.blocks[at], f.blocks[at+1 : at+1+count], f.blocks[at+1+count : at+1+2*count]
}

// solve overwrites x, which is in the order of elimination, with J⁻¹x.
func (f *factors) solve(x []pair) {
	for k := range int32(len(x)) {
		_, _, beneath := f.cross(k)
		known := x[k]
		for i, row := range f.layout.below(k) {
			x[row].subtract(beneath[i].times(known))
		}
	}
	for k := int32(len(x)) - 1; k >= 0; k-- {
		inverse, right, _ := f.cross(k)
		rest := x[k]
		for j, column := range f.layout.below(k) {
			rest.subtract(right[j].times(x[column]))
		}
		x[k] = inverse.times(rest)
	}
}

// solveTransposed overwrites x with J⁻ᵀx.
func (f *factors) solveTransposed(x []pair) {
	for k := range int32(len(x)) {
		if x[k] == (pair{}) {
			continue
		}
		inverse, right, _ := f.cross(k)
		known := inverse.transposedTimes(x[k])
		x[k] = known
		for j, column := range f.layout.below(k) {
			x[column].subtract(right[j].transposedTimes(known))
		}
	}
	for k := int32(len(x)) - 1; k >= 0; k-- {
		_, _, beneath := f.cross(k)
		rest := x[k]
		for i, row := range f.layout.below(k) {
			rest.subtract(beneath[i].transposedTimes(x[row]))
		}
		x[k] = rest
	}
}

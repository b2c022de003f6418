package blocklu

// Entry is the part of a Q row in the column at a position.
type Entry struct {
	Column int32
	Pair
}

// Update turns the factors into those of the matrix with some entries added to
// one Q row, within its pattern. That is a change u vᵀ of rank one, which
// Bennett's method carries up the elimination tree: it touches few pivots.
func (f *Factors) Update(row int32, entries []Entry) {
	first := row
	f.uv[row][0].B = 1
	for _, entry := range entries {
		f.uv[entry.Column][1], first = entry.Pair, min(first, entry.Column)
	}
	for k := first; k < row; k++ {
		if f.uv[k][1] != (Pair{}) {
			f.updatePivot(int(k))
		}
	}
	for k := int(row); ; k = int(f.layout.Column(k)[0]) {
		f.updatePivot(k)
		if len(f.layout.Column(k)) == 0 {
			return
		}
	}
}

// updatePivot takes u vᵀ into one pivot's cross, and leaves in u and v what
// remains for the later pivots.
func (f *Factors) updatePivot(k int) {
	inverse, right, beneath := f.Cross(k)
	u, v := f.uv[k][0], f.uv[k][1]
	f.uv[k] = Twin{}
	// By Sherman and Morrison; w is v through the new inverse.
	z, w := inverse.Times(u), inverse.TransposedTimes(v)
	scale := 1 / (1 + v.A*z.A + v.B*z.B)
	w = Pair{scale * w.A, scale * w.B}
	*inverse = inverse.Minus(outer(z, w))
	updateCross(right, beneath, f.layout.Column(k), f.uv, &Twin{u, w})
}

func updateCrossGo(right, beneath []Block, below []int32, uv []Twin, uw *Twin) {
	for i, at := range below {
		u, v := &uv[at][0], &uv[at][1]
		u.Subtract(beneath[i].Times(uw[0]))
		beneath[i] = beneath[i].Plus(outer(*u, uw[1]))
		right[i] = right[i].Plus(outer(uw[0], *v))
		v.Subtract(right[i].TransposedTimes(uw[1]))
	}
}

func outer(x, y Pair) Block {
	return Block{x.A * y.A, x.A * y.B, x.B * y.A, x.B * y.B}
}

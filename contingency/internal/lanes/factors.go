package lanes

// Block is a 2x2 matrix, row by row.
type Block [4]float32

// Entry is a block of a factor, with the index that is not its pivot's.
type Entry struct {
	Block Block
	At    int32
}

// Factors are block LU factors, with a unit diagonal in L. The entries beneath
// pivot k are Lower[Start[k]:Start[k+1]], and those to its right are the same
// part of Upper.
type Factors struct {
	Start        []int32
	Lower, Upper []Entry
	Inverses     []Block // of the pivots
}

// Forward overwrites x with L⁻¹x. It visits only the given ascending pivots,
// which must include every pivot that their entries reach.
func (f *Factors) Forward(x []Pair, pivots []int32) {
	if useAVX2 {
		forwardAVX2(x, f.Lower, f.Start, pivots)
		return
	}
	for _, k := range pivots {
		for _, e := range f.Lower[f.Start[k]:f.Start[k+1]] {
			x[e.At].subtract(e.Block, &x[k])
		}
	}
}

// Backward overwrites x with U⁻¹x, on pivots like those of Forward.
func (f *Factors) Backward(x []Pair, pivots []int32) {
	if useAVX2 {
		backwardAVX2(x, f.Upper, f.Start, pivots, f.Inverses)
		return
	}
	for i := len(pivots) - 1; i >= 0; i-- {
		k := pivots[i]
		rest, m := x[k], f.Inverses[k]
		for _, e := range f.Upper[f.Start[k]:f.Start[k+1]] {
			rest.subtract(e.Block, &x[e.At])
		}
		x[k] = Pair{}
		x[k].subtract(Block{-m[0], -m[1], -m[2], -m[3]}, &rest)
	}
}

func (p *Pair) subtract(m Block, x *Pair) {
	m0, m1, m2, m3 := m[0], m[1], m[2], m[3]
	for l := range Width {
		a, b := x.A[l], x.B[l]
		p.A[l] -= m0*a + m1*b
		p.B[l] -= m2*a + m3*b
	}
}

// Add adds y to x at some places.
func Add(x, y []Pair, at []int32) {
	if useAVX2 {
		addAVX2(x, y, at)
		return
	}
	for _, k := range at {
		x[k].subtract(Block{-1, 0, 0, -1}, &y[k])
	}
}

package blocklu

import "math"

// Factors is a matrix, and after Factorise its LU factors: L has a unit
// diagonal, and the pivots are kept inverted.
type Factors struct {
	Blocks []Block // placed by the Layout's Index
	layout *Layout
	uv     []Twin // zeros, between Updates
}

// NewFactors returns a matrix of zeros.
func (l *Layout) NewFactors() *Factors {
	return &Factors{make([]Block, len(l.Order)+2*len(l.Below)), l, make([]Twin, len(l.Order))}
}

// Cross returns pivot k with the blocks to its right and those beneath it.
func (f *Factors) Cross(k int) (pivot *Block, right, beneath []Block) {
	start := f.layout.Start
	at, count := k+2*int(start[k]), int(start[k+1]-start[k])
	return &f.Blocks[at], f.Blocks[at+1 : at+1+count], f.Blocks[at+1+count : at+1+2*count]
}

// Factorise overwrites the blocks with their factors, and tells whether every
// pivot could be inverted.
func (f *Factors) Factorise() bool {
	f.eliminate()
	sum := 0.0
	for k, start := range f.layout.Start[:len(f.layout.Order)] {
		sum += f.Blocks[k+2*int(start)].PA
	}
	return math.Abs(sum) < math.MaxFloat64
}

// Solve overwrites both vectors x with J⁻¹x.
func (f *Factors) Solve(x []Twin) {
	f.substitute(x[:len(f.layout.Order)])
}

// SolveTransposed overwrites x with J⁻ᵀx.
func (f *Factors) SolveTransposed(x []Pair) {
	for k := range x {
		if x[k] == (Pair{}) {
			continue
		}
		inverse, right, _ := f.Cross(k)
		known := inverse.TransposedTimes(x[k])
		x[k] = known
		for j, column := range f.layout.Column(k) {
			x[column].Subtract(right[j].TransposedTimes(known))
		}
	}
	for k := len(x) - 1; k >= 0; k-- {
		_, _, beneath := f.Cross(k)
		rest := x[k]
		for i, row := range f.layout.Column(k) {
			rest.Subtract(beneath[i].TransposedTimes(x[row]))
		}
		x[k] = rest
	}
}

func (f *Factors) eliminateGo() {
	targets := f.layout.targets
	for k := range f.layout.Order {
		pivot, right, beneath := f.Cross(k)
		*pivot = pivot.Inverse()
		for i := range beneath {
			l := beneath[i].Product(*pivot)
			beneath[i] = l
			for j, target := range targets[:len(right)] {
				f.Blocks[target] = f.Blocks[target].Minus(l.Product(right[j]))
			}
			targets = targets[len(right):]
		}
	}
}

func (f *Factors) substituteGo(x []Twin) {
	for k := range x {
		_, _, beneath := f.Cross(k)
		for i, row := range f.layout.Column(k) {
			x[row].subtract(beneath[i], &x[k])
		}
	}
	for k := len(x) - 1; k >= 0; k-- {
		inverse, right, _ := f.Cross(k)
		for j, column := range f.layout.Column(k) {
			x[k].subtract(right[j], &x[column])
		}
		x[k] = Twin{inverse.Times(x[k][0]), inverse.Times(x[k][1])}
	}
}

func (t *Twin) subtract(m Block, x *Twin) {
	t[0].Subtract(m.Times(x[0]))
	t[1].Subtract(m.Times(x[1]))
}

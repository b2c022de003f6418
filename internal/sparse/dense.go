package sparse

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Dense is a matrix stored by rows. Both its sizes are padded with zeros to a
// multiple of 4, so that the kernels have no remainders.
type Dense struct {
	rows, columns, stride int
	data                  []float64
	scratch               []float64 // two padded rows
}

func padded(n int) int { return (n + 3) &^ 3 }

// Zeroed returns n zero values, in the memory of s if that is large enough.
func Zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Reset makes d a zero matrix of the given size.
func (d *Dense) Reset(rows, columns int) {
	d.rows, d.columns, d.stride = rows, columns, padded(columns)
	d.data = Zeroed(d.data, padded(rows)*d.stride)
	d.scratch = Zeroed(d.scratch, 2*d.stride)
}

// Row returns row r, which may be changed.
func (d *Dense) Row(r int) []float64 {
	return d.data[r*d.stride:][:d.columns]
}

// pad returns a padded copy of x.
func (d *Dense) pad(x []float64) []float64 {
	copy(d.scratch, x[:d.columns])
	clear(d.scratch[d.columns:d.stride])
	return d.scratch[:d.stride]
}

// AddProduct adds scale times d x to out.
func (d *Dense) AddProduct(out []float64, scale float64, x []float64) {
	x = d.pad(x)
	for r := 0; r < d.rows; r += 4 {
		var dots [2]Vec
		dotRows(&dots, d.data[r*d.stride:], d.stride, x, x)
		for i := range min(4, d.rows-r) {
			out[r+i] += scale * dots[0][i]
		}
	}
}

// TransposedProduct sets out to dᵀ y.
func (d *Dense) TransposedProduct(out, y []float64) {
	sum := d.scratch[:d.stride]
	clear(sum)
	for r := 0; r < d.rows; r += 4 {
		var weights Vec
		copy(weights[:], y[r:d.rows])
		addRows(sum, d.data[r*d.stride:], d.stride, &weights)
	}
	copy(out, sum[:d.columns])
}

// AddGram adds a diag(weights) aᵀ to the lower triangle of d, and spoils the
// upper one. Columns of a beyond the weights are left out.
func (d *Dense) AddGram(a *Dense, weights []float64) {
	// A panel of this many columns stays in the cache while all pairs of rows meet.
	const panel = 256
	for first := 0; first < len(weights); first += panel {
		part := weights[first:min(first+panel, len(weights))]
		for r := 0; r < a.rows; r += 2 {
			upper := weigh(a.scratch, a.data[r*a.stride+first:], part)
			lower := weigh(a.scratch[a.stride:], a.data[(r+1)*a.stride+first:], part)
			for c := 0; c <= r; c += 4 {
				top, bottom := (*Vec)(d.data[r*d.stride+c:]), (*Vec)(d.data[(r+1)*d.stride+c:])
				dots := [2]Vec{*top, *bottom}
				dotRows(&dots, a.data[c*a.stride+first:], a.stride, upper, lower)
				*top, *bottom = dots[0], dots[1]
			}
		}
	}
}

// weigh returns row times weights, padded, in the memory of out.
func weigh(out, row, weights []float64) []float64 {
	out = out[:padded(len(weights))]
	whole := len(weights) &^ 3
	multiply(out[:whole], row, weights)
	multiplyGo(out[whole:len(weights)], row[whole:], weights[whole:])
	clear(out[len(weights):])
	return out
}

// Factor replaces the lower triangle of a symmetric matrix by L and D of
// L D Lᵀ, without pivoting, and counts the negative eigenvalues.
func (d *Dense) Factor() (negative int, ok bool) {
	for r := range d.rows {
		row := d.Row(r)[:r+1]
		d.solveLower(row[:r])
		for c, value := range row[:r] {
			row[c] = value / d.data[c*d.stride+c]
			row[r] -= value * row[c]
		}
		if !usablePivot(row[r]) {
			return 0, false
		}
		if row[r] < 0 {
			negative++
		}
	}
	return negative, true
}

// solveLower substitutes forward through the first len(x) rows of L.
func (d *Dense) solveLower(x []float64) {
	for first := 0; first < len(x); first += 4 {
		var dots [2]Vec
		dotRows(&dots, d.data[first*d.stride:], d.stride, x[:first], x[:first])
		for r := first; r < min(first+4, len(x)); r++ {
			sum := x[r] - dots[0][r-first]
			for c := first; c < r; c++ {
				sum -= d.data[r*d.stride+c] * x[c]
			}
			x[r] = sum
		}
	}
}

// Solve overwrites a right-hand side with the solution, after Factor.
func (d *Dense) Solve(x []float64) {
	d.solveLower(x)
	for r := range x {
		x[r] /= d.data[r*d.stride+r]
	}
	for r := len(x) - 1; r > 0; r-- {
		floats.AddScaled(x[:r], -x[r], d.Row(r)[:r])
	}
}

package sparse

import "math"

// These are the portable kernels. Each has a twin in kernels_amd64.s.

func (v *Vec) dot(w *Vec) float64 {
	return (v[0]*w[0] + v[1]*w[1]) + (v[2]*w[2] + v[3]*w[3])
}

func (v *Vec) addScaled(k float64, w *Vec) {
	v[0] += k * w[0]
	v[1] += k * w[1]
	v[2] += k * w[2]
	v[3] += k * w[3]
}

// addProduct adds b times (k0, k1, k2, k3) to v.
func (v *Vec) addProduct(b *Block, k0, k1, k2, k3 float64) {
	v[0] += k0*b[0][0] + k1*b[1][0] + k2*b[2][0] + k3*b[3][0]
	v[1] += k0*b[0][1] + k1*b[1][1] + k2*b[2][1] + k3*b[3][1]
	v[2] += k0*b[0][2] + k1*b[1][2] + k2*b[2][2] + k3*b[3][2]
	v[3] += k0*b[0][3] + k1*b[1][3] + k2*b[2][3] + k3*b[3][3]
}

// factorPivotsGo diagonalises each block by congruence. It reads the lower
// triangle, and destroys the block.
//
// The search is the complete pivoting of Bunch and Parlett. Where they take a
// 2x2 pivot on (p, q), this takes the direction p ± q, whose curvature is at
// least twice the largest entry. With p = q that is also their 1x1 pivot, so
// one branch-free step serves both.
func factorPivotsGo(pivots []pivot, diagonal []Block, bases *[batchSize]Block) {
	for k := range pivots {
		a, basis := &diagonal[k], &bases[k]
		*basis = Block{{0: 1}, {1: 1}, {2: 1}, {3: 1}}
		a[1][0], a[2][0], a[3][0] = a[0][1], a[0][2], a[0][3]
		a[2][1], a[3][1], a[3][2] = a[1][2], a[1][3], a[2][3]
		for step := range 4 {
			p, q := largestEntry(a)
			sum := a[p][p] + a[q][q]
			sign := math.Copysign(1, sum) * math.Copysign(1, a[p][q])
			inverse := 1 / (sum + 2*sign*a[p][q])
			row, direction := a[p], basis[p]
			row.addScaled(sign, &a[q])
			direction.addScaled(sign, &basis[q])
			for i := range a {
				a[i].addScaled(-row[i]*inverse, &row)
				basis[i].addScaled(-row[i]*inverse, &direction)
				a[i][p] = 0
			}
			a[p] = Vec{}
			pivots[k].rows[step], pivots[k].inverse[step] = direction, inverse
		}
	}
}

// largestEntry counts the diagonal double.
func largestEntry(a *Block) (p, q int) {
	largest := 0.0
	for i := range a {
		if size := 2 * math.Abs(a[i][i]); size > largest {
			largest, p, q = size, i, i
		}
		for j := range i {
			if size := math.Abs(a[i][j]); size > largest {
				largest, p, q = size, i, j
			}
		}
	}
	return p, q
}

// eliminateGo turns each block A of some columns into W = A Mᵀ, and takes
// W E Wᵀ from the rest of the matrix.
func eliminateGo(blocks []Block, pivots []pivot, start, targets []int32) {
	for k := range pivots {
		column := blocks[start[k]:start[k+1]]
		for j := range column {
			var w, scaled Block
			for t := range w {
				m := &pivots[k].rows[t]
				w[t].addProduct(&column[j], m[0], m[1], m[2], m[3])
				scaled[t].addScaled(-pivots[k].inverse[t], &w[t])
			}
			column[j] = w
			for i, index := range targets[:j+1] {
				target, other := &blocks[index], &column[i]
				for c := range target {
					target[c].addProduct(&scaled, other[0][c], other[1][c], other[2][c], other[3][c])
				}
			}
			targets = targets[j+1:]
		}
	}
}

func forwardGo(x []Vec, lower []Block, pivots []pivot, start, below, columns []int32) {
	for _, k := range columns {
		p := &pivots[k]
		var u Vec
		for t := range u {
			u[t] = p.inverse[t] * p.rows[t].dot(&x[k])
		}
		x[k] = u
		for e := start[k]; e < start[k+1]; e++ {
			x[below[e]].addProduct(&lower[e], -u[0], -u[1], -u[2], -u[3])
		}
	}
}

func backwardGo(x []Vec, lower []Block, pivots []pivot, start, below []int32) {
	for k := len(pivots) - 1; k >= 0; k-- {
		var s0, s1, s2, s3 float64
		for e := start[k]; e < start[k+1]; e++ {
			w, known := &lower[e], &x[below[e]]
			s0, s1, s2, s3 = s0+w[0].dot(known), s1+w[1].dot(known), s2+w[2].dot(known), s3+w[3].dot(known)
		}
		u, e := x[k], &pivots[k].inverse
		x[k] = Vec{}
		x[k].addProduct((*Block)(&pivots[k].rows), u[0]-e[0]*s0, u[1]-e[1]*s1, u[2]-e[2]*s2, u[3]-e[3]*s3)
	}
}

// dotRowsGo adds to out the products of two vectors a and b with four rows that
// start stride apart. Their length is that of a, a multiple of 4.
func dotRowsGo(out *[2]Vec, rows []float64, stride int, a, b []float64) {
	for r := range 4 {
		var sumA, sumB float64
		for i, value := range rows[r*stride:][:len(a)] {
			sumA += value * a[i]
			sumB += value * b[i]
		}
		out[0][r] += sumA
		out[1][r] += sumB
	}
}

// addRowsGo adds a combination of four rows that start stride apart to out,
// whose length is a multiple of 4.
func addRowsGo(out, rows []float64, stride int, weights *Vec) {
	for r, weight := range weights {
		for i, value := range rows[r*stride:][:len(out)] {
			out[i] += weight * value
		}
	}
}

// multiplyGo sets out to a times b, entry by entry. For its twin, the length of
// out is a multiple of 4.
func multiplyGo(out, a, b []float64) {
	for i := range out {
		out[i] = a[i] * b[i]
	}
}

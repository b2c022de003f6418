package sparse

// Border extends a factored BlockMatrix K by dense rows B to
//
//	[ K   Bᵀ ]
//	[ B  -C  ]
//
// and solves that through the Schur complement C + B K⁻¹ Bᵀ. The work on B is
// confined to the nodes that its nonzeros reach in the elimination tree.
type Border struct {
	// Corner holds the lower triangle of C until Factor overwrites it.
	Corner Dense
	// Diagonal is that of the Schur complement, after Factor.
	Diagonal []float64

	matrix  *BlockMatrix
	reached []bool
	reach   []int32
	row     []Vec     // zero between uses
	reduced Dense     // the rows after forward substitution, on the reach
	pivots  []float64 // on the reach
	packed  []float64
}

// Reset prepares for a number of rows whose nonzeros are at the given nodes.
func (b *Border) Reset(matrix *BlockMatrix, rows int, nodes []int32) {
	plan := matrix.plan
	b.matrix = matrix
	b.reached = Zeroed(b.reached, len(plan.Order))
	for _, node := range nodes {
		b.reached[node] = true
	}
	b.reach = b.reach[:0]
	for k := range b.reached {
		if !b.reached[k] {
			continue
		}
		b.reach = append(b.reach, int32(k))
		if column := plan.Column(k); len(column) > 0 {
			b.reached[column[0]] = true
		}
	}
	b.row = Zeroed(b.row, len(plan.Order))
	b.pivots = Zeroed(b.pivots, 4*len(b.reach))
	b.packed = Zeroed(b.packed, 4*len(b.reach))
	b.Resize(rows)
}

// Resize prepares for another number of rows at the same nodes, and clears the Corner.
func (b *Border) Resize(rows int) {
	if b.reduced.rows != rows || b.reduced.columns != 4*len(b.reach) {
		b.reduced.Reset(rows, 4*len(b.reach))
	}
	b.Diagonal = Zeroed(b.Diagonal, rows)
	b.Corner.Reset(rows, rows)
}

// Factor eliminates the rows, each of which scatter adds to a zero vector. It
// returns how many negative eigenvalues they bring, and false if a pivot is
// zero or not finite.
func (b *Border) Factor(scatter func(r int, row []Vec)) (negative int, ok bool) {
	for i, k := range b.reach {
		for t, inverse := range &b.matrix.pivots[k].inverse {
			b.pivots[4*i+t] = 1 / inverse
		}
	}
	for r := range b.reduced.rows {
		scatter(r, b.row)
		b.matrix.forward(b.row, b.reach)
		reduced := b.reduced.Row(r)
		for i, k := range b.reach {
			*(*Vec)(reduced[4*i:]), b.row[k] = b.row[k], Vec{}
		}
	}
	b.Corner.AddGram(&b.reduced, b.pivots)
	for r := range b.Diagonal {
		b.Diagonal[r] = b.Corner.Row(r)[r]
	}
	positive, ok := b.Corner.Factor()
	return b.reduced.rows - positive, ok
}

// Solve overwrites a right-hand side, x by node and y by row, with the solution.
func (b *Border) Solve(x []Vec, y []float64) {
	b.matrix.forward(x, b.matrix.plan.columns)
	for i, k := range b.reach {
		for t, value := range &x[k] {
			b.packed[4*i+t] = value * b.pivots[4*i+t]
		}
	}
	for r := range y {
		y[r] = -y[r]
	}
	b.reduced.AddProduct(y, 1, b.packed)
	b.Corner.Solve(y)
	b.reduced.TransposedProduct(b.packed, y)
	for i, k := range b.reach {
		x[k].addScaled(-1, (*Vec)(b.packed[4*i:]))
	}
	b.matrix.backward(x)
}

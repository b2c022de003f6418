package sparse

import "math"

// Vec is the part of a vector that belongs to one node.
type Vec [4]float64

// Add adds four numbers to v.
func (v *Vec) Add(a, b, c, d float64) {
	v[0] += a
	v[1] += b
	v[2] += c
	v[3] += d
}

// Block is a 4x4 matrix, stored by columns: b[column][row].
type Block [4]Vec

// batchSize bounds the number of independent pivots that are factored side by
// side, so that each hides the latency of the others.
const batchSize = 8

// BlockPlan is the symbolic part of a factorisation with one Block for each
// entry of a Pattern. It is immutable.
type BlockPlan struct {
	*Pattern
	batches []batch
	// targets lists the block that each product of two entries j >= i of a
	// column is taken from, by column, then j, then i.
	targets []int32
	columns []int32 // all of them
}

// batch is a run of columns of which none updates another.
type batch struct {
	first, end, firstTarget int
}

// NewBlockPlan schedules the elimination of a pattern.
func NewBlockPlan(p *Pattern) *BlockPlan {
	plan := &BlockPlan{Pattern: p, columns: make([]int32, len(p.Order))}
	firstTarget := make([]int, len(p.Order)+1)
	for k := range p.Order {
		plan.columns[k] = int32(k)
		firstTarget[k+1] = firstTarget[k] + triangle(len(p.Column(k)))
	}
	plan.targets = make([]int32, firstTarget[len(p.Order)])
	limit := 0
	for k := range p.Order {
		if k == limit {
			plan.batches = append(plan.batches, batch{first: k, firstTarget: firstTarget[k]})
			limit = k + batchSize
		}
		plan.batches[len(plan.batches)-1].end = k + 1
		if rows := p.Column(k); len(rows) > 0 {
			limit = min(limit, int(rows[0]))
			p.findTargets(plan.targets[firstTarget[k]:], rows)
		}
	}
	return plan
}

func triangle(n int) int { return n * (n + 1) / 2 }

func (p *Pattern) findTargets(targets, rows []int32) {
	for i, column := range rows {
		at := triangle(i) + i
		targets[at] = int32(len(p.Below)) + column
		entry := p.Start[column]
		for j := i + 1; j < len(rows); j++ {
			for p.Below[entry] != rows[j] {
				entry++
			}
			at += j
			targets[at] = entry
		}
	}
}

// BlockMatrix is a symmetric, indefinite matrix of blocks that is factored in
// place. It pivots inside a diagonal block, and never across blocks.
type BlockMatrix struct {
	// Lower is indexed like Pattern.Below: a block's columns belong to the
	// earlier node. Diagonal is indexed by position, and only its blocks'
	// lower triangles are read.
	Lower, Diagonal []Block

	plan   *BlockPlan
	blocks []Block // Lower, then Diagonal
	pivots []pivot
	basis  [batchSize]Block
}

// pivot is the inverse of a diagonal block, kept factored as Mᵀ E M with a
// diagonal E. Multiplying it out would lose the block's small eigenvalues.
type pivot struct {
	rows    [4]Vec // of M
	inverse Vec    // E
}

// NewMatrix returns a zero matrix.
func (p *BlockPlan) NewMatrix() *BlockMatrix {
	entries := len(p.Below)
	blocks := make([]Block, entries+len(p.Order))
	return &BlockMatrix{
		Lower: blocks[:entries], Diagonal: blocks[entries:],
		plan: p, blocks: blocks, pivots: make([]pivot, len(p.Order)),
	}
}

// Add adds a block with the rows of one node and the columns of another, and its
// mirror image. It searches for the entry, so hot loops should index Lower.
func (m *BlockMatrix) Add(rowNode, columnNode int32, block *Block) {
	target := &m.Diagonal[rowNode]
	if rowNode != columnNode {
		target = &m.Lower[m.plan.Entry(rowNode, columnNode)]
	}
	for c := range target {
		if rowNode >= columnNode {
			target[c].addScaled(1, &block[c])
		}
		if rowNode <= columnNode {
			target[c].Add(block[0][c], block[1][c], block[2][c], block[3][c])
		}
	}
}

// Factor replaces the matrix by its factors. It returns the number of negative
// eigenvalues, and false if a pivot is zero or not finite.
func (m *BlockMatrix) Factor() (negative int, ok bool) {
	for _, b := range m.plan.batches {
		pivots := m.pivots[b.first:b.end]
		factorPivots(pivots, m.Diagonal[b.first:b.end], &m.basis)
		eliminate(m.blocks, pivots, m.plan.Start[b.first:b.end+1], m.plan.targets[b.firstTarget:])
	}
	var signs uint64
	for k := range m.pivots {
		e := &m.pivots[k].inverse
		if !usablePivot(math.Abs(e[0]) + math.Abs(e[1]) + math.Abs(e[2]) + math.Abs(e[3])) {
			return 0, false
		}
		signs += signBit(e[0]) + signBit(e[1]) + signBit(e[2]) + signBit(e[3])
	}
	return int(signs), true
}

func signBit(x float64) uint64 { return math.Float64bits(x) >> 63 }

// Solve overwrites a right-hand side, indexed by position, with the solution.
func (m *BlockMatrix) Solve(x []Vec) {
	m.forward(x, m.plan.columns)
	m.backward(x)
}

// forward substitutes through the given columns, which must include every one
// that a nonzero of x reaches.
func (m *BlockMatrix) forward(x []Vec, columns []int32) {
	forward(x[:len(m.pivots)], m.Lower, m.pivots, m.plan.Start, m.plan.Below, columns)
}

func (m *BlockMatrix) backward(x []Vec) {
	backward(x[:len(m.pivots)], m.Lower, m.pivots, m.plan.Start, m.plan.Below)
}

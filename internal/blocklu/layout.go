// Package blocklu factors the Jacobian of a power flow, which has a 2x2 block
// for each pair of neighbouring buses. It never pivots across buses, so one
// analysis of the pattern serves every matrix.
package blocklu

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/internal/sparse"
)

// Layout places the blocks of a matrix and of its factors. Rows and columns are
// known by their position in the order of elimination. It may be shared by
// goroutines.
type Layout struct {
	*sparse.Pattern

	// targets lists, pivot by pivot, the blocks that its elimination updates.
	targets []int32
}

// NewLayout analyses a graph of n nodes.
func NewLayout(n int, edges [][2]int32) *Layout {
	l := &Layout{Pattern: regular(sparse.Analyze(n, edges))}
	for k := range n {
		below := l.Column(k)
		for _, row := range below {
			for _, column := range below {
				l.targets = append(l.targets, l.Index(row, column))
			}
		}
	}
	return l
}

// regular sorts the columns of each height in the elimination tree by their
// length. The fill stays, and a processor then foresees where each loop ends.
func regular(p *sparse.Pattern) *sparse.Pattern {
	n := len(p.Order)
	height, old := make([]int, n), make([]int, n)
	for k := range n {
		old[k] = k
		if len(p.Column(k)) > 0 {
			parent := p.Column(k)[0]
			height[parent] = max(height[parent], height[k]+1)
		}
	}
	slices.SortStableFunc(old, func(a, b int) int {
		return cmp.Or(height[a]-height[b], len(p.Column(a))-len(p.Column(b)))
	})
	sorted := &sparse.Pattern{Order: make([]int32, n), Position: make([]int32, n), Start: make([]int32, n+1)}
	for k, was := range old {
		sorted.Order[k], sorted.Position[p.Order[was]] = p.Order[was], int32(k)
	}
	for k, was := range old {
		for _, row := range p.Column(was) {
			sorted.Below = append(sorted.Below, sorted.Position[p.Order[row]])
		}
		sorted.Start[k+1] = int32(len(sorted.Below))
		slices.Sort(sorted.Column(k))
	}
	return sorted
}

// Index locates the block at two positions that are equal or joined. Each pivot
// is followed by the blocks to its right, and then by those beneath it.
func (l *Layout) Index(row, column int32) int32 {
	k := min(row, column)
	pivot := k + 2*l.Start[k]
	if row == column {
		return pivot
	}
	below := l.Column(int(k))
	offset, _ := slices.BinarySearch(below, max(row, column))
	if row > column {
		offset += len(below)
	}
	return pivot + 1 + int32(offset)
}

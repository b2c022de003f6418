// Package blocklu factors the Jacobian of a power flow, which has a 2x2 block
// for each pair of neighbouring buses. It never pivots across buses, so one
// analysis of the pattern serves every matrix.
package blocklu

import (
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
	l := &Layout{Pattern: sparse.Analyze(n, edges)}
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

package screen

import "math/bits"

// paths is a union of paths to the roots of the elimination tree. A solve that
// starts from a few buses, and is read only at them, needs no other pivots.
type paths struct {
	layout *Layout
	marks  []uint64
	pivots []int32
}

func (p *paths) add(k int32) {
	pattern := p.layout.pattern
	for p.marks[k/64]&(1<<(k%64)) == 0 {
		p.marks[k/64] |= 1 << (k % 64)
		if !p.layout.isReference(k) {
			k = pattern.Below[pattern.Start[k]]
		}
	}
}

// take returns the pivots in order, and starts a new union.
func (p *paths) take() []int32 {
	p.pivots = p.pivots[:0]
	for i, word := range p.marks {
		for ; word != 0; word &= word - 1 {
			p.pivots = append(p.pivots, int32(64*i+bits.TrailingZeros64(word)))
		}
	}
	clear(p.marks)
	return p.pivots
}

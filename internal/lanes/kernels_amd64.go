//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func forwardAVX2(x []Pair, lower []Entry, start, pivots []int32)

//go:noescape
func backwardAVX2(x []Pair, upper []Entry, start, pivots []int32, inverses []Block)

//go:noescape
func addAVX2(x, y []Pair, at []int32)

//go:noescape
func squaredNormAVX2(sum *Vec, x []Pair)

//go:noescape
func mismatchAVX2(balance *Vec, gap, u []Pair, nodes []Node, terms []Term)

//go:noescape
func advanceAVX2(slack, longest *Vec, polar, u, step []Pair, bands []Band)

//go:noescape
func suspectsAVX2(room []Suspect, u []Pair, spans []Span) int

//go:noescape
func shareAVX2(gap []Pair, sharers []Sharer, up, down *Vec)

//go:noescape
func regulateAVX2(changes *Vec, gap, polar []Pair, regulators []Regulator, couplings []Coupling, idle float32)

//go:noescape
func commitAVX2(gap []Pair, regulators []Regulator)

//go:noescape
func respondAVX2(regulators []Regulator, step []Pair, slopes []Slope)

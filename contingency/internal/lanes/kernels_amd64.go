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
func roundAVX2(sum *Vec, gap []Pair, residual []Complex)

//go:noescape
func mismatchAVX2(balance *Wide, residual, w []Complex, nodes []Node, terms []Term)

//go:noescape
func advanceAVX2(slack, longest *Vec, w []Complex, step []Pair, bands []Band)

//go:noescape
func suspectsAVX2(room []Suspect, w []Pair, spans []Span) int

//go:noescape
func shareAVX2(residual []Complex, sharers []Sharer, up, down *Wide)

//go:noescape
func measureAVX2(regulators []Regulator, residual, w []Complex, half float64)

//go:noescape
func regulateAVX2(changes *Vec, gap []Pair, regulators []Regulator, couplings []Coupling, idle float32)

//go:noescape
func pushAVX2(r *Regulator, move *Vec, gap []Pair, couplings []Coupling)

//go:noescape
func commitAVX2(gap []Pair, regulators []Regulator)

//go:noescape
func respondAVX2(regulators []Regulator, step []Pair, slopes []Slope)

//go:build !amd64 || purego

package lanes

const useAVX2 = false

// These are never called: they let the dispatch compile.
var (
	forwardAVX2     func(x []Pair, lower []Entry, start, pivots []int32)
	backwardAVX2    func(x []Pair, upper []Entry, start, pivots []int32, inverses []Block)
	addAVX2         func(x, y []Pair, at []int32)
	squaredNormAVX2 func(sum *Vec, x []Pair)
	mismatchAVX2    func(balance *Vec, gap, u []Pair, nodes []Node, terms []Term)
	advanceAVX2     func(slack, longest *Vec, polar, u, step []Pair, bands []Band)
	suspectsAVX2    func(room []Suspect, u []Pair, spans []Span) int
	shareAVX2       func(gap []Pair, sharers []Sharer, up, down *Vec)
	regulateAVX2    func(changes *Vec, gap, polar []Pair, regulators []Regulator, couplings []Coupling, idle float32)
	commitAVX2      func(gap []Pair, regulators []Regulator)
	respondAVX2     func(regulators []Regulator, step []Pair, slopes []Slope)
)

//go:build !amd64 || purego

package lanes

const useAVX2 = false

// These are never called: they let the dispatch compile.
var (
	forwardAVX2  func(x []Pair, lower []Entry, start, pivots []int32)
	backwardAVX2 func(x []Pair, upper []Entry, start, pivots []int32, inverses []Block)
	addAVX2      func(x, y []Pair, at []int32)
	roundAVX2    func(sum *Vec, gap []Pair, residual []Complex)
	mismatchAVX2 func(balance *Wide, residual, w []Complex, nodes []Node, terms []Term)
	advanceAVX2  func(slack, longest *Vec, w []Complex, step []Pair, bands []Band)
	suspectsAVX2 func(room []Suspect, w []Pair, spans []Span) int
	shareAVX2    func(residual []Complex, sharers []Sharer, up, down *Wide)
	measureAVX2  func(regulators []Regulator, residual, w []Complex, half float64)
	regulateAVX2 func(changes *Vec, gap []Pair, regulators []Regulator, couplings []Coupling, idle float32)
	pushAVX2     func(r *Regulator, move *Vec, gap []Pair, couplings []Coupling)
	commitAVX2   func(gap []Pair, regulators []Regulator)
	respondAVX2  func(regulators []Regulator, step []Pair, slopes []Slope)
)

//go:build !amd64 || purego

package blocklu

func (f *Factors) eliminate() { f.eliminateGo() }

func (f *Factors) substitute(x []Twin) { f.substituteGo(x) }

func updateCross(right, beneath []Block, below []int32, uv []Twin, uw *Twin) {
	updateCrossGo(right, beneath, below, uv, uw)
}

//go:build !purego

package blocklu

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func (f *Factors) eliminate() {
	if useAVX2 {
		eliminateAVX2(f.Blocks, f.layout.Start, f.layout.targets)
	} else {
		f.eliminateGo()
	}
}

func (f *Factors) substitute(x []Twin) {
	if useAVX2 {
		substituteAVX2(x, f.Blocks, f.layout.Start, f.layout.Below)
	} else {
		f.substituteGo(x)
	}
}

func updateCross(right, beneath []Block, below []int32, uv []Twin, uw *Twin) {
	if useAVX2 {
		updateCrossAVX2(right, beneath, below, uv, uw)
	} else {
		updateCrossGo(right, beneath, below, uv, uw)
	}
}

//go:noescape
func updateCrossAVX2(right, beneath []Block, below []int32, uv []Twin, uw *Twin)

//go:noescape
func eliminateAVX2(blocks []Block, start, targets []int32)

//go:noescape
func substituteAVX2(x []Twin, blocks []Block, start, below []int32)

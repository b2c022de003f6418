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

func (f *Factors) substitute(x []Pair) {
	if useAVX2 {
		substituteAVX2(x, f.Blocks, f.layout.Start, f.layout.Below)
	} else {
		f.substituteGo(x)
	}
}

//go:noescape
func eliminateAVX2(blocks []Block, start, targets []int32)

//go:noescape
func substituteAVX2(x []Pair, blocks []Block, start, below []int32)

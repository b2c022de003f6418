//go:build !purego

package sparse

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func factorPivots(pivots []pivot, diagonal []Block, bases *[batchSize]Block) {
	if useAVX2 {
		factorPivotsAVX2(pivots, diagonal, bases)
	} else {
		factorPivotsGo(pivots, diagonal, bases)
	}
}

func eliminate(blocks []Block, pivots []pivot, start, targets []int32) {
	if useAVX2 {
		eliminateAVX2(blocks, pivots, start, targets)
	} else {
		eliminateGo(blocks, pivots, start, targets)
	}
}

func forward(x []Vec, lower []Block, pivots []pivot, start, below, columns []int32) {
	if useAVX2 {
		forwardAVX2(x, lower, pivots, start, below, columns)
	} else {
		forwardGo(x, lower, pivots, start, below, columns)
	}
}

func backward(x []Vec, lower []Block, pivots []pivot, start, below []int32) {
	if useAVX2 {
		backwardAVX2(x, lower, pivots, start, below)
	} else {
		backwardGo(x, lower, pivots, start, below)
	}
}

func dotRows(out *[2]Vec, rows []float64, stride int, a, b []float64) {
	if useAVX2 {
		dotRowsAVX2(out, rows, stride, a, b)
	} else {
		dotRowsGo(out, rows, stride, a, b)
	}
}

func addRows(out, rows []float64, stride int, weights *Vec) {
	if useAVX2 {
		addRowsAVX2(out, rows, stride, weights)
	} else {
		addRowsGo(out, rows, stride, weights)
	}
}

func multiply(out, a, b []float64) {
	if useAVX2 {
		multiplyAVX2(out, a, b)
	} else {
		multiplyGo(out, a, b)
	}
}

//go:noescape
func factorPivotsAVX2(pivots []pivot, diagonal []Block, bases *[batchSize]Block)

//go:noescape
func eliminateAVX2(blocks []Block, pivots []pivot, start, targets []int32)

//go:noescape
func forwardAVX2(x []Vec, lower []Block, pivots []pivot, start, below, columns []int32)

//go:noescape
func backwardAVX2(x []Vec, lower []Block, pivots []pivot, start, below []int32)

//go:noescape
func dotRowsAVX2(out *[2]Vec, rows []float64, stride int, a, b []float64)

//go:noescape
func addRowsAVX2(out, rows []float64, stride int, weights *Vec)

//go:noescape
func multiplyAVX2(out, a, b []float64)

//go:build !amd64 || purego

package sparse

func factorPivots(pivots []pivot, diagonal []Block, bases *[batchSize]Block) {
	factorPivotsGo(pivots, diagonal, bases)
}

func eliminate(blocks []Block, pivots []pivot, start, targets []int32) {
	eliminateGo(blocks, pivots, start, targets)
}

func forward(x []Vec, lower []Block, pivots []pivot, start, below, columns []int32) {
	forwardGo(x, lower, pivots, start, below, columns)
}

func backward(x []Vec, lower []Block, pivots []pivot, start, below []int32) {
	backwardGo(x, lower, pivots, start, below)
}

func dotRows(out *[2]Vec, rows []float64, stride int, a, b []float64) {
	dotRowsGo(out, rows, stride, a, b)
}

func addRows(out, rows []float64, stride int, weights *Vec) {
	addRowsGo(out, rows, stride, weights)
}

func multiply(out, a, b []float64) {
	multiplyGo(out, a, b)
}

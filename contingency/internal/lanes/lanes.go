// Package lanes holds the passes of a power flow that run on several states of
// one grid at once. The grid's data is shared by the lanes, and no lane's values
// affect another's beyond rounding.
//
// Voltages and mismatches are in double precision, and the steps between them in
// single: the next mismatch shows what a step's rounding left.
//
// Each pass has a portable form, which defines it, and one in AVX2. The latter
// checks no index: every At must lie within the vectors that it is given.
package lanes

// Width is the number of lanes.
const Width = 8

// Vec holds one number for each lane.
type Vec [Width]float32

// Pair is a bus's two values: P and Q, angle and magnitude, or the real and
// imaginary parts of a voltage.
type Pair struct {
	A, B Vec
}

// Get returns the values of one lane.
func (p *Pair) Get(lane int) (a, b float64) {
	return float64(p.A[lane]), float64(p.B[lane])
}

// Set sets the values of one lane.
func (p *Pair) Set(lane int, a, b float64) {
	p.A[lane], p.B[lane] = float32(a), float32(b)
}

// Wide is a Vec in double precision.
type Wide [Width]float64

// Complex is a bus's voltage or power in double precision.
type Complex struct {
	Re, Im Wide
}

// Get returns the value of one lane.
func (c *Complex) Get(lane int) complex128 {
	return complex(c.Re[lane], c.Im[lane])
}

// Set sets the value of one lane.
func (c *Complex) Set(lane int, z complex128) {
	c.Re[lane], c.Im[lane] = real(z), imag(z)
}

func abs(x float32) float32 {
	return max(x, -x)
}

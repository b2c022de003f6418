package ipopt_test

import (
	"context"
	"fmt"
	"log"
	"math"

	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

// Find the point of the unit disc that is nearest to (3, 4).
func ExampleMinimize() {
	problem := ipopt.Problem{
		Func: func(x []float64) float64 { return (x[0]-3)*(x[0]-3) + (x[1]-4)*(x[1]-4) },
		Grad: func(gradient, x []float64) { gradient[0], gradient[1] = 2*(x[0]-3), 2*(x[1]-4) },

		Constraints:     func(g, x []float64) { g[0] = x[0]*x[0] + x[1]*x[1] },
		ConstraintLower: []float64{math.Inf(-1)},
		ConstraintUpper: []float64{1},

		JacobianPattern: []ipopt.Entry{{Row: 0, Column: 0}, {Row: 0, Column: 1}},
		Jacobian:        func(values, x []float64) { values[0], values[1] = 2*x[0], 2*x[1] },

		HessianPattern: []ipopt.Entry{{Row: 0, Column: 0}, {Row: 1, Column: 1}},
		Hessian: func(values, _ []float64, weight float64, multipliers []float64) {
			values[0] = 2 * (weight + multipliers[0])
			values[1] = values[0]
		},
	}
	result, err := ipopt.Minimize(context.Background(), problem, []float64{0, 0}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.4f, multiplier %.4f\n", result.Status, result.X, result.Multipliers[0])
	// Output: solved at [0.6000 0.8000], multiplier 4.0000
}

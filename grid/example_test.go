package grid_test

import (
	"fmt"

	"github.com/acscuc/acscuc/grid"
)

func ExampleCost() {
	blocks := grid.Cost{Knots: []grid.Knot{{Power: 0, Cost: 0}, {Power: 1, Cost: 2000}, {Power: 2, Cost: 5000}}}
	fmt.Println(blocks.At(1.5), blocks.Slope(1.5))
	// Output: 3500 3000
}

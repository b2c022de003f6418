package matpower_test

import (
	"fmt"
	"log"

	"github.com/acscuc/acscuc/matpower"
)

func ExampleRead() {
	c, err := matpower.Read("../testdata/format1/case.m")
	if err != nil {
		log.Fatal(err)
	}
	net := c.Network
	fmt.Printf("%d buses, and %.0f MW in the first unit\n", len(net.Buses), net.Units[0].Pmax*net.BaseMVA)
	// Output: 5 buses, and 220 MW in the first unit
}

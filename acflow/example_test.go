package acflow_test

import (
	"fmt"
	"log"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/study"
)

func ExamplePowerFlow() {
	s, err := study.Example("rts24")
	if err != nil {
		log.Fatal(err)
	}
	flow := acflow.PowerFlow(s.Network, false)
	fmt.Printf("%v, with %.3f p.u. at bus 1\n", flow.Converged, flow.Vm[0])
	// Output: true, with 1.035 p.u. at bus 1
}

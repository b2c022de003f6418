package stochastic_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acscuc/acscuc/market/stochastic"
	"github.com/acscuc/acscuc/study"
)

func ExampleClear() {
	s, err := study.Example("clear/threebus")
	if err != nil {
		log.Fatal(err)
	}
	result, err := stochastic.Clear(context.Background(), s, stochastic.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range result.Criteria {
		fmt.Printf("%s: $%.0f, %.2f MWh not served\n", c.Name, *c.ExpectedCost, *c.ELNS)
	}
	// Output:
	// stochastic: $5992, 0.13 MWh not served
	// deterministic: $6010, 0.00 MWh not served
}

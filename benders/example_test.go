package benders_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/study"
)

func ExampleSchedule() {
	s, err := study.Example("rts24")
	if err != nil {
		log.Fatal(err)
	}
	result, err := benders.Schedule(context.Background(), s, benders.Options{Gap: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at $%.1f million\n", result.Status, result.Cost/1e6)
	// Output: secure at $0.5 million
}

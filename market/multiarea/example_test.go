package multiarea_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acscuc/acscuc/market/multiarea"
	"github.com/acscuc/acscuc/study"
)

func ExampleClear() {
	s, err := study.Example("areas/sixbus")
	if err != nil {
		log.Fatal(err)
	}
	result, err := multiarea.Clear(context.Background(), s, multiarea.Options{Parallel: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at $%.1f thousand\n", result.Status, *result.Cost/1e3)
	// Output: optimal at $23.6 thousand
}

package congestion_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acscuc/acscuc/market/congestion"
	"github.com/acscuc/acscuc/study"
)

func ExampleCoordinate() {
	s, err := study.Example("coordinate/small")
	if err != nil {
		log.Fatal(err)
	}
	result, err := congestion.Coordinate(context.Background(), s, congestion.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, "after", len(result.Rounds), "rounds")
	// Output: optimal after 3 rounds
}

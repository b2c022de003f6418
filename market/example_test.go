package market_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/congestion"
	"github.com/acscuc/acscuc/study"
)

func ExampleOptions() {
	s, err := study.Example("coordinate/small")
	if err != nil {
		log.Fatal(err)
	}
	options := market.Options{TimeLimit: time.Minute, Progress: func(line string) { fmt.Println(line[:7]) }}
	if _, err := congestion.Coordinate(context.Background(), s, congestion.Options{Options: options, Rounds: 2}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// round 1
	// round 2
}

package producer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acscuc/acscuc/market/producer"
	"github.com/acscuc/acscuc/study"
)

func ExampleOffer() {
	s, err := study.Example("offer/allen")
	if err != nil {
		log.Fatal(err)
	}
	result, err := producer.Offer(context.Background(), s, producer.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("$%.0f\n", *result.Profit)
	// Output: $5569
}

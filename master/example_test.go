package master_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/study"
)

func Example() {
	s, err := study.Example("coordinate/small")
	if err != nil {
		log.Fatal(err)
	}
	m, err := master.New(context.Background(), s, master.Options{})
	if err != nil {
		log.Fatal(err)
	}
	plan, err := m.Solve(context.Background(), master.Request{})
	m.Close()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("before any cut, the first hour has", plan.On[0])
	// Output: before any cut, the first hour has [1 0 0 0 0 0]
}

package contingency_test

import (
	"fmt"
	"log"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

func ExampleSimulator() {
	s, err := study.Load("../testdata/format1/day.yaml")
	if err != nil {
		log.Fatal(err)
	}
	result, err := schedule.Read("../testdata/format1/result.json")
	if err != nil {
		log.Fatal(err)
	}
	simulator := contingency.NewSet(s).NewSimulator()
	simulator.Load(0, &result.Points(s)[0], contingency.Ranges(s.UnitsIn(0)))
	fmt.Println("without", &s.Security.Outages[1], "it breaks", len(simulator.Examine(1, nil)), "limits")
	// Output: without branch 2 it breaks 0 limits
}

package verify_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

func ExampleCheck() {
	s, err := study.Load("../testdata/format1/day.yaml")
	if err != nil {
		log.Fatal(err)
	}
	result, err := schedule.Read("../testdata/format1/result.json")
	if err != nil {
		log.Fatal(err)
	}
	result.Cost += 100
	report, err := verify.Check(context.Background(), s, result, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Status, report.Violations[0].Kind)
	// Output: infeasible cost
}

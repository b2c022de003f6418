package schedule_test

import (
	"fmt"
	"log"

	"github.com/acscuc/acscuc/schedule"
)

func ExampleRead() {
	result, err := schedule.Read("../testdata/format1/result.json")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Units[0].On)
	// Output: secure [1 1]
}

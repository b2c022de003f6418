package slave_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

func ExampleSlave_Solve() {
	s, err := study.Example("coordinate/small")
	if err != nil {
		log.Fatal(err)
	}
	var hour slave.Hour
	for _, unit := range s.UnitsIn(0) {
		hour.On, hour.Low, hour.High = append(hour.On, 1), append(hour.Low, unit.Pmin), append(hour.High, unit.Pmax)
	}
	task := &slave.Task{Hours: []slave.Hour{hour}, Goal: slave.Goal{ScreenAll: true}}
	answer, err := slave.NewModel(s).NewSlave().Solve(context.Background(), task)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("secure with every unit on:", answer.Hours[0].Sound())
	// Output: secure with every unit on: true
}

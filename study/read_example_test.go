package study_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/acscuc/acscuc/study"
)

func ExampleRead() {
	keys := "case: examples/sixbus.m\nload: {profile: [0.5, 1]}"
	s, err := study.Read(strings.NewReader(keys), "day.yaml")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f MW at first, and %d outages\n", s.Periods[0].Load()*s.Network.BaseMVA, len(s.Security.Outages))
	// Output: 210 MW at first, and 14 outages
}

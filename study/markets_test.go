package study

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

func TestFaultsInMarketSections(t *testing.T) {
	casePath := testenv.RandomGrid(1, 4).Write(t)
	file := func(text string) string { return testenv.Write(t, "table.csv", text) }
	prices := func(text string) string {
		return fmt.Sprintf("offer: {gen: 1, prices: {file: '%s'}}", file("price\n"+text))
	}
	for keys, want := range map[string]string{
		"clear: {failures: [{gen: 1, probability: 0.7}, {gen: 2, probability: 0.4}]}": "sum to 1.1",
		"clear: {failures: [{gen: 1, rate: -0.1}]}":                                   "negative",
		"clear: {failures: [{gen: 1, rate: 0.1}, {gen: 2, probability: 0.4}]}":        "give all the same",
		"areas: {outages: [{probability: 0.7}, {gen: 2, probability: 0.2}]}":          "sum to 0.9, not to 1",
		"areas: {by: zone}":                            "area 1 has no tie",
		"areas: {wind: [{bus: 1, days: [[1, 2, 3]]}]}": "it has 3 values",
		"areas: {file: '" + file("w\n1\n2\n3\n") + "', wind: [{bus: 1, column: w}]}":      "table.csv:4",
		"coordinate: {gencos: [{gen: [1, 2, 4], share: 1}]}":                              "gen 3 has no owner",
		"coordinate: {gencos: [{gen: [1, 2, 3, 4], share: 0.9}]}":                         "shares sum to 1",
		"coordinate: {gencos: [{gen: [1, 2], share: 0.5}, {gen: [2, 3, 4], share: 0.5}]}": "gen 2 belongs to GENCO 1",
		"coordinate: {zones: [{bus: [1, 2, 3, 4]}, {name: empty}]}":                       "zone has no bus",
		"coordinate: {zones: [{bus: [1, 2, 3]}]}":                                         "bus 4 is in no zone",
		prices(strings.Repeat("20\n",
			100)): "table.csv:101: the prices end here, after 100 hours",
		strings.Replace(prices("20\n-4\n"+strings.Repeat("20\n", 200)), "1,", "1, price_model: log,",
			1): "table.csv:3: price: the price is -4, which has no log",
		strings.Replace(prices(strings.Repeat("20\n", 200)), "1,", "1, markup: 0.5, payment: allocated,",
			1): "markup below 0",
	} {
		_, err := Load(testenv.Study(t, casePath, "load: {profile: [1, 1]}\n"+keys))
		if fault, ok := errors.AsType[*InputError](err); !ok || fault.Line == 0 || !strings.Contains(err.Error(), want) {
			t.Errorf("%.90s gave %v, want %q", keys, err, want)
		}
	}
}

func TestOfferNamesTheLimitsByPeriodThatItLeavesOut(t *testing.T) {
	model := "offer: {gen: 1, model: {persistence: 0.5, volatility: 0.1, mean: [" + strings.Repeat("60, ", 23) + "60]}}\n"
	for keys, warns := range map[string]bool{
		"": false, "units: [{gen: 1, available: 50}]": true, "units: [{gen: 2, available: 50}]": false,
	} {
		s := testenv.Must(Load(testenv.Study(t, testenv.RandomGrid(1, 4).Write(t), model+keys)))(t)
		if got := fmt.Sprint(s.Markets.Offer.Warnings); strings.Contains(got, "leaves out available") != warns {
			t.Errorf("with %q, the warnings are %s", keys, got)
		}
	}
}

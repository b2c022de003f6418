package producer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

// offerOn has a unit of 400 MW whose cost is about some price.
func offerOn(t *testing.T, price float64, keys string) *Result {
	g := testenv.RandomGrid(1, 3)
	g.Gens[0][8], g.Gens[0][9], g.Costs[0] = 400, 150,
		[]float64{2, 150 * math.Abs(price), 0, 3, 2e-4 * math.Abs(price), 0.88 * price, 15 * price}
	keys = "units: [{gen: 1, min_up: 4, min_down: 3}]\noffer: {gen: 1, " + keys + "}"
	return solve(t, testenv.Must(study.Load(testenv.Study(t, g.Write(t), keys)))(t), Options{})
}

func history(t *testing.T, from time.Time, hours int, price func(hour int, at time.Time) float64) string {
	text := "time,EUR/MWh\n"
	for hour := range hours {
		at := from.Add(time.Duration(hour) * time.Hour)
		text += fmt.Sprintf("%s,%.2f\n", at.Format(time.RFC3339), price(hour, at))
	}
	return fmt.Sprintf("prices: {file: '%s'}", testenv.Write(t, "prices.csv", text))
}

func TestRealPricesAreForeseen(t *testing.T) {
	testenv.Long(t)
	for file, median := range map[string]float64{"nl_day_ahead_prices_2023.csv": 99, "de_day_ahead_prices_2016.csv": 31} {
		r := offerOn(t, median, fmt.Sprintf("prices: {file: '%s'}", testenv.Shared(t, "public/exports/"+file)))
		if b := r.BackTest; r.PriceModel != "signed" || b.Profit < 0.8*b.Hindsight || b.Expected > 1.5*b.Profit {
			t.Errorf("%s: it earns $%.0f of $%.0f, and expects $%.0f", file, b.Profit, b.Hindsight, b.Expected)
		}
	}
}

func TestAThresholdMayBeNegative(t *testing.T) {
	r := offerOn(t, -20, "model: {mean: ["+strings.Repeat("-20, ", 23)+
		"-20], persistence: 0.9, volatility: 0.2, scale: 30}")
	day := r.Policy[0]
	if stay, start := day.StayThreshold[12], day.StartThreshold[12]; !(stay < -20 && stay < start && start < 0) ||
		day.StayAbove[12] != 0 || day.StayAlways[12] != 0 {
		t.Errorf("it keeps running above %g and starts above %g, for a cost of -20", stay, start)
	}
}

func TestABackTestThatFallsShortWarns(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, last := range []float64{50, 30} {
		r := offerOn(t, 30, history(t, time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC), 40*24,
			func(hour int, _ time.Time) float64 {
				return map[bool]float64{true: 50, false: last}[hour < 30*24] + 3*random.NormFloat64()
			}))
		if warned := slices.ContainsFunc(r.Warnings, func(text string) bool {
			return strings.Contains(text, "back-test")
		}); warned != (last == 30) || r.PriceModel != "log" {
			t.Errorf("with prices that end at %g, the %s model gives the warnings %q", last, r.PriceModel, r.Warnings)
		}
	}
}

func TestHoursFollowTheOffsets(t *testing.T) {
	berlin := testenv.Must(time.LoadLocation("Europe/Berlin"))(t)
	for month, hours := range map[time.Month]int{time.March: 20*24 - 1, time.October: 20*24 + 1} {
		r := offerOn(t, 30, history(t, time.Date(2026, month, 20, 0, 0, 0, 0, berlin), hours,
			func(_ int, at time.Time) float64 { return float64(20 + at.Hour()) }))
		if r.StartHour != 0 || math.Abs(r.Mean[23]-43) > 1e-6 || math.Abs(r.Mean[0]-20) > 1e-6 {
			t.Errorf("%s: it starts at %d, with the means %.2f", month, r.StartHour, r.Mean)
		}
	}
}

func TestTheOutageTableOfLikeUnitsIsBinomial(t *testing.T) {
	levels := contracts(&study.Producer{Fleet: slices.Repeat([]study.Plant{{Pmax: 50, OutageRate: 0.04}}, 60)})
	for out, level := range levels {
		if want := (distuv.Binomial{N: 60, P: 0.04}).CDF(float64(out)); math.Abs(level.Out-50*float64(out)) > 1e-9 ||
			math.Abs(level.Reliability-want) > 1e-9 {
			t.Errorf("%+v, want a reliability of %g", level, want)
		}
	}
	if len(levels) != 61 {
		t.Errorf("there are %d levels", len(levels))
	}
}

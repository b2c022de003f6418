package producer

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/acscuc/acscuc/study"
)

const (
	// The back-test keeps this share of the history from the fit.
	heldOut = 0.25
	// An hour counts half as much as one that is halfLife hours later.
	halfLife = 60 * 24
	// A history that never moves, or never returns, still gives a model.
	leastVolatility, mostPersistence = 1e-3, 0.99
)

func deviationsOf(m *study.PriceModel, history []study.PastPrice) (deviations []float64) {
	for _, past := range history {
		deviations = append(deviations, m.Level(past.Price)-m.Mean[past.Hour])
	}
	return deviations
}

// surprises are what the model did not foresee an hour ahead, from the second hour on.
func surprises(m *study.PriceModel, history []study.PastPrice) (all []float64) {
	deviations := deviationsOf(m, history)
	for i, deviation := range deviations[1:] {
		all = append(all, deviation-m.Persistence*deviations[i])
	}
	return all
}

func rootMeanSquare(values []float64) float64 { return math.Sqrt(stat.MomentAbout(2, values, 0, nil)) }

// centreAndScale are the median and the standard deviation of the prices.
func centreAndScale(history []study.PastPrice) (centre, scale float64) {
	const leastScale = 0.01
	var prices []float64
	for _, past := range history {
		prices = append(prices, past.Price)
	}
	slices.Sort(prices)
	return prices[len(prices)/2], max(leastScale, stat.StdDev(prices, nil))
}

// fit takes each hour's mean, and regresses each deviation on the one before. The level of real prices drifts, so
// the signed model takes only the day's shape from all hours alike, and otherwise gives older ones less weight.
func fit(history []study.PastPrice, signed bool) (m study.PriceModel) {
	weights := slices.Repeat([]float64{1}, len(history))
	if signed {
		m.Centre, m.Scale = centreAndScale(history)
		for i := range weights {
			weights[i] = math.Exp2(-float64(len(history)-1-i) / halfLife)
		}
	}
	var counts [len(m.Mean)]float64
	for _, past := range history {
		m.Mean[past.Hour] += m.Level(past.Price)
		counts[past.Hour]++
	}
	floats.Div(m.Mean[:], counts[:])
	if signed {
		floats.AddConst(stat.Mean(deviationsOf(&m, history), weights), m.Mean[:])
	}
	deviations := deviationsOf(&m, history)
	if _, slope := stat.LinearRegression(deviations[:len(deviations)-1], deviations[1:], weights[1:], true); slope > 0 {
		m.Persistence = min(slope, mostPersistence)
	}
	n := floats.Sum(weights[1:])
	m.Volatility = max(leastVolatility,
		math.Sqrt(stat.MomentAbout(2, surprises(&m, history), 0, weights[1:])*n/(n-float64(len(m.Mean)+1))))
	return m
}

func qualityOf(m *study.PriceModel, history []study.PastPrice) *Fit {
	var levels []float64
	for _, past := range history[1:] {
		levels = append(levels, m.Level(past.Price))
	}
	missed := surprises(m, history)
	f := &Fit{Hours: len(history), PersistenceError: math.Sqrt((1 - m.Persistence*m.Persistence) / float64(len(missed)))}
	if rootMeanSquare(missed) > leastVolatility {
		f.R2 = new(1 - math.Pow(rootMeanSquare(missed), 2)/stat.PopVariance(levels, nil))
		f.Autocorrelation = new(stat.Correlation(missed[1:], missed[:len(missed)-1], nil))
	}
	return f
}

// backTest runs the policy of a model that is fitted to the early history on the rest. Past reserve
// prices and calls are not known, so each hour earns what it is expected to at its spot price.
func backTest(ctx context.Context, s seller, step float64) (*BackTest, error) {
	seen := int(float64(len(s.History)) * (1 - heldOut))
	model, later := fit(s.History[:seen], s.Signed), s.History[seen-1:]
	s.expectPrices(model)
	deviations, hours := deviationsOf(&model, later), len(later)-1
	p, err := newPolicy(ctx, &s, newGrid(&model, deviations[0], step), later[1].Hour, hours)
	if err != nil {
		return nil, err
	}
	missed := surprises(&model, later)
	test := &BackTest{Hours: hours, Error: rootMeanSquare(missed), MeanError: rootMeanSquare(deviations[1:])}
	first, expected := p.begin(deviations[0])
	var profits []float64
	for k, now := 0, first; k < hours; k++ {
		next, cost := p.follow(k, now, deviations[k])
		profits, now = append(profits, s.expect(later[k+1].Price).profit), next
		on := map[bool]float64{true: 1}[now > 0]
		test.Profit, test.AlwaysOn = test.Profit+on*profits[k]-cost, test.AlwaysOn+profits[k]
		test.Path = append(test.Path, PastHour{k + 1, later[k+1].Price, int(on), test.Profit})
		if math.Abs(missed[k]) < distuv.UnitNormal.Quantile(0.95)*model.Volatility {
			test.Coverage += 1 / float64(hours)
		}
	}
	test.Expected, test.Hindsight = expected, p.hindsight(first, profits)
	return test, nil
}

// hindsight is the most that could be earned with every hour's profit known.
func (r *rules) hindsight(first status, profits []float64) float64 {
	values := map[status]float64{}
	for k := len(profits) - 1; k >= 0; k-- {
		earlier := map[status]float64{}
		for _, s := range r.all() {
			earlier[s], _ = r.choose(s, func(next status) float64 {
				return values[next] + map[bool]float64{true: profits[k]}[next > 0]
			})
		}
		values = earlier
	}
	return values[first]
}

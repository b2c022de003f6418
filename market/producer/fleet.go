package producer

import (
	"maps"
	"math"
	"slices"

	"github.com/acscuc/acscuc/study"
)

// contracts is Section V. It builds the capacity outage table of up to so many failures at once,
// with capacities in whole steps. Each level's load is served unless more is out.
func contracts(p *study.Producer) (all []Contract) {
	const levels = 1000
	capacity, largest := 0.0, 0.0
	for _, u := range p.Fleet {
		capacity, largest = capacity+u.Pmax, max(largest, u.Pmax)
	}
	step := math.Pow(10, math.Ceil(math.Log10(largest/levels)))
	byFailures := make([]map[int]float64, p.Failures+1)
	for count := range byFailures {
		byFailures[count] = map[int]float64{}
	}
	byFailures[0][0] = 1
	for _, u := range p.Fleet {
		for count := p.Failures; count >= 0; count-- {
			for out, chance := range byFailures[count] {
				if byFailures[count][out] *= 1 - u.OutageRate; count < p.Failures && u.OutageRate > 0 {
					byFailures[count+1][out+int(math.Round(u.Pmax/step))] += chance * u.OutageRate
				}
			}
		}
	}
	table := map[int]float64{}
	for _, chances := range byFailures {
		for out, chance := range chances {
			table[out] += chance
		}
	}
	reliability := 0.0
	for i, out := range slices.Sorted(maps.Keys(table)) {
		reliability = min(1, reliability+table[out])
		available := max(0, capacity-float64(out)*step)
		if i > 0 {
			all[i-1].MW -= available
		}
		all = append(all, Contract{float64(out) * step, table[out], reliability, available, (1 - reliability) * p.Insurance})
	}
	return all
}

// backup is Section VI: the price at which the other units would deliver so much more than they
// sell at a spot price, all together and the cheapest alone. It is NaN where they cannot.
func backup(p *study.Producer, price, need float64) (pooled, bilateral float64) {
	others := slices.DeleteFunc(slices.Clone(p.Fleet), func(u study.Plant) bool { return u.Gen == p.Unit.Gen })
	low, high, bilateral := price, price, math.NaN()
	for _, u := range others {
		high = max(high, 2*u.A*u.Pmax+u.B+1)
		if total := best(&u, price) + need; total <= u.Pmax && !(max(price, 2*u.A*total+u.B) > bilateral) {
			bilateral = max(price, 2*u.A*total+u.B)
		}
	}
	offered := func(reservePrice float64) (sum float64) {
		for _, u := range others {
			sum += best(&u, reservePrice) - best(&u, price)
		}
		return sum
	}
	if offered(high) < need {
		return math.NaN(), bilateral
	}
	const halvings = 50
	for range halvings {
		if middle := (low + high) / 2; offered(middle) < need {
			low = middle
		} else {
			high = middle
		}
	}
	return high, bilateral
}

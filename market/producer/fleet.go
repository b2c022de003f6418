package producer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/study"
)

// contracts is Section V. Each level of the capacity outage table has the load that is served unless more is out.
func contracts(p *study.Producer) (all []Contract) {
	const stepsOfLargest, mostSteps = 1000, 20_000
	capacity, largest := 0.0, 0.0
	for _, u := range p.Fleet {
		capacity, largest = capacity+u.Pmax, max(largest, u.Pmax)
	}
	step := math.Pow(10, math.Ceil(math.Log10(max(largest/stepsOfLargest, capacity/mostSteps))))
	reliability := 0.0
	for out, chance := range outageTable(p, step) {
		if chance == 0 {
			continue
		}
		reliability = min(1, reliability+chance) // the sum may be rounded past 1
		available := max(0, capacity-float64(out)*step)
		if all != nil {
			all[len(all)-1].MW -= available
		}
		all = append(all, Contract{float64(out) * step, chance, reliability, available, (1 - reliability) * p.Insurance})
	}
	return all
}

// outageTable returns the chance that each whole number of steps is out. Under a limit on failures, it keeps one
// table for each count of them.
func outageTable(p *study.Producer, step float64) []float64 {
	steps, size := func(u study.Plant) int { return int(math.Round(u.Pmax / step)) }, 1
	for _, u := range p.Fleet {
		size += steps(u)
	}
	tables := make([][]float64, 1+p.Failures)
	for count := range tables {
		tables[count] = make([]float64, size)
	}
	tables[0][0] = 1
	for _, u := range p.Fleet {
		for count, table := range slices.Backward(tables) {
			failed := slices.Clone(table[:size-steps(u)])
			floats.Scale(1-u.OutageRate, table)
			if more := count + min(1, p.Failures); more < len(tables) {
				floats.AddScaled(tables[more][steps(u):], u.OutageRate, failed)
			}
		}
	}
	for _, table := range tables[1:] {
		floats.Add(tables[0], table)
	}
	return tables[0]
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

package study

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/acscuc/acscuc/grid"
)

// rtsMTTF is each kind of unit's mean hours to failure, as the RTS of 1979 has it.
var rtsMTTF = map[string]float64{
	"U12": 2940, "U20": 450, "U50": 1980, "U76": 1960, "U100": 1200, "U155": 960, "U197": 950, "U350": 1150, "U400": 1100,
}

// rtsQuickStart are the combustion turbines and the hydro units.
var rtsQuickStart = []string{"U20", "U50"}

// rtsTies join three copies of the RTS in its edition of 1996, which adds bus 325.
var rtsTies = []struct {
	from, to  int
	r, x, mva float64
}{
	{107, 203, .042, .161, 175}, {113, 215, .010, .075, 500}, {123, 217, .010, .074, 500},
	{325, 121, .012, .097, 500}, {318, 223, .013, .104, 500}, {323, 325, 0, .009, 722},
}

// rtsReserveOffers gives ten minutes of each unit's ramp, at a quarter of its dearest bid.
func rtsReserveOffers() (offers []object) {
	for _, name := range slices.Sorted(maps.Keys(rtsMTTF)) {
		kind := rtsUnitTypes[name]
		most, price := kind.pmax-kind.pmin, max(1, slices.Max(kind.prices)/4)
		if kind.rampPerMinute > 0 {
			most = min(most, 10*kind.rampPerMinute)
		}
		offers = append(offers, object{"gen": name, "up": []float64{most, price}, "down": []float64{most, price}})
	}
	return offers
}

func rtsClearing() object {
	var failures, demands []object
	for _, name := range slices.Sorted(maps.Keys(rtsMTTF)) {
		failures = append(failures, object{"gen": name, "each": true, "mttf": rtsMTTF[name]})
	}
	offers := rtsReserveOffers()
	for i, bus := range []int{13, 15, 18} {
		demands = append(demands, object{"bus": bus, "bids": [][]float64{{10, 60}, {20, 30}}})
		offers = append(offers, object{"demand": i + 1, "up": []float64{20, 8}, "down": []float64{20, 8}})
	}
	keys := rtsStudy()
	delete(keys, "reserve")
	keys["demands"], keys["clear"] = demands,
		object{"failures": failures, "quick_start": rtsQuickStart, "reserve": offers, "lost_load": 3000}
	return keys
}

func rtsCoordination() object {
	keys := rtsStudy()
	delete(keys, "reserve")
	delete(keys["security"].(object), "contingencies")
	at := func(buses ...int) (units []object) {
		for _, bus := range buses {
			units = append(units, object{"bus": bus})
		}
		return units
	}
	var high []int
	for bus := rtsFirst230kV; bus <= rtsBuses; bus++ {
		high = append(high, bus)
	}
	// With ratings as published, the RTS is hardly ever congested.
	keys["security"].(object)["rating"], keys["security"].(object)["rating_factor"] = "A", 0.8
	keys["phase_shifters"] = []object{{"branch": "14-16", "min": -5, "max": 5}}
	keys["coordinate"] = object{
		"spinning_price": 2, "non_spinning_price": 1, "quick_start": rtsQuickStart,
		"zones": []object{{"name": "138 kV", "bus": []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}}, {"name": "230 kV", "bus": high}},
		"gencos": []object{
			{"name": "A", "gen": at(1, 7, 15, 18, 22), "share": 0.42, "purchase": object{"bus": 17, "mw": 300},
				"contracts": []object{{"mw": 300, "price": 18}}},
			{"name": "B", "gen": at(2, 13, 14, 16, 21, 23), "share": 0.58, "purchase": object{"bus": 23, "mw": 300}},
		},
		"loads": []object{
			{"bus": 3, "mw": 15, "price": 90}, {"bus": 6, "mw": 15, "price": 90}, {"bus": 8, "mw": 15, "price": 90},
		},
	}
	return keys
}

func rtsThreeAreas() *grid.Network {
	all := &grid.Network{Name: "rts73", BaseMVA: rtsBaseMVA}
	for area := 1; area <= 3; area++ {
		one, first := rtsNetwork(), len(all.Buses)
		for _, bus := range one.Buses {
			bus.Number, bus.Area = 100*area+bus.Number, area
			if area > 1 {
				bus.Kind = min(bus.Kind, grid.VoltageBus)
			}
			all.Buses = append(all.Buses, bus)
		}
		for _, branch := range one.Branches {
			branch.From, branch.To = first+branch.From, first+branch.To
			all.Branches = append(all.Branches, branch)
		}
		for _, unit := range one.Units {
			unit.Bus += first
			all.Units = append(all.Units, unit)
		}
	}
	added := all.Buses[len(all.Buses)-1]
	added.Number++
	all.Buses = append(all.Buses, added)
	index := func(number int) int { return (number/100-1)*rtsBuses + number%100 - 1 }
	for _, tie := range rtsTies {
		rating := tie.mva / rtsBaseMVA
		all.Branches = append(all.Branches, grid.Branch{
			From: index(tie.from), To: index(tie.to), InService: true, R: tie.r, X: tie.x, Ratio: 1,
			Ratings: [3]float64{rating, rating, rating}, AngleMin: math.Inf(-1), AngleMax: math.Inf(1),
		})
	}
	return all
}

// rtsAreasStudy makes each area's fuel dearer than the last's, so that they trade.
func rtsAreasStudy() object {
	var units []object
	for _, factor := range []float64{1, 1.25, 1.5} {
		for _, entry := range rtsUnitEntries() {
			bids, _ := entry["bids"].([][]float64)
			for _, block := range bids {
				block[1] *= factor
			}
			entry["gen"] = len(units) + 1
			units = append(units, entry)
		}
	}
	random := rand.New(rand.NewPCG(1996, 73))
	return object{"units": units, "areas": object{
		"reserve": rtsReserveOffers(), "lost_load": 1000,
		"wind": []object{
			{"bus": 107, "days": windDays(random, 250)}, {"bus": 208, "days": windDays(random, 400)},
			{"bus": 314, "days": windDays(random, 500)},
		},
		"outages": []object{
			{"probability": 0.94}, {"gen": object{"bus": 118}, "probability": 0.025},
			{"gen": object{"bus": 321}, "probability": 0.025}, {"branch": "113-215", "probability": 0.01},
		},
	}}
}

// windDays are twenty random walks, squeezed into a plant's range, that blow most at night.
func windDays(random *rand.Rand, mw float64) [][]float64 {
	days := make([][]float64, usualDays)
	for d := range days {
		level := 0.7 * random.NormFloat64()
		for hour := range hoursADay {
			level = 0.9*level + 0.3*random.NormFloat64()
			days[d] = append(days[d], math.Round(mw/(1+math.Exp(0.3-level-0.5*math.Cos(2*math.Pi*float64(hour)/hoursADay)))))
		}
	}
	return days
}

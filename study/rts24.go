package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
)

const rtsBaseMVA = 100.0

func rtsNetwork() *grid.Network {
	n := &grid.Network{Name: "rts24", BaseMVA: rtsBaseMVA, Buses: rtsBusList(), Branches: rtsBranchList()}
	for _, plant := range rtsPlants {
		kind := rtsUnitTypes[plant.unitType]
		unit := grid.Unit{
			Bus: plant.bus - 1, InService: true,
			P: plant.mw / rtsBaseMVA, Q: plant.mvar / rtsBaseMVA, Vm: plant.vm,
			Pmin: kind.pmin / rtsBaseMVA, Pmax: kind.pmax / rtsBaseMVA,
			Qmin: kind.qmin / rtsBaseMVA, Qmax: kind.qmax / rtsBaseMVA,
		}
		n.Units = append(n.Units, slices.Repeat([]grid.Unit{unit}, plant.count)...)
		n.Buses[unit.Bus].Kind = grid.VoltageBus
	}
	n.Buses[rtsReferenceBus-1].Kind = grid.ReferenceBus
	return n
}

func rtsBusList() []grid.Bus {
	buses := make([]grid.Bus, rtsBuses)
	for area, numbers := range rtsAreas {
		for _, number := range numbers {
			load := rtsPeakLoads[number]
			bus := grid.Bus{
				Number: number, Kind: grid.LoadBus, Area: area + 1, Zone: 1, BaseKV: 138,
				Pd: load[0] / rtsBaseMVA, Qd: load[1] / rtsBaseMVA, Vm: 1, Vmin: 0.95, Vmax: 1.05,
			}
			if number >= rtsFirst230kV {
				bus.BaseKV = 230
			}
			buses[number-1] = bus
		}
	}
	return buses
}

// rtsBranchList orders the branches by their end buses, as the RTS numbers them.
func rtsBranchList() []grid.Branch {
	var branches []grid.Branch
	add := func(c rtsCorridor, ratio float64, mva [3]float64) {
		for range c.circuits {
			branches = append(branches, grid.Branch{
				From: c.from - 1, To: c.to - 1, InService: true, R: c.r, X: c.x, B: c.b, Ratio: ratio,
				Ratings:  [3]float64{mva[0] / rtsBaseMVA, mva[1] / rtsBaseMVA, mva[2] / rtsBaseMVA},
				AngleMin: math.Inf(-1), AngleMax: math.Inf(1),
			})
		}
	}
	for _, group := range rtsLines {
		for _, corridor := range group.corridors {
			add(corridor, 1, group.ratings)
		}
	}
	for _, t := range rtsTransformers {
		add(rtsCorridor{t.from, t.to, 1, rtsTransformerR, rtsTransformerX, 0}, t.ratio, rtsTransformerRatings)
	}
	slices.SortFunc(branches, func(a, b grid.Branch) int { return cmp.Or(a.From-b.From, a.To-b.To) })
	return branches
}

// rtsStudy is the day that Martínez-Crespo, Usaola and Fernández schedule. Its
// load curve and tap ranges are our defaults.
func rtsStudy() object {
	return object{
		"reserve": object{"mw": 400},
		"units":   rtsUnitEntries(),
		"shunts":  []object{{"bus": rtsReactorBus, "mvar": rtsReactorMVAr}},
		"security": object{
			"contingencies":   rtsOutages(),
			"voltage":         []float64{0.93, 1.11},
			"rating":          "C",
			"voltage_control": "hold",
		},
	}
}

func rtsUnitEntries() []object {
	var entries []object
	for _, plant := range rtsPlants {
		kind := rtsUnitTypes[plant.unitType]
		var bids [][]float64
		for i, end := range kind.blockEnds {
			bids = append(bids, []float64{end, kind.prices[i]})
		}
		for range plant.count {
			entry := object{"gen": len(entries) + 1, "name": plant.unitType, "min_up": kind.minUp, "min_down": kind.minDown}
			if kind.rampPerMinute > 0 {
				entry["ramp_up"], entry["ramp_down"] = 60*kind.rampPerMinute, 60*kind.rampPerMinute
			}
			if bids != nil {
				entry["bids"] = bids
			}
			entries = append(entries, entry)
		}
	}
	return entries
}

// rtsOutages are those of the paper's Table 1.
func rtsOutages() []object {
	branches := rtsBranchList()
	line := func(from, to int) int {
		return 1 + slices.IndexFunc(branches, func(b grid.Branch) bool { return b.From == from-1 && b.To == to-1 })
	}
	night := []int{1, 2, 3, 4, 5, 6, 7, 22, 23, 24}
	outages := []object{
		{"branch": line(7, 8), "islands": "keep"},
		{"branch": line(8, 9), "periods": night},
		{"branch": line(8, 10), "periods": []int{1, 2, 4, 5, 7, 22, 23, 24}},
		{"branch": line(3, 24), "periods": []int{7, 23}},
		{"branch": line(9, 11), "periods": []int{7, 23}},
		{"branch": line(11, 14), "periods": 7},
		{"branch": line(12, 23), "periods": 7},
		{"branch": line(15, 24), "periods": 7},
	}
	for _, entry := range rtsUnitEntries() {
		if entry["name"] == "U100" {
			outages = append(outages, object{"gen": entry["gen"], "periods": night})
		}
	}
	return outages
}

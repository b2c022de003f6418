package validate

import (
	"github.com/acscuc/acscuc/schedule"
)

// The periods and buses of the paper's Figures 3 and 4.
const valley, peak, plantBus, loadBus = 2, 18, 2, 19

// Figures are our version of the paper's Figures 2 to 4.
type Figures struct {
	// Figure 2, by period: the dearest accepted block with no network and with
	// security, and the bus of the unit that holds the latter.
	Unconstrained schedule.Series `json:"unconstrained"`
	Secure        schedule.Series `json:"secure"`
	DearestAt     []int           `json:"dearest_at"`
	// Figure 3: the prices by bus.
	Buses  []int           `json:"buses"`
	Valley schedule.Series `json:"valley"`
	Peak   schedule.Series `json:"peak"`
	// Figure 4: the prices of two buses by period, and the load in MW.
	PlantBus schedule.Series `json:"bus_2"`
	LoadBus  schedule.Series `json:"bus_19"`
	Load     schedule.Series `json:"load_mw"`
}

func (runs *Runs) figures() (f Figures) {
	day := runs.Paper
	for t, period := range runs.Study.Periods {
		free, _ := runs.dearestBlock(runs.Unconstrained, t)
		secure, bus := runs.dearestBlock(day, t)
		f.Unconstrained, f.Secure, f.DearestAt = append(f.Unconstrained, free), append(f.Secure, secure),
			append(f.DearestAt, bus)
		f.Load = append(f.Load, period.Load()*runs.Study.Network.BaseMVA)
	}
	for _, bus := range day.Buses {
		f.Buses, f.Valley, f.Peak = append(f.Buses, bus.Bus), append(f.Valley, bus.Price[valley-1]),
			append(f.Peak, bus.Price[peak-1])
	}
	f.PlantBus, f.LoadBus = day.Buses[plantBus-1].Price, day.Buses[loadBus-1].Price
	return f
}

// dearestBlock returns the highest bid that is accepted in a period, and its bus.
func (runs *Runs) dearestBlock(r *schedule.Result, t int) (price float64, bus int) {
	const roundingMW = 0.05
	base := runs.Study.Network.BaseMVA
	for g, unit := range r.Units {
		if bid := runs.Study.Network.Units[g].Cost.Slope((unit.P[t]-roundingMW)/base) / base; unit.P[t] > roundingMW &&
			bid > price {
			price, bus = bid, unit.Bus
		}
	}
	return price, bus
}

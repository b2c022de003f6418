package validate

import (
	"math"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/gmlc"
)

// account is what a schedule's thermal units cost, in dollars.
type account struct {
	running, switching float64
	starts             int
}

func (a account) total() float64 { return a.running + a.switching }

// onCaseCurves prices a schedule as the study does.
func (f *Fortnight) onCaseCurves(s *gmlc.Schedule) (a account) {
	for g, on := range s.On {
		if !f.isThermal(g) {
			continue
		}
		for t, mw := range s.MW[g] {
			a.running += on[t] * f.Study.UnitsIn(t)[g].Cost.At(mw/f.Study.Network.BaseMVA)
		}
		starts, _ := f.switches(g, on)
		a.switching, a.starts = a.switching+f.Study.Units[g].SwitchingCost(on), a.starts+starts
	}
	return a
}

// byHeatRates prices a schedule by the source's own table.
func (f *Fortnight) byHeatRates(s *gmlc.Schedule) (dollars float64) {
	for g, on := range s.On {
		if !f.isThermal(g) {
			continue
		}
		plant := &f.Plants[g]
		for t, mw := range s.MW[g] {
			cost := math.Inf(-1)
			for i := 1; i < len(plant.MW); i++ { // the curve is convex
				slope := (plant.Dollars[i] - plant.Dollars[i-1]) / (plant.MW[i] - plant.MW[i-1])
				cost = max(cost, plant.Dollars[i]+slope*(mw-plant.MW[i]))
			}
			dollars += on[t] * cost
		}
		starts, stops := f.switches(g, on)
		dollars += float64(starts)*plant.Start + float64(stops)*plant.Stop
	}
	return dollars
}

// switches counts from the published first hour.
func (f *Fortnight) switches(g int, on []float64) (starts, stops int) {
	was := f.Published.On[g][0]
	for _, is := range on {
		if is > was {
			starts++
		} else if is < was {
			stops++
		}
		was = is
	}
	return starts, stops
}

// lackOfRoom returns, for each hour in which it is so, the MW by which all the room to rise of the units that may hold
// reserve is below what the upward products need together.
func (f *Fortnight) lackOfRoom(s *gmlc.Schedule) (lacks []float64) {
	const roundingMW = 0.01
	base := f.Study.Network.BaseMVA
	for t := range f.hours() {
		lack, counted := 0.0, map[int]bool{}
		for _, product := range f.Study.Products {
			if product.Down {
				continue
			}
			lack += product.Need[t] * base
			for _, offer := range product.Offers {
				g, unit := offer.Unit, &f.Study.UnitsIn(t)[offer.Unit]
				if !counted[g] && unit.InService && (s.On[g][t] == 1 || !f.isThermal(g)) {
					lack -= unit.Pmax*base - s.MW[g][t]
				}
				counted[g] = true
			}
		}
		if lack > roundingMW {
			lacks = append(lacks, lack)
		}
	}
	return lacks
}

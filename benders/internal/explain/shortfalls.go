package explain

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/schedule"
)

// Shortfalls adds to a result what a day that is not served lacks, and the mends of that.
func (d *Day) Shortfalls(result *schedule.Result) {
	net := d.Study.Network
	for t, hour := range d.Best.Hours {
		if missing := d.MissingReserve(t, hour.Point.On); missing > 0 {
			result.Shortfalls = append(result.Shortfalls, schedule.Shortfall{
				Period: t + 1, MW: missing * net.BaseMVA, Cause: "the units that can run do not cover load and reserve",
			})
		}
		for _, short := range hour.Shortages {
			result.Shortfalls = append(result.Shortfalls, schedule.Shortfall{
				Period: t + 1, MW: short.Power * net.BaseMVA, Element: short.Element,
				Cause: "the units that can run cannot keep the reserve or the limits of " + short.Element,
			})
		}
		var atBuses []schedule.Shortfall
		limit, _ := d.obstacle(t, hour)
		for bus, lack := range hour.Fictitious {
			if lack != 0 {
				atBuses = append(atBuses, schedule.Shortfall{
					Period: t + 1, Bus: &net.Buses[bus].Number, MW: real(lack) * net.BaseMVA, MVAr: imag(lack) * net.BaseMVA,
					Cause: "the intact grid cannot balance this bus within its limits", Element: limit.Element, Kind: limit.Kind,
				})
			}
		}
		slices.SortStableFunc(atBuses, func(a, b schedule.Shortfall) int {
			return cmp.Compare(math.Hypot(b.MW, b.MVAr), math.Hypot(a.MW, a.MVAr))
		})
		result.Shortfalls = append(result.Shortfalls, atBuses...)
		for _, short := range atBuses {
			result.Mends = append(result.Mends, mendOf(short))
		}
	}
}

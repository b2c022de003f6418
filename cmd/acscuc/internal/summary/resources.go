package summary

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/schedule"
)

// Length says how long a day is.
func Length(r *schedule.Result) string {
	if r.Hours() == 1 {
		return Count(r.Periods, "hour", "hours")
	}
	return fmt.Sprintf("%s of %d minutes", Count(r.Periods, "period", "periods"), r.PeriodMinutes)
}

func (s *Summary) resources(r *schedule.Result) {
	s.shedding(r)
	s.reserves(r)
	var available, curtailed, charged, discharged, drawn, sent float64
	for t := range r.Periods {
		for _, unit := range r.Units {
			if unit.Available != nil {
				available, curtailed = available+unit.Available[t], curtailed+max(0, unit.Available[t]-unit.P[t])
			}
		}
		for _, store := range r.Storage {
			charged, discharged = charged+max(0, -store.P[t]), discharged+max(0, store.P[t])
		}
		for _, demand := range r.Demands {
			drawn += demand.P[t]
		}
		for _, link := range r.Links {
			sent += max(link.PFrom[t], link.PTo[t])
		}
	}
	energy := func(mw float64) string { return english.Sprintf("%.1f MWh", mw*r.Hours()) }
	if available > 0 {
		s.Field("Renewables", "%s available, of which %s curtailed", energy(available), energy(curtailed))
	}
	if len(r.Storage) > 0 {
		s.Field("Storage", "%s charged and %s discharged", energy(charged), energy(discharged))
	}
	if len(r.Demands) > 0 {
		s.Field("Demands", "%s served; the cost is net of what they bid", energy(drawn))
	}
	if len(r.Links) > 0 {
		s.Field("HVDC", "%s sent", energy(sent))
	}
	if len(r.Corrections) > 0 {
		outages := groupBy(r.Corrections, func(c schedule.Correction) string { return c.Outage })
		s.Field("Corrective", "units must be moved after %s", Count(len(outages), "outage", "outages"))
	}
}

// reserves gives each product's mean price, weighted by the MW that are bought.
func (s *Summary) reserves(r *schedule.Result) {
	var rows [][]string
	for _, reserve := range r.Reserves {
		bought := floats.Sum(reserve.MW)
		row := []string{reserve.Name, reserve.Direction, tenths(bought / float64(r.Periods)), "", ""}
		if mean := floats.Dot(reserve.MW, reserve.Price) / bought; !math.IsNaN(mean) {
			row[3], row[4] = fmt.Sprintf("%.2f", mean), fmt.Sprintf("%.2f", floats.Max(reserve.Price))
		}
		rows = append(rows, row)
	}
	s.table("Reserve, in MW and $/MW an hour",
		[]string{"product", "direction", "mean MW", "mean price", "highest price"}, rows)
}

func (s *Summary) shedding(r *schedule.Result) {
	if len(r.Shedding) == 0 {
		return
	}
	var lines []string
	total := 0.0
	for _, atBus := range groupBy(r.Shedding, func(shed schedule.Shed) string { return fmt.Sprint(shed.Bus) }) {
		var periods []int
		for _, shed := range atBus {
			periods, total = append(periods, shed.Period), total+shed.MW*r.Hours()
		}
		worst := largest(atBus, func(shed schedule.Shed) float64 { return shed.MW })
		lines = append(lines, fmt.Sprintf("bus %d, %s: at most %.2f MW", worst.Bus, PeriodList(periods), worst.MW))
	}
	s.Field("Shed", "%s of load at %s", english.Sprintf("%.2f MWh", total), Count(len(lines), "bus", "buses"))
	s.List("Load that is shed:", lines)
}

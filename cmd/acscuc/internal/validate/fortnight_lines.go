package validate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/gmlc"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/schedule"
)

// Shown is the verdict on a line that informs, and tests nothing.
const Shown = "shown"

const fortnightPrefix = "RTS-GMLC: "

// IsOfFortnight tells whether a line is one of a Fortnight's.
func (l Line) IsOfFortnight() bool { return strings.HasPrefix(l.Subject, fortnightPrefix) }

// Lines sets the runs beside the published schedule.
func (f *Fortnight) Lines() []Line {
	lines := slices.Concat(f.costLines(), f.scheduleLines(), f.acLines())
	for i := range lines {
		lines[i].Subject = fortnightPrefix + lines[i].Subject
	}
	return lines
}

func sumOf(table [][]float64) float64 { return floats.Sum(slices.Concat(table...)) }

func beside(ours, published float64) string {
	return fmt.Sprintf("%s (%+.3f%%)", summary.Dollars(ours), 100*(ours/published-1))
}

func (f *Fortnight) costLines() []Line {
	// PLEXOS's corners are rounded to 0.1 MW. Its load and outputs have about nine digits.
	const curveRounding, energyRounding = 1e-4, 1e-6
	published := &f.Published.Schedule
	stated, theirs, ours := sumOf(f.Published.Cost), f.onCaseCurves(published), f.onCaseCurves(&f.Ours)
	byRates, unreserved := f.byHeatRates(published), f.onCaseCurves(&f.Unreserved).total()
	return []Line{
		{
			fmt.Sprintf("the energy of %d hours", f.hours()), gigawattHours(sumOf(published.MW)),
			gigawattHours(sumOf(f.Ours.MW)),
			verdict(math.Abs(sumOf(f.Ours.MW)/sumOf(published.MW)-1) <= energyRounding, Fails),
		},
		{
			"PLEXOS's cost, by its file and on our curves", summary.Dollars(stated), beside(theirs.total(), stated),
			verdict(math.Abs(theirs.total()/stated-1) <= curveRounding, Fails),
		},
		{
			"each DC schedule on those curves", summary.Dollars(theirs.total()), beside(ours.total(), theirs.total()),
			verdict(ours.total() <= theirs.total(), Differs),
		},
		{
			"hours with too little room for the reserve", room(f.lackOfRoom(published)), room(f.lackOfRoom(&f.Ours)),
			verdict(f.lackOfRoom(&f.Ours) == nil, Fails),
		},
		{"ours with no reserve", summary.Dollars(theirs.total()), beside(unreserved, theirs.total()),
			verdict(unreserved <= theirs.total(), Differs)},
		{"what the reserve costs", "", summary.Dollars(ours.total() - unreserved), Shown},
		{"running costs", summary.Dollars(theirs.running), summary.Dollars(ours.running), Shown},
		{"starts and stops", switching(theirs), switching(ours), Shown},
		{"each by the source's heat rates", summary.Dollars(byRates), beside(f.byHeatRates(&f.Ours), byRates), Shown},
	}
}

func room(lacks []float64) string {
	if lacks == nil {
		return "none"
	}
	return fmt.Sprintf("%d, by up to %.0f MW", len(lacks), floats.Max(lacks))
}

func switching(a account) string {
	return fmt.Sprintf("%s, with %s", summary.Dollars(a.switching), summary.Count(a.starts, "start", "starts"))
}

func gigawattHours(mwh float64) string { return fmt.Sprintf("%.1f GWh", mwh/1000) }

func (f *Fortnight) scheduleLines() (lines []Line) {
	theirs, ours := f.energyByCategory(&f.Published.Schedule), f.energyByCategory(&f.Ours)
	for _, category := range []string{"Nuclear", "Coal", "Gas CC", "Gas CT", "Oil CT", "Oil ST", "Wind", "Solar PV"} {
		lines = append(lines, Line{
			"energy from " + category, gigawattHours(theirs[category]), gigawattHours(ours[category]), Shown,
		})
	}
	same, all := 0.0, 0.0
	for g, on := range f.Ours.On {
		if f.isThermal(g) {
			same, all = same+float64(len(on))-floats.Distance(on, f.Published.On[g], 1), all+float64(len(on))
		}
	}
	theirPrices, ourPrices := slices.Concat(f.Published.Prices...), slices.Concat(f.Ours.Prices...)
	return append(lines,
		Line{"thermal units' hours with the same commitment", "", fmt.Sprintf("%.1f%%", 100*same/all), Shown},
		Line{
			"the mean nodal price", summary.Cents(stat.Mean(theirPrices, nil)), summary.Cents(stat.Mean(ourPrices, nil)), Shown,
		},
	)
}

func (f *Fortnight) energyByCategory(s *gmlc.Schedule) map[string]float64 {
	mwh := map[string]float64{}
	for g, mw := range s.MW {
		mwh[f.Plants[g].Category] += floats.Sum(mw)
	}
	return mwh
}

func (f *Fortnight) acLines() []Line {
	var firstDay gmlc.Schedule
	for g, on := range f.Published.On {
		firstDay.On, firstDay.MW = append(firstDay.On, on[:24]), append(firstDay.MW, f.Published.MW[g][:24])
	}
	dc := f.onCaseCurves(&firstDay).total()
	cost := func(r *schedule.Result) string {
		if !r.HasSchedule() {
			return "no schedule"
		}
		return fmt.Sprintf("%s, with %s changed", beside(r.Cost, dc),
			summary.Count(len(r.Commitment.Changes), "unit-hour", "unit-hours"))
	}
	return []Line{
		{"PLEXOS's first day in AC", "DC, with no outages", findings(f.Held), Shown},
		{"mended for the intact grid", summary.Dollars(dc), cost(f.Intact), Shown},
		{"what that breaks in N-1", "", findings(f.IntactHeld), Shown},
		{"mended for every outage", summary.Dollars(dc), cost(f.Mended), Shown},
		{"what that still breaks", "", findings(f.Mended), Shown},
	}
}

// findings says what an AC day leaves broken.
func findings(r *schedule.Result) string {
	if len(r.Shortfalls) > 0 {
		return shortfalls(r)
	}
	outages, hours := map[string]bool{}, map[string]bool{}
	for _, v := range r.Violations {
		outages[*v.Outage], hours[fmt.Sprint(*v.Outage, " ", v.Period)] = true, true
	}
	if len(outages) == 0 {
		return string(r.Status)
	}
	return fmt.Sprintf("%s: %s in %d outage-hours", r.Status, summary.Count(len(outages), "outage", "outages"), len(hours))
}

func shortfalls(r *schedule.Result) string {
	var periods []int
	for _, short := range r.Shortfalls {
		periods = append(periods, short.Period)
	}
	size := func(short schedule.Shortfall) float64 { return math.Hypot(short.MW, short.MVAr) }
	worst := slices.MaxFunc(r.Shortfalls, func(a, b schedule.Shortfall) int { return cmp.Compare(size(a), size(b)) })
	text := fmt.Sprintf("%s in %s, by up to %.0f MW and %.0f MVAr", r.Status, summary.PeriodList(periods),
		worst.MW, worst.MVAr)
	if worst.Bus != nil {
		text += fmt.Sprintf(" at bus %d", *worst.Bus)
	}
	return text
}

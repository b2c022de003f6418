package validate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/schedule"
)

// The verdicts on a Line.
const (
	Holds = "holds"
	// Fails is for what must hold whatever the bids, so the engine is at fault.
	Fails = "FAILS"
	// Differs is for what depends on data or rules that were never published, such as the paper's bids.
	Differs       = "differs"
	NotComparable = "not comparable"
)

// Line is one published figure beside ours.
type Line struct {
	Subject   string `json:"subject"`
	Published string `json:"published"`
	Ours      string `json:"ours"`
	Verdict   string `json:"verdict"`
}

// Report is the whole comparison. Its Status is "valid" unless a line Fails.
type Report struct {
	Status  string  `json:"status"`
	Lines   []Line  `json:"lines"`
	Figures Figures `json:"figures"`
}

// Judge compares the runs with what is published. Any more lines follow its own.
func Judge(runs *Runs, more ...Line) *Report {
	report := &Report{Status: "valid", Figures: runs.figures()}
	report.Lines = slices.Concat(runs.tableLines(), report.Figures.lines(), more)
	if slices.ContainsFunc(report.Lines, func(line Line) bool { return line.Verdict == Fails }) {
		report.Status = "invalid"
	}
	return report
}

func verdict(holds bool, otherwise string) string {
	if holds {
		return Holds
	}
	return otherwise
}

func (runs *Runs) tableLines() []Line {
	const opfCost, tolerance, methodsApart = 63_352.21, 0.001, 0.002
	paper, ours := runs.Paper, runs.Default
	cc, rounds := math.NaN(), 0
	for _, round := range paper.Rounds {
		if round.CC != nil {
			cc, rounds = *round.CC, rounds+1
		}
	}
	secure := paper.Status == schedule.Secure && ours.Status == schedule.Secure
	apart := ours.Cost/paper.Cost - 1
	return []Line{
		{"RTS-24 OPF cost (MATPOWER)", summary.Cents(opfCost), summary.Cents(runs.OPFCost),
			verdict(math.Abs(runs.OPFCost/opfCost-1) <= 1e-5, Fails)},
		{"Table 2: the last CC", "0.001 or less", fmt.Sprintf("%.5f", cc),
			verdict(cc <= tolerance && paper.Stop == schedule.StopGap, Fails)},
		{"Table 2: the day is secure", "secure", fmt.Sprintf("%s; by the default method, %s", paper.Status, ours.Status),
			verdict(secure, Fails)},
		{"Table 2: the cost", "$595,639, on bids never published", summary.Dollars(paper.Cost) + " on example bids",
			NotComparable},
		{"The default method's cost beside it", "", fmt.Sprintf("%+.3f%%", 100*apart),
			verdict(math.Abs(apart) <= methodsApart, Fails)},
		{"Table 3: rounds on 24 buses", "8", fmt.Sprint(rounds), NotComparable},
		{"Table 3: time on 24 buses", "322 s on a Pentium 4",
			fmt.Sprintf("%.0f s; by the default method, %.1f s", paper.Timings.Total, ours.Timings.Total), NotComparable},
		{"Table 3: 118 buses", "18 rounds, 2 h, on data never published", "not run", NotComparable},
	}
}

func (f *Figures) lines() []Line {
	var elsewhere []int
	for t, bus := range f.DearestAt {
		if bus != 7 && bus != 13 {
			elsewhere = append(elsewhere, t+1)
		}
	}
	dearest := "in every period"
	if elsewhere != nil {
		dearest = "but for " + summary.PeriodList(elsewhere)
	}
	premium := floats.SubTo(make([]float64, len(f.Secure)), f.Secure, f.Unconstrained)
	most := floats.MaxIdx(premium)
	inValley := f.Load[most] < (floats.Min(f.Load)+floats.Max(f.Load))/2
	following := min(stat.Correlation(f.PlantBus, f.Load, nil), stat.Correlation(f.LoadBus, f.Load, nil))
	return []Line{
		{"Figure 2: the dearest accepted block", "at buses 7 and 13", "at buses 7 and 13 " + dearest,
			verdict(elsewhere == nil, Differs)},
		{"Figure 2: the premium for security", "largest in the valley", fmt.Sprintf("largest in period %d, at %s per MWh",
			most+1, summary.Dollars(premium[most])), verdict(inValley, Differs)},
		f.highestPrices(valley, f.Valley),
		f.highestPrices(peak, f.Peak),
		{"Figure 4: prices at buses 2 and 19", "follow the load", fmt.Sprintf("correlation %.2f or more", following),
			verdict(following > 0.8, Fails)},
	}
}

func (f *Figures) highestPrices(period int, prices []float64) Line {
	buses := slices.Clone(f.Buses)
	slices.SortStableFunc(buses, func(a, b int) int { return cmp.Compare(prices[b-1], prices[a-1]) })
	top := slices.Sorted(slices.Values(buses[:2]))
	return Line{
		fmt.Sprintf("Figure 3: the highest prices in period %d", period), "at buses 7 and 8",
		fmt.Sprintf("at buses %d and %d", top[0], top[1]), verdict(slices.Equal(top, []int{7, 8}), Differs),
	}
}

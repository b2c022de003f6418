package summary

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/congestion"
	"github.com/acscuc/acscuc/market/multiarea"
	"github.com/acscuc/acscuc/market/stochastic"
)

func ofMarket(h *market.Head) *Summary {
	s := New(h.Study, h.Status)
	if h.Cause != "" {
		s.Field("Cause", "%s", h.Cause)
	}
	return s
}

func (s *Summary) endMarket(h *market.Head) *Summary {
	if h.Stop != "" {
		s.Field("Stopped", "as %s", StopReason(h.Stop))
	}
	s.Field("Time", "%.1f s", h.Seconds)
	return s
}

func tenths(x float64) string { return english.Sprintf("%.1f", x) }

func small(x float64) string { return fmt.Sprintf("%.4g", x) }

// Clear sums up a market with stochastic security, with each criterion in a column.
func Clear(r *stochastic.Result) *Summary {
	s := ofMarket(&r.Head)
	if r.Cost == nil {
		return s.endMarket(&r.Head)
	}
	s.Field("Cost", "%s, %s", Dollars(*r.Cost),
		map[bool]string{true: "if nothing fails", false: "expected"}[r.Deterministic])
	s.Field("Gap", "%s from the bound of %s", OrDash(r.Gap, Percent), OrDash(r.Bound, Dollars))
	s.Field("Scenarios", "%d, and no failure at a probability of %.4f", len(r.Scenarios), r.Calm)
	s.Field("Evaluated", "each scenario has a response that keeps every rule; better ones could save at most %s",
		OrDash(r.ResponseGap, Dollars))
	if r.PriceGap == nil {
		s.Field("Prices", "none, as their LP was not solved")
	} else {
		s.Field("Prices", "from an LP within %s of the cost", Dollars(math.Abs(*r.PriceGap)))
	}
	headings, hours := []string{""}, float64(r.PeriodMinutes)/60
	rows := [][]string{
		{"expected cost"}, {"less the demands' benefit of"}, {"energy, if nothing fails"}, {"reserve"},
		{"load not served, MWh"},
	}
	for _, c := range r.Criteria {
		if c.Cause != "" {
			s.Field("Beside it", "no %s schedule: %s", c.Name, c.Cause)
			continue
		}
		headings = append(headings, c.Name)
		for i, cell := range []string{
			Dollars(*c.ExpectedCost), Dollars(*c.Benefit), Dollars(*c.CalmCost), Dollars(*c.ReserveCost), small(*c.ELNS),
		} {
			rows[i] = append(rows[i], cell)
		}
	}
	for _, reserve := range r.Reserves {
		label := strings.NewReplacer("non_spinning_", "non-spinning ").Replace(reserve.Kind) + " reserve, MWh"
		if reserve.Criterion == headings[1] {
			rows = append(rows, []string{label})
		}
		row := &rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == label })]
		*row = append(*row, tenths(floats.Sum(reserve.MW)*hours))
	}
	s.table("The schedules, each priced with its failures", headings, rows)
	s.unserved(r.ELNS)
	return s.endMarket(&r.Head)
}

func (s *Summary) unserved(all []stochastic.ELNS) {
	type cell struct {
		*stochastic.ELNS
		period int
	}
	var cells []cell
	for i := range all {
		for t, mw := range all[i].MW {
			if mw > 1e-9 {
				cells = append(cells, cell{&all[i], t})
			}
		}
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(b.MW[b.period], a.MW[a.period]) })
	var lines []string
	for _, c := range cells {
		lines = append(lines, fmt.Sprintf("%s MW at bus %d in period %d (%s)", small(c.MW[c.period]), c.Bus, c.period+1,
			c.Criterion))
	}
	s.brief("Expected load not served, the most first", lines, glance)
}

// Areas sums up a market of several areas.
func Areas(r *multiarea.Result) *Summary {
	s, hours := ofMarket(&r.Head), float64(r.PeriodMinutes)/60
	if r.Cost != nil {
		s.Field("Cost", "%s expected: no load %s, energy %s, reserve %s, deployment %s, shedding %s",
			Dollars(*r.Cost), Dollars(r.NoLoadCost), Dollars(r.EnergyCost), Dollars(r.ReserveCost),
			Dollars(r.DeploymentCost), Dollars(r.SheddingCost))
		s.Field("Scenarios", "%d, in which %.2f MWh are expected to be shed and %.1f MWh of wind spilt", len(r.Scenarios),
			floats.Sum(r.Shed)*hours, floats.Sum(r.Spilt)*hours)
	}
	if r.Method == "central" || len(r.Rounds) == 0 {
		s.Field("Method", "%s", r.Method)
	} else {
		s.Field("Method", "%s, in %s; the ties' flows differ by up to %.2f MW", r.Method,
			Count(len(r.Rounds), "round", "rounds"), r.Rounds[len(r.Rounds)-1].MismatchMW)
	}
	var areas, sweep [][]string
	for _, a := range r.Areas {
		areas = append(areas, []string{
			fmt.Sprint(a.Area), tenths(floats.Sum(a.P) * hours), tenths(floats.Sum(a.Up) * hours),
			tenths(floats.Sum(a.Down) * hours),
		})
	}
	for _, point := range r.Sweep {
		if point.Area == r.Sweep[0].Area {
			sweep = append(sweep, []string{fmt.Sprint(point.Factor), string(point.Status), OrDash(point.Cost, Dollars)})
		}
	}
	s.table("Areas, in MWh", []string{"area", "energy", "up reserve", "down reserve"}, areas)
	s.table("Cost by tie capacity", []string{"factor", "status", "cost"}, sweep)
	return s.endMarket(&r.Head)
}

// Coordinate sums up the rounds between producers and the operator.
func Coordinate(r *congestion.Result) *Summary {
	s := ofMarket(&r.Head)
	if r.Cost != nil {
		s.Field("Cost", "%s after %s", Dollars(*r.Cost), Count(len(r.Rounds), "round", "rounds"))
	}
	if r.CentralCost != nil {
		s.Field("Central", "%s; the producers' outcome costs %s more", Dollars(*r.CentralCost), Percent(*r.Distance))
	}
	s.purchases(r)
	if r.RoundsNeeded != nil {
		s.Field("Shedding", "with --rounds %d, no load would be shed", *r.RoundsNeeded)
	}
	var rounds, profits [][]string
	headings := []string{"producer"}
	for _, round := range r.Rounds {
		headings = append(headings, fmt.Sprint("round ", round.Number))
		rounds = append(rounds, []string{
			fmt.Sprint(round.Number), tenths(round.Before), tenths(round.After), Dollars(round.CongestionCost),
			fmt.Sprint(round.Cuts), tenths(round.Shed),
		})
	}
	for i, profit := range r.Profits {
		if profit.Round == 1 {
			profits = append(profits, []string{profit.Genco})
		}
		profits[i%len(profits)] = append(profits[i%len(profits)], Dollars(profit.Profit))
	}
	s.table("Rounds", []string{"round", "overloads, MW", "after relief", "congestion cost", "cuts", "shed, MWh"}, rounds)
	s.table("Profits", headings, profits)
	var shed []string
	for _, load := range r.Loads {
		for t, mw := range load.Shed {
			if mw > 0 {
				shed = append(shed, fmt.Sprintf("%.2f MW at bus %d in period %d", mw, load.Bus, t+1))
			}
		}
	}
	s.List("Load shed", shed)
	return s.endMarket(&r.Head)
}

func (s *Summary) purchases(r *congestion.Result) {
	var bought, load, traded float64
	for _, g := range r.Gencos {
		bought, load, traded = bought+floats.Sum(g.Purchase), load+floats.Sum(g.Load), traded+floats.Norm(g.Traded, 1)/2
	}
	const traceMW = 0.05
	hours := float64(r.PeriodMinutes) / 60
	if bought > traceMW {
		s.Field("Bought", "%s MWh from outside the grid, which is %.1f%% of the load", tenths(bought*hours), 100*bought/load)
	} else if r.Cost != nil {
		s.Field("Bought", "nothing from outside the grid")
	}
	if traded > traceMW {
		s.Field("Traded", "%s MWh between producers", tenths(traded*hours))
	}
}

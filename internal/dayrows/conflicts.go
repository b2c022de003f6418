package dayrows

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/internal/rules"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Conflicts names each period in which a unit or a storage unit cannot keep its own rules, whatever
// the rest of the system does. If it is empty, the rows of Add have a solution.
func Conflicts(s *study.Study) (list []schedule.Shortfall) {
	for g, unit := range unitsOf(s) {
		if !s.Network.Units[g].InService {
			continue
		}
		conflicts := unit.Conflicts(len(s.Periods))
		for _, conflict := range conflicts {
			list = append(list, describe(s, g, conflict))
		}
		if conflicts == nil && unit.MaxEnergy != nil {
			list = append(list, overspent(s, g, &unit)...)
		}
	}
	for i := range s.Storage {
		list = append(list, unfilled(s, &s.Storage[i])...)
	}
	slices.SortStableFunc(list, func(a, b schedule.Shortfall) int { return a.Period - b.Period })
	return list
}

func shortfallOf(s *study.Study, g, period int) schedule.Shortfall {
	short := schedule.Shortfall{Period: period + 1, Element: s.Units[g].String()}
	if s.Units[g].Role.IsGen() {
		short.Gen = new(g + 1)
	}
	return short
}

// describe blames the rule that keeps the unit from running, unless it is out of service.
func describe(s *study.Study, g int, conflict unitrows.Conflict) schedule.Shortfall {
	blamed := conflict.On[0]
	if blamed.Rule == "out_of_service" {
		blamed = conflict.Off[0]
	}
	short, base := shortfallOf(s, g, conflict.Period), s.Network.BaseMVA
	short.Kind, short.MW = blamed.Rule, blamed.Miss*base
	short.Cause = fmt.Sprintf("it can neither run (%s) nor be off (%s)", inWords(conflict.On, base),
		inWords(conflict.Off, base))
	return short
}

var obstaclePhrases = map[string]string{
	"out_of_service": "it is under maintenance, or less than its Pmin is available",
	"must_run":       "must_run is set",
	"min_up":         "its min_up has not passed",
	"min_down":       "its min_down has not passed",
	"ramp_up":        "ramp_up leaves it {miss} too low",
	"ramp_down":      "ramp_down leaves it {miss} above the most that it may give",
	"startup_ramp":   "its startup_ramp is {miss} below its Pmin",
	"shutdown_ramp":  "it is still {miss} above its shutdown_ramp",
}

func inWords(obstacles []unitrows.Obstacle, baseMVA float64) string {
	var phrases []string
	for _, o := range obstacles {
		phrases = append(phrases, strings.Replace(obstaclePhrases[o.Rule], "{miss}",
			fmt.Sprintf("%.4g MW", o.Miss*baseMVA), 1))
	}
	return strings.Join(phrases, ", or ")
}

// overspent finds the days in which a unit passes its max_mwh even if it stops as soon as it can,
// and runs at its least.
func overspent(s *study.Study, g int, unit *unitrows.Unit) (list []schedule.Shortfall) {
	const rounding = 1e-7
	on := make([]float64, len(s.Periods))
	for t := range on {
		on[t], _ = unit.Forced(t)
	}
	for t := 0; t < len(on) && !unit.Allows(on); t++ {
		on[t] = 1
	}
	if !unit.Allows(on) {
		return nil
	}
	least, _ := unit.Reach(on)
	for _, budget := range rules.Budgets(s) {
		if budget.Unit != g {
			continue
		}
		if excess := -budget.Spare(func(t int) float64 { return least[t] }); excess > rounding {
			short := shortfallOf(s, g, budget.End-1)
			short.Kind = "max_mwh"
			short.Cause = fmt.Sprintf("the least that it must give is %.4g MWh above its max_mwh",
				excess*s.Hours()*s.Network.BaseMVA)
			list = append(list, short)
		}
	}
	return list
}

// unfilled finds a storage unit that ends too low even if it charges whenever it can.
func unfilled(s *study.Study, store *study.Storage) []schedule.Shortfall {
	const rounding = 1e-7
	level := store.Initial
	for t := range s.Periods {
		if unit := &s.UnitsIn(t)[store.Unit]; unit.InService {
			level += store.Change(unit.Pmin, s.Hours())
		}
	}
	if level >= store.Final-rounding {
		return nil
	}
	short := shortfallOf(s, store.Unit, len(s.Periods)-1)
	short.Kind = "final_level"
	short.Cause = fmt.Sprintf("it ends %.4g MWh below its final_mwh even if it charges whenever it can",
		(store.Final-level)*s.Network.BaseMVA)
	return []schedule.Shortfall{short}
}

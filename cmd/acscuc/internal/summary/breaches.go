package summary

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/schedule"
)

// Violations gives a line to each limit of the intact grid and to each outage.
func (s *Summary) Violations(all []schedule.Violation) {
	intact, insecure := violationLines(all)
	s.List("Limits are broken before any outage. At worst:", intact)
	s.List(Count(len(insecure), "outage is", "outages are")+" not secure. At worst:", insecure)
}

func violationLines(all []schedule.Violation) (intact, insecure []string) {
	for _, group := range groupBy(worstFirst(all), func(v schedule.Violation) string {
		if v.Outage == nil {
			return limitOf(v)
		}
		return *v.Outage
	}) {
		worst := group[0]
		periods := periodsOf(group, func(v schedule.Violation) int { return v.Period })
		if worst.Outage == nil {
			intact = append(intact, fmt.Sprintf("%s: %s", periods, describeBreach(worst)))
			continue
		}
		line := fmt.Sprintf("%s, %s: %s", *worst.Outage, periods, describeBreach(worst))
		if others := len(groupBy(group, limitOf)) - 1; others > 0 {
			line += ", and " + Count(others, "other limit", "other limits")
		}
		insecure = append(insecure, line)
	}
	return intact, insecure
}

func worstFirst(all []schedule.Violation) []schedule.Violation {
	return slices.SortedStableFunc(slices.Values(all), func(a, b schedule.Violation) int {
		return cmp.Compare(b.Severity(), a.Severity())
	})
}

func limitOf(v schedule.Violation) string { return v.Element + " " + v.Kind }

// breachPhrases has the kinds of violation whose names do not speak for themselves.
var breachPhrases = map[string]string{
	"cost":            "the stated cost is out by {amount}",
	"switch":          "{element} is neither on nor off",
	"out_of_service":  "{element} runs though it is out of service",
	"must_run":        "{element} is off though it must run",
	"balance":         "{element} is out of balance by {amount}",
	"voltage_high":    "{element} is {amount} too high",
	"voltage_low":     "{element} is {amount} too low",
	"voltage_drop":    "the voltage at {element} drops {amount} too far",
	"voltage_rise":    "the voltage at {element} rises {amount} too far",
	"interface":       "{element} is {amount} past its limit",
	"rating":          "{element} is {amount} over its rating",
	"reserve":         "committed capacity is {amount} short of load and reserve",
	"max_mwh":         "{element} gives {amount} more in the day than its max_mwh",
	"reserve_product": "the awards of {element} are {amount} short",
	"reserve_offer":   "{element} holds {amount} of reserve that it does not offer",
	"reserve_room":    "{element} holds {amount} more reserve than it has room for",
	"reserve_ramp":    "{element} holds {amount} more reserve than it can ramp in time",
	"reactive_limit":  "the units at {element} are {amount} past their limit",
	"headroom":        "the units in the {element} are {amount} short",
	"footroom":        "the units in the {element} have {amount} too much",
	"no_unit":         "no unit runs in the {element}, which has {amount} of load",
	"collapse":        "the power flow has no solution",
}

func describeBreach(v schedule.Violation) string {
	amount := fmt.Sprintf("%.2f %s", v.Amount, v.Unit)
	switch v.Unit {
	case "p.u.":
		amount = fmt.Sprintf("%.4f p.u.", v.Amount)
	case "h":
		amount = fmt.Sprintf("%g h", v.Amount)
	case "$":
		amount = Dollars(v.Amount)
	}
	phrase := cmp.Or(breachPhrases[v.Kind], "{element} breaks its "+v.Kind+" limit by {amount}")
	return strings.NewReplacer("{element}", v.Element, "{amount}", amount).Replace(phrase)
}

// shortfalls gives a line to each place and cause.
func (s *Summary) shortfalls(all []schedule.Shortfall) {
	var lines []string
	for _, group := range groupBy(all, func(short schedule.Shortfall) string { return placeOf(short) + short.Cause }) {
		worst := largest(group, func(short schedule.Shortfall) float64 { return math.Hypot(short.MW, short.MVAr) })
		periods := periodsOf(group, func(short schedule.Shortfall) int { return short.Period })
		if ownRules(worst) {
			lines = append(lines, fmt.Sprintf("%s, %s: %s", worst.Element, periods, worst.Cause))
			continue
		}
		line := fmt.Sprintf("%s, %s: %s; %.2f MW and %.2f MVAr in period %d", placeOf(worst), periods, worst.Cause,
			worst.MW, worst.MVAr, worst.Period)
		if worst.Element != "" {
			line += ", held back by " + nameLimit(worst.Element, worst.Kind)
		}
		lines = append(lines, line)
	}
	s.List("What cannot be served, each at its worst (a surplus is negative):", lines)
}

// ownRules tells whether a shortfall is a conflict within one unit or storage unit.
func ownRules(short schedule.Shortfall) bool { return short.Gen != nil || short.Kind == "final_level" }

func placeOf(short schedule.Shortfall) string {
	if ownRules(short) {
		return short.Element
	}
	if short.Bus == nil {
		return "system"
	}
	return fmt.Sprintf("bus %d", *short.Bus)
}

// groupBy returns the groups in the order of their first members.
func groupBy[T any, K comparable](items []T, keyOf func(T) K) (groups [][]T) {
	place := make(map[K]int)
	for _, item := range items {
		key := keyOf(item)
		i, seen := place[key]
		if !seen {
			i, groups = len(groups), append(groups, nil)
			place[key] = i
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

func largest[T any](items []T, size func(T) float64) T {
	return slices.MaxFunc(items, func(a, b T) int { return cmp.Compare(size(a), size(b)) })
}

func periodsOf[T any](items []T, period func(T) int) string {
	periods := make([]int, len(items))
	for i, item := range items {
		periods[i] = period(item)
	}
	return PeriodList(periods)
}

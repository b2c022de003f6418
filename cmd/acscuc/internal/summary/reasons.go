package summary

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/schedule"
)

// glance is the lines of a reason that a terminal gets.
const glance = 6

var limitNames = map[string]string{
	"rating":         "the rating of %s",
	"angle":          "the angle limit of %s",
	"voltage_low":    "the lowest voltage at %s",
	"voltage_high":   "the highest voltage at %s",
	"voltage_drop":   "the largest drop of the voltage at %s",
	"voltage_rise":   "the largest rise of the voltage at %s",
	"interface":      "the limit of %s",
	"reactive_limit": "the reactive limit of the units at %s",
	"headroom":       "the headroom of the %s",
	"footroom":       "the room to turn down in the %s",
	"collapse":       "the voltage stability of the %s",
}

func nameLimit(element, kind string) string {
	return fmt.Sprintf(cmp.Or(limitNames[kind], "a limit of %s"), element)
}

func nameState(outage *string) string {
	if outage == nil {
		return "in the intact grid"
	}
	return "after losing " + *outage
}

func nameUnit(r *schedule.Result, gen int) string {
	name := fmt.Sprint("gen ", gen)
	if unit := r.Units[gen-1]; unit.Name != "" {
		return fmt.Sprintf("%s (%s, bus %d)", name, unit.Name, unit.Bus)
	}
	return fmt.Sprintf("%s (bus %d)", name, r.Units[gen-1].Bus)
}

func (s *Summary) settlement(units []schedule.Settlement) {
	var atPrice, makeWhole float64
	owed := 0
	for _, unit := range units {
		if unit.AtPrice == nil {
			return
		}
		atPrice, makeWhole = atPrice+*unit.AtPrice, makeWhole+*unit.MakeWhole
		if *unit.MakeWhole >= 0.005 {
			owed++
		}
	}
	if owed == 0 {
		s.Field("Payments", "%s at nodal prices, which cover every unit's bids", Dollars(atPrice))
		return
	}
	s.Field("Payments", "%s at nodal prices, and %s to make %s whole", Dollars(atPrice), Dollars(makeWhole),
		Count(owed, "unit", "units"))
}

// binding gives a line to each limit, the dearest over the day first.
func (s *Summary) binding(all []schedule.Binding) {
	const voltageStep = 0.001 // p.u., about as dear as an MVA
	price := func(b schedule.Binding) float64 {
		if b.Unit == "p.u." {
			return b.Price * voltageStep
		}
		return b.Price
	}
	total := func(group []schedule.Binding) (sum float64) {
		for _, b := range group {
			sum += price(b)
		}
		return sum
	}
	groups := groupBy(all, func(b schedule.Binding) string {
		return nameLimit(b.Element, b.Kind) + " " + nameState(b.Outage)
	})
	slices.SortStableFunc(groups, func(a, b []schedule.Binding) int { return cmp.Compare(total(b), total(a)) })
	var lines []string
	for _, group := range groups {
		worst := largest(group, price)
		lines = append(lines, fmt.Sprintf("%s %s, %s: up to %s an hour for each %s",
			nameLimit(worst.Element, worst.Kind), nameState(worst.Outage), periodsOf(group, func(b schedule.Binding) int {
				return b.Period
			}),
			Dollars(price(worst)), strings.Replace(worst.Unit, "p.u.", fmt.Sprint(voltageStep, " p.u."), 1)))
	}
	s.brief(Count(len(lines), "limit binds", "limits bind")+". The dearest first, with all periods added up:",
		lines, glance)
}

func (s *Summary) securityUnits(r *schedule.Result) {
	byUnit := groupBy(r.SecurityUnits, func(u schedule.SecurityUnit) string { return fmt.Sprint(u.Gen) })
	slices.SortFunc(byUnit, func(a, b []schedule.SecurityUnit) int { return a[0].Gen - b[0].Gen })
	var lines []string
	for _, own := range byUnit {
		var needs []string
		for _, group := range groupBy(own, func(u schedule.SecurityUnit) string {
			return nameLimit(u.Element, u.Kind) + nameState(u.Outage)
		}) {
			needs = append(needs, fmt.Sprintf("%s %s, in %s", nameLimit(group[0].Element, group[0].Kind),
				nameState(group[0].Outage),
				periodsOf(group, func(u schedule.SecurityUnit) int { return u.Period })))
		}
		lines = append(lines, nameUnit(r, own[0].Gen)+": "+firstFew(needs, 2, "; "))
	}
	s.brief(Count(len(lines), "unit runs", "units run")+" at a loss for a limit:", lines, glance)
}

func firstFew(parts []string, few int, separator string) string {
	text := strings.Join(parts[:min(few, len(parts))], separator)
	if len(parts) > few {
		text += fmt.Sprintf("%sand %d more", separator, len(parts)-few)
	}
	return text
}

var causes = map[string]string{
	schedule.CauseStructural: "breaks a limit that no control can move enough",
	schedule.CauseAlone:      "cannot be secured even alone",
	schedule.CauseConflict:   "can be secured, but not together with ",
	schedule.CauseCommitment: "needs units that the commitment does not give it",
}

func (s *Summary) diagnosis(r *schedule.Result) {
	mends := map[string][]schedule.Mend{}
	for _, m := range r.Mends {
		if m.Outage != nil {
			mends[*m.Outage] = append(mends[*m.Outage], m)
		}
	}
	worst := slices.SortedStableFunc(slices.Values(r.Diagnosis), func(a, b schedule.Diagnosis) int {
		return cmp.Compare(b.Severity(), a.Severity())
	})
	var lines []string
	unknown := 0
	for _, group := range groupBy(worst, func(d schedule.Diagnosis) string { return *d.Outage }) {
		var parts []string
		for _, d := range group {
			if causes[d.Cause] != "" {
				parts = append(parts, describeCause(d))
			}
		}
		if len(parts) < len(group) {
			unknown++
		}
		outage := *group[0].Outage
		if len(mends[outage]) > 0 {
			parts = append(parts, describeMends(mends[outage]))
		}
		if len(parts) > 0 {
			lines = append(lines, outage+": "+strings.Join(parts, "; "))
		}
	}
	if unknown > 0 {
		s.Field("Diagnosis", "not complete for %s; --full-diagnosis takes the time that it needs",
			Count(unknown, "outage", "outages"))
	}
	s.brief("Why, by the search unless it is marked as proved, and what would mend it (a negative amount is power to absorb):", lines, 2*glance)
}

func describeCause(d schedule.Diagnosis) string {
	text := fmt.Sprintf("in %s it %s", PeriodList(d.Periods), causes[d.Cause])
	switch {
	case d.Cause == schedule.CauseConflict:
		text += firstFew(d.ConflictsWith, 3, ", ")
	case len(d.ConflictsWith) > 0:
		text += ", and the shunts that come nearest conflict with " + firstFew(d.ConflictsWith, 3, ", ")
	}
	if d.Proved {
		text += " (proved)"
	}
	return text
}

// describeMends names the period that needs most.
func describeMends(mends []schedule.Mend) string {
	size := func(group []schedule.Mend) (sum float64) {
		for _, m := range group {
			sum += math.Abs(m.MW) + math.Abs(m.MVAr)
		}
		return sum
	}
	worst := largest(groupBy(mends, func(m schedule.Mend) string { return fmt.Sprint(m.Period) }), size)
	var parts []string
	for _, m := range worst {
		var amounts []string
		for i, amount := range [...]float64{m.MW, m.MVAr} {
			if amount != 0 {
				amounts = append(amounts, fmt.Sprintf("%.1f %s", amount, [...]string{"MW", "MVAr"}[i]))
			}
		}
		parts = append(parts, fmt.Sprintf("%s at bus %d", strings.Join(amounts, " and "), m.Bus))
	}
	return fmt.Sprintf("the mend is largest in period %d: %s", worst[0].Period, firstFew(parts, 3, ", "))
}

func (s *Summary) changes(r *schedule.Result) {
	given := r.Commitment
	if given == nil {
		return
	}
	if given.Cause == "" {
		s.Field("Given", "%s", given.Status)
	} else {
		s.Field("Given", "%s: %s", given.Status, given.Cause)
	}
	var lines []string
	changes := slices.SortedStableFunc(slices.Values(given.Changes), func(a, b schedule.Change) int {
		return a.Gen - b.Gen
	})
	for _, group := range groupBy(changes, func(c schedule.Change) string { return fmt.Sprint(c.Gen, c.On) }) {
		lines = append(lines, fmt.Sprintf("%s: %s in %s", nameUnit(r, group[0].Gen), [...]string{"off", "on"}[group[0].On],
			periodsOf(group, func(c schedule.Change) int { return c.Period })))
	}
	s.List("The given commitment was changed in "+Count(len(changes), "unit-hour", "unit-hours")+":", lines)
}

func (s *Summary) comparison(r *schedule.Result) {
	c := r.Comparison
	if c == nil {
		return
	}
	line := func(network string, cost *float64) string {
		if cost == nil {
			return network + ": no schedule"
		}
		return fmt.Sprintf("%s: %s; AC adds %s, or %s", network, Dollars(*cost), Dollars(r.Cost-*cost),
			Percent((r.Cost-*cost)/max(math.Abs(*cost), 1)))
	}
	s.List("The same day on a simpler network, which has no losses:",
		[]string{line("none", c.NoneCost), line("dc", c.DCCost)})
	intact, insecure := violationLines(c.DCViolations)
	if c.DCCost != nil && len(c.DCViolations) == 0 {
		intact = []string{"none"}
	}
	s.List("Limits that the DC schedule would have broken, each at its worst:", slices.Concat(intact, insecure))
}

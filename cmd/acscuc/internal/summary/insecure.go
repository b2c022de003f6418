package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/schedule"
)

const (
	// Up to fewOutages get a line each. More are grouped by the limits that they break.
	fewOutages = 8
	// groupsShown is the lines of those groups that a terminal gets.
	groupsShown = 12
)

// causeOrder runs from what a planner can do least about.
var causeOrder = []string{
	schedule.CauseStructural, schedule.CauseAlone, schedule.CauseConflict, schedule.CauseCommitment, schedule.CauseUnknown,
}

// failure is a violation after an outage, with the diagnosis of that outage in its period.
type failure struct {
	schedule.Violation
	cause  string
	proved bool
}

// failuresOf returns them worst first, so that each group of them starts with its worst too.
func failuresOf(r *schedule.Result) (failures []failure) {
	type place struct {
		outage string
		period int
	}
	diagnosed := map[place]*schedule.Diagnosis{}
	for i, d := range r.Diagnosis {
		for _, period := range d.Periods {
			diagnosed[place{*d.Outage, period}] = &r.Diagnosis[i]
		}
	}
	for _, v := range worstFirst(r.Violations) {
		if v.Outage == nil {
			continue
		}
		f := failure{Violation: v, cause: schedule.CauseUnknown}
		if d := diagnosed[place{*v.Outage, v.Period}]; d != nil {
			f.cause, f.proved = d.Cause, d.Proved
		}
		failures = append(failures, f)
	}
	return failures
}

func byOutage(failures []failure) [][]failure {
	return groupBy(failures, func(f failure) string { return *f.Outage })
}

func byLimit(failures []failure) [][]failure {
	return groupBy(failures, func(f failure) string { return limitOf(f.Violation) })
}

func countProved(outages [][]failure) (count int) {
	for _, own := range outages {
		if slices.ContainsFunc(own, func(f failure) bool { return f.proved }) {
			count++
		}
	}
	return count
}

func (s *Summary) insecureCount(failures []failure) {
	if outages := byOutage(failures); len(outages) > 0 {
		s.Field("Insecure", "%s; %s", tally(outages), proofOf(countProved(outages), len(outages)))
	}
}

// insecure says what is broken, why, and what can be done about it.
func (s *Summary) insecure(r *schedule.Result, failures []failure) {
	outages := byOutage(failures)
	if len(outages) <= fewOutages {
		s.Violations(r.Violations)
		s.diagnosis(r)
		return
	}
	s.Violations(slices.DeleteFunc(slices.Clone(r.Violations), func(v schedule.Violation) bool { return v.Outage != nil }))
	var lines []string
	for _, group := range groupBy(failures, func(f failure) string { return limitOf(f.Violation) + f.cause }) {
		lines = append(lines, describeGroup(group))
	}
	title := fmt.Sprintf("%s not secure, and break %s. By limit and cause, the worst first:",
		Count(len(outages), "outage is", "outages are"), Count(len(byLimit(failures)), "limit", "limits"))
	s.brief(title, lines, groupsShown)
	s.List("What to do next:", nextSteps(r, failures))
	s.diagnosis(r)
}

// tally counts each outage under the cause of its worst violation.
func tally(outages [][]failure) string {
	byCause, byPeriod, most := map[string]int{}, map[int]int{}, 0
	for _, own := range outages {
		byCause[own[0].cause]++
		for _, same := range groupBy(own, func(f failure) int { return f.Period }) {
			byPeriod[same[0].Period]++
			most = max(most, byPeriod[same[0].Period])
		}
	}
	text := Count(len(outages), "outage", "outages")
	if most < len(outages) {
		text += english.Sprintf(", at most %d in a period", most)
	}
	var parts []string
	for _, cause := range causeOrder {
		if byCause[cause] > 0 {
			parts = append(parts, english.Sprintf("%d %s", byCause[cause], cause))
		}
	}
	if byCause[schedule.CauseUnknown] < len(outages) {
		text += " (" + strings.Join(parts, ", ") + ")"
	}
	return text
}

func proofOf(proved, all int) string {
	switch proved {
	case all:
		return "proved"
	case 0:
		return "the search's verdict, not a proof"
	}
	return english.Sprintf("%d proved, and the rest only the search's verdict", proved)
}

var causeLabels = map[string]string{
	schedule.CauseStructural: "structural",
	schedule.CauseAlone:      "insecure even alone",
	schedule.CauseConflict:   "in conflict with other outages",
	schedule.CauseCommitment: "needs another commitment",
	schedule.CauseUnknown:    "cause unknown",
}

func describeGroup(group []failure) string {
	worst, outages := group[0], byOutage(group)
	text := fmt.Sprintf("%s after losing %s", describeBreach(worst.Violation), *worst.Outage)
	if len(outages) > 1 {
		text += ", the worst of " + Count(len(outages), "outage", "outages")
	}
	verdict := cmp.Or(causeLabels[worst.cause], worst.cause)
	if proved := countProved(outages); proved == len(outages) {
		verdict += ", proved"
	} else if proved > 0 {
		verdict += english.Sprintf(", %d proved", proved)
	}
	return fmt.Sprintf("%s, in %s (%s)", text, periodsOf(group, func(f failure) int { return f.Period }), verdict)
}

// nextSteps has only the advice that fits what is broken.
func nextSteps(r *schedule.Result, failures []failure) (steps []string) {
	where := func(test func(failure) bool) []failure {
		return slices.DeleteFunc(slices.Clone(failures), func(f failure) bool { return !test(f) })
	}
	add := func(format string, names []string) {
		if len(names) > 0 {
			steps = append(steps, fmt.Sprintf(format, firstFew(names, 3, ", ")))
		}
	}
	add("Check the data of %s: no control moves these enough.", structuralLimits(r.Diagnosis))
	add("Name in security.monitor the only limits that count after an outage. By their outages, the most broken are %s.", busiestLimits(failures))
	add("Leave out what you do not plan for, with security.only or security.except. No schedule was found for %s, even alone.",
		outageNames(where(func(f failure) bool {
			return f.cause == schedule.CauseStructural || f.cause == schedule.CauseAlone
		})))
	if r.Network == "ac" && len(r.Corrections) == 0 {
		add("Try security.corrective, which lets units move after an outage, for the overloads after %s.",
			outageNames(where(func(f failure) bool { return f.Kind == "rating" && f.cause != schedule.CauseStructural })))
	}
	add("Check security.voltage, and the shunts and reactive limits near the trouble, for %s.",
		outageNames(where(func(f failure) bool { return strings.HasPrefix(f.Kind, "voltage") })))
	add("Choose between outages: to secure %s, others must give way in some periods.",
		outageNames(where(func(f failure) bool { return f.cause == schedule.CauseConflict })))
	add("Check the units' least outputs and minimum times, or search longer, for %s.",
		outageNames(where(func(f failure) bool { return f.cause == schedule.CauseCommitment })))
	add("See mends.csv for the power that would secure them. Most outages need it at %s.", mendedBuses(r.Mends))
	return steps
}

func outageNames(failures []failure) (names []string) {
	for _, own := range byOutage(failures) {
		names = append(names, *own[0].Outage)
	}
	return names
}

func structuralLimits(all []schedule.Diagnosis) (names []string) {
	var limits []schedule.Violation
	for _, d := range all {
		if d.Cause == schedule.CauseStructural {
			limits = append(limits, d.Violation)
		}
	}
	for _, same := range groupBy(worstFirst(limits), limitOf) {
		names = append(names, nameLimit(same[0].Element, same[0].Kind))
	}
	return names
}

// busiestLimits names the three ratings and voltages that the most outages break.
func busiestLimits(failures []failure) []string {
	var limits []ranked
	for _, same := range byLimit(failures) {
		if f := same[0]; f.Kind == "rating" || strings.HasPrefix(f.Kind, "voltage") {
			limits = append(limits, ranked{nameLimit(f.Element, f.Kind), len(byOutage(same))})
		}
	}
	return topThree(limits)
}

func mendedBuses(all []schedule.Mend) []string {
	var buses []ranked
	for _, own := range groupBy(all, func(m schedule.Mend) int { return m.Bus }) {
		buses = append(buses, ranked{
			fmt.Sprint("bus ", own[0].Bus), len(groupBy(own, func(m schedule.Mend) string { return nameState(m.Outage) })),
		})
	}
	return topThree(buses)
}

// ranked is something with the count of the outages that concern it.
type ranked struct {
	name    string
	outages int
}

func topThree(list []ranked) (names []string) {
	slices.SortStableFunc(list, func(a, b ranked) int { return cmp.Compare(b.outages, a.outages) })
	for _, r := range list[:min(3, len(list))] {
		names = append(names, english.Sprintf("%s (%d)", r.name, r.outages))
	}
	return names
}

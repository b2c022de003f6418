package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/schedule"
)

// summary is the answer as a person reads it: a verdict, labelled fields, and
// then lists.
type summary struct {
	fields, lists []string
}

func newSummary(name string, status any) *summary {
	return &summary{fields: []string{fmt.Sprintf("%s: %v", name, status)}}
}

func (s *summary) field(label, format string, args ...any) {
	s.fields = append(s.fields, fmt.Sprintf("  %-10s ", label)+fmt.Sprintf(format, args...))
}

// list adds at most a screenful of lines under a title.
func (s *summary) list(title string, lines []string) {
	const most = 25
	if len(lines) == 0 {
		return
	}
	s.lists = append(s.lists, "", title)
	for _, line := range lines[:min(most, len(lines))] {
		s.lists = append(s.lists, "  "+line)
	}
	if len(lines) > most {
		s.lists = append(s.lists, fmt.Sprintf("  and %d more; the JSON has them all", len(lines)-most))
	}
}

func (s *summary) String() string { return strings.Join(slices.Concat(s.fields, s.lists), "\n") }

var stopReasons = map[string]string{
	schedule.StopGap:        "the gap was reached",
	schedule.StopNoProgress: "there was no more progress",
	schedule.StopTime:       "time ran out",
	schedule.StopInterrupt:  "the run was interrupted",
}

func summariseDay(r *schedule.Result) *summary {
	s := newSummary(r.Study, r.Status)
	if r.HasSchedule() {
		s.field("Cost", "%s for %s", dollars(r.Cost), count(r.Periods, "hour", "hours"))
		if r.Gap != nil && r.Estimate != nil {
			s.field("Gap", "%s from the master's estimate of %s", percent(*r.Gap), dollars(*r.Estimate))
		}
		s.commitment(r)
		s.prices(r.Buses)
	} else {
		s.field("Schedule", "none")
	}
	s.lostLoad(r.LostLoad)
	if reason, known := stopReasons[r.Stop]; known {
		s.field("Stopped", "after %s, as %s", count(len(r.Rounds), "round", "rounds"), reason)
	}
	t := r.Timings
	s.field("Time", "%.1f s (master %.1f, slaves %.1f, screening %.1f, verify %.1f)", t.Total, t.Master, t.Slaves, t.Screening, t.Verify)
	s.shortfalls(r.Shortfalls)
	s.violations(r.Violations)
	return s
}

func (s *summary) commitment(r *schedule.Result) {
	running, starts := make([]int, r.Periods), 0
	for _, unit := range r.Units {
		for t, on := range unit.On {
			running[t] += int(on)
			if t > 0 && on > unit.On[t-1] {
				starts++
			}
		}
	}
	span := fmt.Sprint(slices.Min(running))
	if most := slices.Max(running); most > slices.Min(running) {
		span += fmt.Sprintf(" to %d", most)
	}
	s.field("Units", "%s of %d on, with %s after the first hour", span, len(r.Units), count(starts, "start", "starts"))
}

func (s *summary) prices(buses []schedule.Bus) {
	var known []float64
	for _, bus := range buses {
		known = append(known, bus.Price...)
	}
	if known = slices.DeleteFunc(known, math.IsNaN); len(known) > 0 {
		s.field("Prices", "%s to %s per MWh", dollars(slices.Min(known)), dollars(slices.Max(known)))
	}
}

func (s *summary) lostLoad(losses []schedule.LostLoad) {
	if len(losses) == 0 {
		return
	}
	worst := largest(losses, func(l schedule.LostLoad) float64 { return l.MW })
	outages := groupBy(losses, func(l schedule.LostLoad) string { return l.Outage })
	s.field("Lost load", "%s off load, at most %.1f MW (%s)", count(len(outages), "outage cuts", "outages cut"), worst.MW, worst.Outage)
}

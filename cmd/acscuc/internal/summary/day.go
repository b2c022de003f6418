package summary

import (
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

var stopReasons = map[string]string{
	schedule.StopGap:        "the gap was reached",
	schedule.StopNoProgress: "there was no more progress",
	schedule.StopTime:       "time ran out",
	schedule.StopInterrupt:  "the run was interrupted",
}

// StopReason says why a search ended, to follow "as".
func StopReason(stop string) string { return stopReasons[stop] }

// Day sums up the result of a day.
func Day(r *schedule.Result) *Summary {
	s, failures := New(r.Study, r.Status), failuresOf(r)
	s.insecureCount(failures)
	if r.Network == "dc" || r.Network == "none" {
		s.Field("Network", "%s, so the schedule claims no AC security", r.Network)
	}
	if r.HasSchedule() {
		s.Field("Cost", "%s for %s", Dollars(r.Cost), Length(r))
		if r.Gap != nil && r.Estimate != nil {
			s.Field("Gap", "%s from the master's estimate of %s", Percent(*r.Gap), Dollars(*r.Estimate))
		}
		s.bound(r)
		s.commitment(r)
		s.resources(r)
		s.prices(r.Buses)
		s.settlement(r.Settlement)
	} else {
		s.Field("Schedule", "none")
	}
	if r.Status == schedule.Infeasible && r.Proved != nil && *r.Proved {
		s.Field("Verdict", "proved: no schedule can serve this day")
	} else if r.Status == schedule.Infeasible {
		s.Field("Verdict", "only the search's: it found no schedule, and no proof that there is none")
	}
	s.LostLoad(r.LostLoad)
	if reason, known := stopReasons[r.Stop]; known {
		if r.Stop == schedule.StopGap && r.Commitment != nil && r.Commitment.Status == schedule.Secure {
			reason = "the given commitment needs no change"
		}
		s.Field("Stopped", "after %s, as %s", Count(len(r.Rounds), "round", "rounds"), reason)
	}
	t := r.Timings
	s.Field("Time", "%.1f s (master %.1f, slaves %.1f, screening %.1f, verify %.1f, reasons %.1f)",
		t.Total, t.Master, t.Slaves, t.Screening, t.Verify, t.Reasons+t.Diagnosis)
	s.shortfalls(r.Shortfalls)
	s.insecure(r, failures)
	s.changes(r)
	s.comparison(r)
	s.binding(r.Binding)
	s.securityUnits(r)
	return s
}

func (s *Summary) bound(r *schedule.Result) {
	const rounding = 1e-5 // as in the check of a cost
	if r.Bound == nil {
		s.Field("Bound", "none is proved")
		return
	}
	switch gap := schedule.GapTo(*r.Bound, r.Cost); {
	case gap < -rounding:
		s.Field("Bound", "%s is above the cost, by %s. That is a fault in acscuc, so do not rely on the bound; please report it",
			Dollars(*r.Bound), Percent(-gap))
	case len(r.Violations) > 0:
		s.Field("Bound", "%s for the outages that are secured, so the proved gap is %s", Dollars(*r.Bound), Percent(gap))
	default:
		s.Field("Bound", "%s, so the proved gap is %s", Dollars(*r.Bound), Percent(gap))
	}
}

func (s *Summary) commitment(r *schedule.Result) {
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
	s.Field("Units", "%s of %d on, with %s after the first period", span, len(r.Units), Count(starts, "start", "starts"))
}

func (s *Summary) prices(buses []schedule.Bus) {
	var known []float64
	for _, bus := range buses {
		known = append(known, bus.Price...)
	}
	known = slices.DeleteFunc(known, math.IsNaN)
	if len(known) > 0 {
		slices.Sort(known)
		s.Field("Prices", "%s to %s per MWh, with a median of %s", Dollars(known[0]), Dollars(known[len(known)-1]),
			Dollars(known[len(known)/2]))
	}
}

// LostLoad adds the outages that cut load off.
func (s *Summary) LostLoad(losses []schedule.LostLoad) {
	if len(losses) == 0 {
		return
	}
	worst := largest(losses, func(l schedule.LostLoad) float64 { return l.MW })
	outages := groupBy(losses, func(l schedule.LostLoad) string { return l.Outage })
	s.Field("Lost load", "%s off load, at most %.1f MW (%s)", Count(len(outages), "outage cuts", "outages cut"),
		worst.MW, worst.Outage)
}

// Size says how large a study is.
func Size(s *study.Study) string {
	return fmt.Sprintf("%s, %s, %s, %s", Count(len(s.Network.Buses), "bus", "buses"), Count(s.Gens(), "unit", "units"),
		Count(len(s.Periods), "period", "periods"), Count(len(s.Security.Outages), "outage", "outages"))
}

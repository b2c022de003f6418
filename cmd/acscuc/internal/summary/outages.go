package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/outages"
	"github.com/acscuc/acscuc/schedule"
)

// Outages summarises the analysis of a case as it stands. Its tables hold the so many nearest to their limits.
func Outages(r *outages.Result, nearest int) *Summary {
	s := New(r.Study, r.Status)
	if len(r.Buses) == 0 {
		return s
	}
	var insecure, cutOff, limits []string
	broken := 0
	for _, o := range r.Outages {
		if o.LostMW != 0 {
			cutOff = append(cutOff, fmt.Sprintf("%s: %.2f MW", o.Outage, o.LostMW))
		}
		if !o.Secure {
			broken++
		}
		if o.New == 0 {
			continue
		}
		worst := schedule.Violation{Element: o.Element, Kind: o.Kind, Amount: o.Amount, Unit: o.Unit}
		line := o.Outage + ": " + describeBreach(worst)
		if o.New > 1 {
			line += ", and " + Count(o.New-1, "other limit", "other limits")
		}
		insecure = append(insecure, line)
	}
	intact := 0
	for _, limit := range r.Limits {
		limits = append(limits, describeLimit(limit))
		if limit.Intact {
			intact++
		}
	}
	counts := english.Sprintf("%d checked, %d insecure", len(r.Outages), broken)
	if broken > len(insecure) {
		counts += english.Sprintf("; %d of those break a limit that holds before them", len(insecure))
	}
	s.Field("Outages", "%s", counts)
	s.Field("Limits", "%s broken, %s of them before any outage", english.Sprint(len(limits)), english.Sprint(intact))
	s.loadedBranches(r.Branches, nearest)
	s.extremeVoltages(r.Buses, nearest)
	s.List("Each broken limit, with its worst outage:", limits)
	s.List("Each outage that breaks a limit which holds before it, with the worst:", insecure)
	s.List("Load that outages cut off:", cutOff)
	return s
}

func describeLimit(limit outages.Limit) string {
	worst := schedule.Violation{Element: limit.Element, Kind: limit.Kind, Amount: limit.Amount, Unit: limit.Unit}
	line, others := describeBreach(worst), limit.Outages
	if limit.Outage == nil {
		line += " before any outage"
	} else {
		line, others = line+" after "+*limit.Outage, others-1
	}
	if limit.Intact && limit.Outage != nil {
		return line + "; it is broken before any outage too"
	}
	if others > 0 {
		line += "; also after " + Count(others, "other outage", "other outages")
	}
	return line
}

func (s *Summary) loadedBranches(branches []outages.Branch, nearest int) {
	rated := slices.DeleteFunc(slices.Clone(branches), func(b outages.Branch) bool { return b.WorstLoading == nil })
	slices.SortStableFunc(rated, func(a, b outages.Branch) int { return cmp.Compare(*b.WorstLoading, *a.WorstLoading) })
	percent := func(x float64) string { return fmt.Sprintf("%.1f%%", x) }
	var rows [][]string
	for _, b := range rated[:min(nearest, len(rated))] {
		rows = append(rows, []string{b.Label, OrDash(b.Loading, percent), percent(*b.WorstLoading), *b.WorstOutage})
	}
	const title = "The most loaded branches (Intact is of rating A, and Worst of the rating after an outage)"
	s.table(title, []string{"Branch", "Intact", "Worst", "After"}, rows)
}

func (s *Summary) extremeVoltages(buses []outages.Bus, nearest int) {
	type side struct {
		bus                *outages.Bus
		worst, limit, room float64
		outage             string
	}
	var sides []side
	for i := range buses {
		switch b := &buses[i]; {
		case b.Lowest == nil:
		case *b.Lowest-b.Vmin < b.Vmax-*b.Highest:
			sides = append(sides, side{b, *b.Lowest, b.Vmin, *b.Lowest - b.Vmin, *b.LowestOutage})
		default:
			sides = append(sides, side{b, *b.Highest, b.Vmax, b.Vmax - *b.Highest, *b.HighestOutage})
		}
	}
	const unmonitored = 0.5 // p.u. of room
	sides = slices.DeleteFunc(sides, func(own side) bool { return own.room > unmonitored })
	slices.SortStableFunc(sides, func(a, b side) int { return cmp.Compare(a.room, b.room) })
	volts := func(x float64) string { return strconv.FormatFloat(x, 'f', 4, 64) }
	var rows [][]string
	for _, own := range sides[:min(nearest, len(sides))] {
		rows = append(rows, []string{own.bus.Label, volts(own.bus.Vm), volts(own.worst), volts(own.limit), own.outage})
	}
	s.table("The voltages nearest to their limits, in p.u.", []string{"Bus", "Intact", "Worst", "Limit", "After"}, rows)
}

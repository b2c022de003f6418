// Package diagnose says why the outages of an insecure day are so, and what power
// at which buses would mend them.
package diagnose

import (
	"cmp"
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// precision is that of the slaves; a diagnosis does not ask for the least cost.
const precision = 1e-4

// Day is a checked schedule as its slaves saw it.
type Day struct {
	Study      *study.Study
	Violations []schedule.Violation
	// Hours are by period the schedule's commitment and shunts, and Open the same
	// with every unit anywhere between off and on.
	Hours, Open []slave.Hour
	// Original is by period the first that is just like it.
	Original []int
}

// Run diagnoses a day. It leaves causes unknown and outages unmended once it has
// done about so much work, as slaves count it, or ctx has ended.
func Run(ctx context.Context, day *Day, work, threads int) ([]schedule.Diagnosis, []schedule.Mend) {
	index := map[string]int{}
	for i := range day.Study.Security.Outages {
		index[day.Study.Security.Outages[i].String()] = i
	}
	list, insecure := survey(day, index)
	turns := inTurns(day, list)
	var hours []int
	for t, outages := range insecure {
		if len(outages) > 0 && day.Original[t] == t {
			hours = append(hours, t)
		}
	}
	var group errgroup.Group
	group.SetLimit(threads)
	model := slave.NewModel(day.Study)
	// Causes are found in a few fixed lanes, so that the threads do not matter.
	const lanes = 4
	for lane := range lanes {
		group.Go(func() error {
			w := &worker{Slave: model.NewSlave(), ctx: ctx, work: work / 3 / min(lanes, max(1, len(turns)))}
			for i := lane; i < len(turns); i += lanes {
				w.findCause(day, turns[i], index[*turns[i].Outage], insecure[turns[i].Period-1])
			}
			return nil
		})
	}
	byPeriod := make([][]schedule.Mend, len(day.Hours))
	for _, t := range hours {
		group.Go(func() error {
			byPeriod[t] = newMender(ctx, day, t, work/3*2/len(hours)).mendAll(insecure[t])
			return nil
		})
	}
	_ = group.Wait() // a job that fails only finds less
	var mends []schedule.Mend
	for t, original := range day.Original {
		for _, mend := range byPeriod[original] {
			mend.Period = t + 1
			mends = append(mends, mend)
		}
	}
	return merge(day, list), mends
}

type outageHour struct {
	outage string
	period int
}

// survey returns the worst violation of each outage in each period, the worst first,
// and by period the insecure outages, the mildest first.
func survey(day *Day, index map[string]int) (list []schedule.Diagnosis, insecure [][]int) {
	violations := slices.Clone(day.Violations)
	slices.SortStableFunc(violations, func(a, b schedule.Violation) int { return cmp.Compare(b.Severity(), a.Severity()) })
	seen, insecure := map[outageHour]bool{}, make([][]int, len(day.Hours))
	for _, v := range violations {
		if key := (outageHour{*v.Outage, v.Period}); !seen[key] {
			seen[key], insecure[v.Period-1] = true, append(insecure[v.Period-1], index[*v.Outage])
			list = append(list, schedule.Diagnosis{Violation: v, Cause: schedule.CauseUnknown})
		}
	}
	for _, outages := range insecure {
		slices.Reverse(outages)
	}
	return list, insecure
}

// inTurns orders the original periods so that each outage has its worst examined
// before any has a second.
func inTurns(day *Day, list []schedule.Diagnosis) []*schedule.Diagnosis {
	var turns [][]*schedule.Diagnosis
	count := map[string]int{}
	for i := range list {
		if d := &list[i]; day.Original[d.Period-1] == d.Period-1 {
			if count[*d.Outage] == len(turns) {
				turns = append(turns, nil)
			}
			turns[count[*d.Outage]] = append(turns[count[*d.Outage]], d)
			count[*d.Outage]++
		}
	}
	return slices.Concat(turns...)
}

// merge joins the periods in which an outage has the same cause.
func merge(day *Day, list []schedule.Diagnosis) (merged []schedule.Diagnosis) {
	examined, place := map[outageHour]schedule.Diagnosis{}, map[[2]string]int{}
	for _, d := range list {
		examined[outageHour{*d.Outage, d.Period}] = d
	}
	for _, d := range list {
		found := examined[outageHour{*d.Outage, day.Original[d.Period-1] + 1}]
		key := [2]string{*d.Outage, cmp.Or(found.Cause, d.Cause)}
		if _, known := place[key]; !known {
			place[key], merged = len(merged), append(merged, schedule.Diagnosis{Violation: d.Violation, Cause: key[1], ConflictsWith: []string{}})
		}
		into := &merged[place[key]]
		at, _ := slices.BinarySearch(into.Periods, d.Period)
		into.Periods = slices.Insert(into.Periods, at, d.Period)
		for _, other := range found.ConflictsWith {
			if !slices.Contains(into.ConflictsWith, other) {
				into.ConflictsWith = append(into.ConflictsWith, other)
			}
		}
	}
	return merged
}

// worker solves hours for as long as it has work left.
type worker struct {
	*slave.Slave
	ctx  context.Context
	work int
}

// solve returns nil if the slave failed, or the work or the time has run out.
func (w *worker) solve(hour slave.Hour, goal slave.Goal) *slave.Outcome {
	if w.work <= 0 {
		return nil
	}
	goal.ScreenAll, goal.Precision = true, precision
	answer, err := w.Solve(w.ctx, &slave.Task{Hours: []slave.Hour{hour}, Goal: goal})
	if err != nil {
		return nil
	}
	w.work -= answer.Work
	return &answer.Hours[0]
}

// findCause first secures an outage with no regard to any other. If that can be
// done, it holds on to it and sees which of the secure ones must then give way. If
// not, it asks the same of the shunts that come nearest.
func (w *worker) findCause(day *Day, d *schedule.Diagnosis, outage int, insecure []int) {
	hour, others := day.Open[d.Period-1], make([]int, 0, len(day.Study.Security.Outages))
	for other := range cap(others) {
		if other != outage {
			others = append(others, other)
		}
	}
	hour.Conceded, hour.Offenders = others, []int{outage}
	alone := w.solve(hour, slave.Goal{RoundDevices: true})
	if alone == nil {
		return
	}
	lost := slices.Sorted(slices.Values(insecure))
	hour.Suspects, hour.Start, hour.ShuntOn = others, alone.Start, nil
	for _, on := range alone.Point.ShuntOn {
		hour.ShuntOn = append(hour.ShuntOn, math.Round(on))
	}
	if hour.Conceded = lost; alone.Sound() {
		hour.Conceded = slices.DeleteFunc(slices.Clone(lost), func(other int) bool { return other == outage })
	} else if d.Cause = schedule.CauseAlone; slices.Equal(hour.ShuntOn, day.Hours[d.Period-1].ShuntOn) {
		return
	}
	together := w.solve(hour, slave.Goal{Concede: true, Rough: true})
	if together == nil {
		return
	}
	for _, other := range slices.Concat(together.Conceded, together.Insecure) {
		if !slices.Contains(lost, other) {
			d.ConflictsWith = append(d.ConflictsWith, day.Study.Security.Outages[other].String())
		}
	}
	switch {
	case !alone.Sound():
	case len(d.ConflictsWith) > 0:
		d.Cause = schedule.CauseConflict
	case len(together.Insecure) == 0:
		d.Cause = schedule.CauseCommitment
	}
}

package explain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/benders/internal/bound"
	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
)

const (
	// precision is that of the slaves; a diagnosis does not ask for the least cost.
	precision = 1e-3
	// A brief diagnosis may take diagnosisShare of the work of the search, or leastDiagnosisWork,
	// which is a fraction of a second.
	diagnosisShare, leastDiagnosisWork = 0.1, 4_000_000
	// lanes split the work in a way that does not depend on the threads.
	lanes = 2
)

// insecureDay is a checked schedule as its slaves saw it.
type insecureDay struct {
	*Day
	// outages has the index of each by its name, and insecure lists by period those that are, the mildest first.
	outages  map[string]int
	insecure [][]int
	// original is by period the first that is just like it.
	original []int
}

// Diagnose adds the causes and the mends of a result's violations. Unless it is to be full, it leaves causes
// unknown and outages unmended once it has done its share of work. It does so in any case if ctx ends.
func (d *Day) Diagnose(ctx context.Context, result *schedule.Result, full bool, threads int) {
	day := &insecureDay{Day: d, outages: map[string]int{}}
	for i := range d.Study.Security.Outages {
		day.outages[d.Study.Security.Outages[i].String()] = i
	}
	for t, o := range d.Best.Hours {
		day.original = append(day.original, slices.IndexFunc(d.Best.Hours[:t+1], func(other *slave.Outcome) bool {
			return &other.Point.Vm[0] == &o.Point.Vm[0]
		}))
	}
	list := day.survey(result.Violations)
	work := max(leastDiagnosisWork, int(diagnosisShare*float64(d.Work))) / (3 * lanes) // causes, proofs and mends
	if full {
		work = math.MaxInt
	}
	turns, worst, mends := day.inTurns(list), day.worstPeriods(list), make([][]schedule.Mend, len(d.Best.Hours))
	var group errgroup.Group
	group.SetLimit(threads)
	for lane := range lanes {
		group.Go(func() error {
			day.findCauses(ctx, everyNth(turns, lane), work)
			return nil
		})
		group.Go(func() error {
			m := newMender(ctx, d.Study, work)
			for _, t := range everyNth(worst, lane) {
				mends[t] = m.mendAll(day.hour(t), day.insecure[t])
			}
			return nil
		})
	}
	_ = group.Wait() // a job that fails only finds less
	for t, original := range day.original {
		for _, mend := range mends[original] {
			mend.Period = t + 1
			result.Mends = append(result.Mends, mend)
		}
	}
	result.Diagnosis = day.merge(list)
}

func everyNth[T any](items []T, lane int) (own []T) {
	for i := lane; i < len(items); i += lanes {
		own = append(own, items[i])
	}
	return own
}

// hour is a period with the schedule's commitment and devices.
func (day *insecureDay) hour(t int) slave.Hour {
	o := day.Best.Hours[t]
	hour := day.HourOn(t, day.Best.On[t], o.Point.P)
	hour.ShuntOn, hour.Taps, hour.Start = o.Point.ShuntOn, dispatch.HeldTaps(day.Study, o), o.Start
	return hour
}

// worstPeriods lists the original ones that are insecure, the worst first.
func (day *insecureDay) worstPeriods(list []schedule.Diagnosis) (periods []int) {
	for _, d := range list {
		if t := day.original[d.Period-1]; !slices.Contains(periods, t) {
			periods = append(periods, t)
		}
	}
	return periods
}

func (day *insecureDay) findCauses(ctx context.Context, turns []*schedule.Diagnosis, work int) {
	w := &worker{Slave: slave.NewModel(day.Study).NewSlave(), ctx: ctx, work: work}
	for _, d := range turns {
		if d.Cause == schedule.CauseUnknown {
			w.findCause(day, d)
		}
	}
	// A cone solve costs about as much as so many passes of a slave. One that proves nothing in an
	// outage's worst period will hardly do so in another.
	const passes = 300
	unproved := map[string]bool{}
	for _, d := range turns {
		if d.Cause != schedule.CauseAlone && d.Cause != schedule.CauseStructural || unproved[*d.Outage] || work <= 0 {
			continue
		}
		d.Proved = bound.Unsecurable(ctx, day.Study, d.Period-1, day.outages[*d.Outage])
		unproved[*d.Outage] = !d.Proved
		work -= passes * len(day.Study.Network.Buses)
	}
}

type outageHour struct {
	outage string
	period int
}

// survey returns the worst violation of each outage in each period, the worst first. The slaves have already
// found the structural ones.
func (day *insecureDay) survey(violations []schedule.Violation) (list []schedule.Diagnosis) {
	violations = slices.Clone(violations)
	slices.SortStableFunc(violations, func(a, b schedule.Violation) int { return cmp.Compare(b.Severity(), a.Severity()) })
	seen := map[outageHour]bool{}
	day.insecure = make([][]int, len(day.original))
	for _, v := range violations {
		key, t, outage := outageHour{*v.Outage, v.Period}, v.Period-1, day.outages[*v.Outage]
		if seen[key] {
			continue
		}
		seen[key], day.insecure[t] = true, append(day.insecure[t], outage)
		d := schedule.Diagnosis{Violation: v, Cause: schedule.CauseUnknown}
		if slices.ContainsFunc(day.Best.Hours[t].Structural, func(l contingency.Limit) bool { return l.Outage == outage }) {
			d.Cause = schedule.CauseStructural
		}
		list = append(list, d)
	}
	for _, outages := range day.insecure {
		slices.Reverse(outages)
	}
	return list
}

// inTurns orders the original periods so that each outage has its worst examined
// before any has a second.
func (day *insecureDay) inTurns(list []schedule.Diagnosis) []*schedule.Diagnosis {
	var turns [][]*schedule.Diagnosis
	count := map[string]int{}
	for i := range list {
		if d := &list[i]; day.original[d.Period-1] == d.Period-1 {
			if count[*d.Outage] == len(turns) {
				turns = append(turns, nil)
			}
			turns[count[*d.Outage]] = append(turns[count[*d.Outage]], d)
			count[*d.Outage]++
		}
	}
	return slices.Concat(turns...)
}

type verdict struct {
	outage, cause string
	proved        bool
}

// merge joins the periods in which an outage has the same verdict.
func (day *insecureDay) merge(list []schedule.Diagnosis) (merged []schedule.Diagnosis) {
	examined, place := map[outageHour]schedule.Diagnosis{}, map[verdict]int{}
	for _, d := range list {
		examined[outageHour{*d.Outage, d.Period}] = d
	}
	for _, d := range list {
		found := examined[outageHour{*d.Outage, day.original[d.Period-1] + 1}]
		key := verdict{*d.Outage, cmp.Or(found.Cause, d.Cause), found.Proved}
		if _, known := place[key]; !known {
			place[key], merged = len(merged), append(merged, schedule.Diagnosis{
				Violation: d.Violation, Cause: key.cause, Proved: key.proved, ConflictsWith: []string{},
			})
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
	goal.ScreenAll, goal.Unpriced, goal.Precision = true, true, precision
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
func (w *worker) findCause(day *insecureDay, d *schedule.Diagnosis) {
	if w.work <= 0 {
		return
	}
	outage, insecure := day.outages[*d.Outage], day.insecure[d.Period-1]
	hour, others := day.OpenHour(d.Period-1), make([]int, 0, len(day.Study.Security.Outages))
	for other := range cap(others) {
		if other != outage {
			others = append(others, other)
		}
	}
	hour.Conceded, hour.Offenders, hour.Start = others, []int{outage}, nil
	alone := w.solve(hour, slave.Goal{RoundDevices: true})
	if alone == nil {
		return
	}
	lost := slices.Sorted(slices.Values(insecure))
	hour.Suspects, hour.Start, hour.ShuntOn = others, alone.Start, nil
	for _, on := range alone.Point.ShuntOn {
		hour.ShuntOn = append(hour.ShuntOn, math.Round(on))
	}
	hour.Conceded = lost
	if alone.Sound() {
		hour.Conceded = slices.DeleteFunc(slices.Clone(lost), func(other int) bool { return other == outage })
	} else if d.Cause = schedule.CauseAlone; slices.Equal(hour.ShuntOn, day.Best.Hours[d.Period-1].Point.ShuntOn) {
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

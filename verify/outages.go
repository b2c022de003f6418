package verify

import (
	"context"
	"math"
	"reflect"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// outcome is what the outages do to one period. Its entries have no period
// set, because alike periods share it.
type outcome struct {
	violations []schedule.Violation
	lostLoad   []schedule.LostLoad
}

// simulateOutages returns the outcome of each period.
func (d *day) simulateOutages(ctx context.Context, threads int) ([]*outcome, error) {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	var group errgroup.Group
	group.SetLimit(threads)
	set := contingency.NewSet(&d.Study)
	outcomes := make([]*outcome, len(d.points))
	for t := range outcomes {
		if first := d.firstAlike(t); first < t {
			outcomes[t] = outcomes[first]
			continue
		}
		outcomes[t] = new(outcome)
		group.Go(func() error { return d.simulatePeriod(ctx, set, t, outcomes[t]) })
	}
	return outcomes, group.Wait()
}

// firstAlike returns the first period with the load, point and outages of t.
func (d *day) firstAlike(t int) int {
	for u := range t {
		if slices.Equal(d.Periods[u].Pd, d.Periods[t].Pd) && slices.Equal(d.Periods[u].Qd, d.Periods[t].Qd) &&
			reflect.DeepEqual(d.points[u], d.points[t]) &&
			!slices.ContainsFunc(d.Security.Outages, func(o study.Outage) bool { return o.AppliesIn(u) != o.AppliesIn(t) }) {
			return u
		}
	}
	return t
}

func (d *day) simulatePeriod(ctx context.Context, set *contingency.Set, t int, result *outcome) error {
	simulator := set.NewSimulator()
	simulator.Load(t, &d.points[t], contingency.Ranges(d.Network))
	f := &findings{base: d.Network.BaseMVA}
	for i := range d.Security.Outages {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !set.Matters(i, t, d.points[t].On) {
			continue
		}
		f.outage = new(d.Security.Outages[i].String())
		d.checkState(f, simulator.Run(i))
		if lost := set.LostLoad(i, t); lost != 0 {
			result.lostLoad = append(result.lostLoad, schedule.LostLoad{Outage: *f.outage, MW: lost * f.base})
		}
	}
	result.violations = f.list
	return nil
}

func (d *day) checkState(f *findings, state *contingency.State) {
	if !state.Solved {
		atRisk := 0.0
		for _, island := range state.Islands {
			atRisk += island.Load
		}
		f.add(system, collapse, atRisk*f.base)
		return
	}
	for _, island := range state.Islands {
		d.checkIsland(f, island)
	}
	for b := range d.Network.Buses {
		if state.Live(b) {
			f.voltage(d.bus(b), state.Vm(b), d.Security.Vmin[b], d.Security.Vmax[b])
			f.overPower(d.bus(b), reactiveLimit, state.ReactiveExcess(b), outagePower)
		}
	}
	for k, limit := range d.Security.Rating {
		if limit > 0 {
			f.overPower(branch(k), rating, state.Loading(k)-limit, outagePower)
		}
	}
}

func (d *day) checkIsland(f *findings, island contingency.Island) {
	e := element{"island of bus", d.Network.Buses[island.Bus].Number}
	if !island.Running {
		f.overPower(e, noUnit, math.Abs(island.Load), 0)
		return
	}
	room := headroom
	if island.Imbalance < 0 {
		room = footroom
	}
	f.overPower(e, room, math.Abs(island.Imbalance)-island.Room, outageRoom+roomFraction*island.Room*f.base)
}

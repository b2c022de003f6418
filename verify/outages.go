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
)

// outcome is what the outages do to one period. Its entries have no period
// set, because alike periods share it.
type outcome struct {
	violations []schedule.Violation
	lostLoad   []schedule.LostLoad
	worst      []schedule.WorstFlow // by branch
}

// simulateOutages returns the outcome of each period.
func (d *day) simulateOutages(ctx context.Context, threads int) ([]*outcome, error) {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	var group errgroup.Group
	group.SetLimit(threads)
	sets := contingency.NewSets(&d.Study)
	outcomes := make([]*outcome, len(d.points))
	for t := range outcomes {
		if first := d.firstAlike(t); first < t {
			outcomes[t] = outcomes[first]
			continue
		}
		outcomes[t] = new(outcome)
		group.Go(func() error { return d.simulatePeriod(ctx, sets[t], t, outcomes[t]) })
	}
	return outcomes, group.Wait()
}

// firstAlike returns the first period with the load, point and outages of t.
func (d *day) firstAlike(t int) int {
	for u := range t {
		if d.Alike(u, t) && reflect.DeepEqual(d.points[u], d.points[t]) && reflect.DeepEqual(d.corrections[u], d.corrections[t]) {
			return u
		}
	}
	return t
}

func (d *day) simulatePeriod(ctx context.Context, set *contingency.Set, t int, result *outcome) error {
	simulator := set.NewSimulator()
	simulator.Load(t, &d.points[t], contingency.Ranges(d.UnitsIn(t)))
	f := &findings{base: d.Network.BaseMVA}
	result.worst = make([]schedule.WorstFlow, len(d.Network.Branches))
	for i := range d.Security.Outages {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !set.Matters(i, t, d.points[t].On) {
			continue
		}
		f.outage = new(d.Security.Outages[i].String())
		moves := d.corrections[t][*f.outage]
		state := simulator.Run(i)
		if state.Solved && moves != nil { // the grid must hold up until the units have moved
			d.checkCorrection(f, set, state, t, i, moves)
			state = simulator.Run(i, moves...)
		}
		if d.Security.Outages[i].MoreLoad > 0 && state.Solved {
			continue
		}
		d.checkState(f, state, result.worst)
		if lost := state.LostLoad(); lost != 0 {
			result.lostLoad = append(result.lostLoad, schedule.LostLoad{Outage: *f.outage, MW: lost * f.base})
		}
	}
	result.violations = f.list
	return nil
}

// checkCorrection wants moves of the units that still run, within their ramps and limits,
// that add up to nothing in each island.
func (d *day) checkCorrection(f *findings, set *contingency.Set, state *contingency.State, t, outage int, moves []contingency.Move) {
	sums := make([]float64, len(state.Islands))
	for _, move := range moves {
		g, unit := move.Unit, &d.UnitsIn(t)[move.Unit]
		excess, p := math.Abs(move.By), d.points[t].P[g]+move.By
		runs := d.isOn(g, t) && unit.InService && !slices.Contains(set.Lost(outage), g) && state.Live(unit.Bus)
		if runs {
			sums[set.IslandOf(outage, unit.Bus)] += move.By
		}
		if runs && d.Security.Corrective {
			excess = max(excess-unit.Ramp10, p-unit.Pmax, unit.Pmin-p)
		}
		f.overPower(gen(g), correction, excess, outageRoom)
	}
	unbalanced := 0.0
	for _, sum := range sums {
		unbalanced += math.Abs(sum)
	}
	f.overPower(system, correction, unbalanced, outagePower)
}

func (d *day) checkState(f *findings, state *contingency.State, worst []schedule.WorstFlow) {
	if !state.Solved {
		f.add(system, collapse, state.LoadAtRisk()*f.base)
		return
	}
	for i := range state.Islands {
		d.checkIsland(f, state, i)
	}
	for b := range d.Network.Buses {
		if state.Live(b) {
			f.voltage(d.bus(b), state.Vm(b), d.Security.Vmin[b], d.Security.Vmax[b])
			f.overPower(d.bus(b), reactiveLimit, state.ReactiveExcess(b), outagePower)
		}
	}
	for k, limit := range d.Security.Rating {
		loading := state.Loading(k)
		if limit > 0 {
			f.overPower(branch(k), rating, loading-limit, outagePower)
		}
		if mva := loading * f.base; mva > worst[k].MVA {
			worst[k].Outage, worst[k].MVA = *f.outage, mva
		}
	}
}

func (d *day) checkIsland(f *findings, state *contingency.State, i int) {
	island := state.Islands[i]
	e := element{"island of bus", d.Network.Buses[island.Bus].Number}
	if !island.Running {
		f.overPower(e, noUnit, state.Unserved(i), 0)
		return
	}
	room := headroom
	if island.Imbalance < 0 {
		room = footroom
	}
	f.overPower(e, room, math.Abs(island.Imbalance)-island.Room, outageRoom+roomFraction*island.Room*f.base)
}

func worstFlows(outcomes []*outcome) map[int]*schedule.WorstFlow {
	worst := map[int]*schedule.WorstFlow{}
	for t, outcome := range outcomes {
		for k, flow := range outcome.worst {
			if old := worst[k+1]; flow.MVA > 0 && (old == nil || flow.MVA > old.MVA) {
				flow.Period = t + 1
				worst[k+1] = &flow
			}
		}
	}
	return worst
}

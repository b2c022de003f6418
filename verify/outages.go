package verify

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/schedule"
)

// batchSize is the number of outages that a thread takes at a time. A state depends in its
// last digits on those solved beside it, so batches are the same for any number of threads.
const batchSize = 256

// outcome is what the outages do to one period. Its entries have no period
// set, because alike periods share it.
type outcome struct {
	violations [][]schedule.Violation // by outage
	lostLoad   []float64              // by outage, in per unit

	mutex sync.Mutex
	worst []worstFlow // by branch
}

func (d *day) newOutcome() *outcome {
	count := len(d.Security.Outages)
	return &outcome{
		violations: make([][]schedule.Violation, count), lostLoad: make([]float64, count),
		worst: make([]worstFlow, len(d.Network.Branches)),
	}
}

func (o *outcome) raise(worst []worstFlow) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for k, flow := range worst {
		o.worst[k].raise(flow.Outage, flow.Square)
	}
}

// worstFlow is the largest loading of a branch, after the first outage that causes it.
type worstFlow struct {
	Outage int
	Square float64 // of the apparent power
}

func (w *worstFlow) raise(outage int, square float64) {
	if square > w.Square || square == w.Square && outage < w.Outage {
		w.Outage, w.Square = outage, square
	}
}

// batch is some outages of a period.
type batch struct {
	period  int
	set     *contingency.Set
	outages []int
	outcome *outcome
}

// simulateOutages returns the outcome of each period.
func (d *day) simulateOutages(ctx context.Context, threads int) ([]*outcome, error) {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	outcomes, batches := d.planBatches()
	queue := make(chan batch, len(batches))
	for _, b := range batches {
		queue <- b
	}
	close(queue)
	var group errgroup.Group
	for range min(threads, len(batches)) {
		group.Go(func() error { return d.newInspector().work(ctx, queue) })
	}
	return outcomes, cmp.Or(group.Wait(), ctx.Err())
}

func (d *day) planBatches() (outcomes []*outcome, batches []batch) {
	count := len(d.Security.Outages)
	for t, set := range contingency.NewSets(&d.Study) {
		if first := d.firstAlike(t); first < t {
			outcomes = append(outcomes, outcomes[first])
			continue
		}
		outcomes = append(outcomes, d.newOutcome())
		var outages []int
		for i := range count {
			if set.Matters(i, t, d.points[t].On) {
				outages = append(outages, i)
			}
		}
		for some := range slices.Chunk(outages, batchSize) {
			batches = append(batches, batch{t, set, some, outcomes[t]})
		}
	}
	return outcomes, batches
}

// firstAlike returns the first period with the load, point and outages of t.
func (d *day) firstAlike(t int) int {
	for u := range t {
		if d.Alike(u, t) && reflect.DeepEqual(d.points[u], d.points[t]) &&
			reflect.DeepEqual(d.corrections[u], d.corrections[t]) {
			return u
		}
	}
	return t
}

// inspector checks batches on one goroutine.
type inspector struct {
	*day
	batch

	simulator *contingency.Simulator
	prover    *prover
	state     *aftermath
	worst     []worstFlow // of the batch
	proved    []bool      // by outage
}

func (d *day) newInspector() *inspector {
	return &inspector{
		day: d, state: d.newAftermath(),
		worst: make([]worstFlow, len(d.Network.Branches)), proved: make([]bool, len(d.Security.Outages)),
	}
}

func (in *inspector) work(ctx context.Context, queue <-chan batch) error {
	for b := range queue {
		if err := in.check(ctx, b); err != nil {
			return err
		}
		b.outcome.raise(in.worst)
	}
	return nil
}

// check fills in the batch's part of its outcome, but for the worst flows.
func (in *inspector) check(ctx context.Context, b batch) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	in.take(b)
	in.simulator.Propose(slices.DeleteFunc(slices.Clone(b.outages), in.isCorrected), in.checkProposal)
	for _, outage := range b.outages {
		if !in.proved[outage] && ctx.Err() == nil {
			in.checkByNewton(outage)
		}
	}
	return ctx.Err()
}

func (in *inspector) take(b batch) {
	if b.set != in.set {
		in.simulator = b.set.NewSimulator()
	}
	if b.outcome != in.outcome {
		in.simulator.Load(b.period, &in.points[b.period], contingency.Ranges(in.UnitsIn(b.period)))
		in.prover = in.newProver(b.set, b.period)
	}
	in.batch = b
	clear(in.worst)
	clear(in.proved)
}

func (in *inspector) movesAfter(outage int) []contingency.Move {
	if len(in.corrections[in.period]) == 0 {
		return nil
	}
	return in.corrections[in.period][in.Security.Outages[outage].String()]
}

func (in *inspector) isCorrected(outage int) bool { return in.movesAfter(outage) != nil }

// checkProposal takes a state of the fast path only if it is proved.
func (in *inspector) checkProposal(proposal contingency.Proposal) (proved bool) {
	if !in.prover.prove(proposal.Outage, proposal.V, in.state) {
		return false
	}
	f := in.newFindings(proposal.Outage)
	in.checkSolved(f, proposal.Outage)
	in.outcome.violations[proposal.Outage], in.outcome.lostLoad[proposal.Outage] = f.list, proposal.LostLoad
	in.proved[proposal.Outage] = true
	return true
}

func (in *inspector) checkByNewton(outage int) {
	f, state := in.newFindings(outage), in.simulator.Run(outage)
	if moves := in.movesAfter(outage); state.Solved && moves != nil { // the grid must hold up until the units have moved
		in.checkCorrection(f, in.set, state, in.period, outage, moves)
		state = in.simulator.Run(outage, moves...)
	}
	switch {
	case !state.Solved:
		f.add(system, collapse, state.LoadAtRisk()*f.base)
		in.outcome.lostLoad[outage] = state.LostLoad()
	case in.Security.Outages[outage].MoreLoad == 0: // more load need only have a solution
		in.state.read(state)
		if in.prover.equipped {
			miss := in.prover.audit(outage, in.movesAfter(outage), state.Voltages(nil), in.state)
			f.overPower(system, balance, miss, auditPower*f.base)
		}
		in.checkSolved(f, outage)
		in.outcome.lostLoad[outage] = state.LostLoad()
	}
	in.outcome.violations[outage] = f.list
}

func (in *inspector) newFindings(outage int) *findings {
	return &findings{base: in.Network.BaseMVA, outage: new(in.Security.Outages[outage].String())}
}

func (in *inspector) checkSolved(f *findings, outage int) {
	in.survey.note(outage, in.state.vm)
	in.checkAftermath(f, in.state)
	in.checkChanges(f, in.points[in.period].Vm, in.state.vm)
	for k, square := range in.state.squaredFlow {
		in.worst[k].raise(outage, square)
	}
}

// checkCorrection wants moves of the units that still run, within their ramps and limits,
// that add up to nothing in each island.
func (d *day) checkCorrection(
	f *findings, set *contingency.Set, state *contingency.State, t, outage int, moves []contingency.Move,
) {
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

func (d *day) worstFlows(outcomes []*outcome) map[int]*schedule.WorstFlow {
	worst := map[int]*schedule.WorstFlow{}
	for t, outcome := range outcomes {
		for k, flow := range outcome.worst {
			if old, mva := worst[k+1], math.Sqrt(flow.Square)*d.Network.BaseMVA; mva > 0 && (old == nil || mva > old.MVA) {
				worst[k+1] = &schedule.WorstFlow{Period: t + 1, Outage: d.Security.Outages[flow.Outage].String(), MVA: mva}
			}
		}
	}
	return worst
}

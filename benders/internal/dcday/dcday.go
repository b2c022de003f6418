// Package dcday schedules a day on the DC network, or on none. One MILP holds
// all of it, and takes each limit as a row once a dispatch breaks it.
package dcday

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/rules"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

const (
	// The prices, in $/MWh, put the balance first, then the intact flows.
	balancePrice, intactPrice, outagePrice = 1e6, 1e5, 1e4
	// wearPrice, in $/MWh, keeps storage idle where moving it gains nothing. No bound has it.
	wearPrice = 1e-4
	marginMW  = 0.005

	// These bound the passes over an LP, and the MILPs.
	mostPasses, mostMILPs = 60, 30
	// A MILP's tree starts with firstNodes, and grows tenfold whenever nothing else closes the gap.
	firstNodes, mostNodes = 2000, 200_000
	// A MILP of fewSwitches takes no longer to solve exactly.
	fewSwitches = 200
	// finestGap is as near as the solver's tolerances let a cost and its bound come.
	finestGap = 1e-7
	// A period's cost may lack a share for want of tangents, which falls tenfold like the nodes rise.
	firstTangentShare, finestTangentShare = 2e-5, 1e-9
)

// Options steer a run, and must all be set but for Commitment.
type Options struct {
	HiGHS    *highs.Library
	Gap      float64
	Progress func(schedule.Round)
	Activity func(string)
	// Commitment, unless nil, says by period and gen what is on. The gap is then that of its dispatch, while
	// the bound is the relaxation's, and holds for any commitment.
	Commitment [][]bool
}

type day struct {
	*state
	Options
	model    *highs.Model
	vars     *dayrows.Day
	dearness float64
	began    time.Time

	rows []row
	// loads are what the grid draws, by period.
	loads []float64
	// unservable is set once the MILP has proved that the intact grid's rows cannot all be kept.
	// So is unsecurable, once it has found no commitment that keeps those of the outages.
	unservable, unsecurable bool
	nodes                   int
	tangentShare            float64

	best *dispatch
	// estimate is the last MILP's least objective, penalties included.
	estimate float64
	proofs   []proof
	// freeProofs counts those from before a given commitment was held.
	freeProofs int
	rounds     []schedule.Round
}

// Schedule solves a study whose Model is not AC, and whose units have no conflicts. The status is Optimal
// only within the gap. If ctx ends first, the result has the best schedule so far, and no Stop.
func Schedule(ctx context.Context, s *study.Study, options Options) (*schedule.Result, error) {
	model, err := options.HiGHS.NewModel()
	if err != nil {
		return nil, err
	}
	defer model.Close()
	options.Gap = max(options.Gap, finestGap)
	d := &day{
		state: newState(s), Options: options, model: model, dearness: rules.Dearness(s), began: time.Now(),
		vars:  dayrows.Add(model, s, dayrows.Options{KeepIdleOn: true}),
		nodes: firstNodes, tangentShare: firstTangentShare, estimate: math.Inf(-1),
	}
	if err := d.addBalances(); err != nil {
		return nil, err
	}
	stop, err := d.search(ctx)
	if err == nil && d.Commitment == nil {
		err = d.prove(ctx)
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	result := d.result(stop)
	if d.Commitment != nil && result.HasSchedule() {
		d.proofs = d.proofs[:d.freeProofs]
		result.SetBound(d.bound())
	}
	result.Stop, result.Rounds = stop, d.rounds
	result.Timings.Master = time.Since(d.began).Seconds()
	result.Timings.Total = result.Timings.Master
	return result, nil
}

func (d *day) search(ctx context.Context) (stop string, err error) {
	d.Activity("the relaxation")
	relaxed, err := d.settle(ctx, nil)
	if err != nil {
		return "", err
	}
	d.easeUnavoidable(relaxed)
	d.holdGiven()
	for range mostMILPs {
		known := len(d.rows)
		d.Activity("the MILP")
		milp, err := d.commit(ctx, relaxed)
		if err != nil {
			return "", err
		}
		d.Activity("dispatching a commitment")
		found, err := d.settle(context.WithoutCancel(ctx), milp.Values)
		if err != nil {
			return "", err
		}
		if d.best == nil || d.beats(found, d.best) {
			d.best = found
		}
		d.report(found)
		switch stalled := len(d.rows) == known; {
		case d.withinGap():
			return schedule.StopGap, nil
		case ctx.Err() != nil:
			return "", ctx.Err()
		case stalled && d.mayDoBetter(d.best):
			d.unsecurable = true // the dispatch finds it cheaper to pay
		case stalled && (d.unservable && !d.serves(d.best) || !d.tighten(milp)):
			return schedule.StopNoProgress, nil
		}
	}
	return schedule.StopNoProgress, nil
}

func (d *day) holdGiven() {
	d.freeProofs = len(d.proofs)
	for t, gens := range d.Commitment {
		for g, on := range gens {
			if unit := d.vars.Units[g]; unit != nil {
				value := map[bool]float64{true: 1}[on]
				d.model.AddRow(value, value, highs.Term{Var: unit.On[t], Coefficient: 1})
			}
		}
	}
}

// commit solves the MILP. Rows give way only once it has failed to keep them, those of outages first. A
// price would not do, as a small excess costs less than a start.
func (d *day) commit(ctx context.Context, relaxed *dispatch) (highs.Solution, error) {
	covers := d.vars.AddCovers(d.loads)
	defer d.model.DeleteRows(covers) // in an LP they would take a share of the prices
	settings := d.milpSettings(relaxed)
	var milp highs.Solution
	var err error
	d.boundIntactSlack(0)
	if !d.unsecurable {
		d.boundOutageSlack(0)
		milp, err = d.solveMILP(ctx, settings)
		d.boundOutageSlack(math.Inf(1))
		d.unsecurable = milp.Values == nil
	}
	if err == nil && milp.Values == nil && !d.unservable {
		milp, err = d.solveMILP(ctx, settings)
		d.unservable = milp.Status == highs.Infeasible
	}
	d.boundIntactSlack(math.Inf(1))
	if d.unservable {
		settings.Gap = d.Gap
	}
	if err == nil && milp.Values == nil {
		milp, err = d.solveMILP(ctx, settings)
	}
	if err = failure(ctx, milp, err); err != nil {
		return milp, err
	}
	d.estimate = milp.Bound
	d.proofs = append(d.proofs, proof{milp.Bound, len(d.rows)})
	return milp, nil
}

// solveMILP needs no tree for a given commitment, unless the LP has storage charge and discharge at once.
func (d *day) solveMILP(ctx context.Context, settings highs.Settings) (highs.Solution, error) {
	if d.Commitment != nil {
		lp, err := d.model.Solve(ctx, resolving)
		if err != nil || lp.Status == highs.Infeasible || lp.Status == highs.Optimal && !d.burns(lp.Values) {
			return lp, err
		}
	}
	return d.model.Solve(ctx, settings)
}

// milpSettings gives the gap in dollars, so that a penalty which nothing avoids cannot make it look closed.
func (d *day) milpSettings(relaxed *dispatch) highs.Settings {
	settings, cost := highs.Settings{
		Gap: finestGap / 100, NodeLimit: d.nodes, Options: dayrows.ProofOptions(),
	}, relaxed.cost
	if d.best != nil {
		cost = d.best.cost
		settings.Start = d.startFrom(d.best)
	}
	if d.Gens()*len(d.Periods) > fewSwitches {
		settings.AbsoluteGap = 0.9 * d.Gap * max(math.Abs(cost), 1)
	}
	return settings
}

// failure says why a solve has no point.
func failure(ctx context.Context, solution highs.Solution, err error) error {
	switch {
	case err != nil || solution.Values != nil:
		return err
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return errors.New("the solver found no schedule, though every limit can give way: its status is " +
		solution.Status.String())
}

// tighten makes the next MILP more exact, and tells whether it could.
func (d *day) tighten(last highs.Solution) bool {
	if last.Status == highs.Limit {
		// With an insecure outage most of the gap is its penalty, which a larger tree seldom proves.
		d.nodes *= 10
		return d.nodes <= mostNodes && len(d.best.insecure) == 0
	}
	d.tangentShare /= 10
	return d.tangentShare >= finestTangentShare
}

func (d *day) beats(x, other *dispatch) bool {
	if d.serves(x) != d.serves(other) {
		return d.serves(x)
	}
	if d.mayDoBetter(x) != d.mayDoBetter(other) {
		return d.mayDoBetter(other)
	}
	return x.objective < other.objective
}

// standing leaves the best schedule's penalties out of the estimate.
func (d *day) standing() (estimate, gap float64) {
	above := d.best.objective - d.estimate
	return d.best.cost - above, above / max(math.Abs(d.best.cost), 1)
}

func (d *day) withinGap() bool {
	_, gap := d.standing()
	return d.serves(d.best) && !d.mayDoBetter(d.best) && gap <= d.Gap
}

func (d *day) report(found *dispatch) {
	round := schedule.Round{Number: len(d.rounds) + 1, Phase: "milp", Seconds: time.Since(d.began).Seconds()}
	if d.serves(found) {
		round.Cost = &found.cost
	}
	if d.serves(d.best) {
		estimate, gap := d.standing()
		round.Estimate, round.Best, round.Gap = &estimate, &d.best.cost, &gap
		round.InsecureOutages, round.Bound = len(d.best.insecure), new(d.bound())
	}
	d.rounds = append(d.rounds, round)
	d.Progress(round)
}

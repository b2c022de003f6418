package slave

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/opf"
)

// hour is one period of a job. Its lists of outages are sorted, and are replaced and never changed.
type hour struct {
	*workspace
	task    *Hour
	goal    Goal
	helpers Helpers
	ranges  []contingency.Range
	problem opf.Problem
	rules   []ruleRow
	// productRules has, by product, its place among the rules, or -1 if none of it is needed.
	productRules []int

	// The last solution, that of the intact grid alone, and the one whose multipliers are the prices.
	solution, intact *opf.Solution
	priced           duals
	// point is that of solution. reviewed is where the rows were made, and moved tells whether they differ.
	point, reviewed grid.Point
	moved           bool

	// rows are of outages that must be secured, and eased of relaxed ones. solved holds both
	// kinds as they were in the last solution.
	rows, eased, solved []row
	// weight is that of the proximal term, in $/p.u.², and settledWeight the last before restoration.
	weight, settledWeight float64
	// unmodelled is the part of the easing cost that its rows leave out.
	unmodelled float64
	// restoring means that only the rows count now, and no longer the cost.
	restoring bool

	// watched outages are looked at in every round, and relaxed ones need not be secured.
	watched, relaxed []int
	standing         map[int]standing // by outage
	// retried tells whether the relaxed outages have had their second chance.
	retried bool
	findings

	cuts           []cut.Cut
	slopes, strain Slopes // with the last cut, and with the first on a failure
	// finished means that the point has been restored, and unrounded is the merit before
	// the devices were rounded, if they were.
	finished         bool
	unrounded        *float64
	relaxedUnrounded []int
	// wanted is where the NLP had each device before it was rounded, and objective what the last
	// trial of devices gave.
	wanted    []float64
	objective float64
	work      int
}

func (w *workspace) newHour(task *Hour, goal Goal) *hour {
	load, net := &w.study.Periods[task.Period], w.study.Network
	h := &hour{
		workspace: w, task: task, goal: goal, ranges: contingency.Ranges(w.study.UnitsIn(task.Period)),
		watched: task.Offenders, relaxed: task.Conceded, standing: map[int]standing{},
		problem: opf.Problem{
			Pd: load.Pd, Qd: load.Qd, Bs: make([]float64, len(net.Buses)), Units: make([]opf.Unit, len(net.Units)),
			HeldTaps: slices.Clone(task.Taps), Settle: true,
		},
	}
	if goal.Rough {
		h.problem.Tolerance = min(goal.Precision/3, 1e-4)
	}
	for bus := range net.Buses {
		h.problem.Bs[bus] = net.Buses[bus].Bs
	}
	for g, unit := range w.study.UnitsIn(task.Period) {
		if unit.InService {
			h.offer(g)
		}
	}
	h.addRules()
	h.addProducts()
	h.addDevices()
	if task.Start != nil {
		h.solution = task.Start.intact
	}
	return h
}

// offer sets a unit's range and cost from its commitment.
func (h *hour) offer(g int) {
	unit, on, r := &h.study.UnitsIn(h.task.Period)[g], h.task.On[g], &h.ranges[g]
	if h.task.Optional != nil && h.task.Optional[g] {
		r.Pmin, r.Pmax, r.Qmin, r.Qmax = min(r.Pmin, 0), max(r.Pmax, 0), min(r.Qmin, 0), max(r.Qmax, 0)
	}
	if on < 1 {
		// Otherwise a sliver of a unit with a wide range would do the work of the whole.
		most := max(h.usefulQ[unit.Bus], usefulQPerP*r.Pmax)
		r.Qmin, r.Qmax = min(max(r.Qmin, -most), r.Qmax), max(min(r.Qmax, most), r.Qmin)
	}
	if on == 0 {
		return
	}
	qPerP, _ := unit.FixedPowerFactor()
	h.problem.Units[g] = opf.Unit{
		Pmin: h.task.Low[g], Pmax: h.task.High[g], Qmin: on * r.Qmin, Qmax: on * r.Qmax,
		Cost: unit.Cost.Scaled(on, on), QPerP: qPerP,
	}
}

// pose returns the NLP with the present rows, to be started from the last solution.
func (h *hour) pose() *opf.Problem {
	p := &h.problem
	p.Start, p.Rows, p.Curvatures, p.Anchor = h.solution, nil, nil, nil
	h.eachRow(func(r *row) {
		p.Rows = append(p.Rows, r.Row)
		if r.curvature != nil {
			p.Curvatures = append(p.Curvatures, r.curvature.Row)
		}
	})
	h.poseRules(p)
	if at := &h.reviewed; h.weight > 0 && at.Vm != nil {
		p.Anchor = &opf.Anchor{
			Vm: at.Vm, Tap: at.Tap, P: at.P, ShuntOn: at.ShuntOn,
			Weight: h.weight, PowerWeight: h.weight * tuning.powerWeight,
		}
	}
	return p
}

func (h *hour) adopt(solution *opf.Solution) {
	h.solution, h.moved, h.screened = solution, true, false
	if !h.restoring {
		h.settledWeight = h.weight
	}
	h.point = grid.Point{
		On: h.task.On, P: solution.P, Q: solution.Q, ShuntOn: solution.ShuntOn,
		Tap: solution.Tap, Vm: solution.Vm, Va: solution.Va, Awards: solution.Awards,
	}
	h.solved = make([]row, 0, len(solution.RowPrice))
	h.eachRow(func(r *row) {
		r.record(solution.RowPrice[len(h.solved)], &h.point)
		h.solved = append(h.solved, *r)
	})
	const rowsPerPass = 10
	h.countWork(solution.Iterations * (1 + len(h.solved)/rowsPerPass))
}

// countWork counts in buses handled.
func (h *hour) countWork(passes int) { h.work += passes * len(h.point.Vm) }

// countFlows counts outages that are solved. One with corrections takes many flows and LPs.
func (h *hour) countFlows(outages int) {
	const perCorrected = 15
	if h.study.Security.Corrective {
		outages *= perCorrected
	}
	h.countWork(outages)
}

// isCheap tells whether more rounds than usual would take no time to speak of.
func (h *hour) isCheap() bool { return !h.goal.Rough && !h.goal.Hasty && h.work < tuning.cheapWork }

func (h *hour) isDear() bool { return h.work > tuning.dearWork }

// load has outages start from the present point.
func (h *hour) load() {
	h.reviewed, h.moved = h.point, false
	h.standAt(h.task.Period, &h.reviewed, h.ranges)
}

func (h *hour) eachRow(visit func(*row)) {
	for _, rows := range [][]row{h.rows, h.eased} {
		for i := range rows {
			visit(&rows[i])
		}
	}
}

// fictitious returns the power that each bus lacks, or nil if none does.
func (h *hour) fictitious() []complex128 {
	var lack []complex128
	for bus, p := range h.solution.FictitiousP {
		if q := h.solution.FictitiousQ[bus]; max(math.Abs(p), math.Abs(q)) > h.perUnit(negligibleMW) {
			if lack == nil {
				lack = make([]complex128, len(h.solution.FictitiousP))
			}
			lack[bus] = complex(p, q)
		}
	}
	return lack
}

func (h *hour) totalFictitious() (total float64) {
	for _, lack := range h.fictitious() {
		total += math.Abs(real(lack)) + math.Abs(imag(lack))
	}
	return total
}

func (h *hour) isUnserved() bool { return h.fictitious() != nil || h.shortages() != nil }

// turnover is the size of the hour in dollars: what its units cost, but at least a dollar a MWh.
func (h *hour) turnover() (dollars float64) {
	for g, p := range h.point.P {
		dollars += max(math.Abs(h.problem.Units[g].Cost.At(p)), math.Abs(p)*h.study.Network.BaseMVA*h.study.Hours())
	}
	return max(dollars, 1)
}

// meanPrice is in dollars for a per unit of power.
func (h *hour) meanPrice() float64 {
	return h.turnover() / max(floats.Norm(h.point.P, 1), h.perUnit(1))
}

// tolerance is the dollars that are not worth another round.
func (h *hour) tolerance() float64 {
	const precision = 1e-5
	return cmp.Or(h.goal.Precision, precision) * (h.turnover() + h.easingCost())
}

func (h *hour) outcome() Outcome {
	o := Outcome{
		Point: h.point, Cost: h.solution.Cost, Cuts: h.cuts, Guides: h.guides(),
		Fictitious: h.fictitious(), Shortages: h.shortages(), Insecure: h.insecure(),
		Unsecured: outagesOf(h.unavoided), Easing: h.easingCost(), Structural: h.structural(),
		Offenders: h.watched, Conceded: h.conceded(), Start: h.bequeath(), Devices: h.slopes, Strain: h.strain,
	}
	o.Unfinished = h.goal.Rough || !h.finished && o.Insecure == nil
	if o.Insecure != nil {
		o.Distress = h.distress()
	}
	if o.Sound() {
		o.Prices, o.ProductPrices, o.Binding = h.nodalPrices(), h.productPrices(), h.binding()
	}
	if h.unrounded != nil {
		o.RoundingLoss = math.Inf(1)
		if o.Sound() {
			o.RoundingLoss = o.Cost + o.Easing - *h.unrounded
		}
	}
	return o
}

// outagesOf lists the outages of some breaches, in rising order.
func outagesOf(breaches []contingency.Breach) (outages []int) {
	for _, b := range breaches {
		outages = append(outages, b.Outage)
	}
	return union(outages, nil)
}

// union merges lists into a new sorted set.
func union(a, b []int) []int {
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}

func contains(set []int, value int) bool {
	_, found := slices.BinarySearch(set, value)
	return found
}

// filter returns a new list of the items that pass a test.
func filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

package slave

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/study"
)

// hour is one period of a job.
type hour struct {
	*workspace
	task    *Hour
	goal    Goal
	ranges  []contingency.Range
	problem opf.Problem

	intact, solution *opf.Solution
	// point is that of solution, and reviewed the one at which outages were last
	// examined, from which steps are damped.
	point, reviewed grid.Point

	rows   []row // of outages to be secured
	easing []row // of conceded ones
	rules  []ruleRow
	// solved holds both kinds of row as they were in the last solution.
	solved    []row
	priced    duals
	nextID    int
	forgotten []contingency.Limit
	// unmodelled is the part of the easing cost that its rows leave out.
	unmodelled float64
	// damping weighs the distance from the last point, in $/p.u.².
	damping float64
	// backoff is how far within their limits all rows aim.
	backoff float64

	offenders, conceded []int
	breaches            []contingency.Breach // at the point, conceded outages apart
	unavoided           []contingency.Breach // of conceded outages, as last examined
	cuts                []cut.Cut
	unfinished          bool
	settled             bool // the last secure ended well
	// unrounded is the merit before the devices were rounded, if they were.
	unrounded *float64
	// wanted is where the NLP had each device when it was rounded.
	wanted []float64
	// polishInVain means that improving a point that passed has gained nothing.
	polishInVain bool
}

func (s *workspace) newHour(task *Hour, goal Goal) *hour {
	load, net := &s.study.Periods[task.Period], s.study.Network
	h := &hour{
		workspace: s, task: task, goal: goal, ranges: contingency.Ranges(s.study.UnitsIn(task.Period)),
		offenders: slices.Clone(task.Offenders), conceded: slices.Clone(task.Conceded),
		problem: opf.Problem{
			Pd: load.Pd, Qd: load.Qd, Bs: make([]float64, len(net.Buses)), Units: make([]opf.Unit, len(net.Units)),
			HeldTaps: slices.Clone(task.Taps), Settle: true,
		},
	}
	for bus := range net.Buses {
		h.problem.Bs[bus] = net.Buses[bus].Bs
	}
	for g, unit := range s.study.UnitsIn(task.Period) {
		if unit.InService {
			h.offer(g)
		}
	}
	h.addRules()
	if task.Taps == nil {
		h.problem.HeldTaps = slices.Repeat([]float64{math.NaN()}, len(s.study.Taps))
	}
	for i, shunt := range s.study.Shunts {
		free := opf.Shunt{Bus: shunt.Bus, B: shunt.B, High: shunt.Most()}
		if task.ShuntOn != nil && task.ShuntOn[i] != FreeShunt {
			free.Low, free.High = task.ShuntOn[i], task.ShuntOn[i]
		}
		h.problem.Shunts = append(h.problem.Shunts, free)
	}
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
	p.Start, p.Rows, p.Springs, p.Anchor = h.solution, p.Rows[:0], p.Springs[:0], nil
	h.eachRow(func(r *row) {
		p.Rows = append(p.Rows, r.Row)
		if r.spring != nil {
			p.Springs = append(p.Springs, r.spring.Row)
		}
	})
	h.poseRules(p)
	if at := &h.reviewed; h.damping > 0 {
		p.Anchor = &opf.Anchor{
			Vm: at.Vm, Tap: at.Tap, P: at.P, ShuntOn: at.ShuntOn,
			Weight: h.damping, PowerWeight: h.damping * powerDamping,
		}
	}
	return p
}

func (h *hour) adopt(solution *opf.Solution) {
	h.solution = solution
	h.point = grid.Point{
		On: h.task.On, P: solution.P, Q: solution.Q, ShuntOn: solution.ShuntOn,
		Tap: solution.Tap, Vm: solution.Vm, Va: solution.Va,
	}
	h.solved = make([]row, 0, len(solution.RowPrice))
	h.eachRow(func(r *row) {
		r.record(solution.RowPrice[len(h.solved)], &h.point)
		h.solved = append(h.solved, *r)
	})
	h.eachRow(func(r *row) {
		if r.spring != nil {
			h.solved = append(h.solved, r.spring.pull(&h.point))
		}
	})
}

// work counts a round in buses handled: by the NLP, more with each row, and by
// the outages' flows.
func (h *hour) work() int {
	const rowsPerPass = 10
	passes := h.solution.Iterations*(1+len(h.solved)/rowsPerPass) + len(h.offenders) + len(h.conceded)
	return passes * len(h.point.Vm)
}

// load has outages start from the present point.
func (h *hour) load() {
	h.reviewed = h.point
	h.simulator.Load(h.task.Period, &h.reviewed, h.ranges)
}

func (h *hour) eachRow(visit func(*row)) {
	for _, rows := range [][]row{h.rows, h.easing} {
		for i := range rows {
			visit(&rows[i])
		}
	}
}

// fictitious returns the power that each bus lacks, or nil if none does.
func (h *hour) fictitious() []complex128 {
	var lack []complex128
	negligible := negligibleMW / h.study.Network.BaseMVA
	for bus, p := range h.solution.FictitiousP {
		if q := h.solution.FictitiousQ[bus]; max(math.Abs(p), math.Abs(q)) > negligible {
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

// trifle is the dollars that are not worth another round.
func (h *hour) trifle() float64 {
	const precision = 1e-5
	return cmp.Or(h.goal.Precision, precision) * math.Abs(h.solution.Cost)
}

func (h *hour) outcome() Outcome {
	o := Outcome{
		Point: h.point, Cost: h.solution.Cost, Cuts: h.cuts, Guides: h.guides(),
		Fictitious: h.fictitious(), Shortages: h.shortages(), Insecure: outagesOf(h.breaches), Unfinished: h.unfinished || h.goal.Rough,
		Unsecured: outagesOf(h.unavoided), Easing: h.easingCost(),
		Offenders: h.offenders, Conceded: h.conceded,
		Start: &Start{
			intact: h.intact, last: h.solution, priced: h.priced.solution, point: h.point, ranges: h.ranges, rows: h.bequeathRows(), settled: h.settled,
		},
	}
	if h.goal.Rough && h.settled {
		o.Insecure = nil
	}
	if o.Insecure != nil {
		o.Distress = h.distress()
	}
	if o.Sound() {
		o.Prices, o.Binding = h.priced.nodalPrices(), h.binding()
	}
	if h.unrounded != nil {
		if o.RoundingLoss = math.Inf(1); o.Sound() {
			o.RoundingLoss = o.Cost + o.Easing - *h.unrounded
		}
	}
	return o
}

// BreaksRamp tells whether a unit that runs in two consecutive hours moves too
// far between them.
func BreaksRamp(s *study.Study, unit int, before, after *grid.Point) bool {
	rise, slack := after.P[unit]-before.P[unit], negligibleMW/s.Network.BaseMVA
	return before.On[unit] == 1 && after.On[unit] == 1 &&
		(rise > s.Units[unit].RampUp+slack || -rise > s.Units[unit].RampDown+slack)
}

// outagesOf lists the outages of some breaches, in rising order.
func outagesOf(breaches []contingency.Breach) (outages []int) {
	for _, b := range breaches {
		outages = insert(outages, b.Outage)
	}
	return outages
}

// insert adds a value to a sorted set.
func insert(set []int, value int) []int {
	at, found := slices.BinarySearch(set, value)
	if found {
		return set
	}
	return slices.Insert(set, at, value)
}

func contains(set []int, value int) bool {
	_, found := slices.BinarySearch(set, value)
	return found
}

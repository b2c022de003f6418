package slave

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/contingency"
)

// findings are what the last review saw.
type findings struct {
	// breaches are of outages that must be secured, and unavoided of relaxed ones.
	breaches, unavoided []contingency.Breach
	// looked lists the outages that were looked at, and screened tells whether that is all of them.
	looked   []int
	screened bool
	// misjudged is what the rows' errors at this point are worth at their prices, in dollars:
	// with their signs, and without.
	misjudged, inexact float64
	// stride is the proximal term of the step that led here, and untried counts the limits that
	// are broken and that the NLP has not heard of.
	stride  float64
	untried int
	// unsettled means that an outage was relaxed or reinstated, which the NLP has yet to hear of.
	unsettled bool
}

// review solves the watched outages, or all, at the hour's point. It linearises every limit
// that has a row anew, and adds rows for the worst other breaches.
func (h *hour) review(ctx context.Context, screenAll bool) error {
	if !h.moved {
		return nil
	}
	before := h.findings
	h.findings = findings{stride: h.lastStride(), unavoided: before.unavoided}
	h.load()
	h.renewRows()
	if err := h.screen(ctx, h.watched); err != nil {
		return err
	}
	// Near a collapse every outage needs an exact flow. The watched ones will move the point, and the
	// rest can wait for that.
	if screenAll && (h.simulator.IsFast() || len(h.breaches) == 0) {
		if err := h.screenRest(ctx); err != nil {
			return err
		}
	}
	h.addRows()
	h.ease()
	h.adaptWeight(&before)
	return ctx.Err()
}

// renewRows replaces each row by a fresh one, and drops those that have long been slack.
func (h *hour) renewRows() {
	old := h.rows
	h.rows = nil
	slices.SortStableFunc(old, func(a, b row) int { return compareLimits(a.limit, b.limit) })
	var outages []int
	for _, r := range old {
		if r.limit.Kind != contingency.Collapse {
			outages = append(outages, r.limit.Outage)
		}
	}
	h.foresee(outages)
	for len(old) > 0 {
		limit, count := old[0].limit, 1
		for count < len(old) && old[count].limit == limit {
			count++
		}
		if !contains(h.looked, limit.Outage) {
			h.looked = append(h.looked, limit.Outage)
			h.breaches = h.examine(limit.Outage, h.breaches)
		}
		h.renew(old[:count])
		old = old[count:]
	}
}

// renew replaces the rows of one limit.
func (h *hour) renew(old []row) {
	limit := old[0].limit
	g := h.simulator.Differentiate(limit)
	if g == nil {
		// The limit has no meaning here, as when a collapse is averted. Its row says how that was done.
		h.keepOutdated(old, math.Inf(1), tuning.screenRounds)
		return
	}
	fresh := h.newRow(limit, g)
	fresh.idle = old[0].idle
	modelled := math.Inf(-1)
	for _, r := range old {
		bend, _ := r.bend(&h.point)
		miss := r.price*(g.Excess-r.excess) - bend
		h.misjudged, h.inexact = h.misjudged+miss, h.inexact+math.Abs(miss)
		fresh.price, fresh.idle, modelled = fresh.price+r.price, min(fresh.idle, r.idle), max(modelled, r.excess)
		fresh.unmet = max(fresh.unmet, r.unmet)
	}
	h.judge(&fresh, &old[len(old)-1], modelled)
	if fresh.idle >= 2 && g.Excess < -h.reach(g) {
		return
	}
	if h.restoring {
		h.harden(&fresh)
		// Old tangents stand in for a rating's curvature. They may err, so an hour that can be secure goes without.
		if isRating(limit.Kind) && len(h.task.Conceded) > 0 {
			h.keepOutdated(old, g.Excess, tuning.screenRounds)
		}
	} else {
		h.addCurvature(&fresh, fresh.price)
		h.keepOutdated(filter(old, func(r row) bool {
			return r.gradient.Regime != g.Regime && r.curvature == nil
		}), g.Excess, 0)
	}
	h.rows = append(h.rows, fresh)
}

// reach is how far a limit may come in one round. The step of a shunt is a leap, which only a row can foresee.
func (h *hour) reach(g *contingency.Gradient) float64 {
	near := h.perUnit(tuning.nearMVA)
	if !h.goal.RoundDevices {
		return near
	}
	return max(near, floats.Norm(g.ShuntOn, math.Inf(1)))
}

// keepOutdated keeps the rows that have lately had a price and understate their limit's excess here. They
// stand on the other side of a kink, and without them the steps would zigzag across it.
func (h *hour) keepOutdated(old []row, excess float64, patience int) {
	for _, r := range old {
		if r.idle <= patience && r.excess < excess-h.margin() && r.Price >= h.penalty(tuning.rowPrice) {
			r.outdated, r.curvature = true, nil
			h.rows = append(h.rows, r)
		}
	}
}

// foresee comes before some outages are examined.
func (h *hour) foresee(outages []int) {
	h.simulator.Foresee(filter(union(outages, nil), func(outage int) bool { return !h.standing[outage].hopeless }))
}

// likelyRows returns the outages that are the worst for an element, and have no row for it.
func (h *hour) likelyRows(worstFirst []contingency.Breach) (outages []int) {
	seen := map[contingency.Limit]bool{}
	for _, b := range worstFirst {
		element := elementOf(b.Limit)
		if !seen[element] && len(outages) < tuning.newRows && b.Kind != contingency.Collapse && h.rowFor(b.Limit) == nil {
			outages = append(outages, b.Outage)
		}
		seen[element] = true
	}
	return outages
}

func (h *hour) examine(outage int, found []contingency.Breach) []contingency.Breach {
	h.countFlows(1)
	return h.simulator.Examine(outage, found)
}

// addRows gives each element a row for its worst outage, and watches the next worst. The others
// are mostly mended along with those, unless the element has already cost an outage.
func (h *hour) addRows() {
	rank, added := map[contingency.Limit]int{}, map[int]int{}
	var watched []int
	count, contested := 0, h.contestedElements()
	worstFirst := contingency.WorstFirst(slices.Clone(h.breaches))
	h.foresee(h.likelyRows(worstFirst))
	for _, b := range worstFirst {
		element := elementOf(b.Limit)
		if rank[element] >= tuning.watchedPerElement && !contested[element] || !h.mustSecure(b.Outage) {
			continue
		}
		watched = append(watched, b.Outage)
		switch {
		case rank[element] > 0 && !contested[element] || h.rowFor(b.Limit) != nil:
		case count >= tuning.newRows || added[b.Outage] >= tuning.rowsPerOutage:
			h.untried++
		case h.addRow(b):
			count++
			added[b.Outage]++
		default:
			continue
		}
		rank[element]++
	}
	h.watched = union(h.watched, watched)
}

// contestedElements marks those for which an outage was given up after a trial.
func (h *hour) contestedElements() map[contingency.Limit]bool {
	contested := map[contingency.Limit]bool{}
	for _, outage := range h.relaxed {
		if s := h.standing[outage]; s.row != nil && s.row.unmet > 0 {
			contested[elementOf(s.limit)] = true
		}
	}
	return contested
}

// addRow tells whether the breach got a row. If not, its outage may have been relaxed.
func (h *hour) addRow(b contingency.Breach) bool {
	var g *contingency.Gradient
	if !h.set.Hopeless(b) {
		found := contingency.WorstFirst(h.examine(b.Outage, nil))
		if len(found) == 0 { // the estimate was a hair too high
			h.breaches = filter(h.breaches, func(other contingency.Breach) bool { return other.Outage != b.Outage })
			return false
		}
		if !slices.ContainsFunc(found, func(exact contingency.Breach) bool { return exact.Limit == b.Limit }) {
			b = found[0]
		}
		if h.rowFor(b.Limit) != nil {
			return true
		}
		g = h.simulator.Differentiate(b.Limit)
	}
	if g == nil {
		h.giveUp(b.Outage, b.Limit, nil)
		return false
	}
	r := h.newRow(b.Limit, g)
	if h.isStructural(&r) && h.giveUp(b.Outage, b.Limit, &r) {
		return false
	}
	if h.restoring {
		h.harden(&r)
	}
	h.rows = append(h.rows, r)
	h.untried++
	return true
}

// elementOf is the same for the limits of one branch or bus after any outage.
func elementOf(limit contingency.Limit) contingency.Limit {
	switch {
	case isRating(limit.Kind):
		return contingency.Limit{Element: limit.Element}
	case limit.Kind == contingency.Collapse:
		return limit
	}
	return contingency.Limit{Kind: limit.Kind, Element: limit.Element}
}

// rowFor returns the row that was made for a limit at the reviewed point, or nil.
func (h *hour) rowFor(limit contingency.Limit) *row {
	for i := range h.rows {
		if r := &h.rows[i]; r.limit == limit && !r.outdated {
			return r
		}
	}
	return nil
}

func (h *hour) lastStride() float64 {
	from, to := &h.reviewed, &h.point
	if from.Vm == nil {
		return 0
	}
	squared := func(a, b []float64) float64 { return math.Pow(floats.Distance(a, b, 2), 2) }
	return h.weight / 2 * (squared(from.Vm, to.Vm) + squared(from.Tap, to.Tap) + tuning.powerWeight*squared(from.P, to.P))
}

// adaptWeight makes the proximal term stand in for the curvature that the rows lack: it is a
// secant estimate along the last step.
func (h *hour) adaptWeight(before *findings) {
	const mostChange = 4
	switch size := h.turnover(); {
	case h.restoring:
		h.weight *= 2
	case len(h.rows)+len(h.eased) == 0:
		h.weight = 0
	case h.weight == 0 || h.stride == 0:
		h.weight = max(h.weight, tuning.firstWeight*size)
	default:
		change := min(max(h.misjudged/h.stride, 1.0/mostChange), mostChange)
		if h.untried > 0 && contingency.WorstExcess(h.breaches) > contingency.WorstExcess(before.breaches) {
			change = max(change, 1)
		}
		h.weight = min(max(h.weight*change, tuning.leastWeight*size), tuning.mostWeight*size)
	}
}

// hasConverged tells whether another round would gain little, and restoration have little to do.
func (h *hour) hasConverged() bool {
	if h.moved || h.unsettled {
		return false
	}
	slip, worst := 0.0, contingency.WorstExcess(h.breaches)
	for _, r := range h.rows {
		if r.unmet > 0 {
			return false
		}
		slip += max(r.price, h.meanPrice()) * max(0, r.gradient.Excess-h.margin()) * float64(min(r.idle+h.untried, 1))
	}
	return worst < h.perUnit(tuning.nearMVA) && h.inexact+h.stride+slip < h.tolerance()
}

func (h *hour) passes() bool { return !h.moved && len(h.breaches) == 0 }

func (h *hour) mustSecure(outage int) bool {
	return h.set.Matters(outage, h.task.Period, h.task.On) && !contains(h.relaxed, outage)
}

func compareLimits(a, b contingency.Limit) int {
	return cmp.Or(cmp.Compare(a.Outage, b.Outage), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Element, b.Element))
}

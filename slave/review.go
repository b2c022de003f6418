package slave

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/contingency"
)

const (
	// A round adds at most newLimits, and a few more on a grid that breaks many.
	// Limits of one outage, or of one element, tend to be mended together.
	newLimits, mostNewLimits, perOutage, perElement = 15, 60, 2, 2

	// An outdated row is dropped after it has been idle for so many rounds.
	idleRounds = 2
	// So is the last row of a limit, once only, if that is clearMVA away.
	clearMVA = 2

	// Outages are screened in batches. A collapse takes long to be sure of, so a
	// point with more than mostHopeless is not looked at further.
	screenBatch, mostHopeless = 64, 8

	// manyRows make the NLP dear enough to cut corners.
	manyRows = 30

	// A new row is expected to have this share of the mean cost of power as its price.
	guessedPrice = 0.2
)

// report compares the rows with the exact flows at a point.
type report struct {
	// modelled and actual sum the excess of the limits that had rows.
	modelled, actual float64
	// stale is what the errors of the rows are worth, in dollars.
	stale float64
	added int
}

// review screens the offenders at the hour's point, linearises every limit
// that has a row anew, and adds rows for the worst other breaches.
func (h *hour) review() (r report) {
	h.load()
	h.breaches = h.breaches[:0]
	h.affordBackoff()
	old := h.rows
	h.rows = nil
	slices.SortStableFunc(old, func(a, b row) int { return compareLimits(a.limit, b.limit) })
	var tracked []int
	for len(old) > 0 {
		limit, count := old[0].limit, 1
		for count < len(old) && old[count].limit == limit {
			count++
		}
		if !contains(tracked, limit.Outage) {
			tracked = append(tracked, limit.Outage)
			h.breaches = h.simulator.Examine(limit.Outage, h.breaches)
		}
		h.renew(old[:count], &r)
		old = old[count:]
	}
	h.screen(slices.DeleteFunc(slices.Clone(h.offenders), func(outage int) bool { return contains(tracked, outage) }))
	r.added = h.trackWorst()
	return r
}

// renew replaces the rows of one limit with a fresh one. An old row stays if it
// still says something true that the fresh one does not, as on the other side
// of a kink; without that, the steps zigzag.
func (h *hour) renew(old []row, r *report) {
	limit, margin := old[0].limit, h.set.Margin()
	for i := range old {
		old[i].current = false
	}
	g := h.simulator.Differentiate(limit)
	if g == nil {
		for _, kept := range old {
			if kept.idleRounds < idleRounds && !kept.inherited {
				h.rows = append(h.rows, kept)
			}
		}
		return
	}
	modelled, price, heir := 0.0, 0.0, 0
	for _, kept := range old {
		modelled, price = max(modelled, kept.excess), price+kept.price
		understated := g.Excess - kept.excess
		r.stale += kept.price * math.Abs(understated)
		otherRegime := kept.gradient.Regime != g.Regime
		useful := understated > margin || otherRegime && (understated > -margin || len(h.breaches) > 0)
		refuted := kept.excess > margin && understated < -margin
		// Among many, a spring stands in for a rating's old rows until there is a zigzag.
		useful = useful && (kept.spring == nil || h.damping > 0 || len(h.solved) < manyRows)
		if kept.spring = nil; useful && !refuted && kept.idleRounds < idleRounds && !kept.inherited {
			h.rows = append(h.rows, kept)
		} else {
			heir = kept.ID
		}
	}
	if !old[0].inherited {
		r.modelled += modelled
		r.actual += max(0, g.Excess)
	}
	fresh := h.newRow(limit, g, heir)
	fresh.backOff(h.backoffOf(old, modelled, price, g.Excess))
	h.addSpring(&fresh, price)
	fresh.unmet = !old[0].inherited && min(modelled, g.Excess) > margin
	fresh.idleRounds = slices.MinFunc(old, func(a, b row) int { return a.idleRounds - b.idleRounds }).idleRounds
	if fresh.idleRounds <= idleRounds || g.Excess > -clearMVA/h.study.Network.BaseMVA || slices.Contains(h.forgotten, limit) {
		h.rows = append(h.rows, fresh)
	} else {
		h.forgotten = append(h.forgotten, limit)
	}
}

// affordBackoff sets the hour's backoff to what costs half a trifle. Linear steps
// come at a curved limit from outside, and would otherwise take long to pass it.
// It never grows, since a limit with no room behind it is dear only when pressed.
func (h *hour) affordBackoff() {
	price := 0.0
	for _, r := range h.rows {
		if r.excess <= h.set.Margin() {
			price += r.price
		}
	}
	if price > 0 {
		h.backoff = min(h.backoff, 0.5*h.trifle()/price)
	}
}

// backoffOf is how far within a limit its row aims: the hour's backoff, and more
// if steps keep missing it by an error that costs a mere trifle.
func (h *hour) backoffOf(old []row, modelled, price, excess float64) float64 {
	backoff, margin := old[len(old)-1].backoff, h.set.Margin()
	if h.goal.Rough || modelled > -backoff+margin && modelled > 0 {
		return 0
	}
	if excess > margin && !old[0].inherited {
		backoff += excess
	}
	most := clearMVA / h.study.Network.BaseMVA
	return max(min(backoff, h.trifle()/2/max(price, idlePrice), most), min(h.backoff, most/4))
}

// screen adds the breaches of those of some outages that must be secured.
func (h *hour) screen(outages []int) {
	outages = slices.DeleteFunc(outages, func(outage int) bool { return !h.mustSecure(outage) })
	for some := range slices.Chunk(outages, screenBatch) {
		if !h.goal.Concede && h.countHopeless() > mostHopeless {
			break
		}
		h.breaches = h.simulator.Screen(some, h.breaches)
	}
	for _, b := range h.breaches {
		h.offenders = insert(h.offenders, b.Outage)
	}
}

func (h *hour) countHopeless() (count int) {
	for _, b := range h.breaches {
		if h.set.Hopeless(b) {
			count++
		}
	}
	return count
}

// screenRest screens the outages that review does not, and tells whether any
// breaks a limit.
func (h *hour) screenRest(ctx context.Context) (found bool, err error) {
	before := len(h.breaches)
	if err := h.screenOthers(ctx); err != nil {
		return false, err
	}
	h.trackWorst()
	return len(h.breaches) > before, nil
}

func (h *hour) screenOthers(ctx context.Context) error {
	h.load()
	var rest []int
	for outage := range h.study.Security.Outages {
		if !contains(h.offenders, outage) {
			rest = append(rest, outage)
		}
	}
	for outages := range slices.Chunk(rest, screenBatch) {
		if err := ctx.Err(); err != nil {
			return err
		}
		h.screen(outages)
	}
	return nil
}

// trackWorst adds rows for the worst breaches that have none, and counts them.
func (h *hour) trackWorst() (added int) {
	chosen := worstOf(slices.DeleteFunc(slices.Clone(h.breaches), func(b contingency.Breach) bool {
		return h.hasRowFor(b) || h.set.Hopeless(b)
	}))
	slices.SortFunc(chosen, compareLimits)
	h.differentiate(chosen, func(limit contingency.Limit, g *contingency.Gradient) {
		r := h.newRow(limit, g, 0)
		h.addSpring(&r, guessedPrice*math.Abs(h.solution.Cost)/max(floats.Norm(h.point.P, 1), 1e-9))
		h.rows = append(h.rows, r)
		added++
	})
	return added
}

// differentiate visits the gradients of those of some sorted limits that have one.
func (h *hour) differentiate(limits []contingency.Limit, visit func(contingency.Limit, *contingency.Gradient)) {
	for i, limit := range limits {
		if i == 0 || limits[i-1].Outage != limit.Outage {
			h.simulator.Examine(limit.Outage, nil)
		}
		if g := h.simulator.Differentiate(limit); g != nil {
			visit(limit, g)
		}
	}
}

func worstOf(breaches []contingency.Breach) (chosen []contingency.Limit) {
	most := min(newLimits+len(breaches)/8, mostNewLimits)
	ofOutage, ofElement := map[int]int{}, map[contingency.Limit]int{}
	for _, b := range contingency.WorstFirst(breaches) {
		element := contingency.Limit{Kind: b.Kind, Element: b.Element}
		if b.Kind == contingency.Collapse {
			element.Outage = b.Outage
		}
		if len(chosen) < most && ofOutage[b.Outage] < perOutage && ofElement[element] < perElement {
			chosen = append(chosen, b.Limit)
			ofOutage[b.Outage]++
			ofElement[element]++
		}
	}
	return chosen
}

// hasRowFor tells whether a breach was linearised at the present point.
func (h *hour) hasRowFor(b contingency.Breach) bool {
	return slices.ContainsFunc(h.rows, func(r row) bool { return r.limit == b.Limit && r.fresh })
}

func compareLimits(a, b contingency.Limit) int {
	return cmp.Or(cmp.Compare(a.Outage, b.Outage), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Element, b.Element))
}

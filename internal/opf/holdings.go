package opf

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/sparse"
)

// Holding is the reserve that a unit may hold in one direction. Sign times its P, plus its awards, is at most Room.
type Holding struct {
	Unit       int
	Sign, Room float64
	Awards     []Award
}

// Award is a variable from 0 to Most, which is taken off its product's row. With the awards
// before it in its Holding, it is at most Reach. Reach must be positive, and Most too.
type Award struct {
	Product            int
	Price, Most, Reach float64
}

// holding is a Holding in the Newton system. Its awards are injections that enter no balance. Its
// inequalities, one for each Reach and then one for the Room, follow the injections' bounds.
//
// These limits are nested, so they act as a chain of springs that ends at the unit's P. The chain is
// eliminated from its free end, in sums of positive terms that lose no digits.
type holding struct {
	*Holding
	output control
	// first is the injection of the first award, and limit its inequality.
	first, limit int
	links        []chainLink
	// weight is that of the Room, and stiffness what the whole chain adds to the curvature of P.
	// stiffening is that times the compliance which P had without it.
	weight, stiffness, stiffening float64
	// excess is the residual of the Room.
	excess float64
}

// chainLink belongs to one award.
type chainLink struct {
	// compliance is the award's own, and weight that of its Reach. give is the compliance of the sum of the awards so far.
	compliance, weight, give float64
	// kept is the share of a drift that gets past its Reach.
	kept float64
	// force acts on the award, and excess is the residual of its Reach.
	force, excess float64
	// drift is how far that sum would move if nothing beyond it held it back, and strain how far past the Reach.
	drift, strain float64
	// step is how far the award moves, and push how much harder its Reach pushes.
	step, push float64
}

// loadHoldings leaves out those whose unit has no room at any output.
func (s *system) loadHoldings() {
	const leastRoom = 1e-7
	in := &s.injections
	in.holdings = in.holdings[:0]
	for i := range s.problem.Holdings {
		given := &s.problem.Holdings[i]
		unit := &s.problem.Units[given.Unit]
		room := given.Room - min(given.Sign*unit.Pmin, given.Sign*unit.Pmax)
		if room < leastRoom {
			continue
		}
		in.holdings = append(in.holdings, holding{Holding: given, output: in.unitP[given.Unit], first: len(in.list)})
		for _, award := range given.Awards {
			in.add(injection{high: award.Most, linear: s.scale * award.Price})
		}
	}
}

// placeHoldings numbers their inequalities, once all bounds are known.
func (in *injections) placeHoldings() {
	in.inequalities = len(in.bounds)
	for i := range in.holdings {
		h := &in.holdings[i]
		h.limit = in.inequalities
		in.inequalities += len(h.Awards) + 1
	}
	in.links = sparse.Zeroed(in.links, in.inequalities-len(in.bounds))
	for i := range in.holdings {
		h := &in.holdings[i]
		h.links = in.links[h.limit-len(in.bounds):][:len(h.Awards)]
	}
}

func (h *holding) room() int { return h.limit + len(h.Awards) }

func (h *holding) evaluate(x, limits []float64) {
	held := 0.0
	for j, award := range h.Awards {
		held += x[h.first+j]
		limits[h.limit+j] = held - award.Reach
	}
	limits[h.room()] = held + h.Sign*h.output.value(x) - h.Room
}

// gradient adds the inequalities' part, given their multipliers.
func (h *holding) gradient(gradient, z []float64) {
	sum := z[h.room()]
	for i := h.output.first; i < h.output.end; i++ {
		gradient[i] += h.Sign * sum
	}
	for j := len(h.Awards) - 1; j >= 0; j-- {
		sum += z[h.limit+j]
		gradient[h.first+j] += sum
	}
}

// condense eliminates the awards into the curvature of the unit's stretches.
func (h *holding) condense(curvature, diagonal []float64) {
	give := 0.0
	for j := range h.links {
		link := &h.links[j]
		link.compliance, link.weight = 1/curvature[h.first+j], 1/diagonal[h.limit+j]
		link.kept = 1 / (1 + link.weight*(give+link.compliance))
		give = link.kept * (give + link.compliance)
		link.give = give
	}
	h.weight, h.stiffness, h.stiffening = 1/diagonal[h.room()], 1/(give+diagonal[h.room()]), 0
	stretches := curvature[h.output.first:h.output.end]
	for _, own := range stretches {
		h.stiffening += h.stiffness / own
	}
	for i := range stretches {
		stretches[i] *= 1 + h.stiffening
	}
}

// respond sets each link's step and push, for the forces, the excesses and a move of P. It returns
// the push of the Room.
//
// Of two ways to get a step, it takes the one through the stiffer spring. The other would magnify the
// rounding of the forces.
func (h *holding) respond(moved float64) (ofRoom float64) {
	var inner struct{ drift, give float64 }
	for j := range h.links {
		link := &h.links[j]
		free := inner.drift + link.compliance*link.force
		link.strain = link.kept * (free + link.excess)
		link.drift = link.kept*free - link.weight*link.give*link.excess
		inner.drift, inner.give = link.drift, link.give
	}
	beyond := h.Sign*moved + h.excess
	ofRoom = h.stiffness * (inner.drift + beyond)
	against, sum := ofRoom, inner.drift-inner.give*ofRoom
	if inner.give*h.weight > 1 {
		sum = ofRoom/h.weight - beyond
	}
	for j := len(h.links) - 1; j >= 0; j-- {
		link := &h.links[j]
		link.push = link.weight * (link.strain - link.give*against)
		against += link.push
		switch {
		case j == 0:
			link.step = sum
		case link.compliance > h.links[j-1].give:
			link.step = sum - (h.links[j-1].drift - h.links[j-1].give*against)
		default:
			link.step = link.compliance * (link.force - against)
		}
		sum -= link.step
	}
	return ofRoom
}

// reduce takes the chain's residuals into those of the unit's stretches. It leaves the steps of a P that stays.
func (h *holding) reduce(residual, limitResidual []float64) {
	h.excess = limitResidual[h.room()]
	for j := range h.links {
		h.links[j].force, h.links[j].excess = -residual[h.first+j], limitResidual[h.limit+j]
	}
	push := h.respond(0)
	for i := h.output.first; i < h.output.end; i++ {
		residual[i] += h.Sign * push
	}
}

// freeExchange lets the stretches trade power among themselves as easily as without the chain,
// which holds only their sum.
func (h *holding) freeExchange(residual, compliance []float64) {
	if h.output.end-h.output.first < 2 {
		return
	}
	softest := h.output.first
	for i := h.output.first; i < h.output.end; i++ {
		if compliance[i] > compliance[softest] {
			softest = i
		}
	}
	// Differences from the softest keep the digits that the stiffening would magnify.
	level, mean, total := residual[softest], 0.0, h.output.value(compliance)
	for i := h.output.first; i < h.output.end; i++ {
		mean += compliance[i] / total * (residual[i] - level)
	}
	for i := h.output.first; i < h.output.end; i++ {
		residual[i] += h.stiffening * (residual[i] - level - mean)
	}
}

// expand completes the step, given that of the unit's stretches.
func (h *holding) expand(step, limitStep []float64) {
	limitStep[h.room()] = h.respond(floats.Sum(step[h.output.first:h.output.end]))
	for j, link := range h.links {
		step[h.first+j], limitStep[h.limit+j] = link.step, link.push
	}
}

// startCold puts the awards well within their limits.
func (h *holding) startCold(x []float64) {
	const most = 1 // p.u.
	room := min(math.Abs(h.Room-h.Sign*h.output.value(x)), most)
	for j, award := range h.Awards {
		x[h.first+j] = min(award.Most, award.Reach, room) / float64(2*len(h.Awards))
	}
}

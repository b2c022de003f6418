package area

import (
	"math"
)

const (
	// trust is the weight of the neighbour's view against the area's own last one. At 1/2 the
	// damped iteration is the alternating direction method of multipliers.
	trust = 0.7
	// The level of a tie's angles is at first held with levelShare of the stiffness of its flow.
	levelShare = 0.3
	// A stiffness changes by adaptation when the sides' distance and their movement differ by imbalance.
	adaptation, imbalance         = 1.3, 2
	leastStiffness, mostStiffness = 0.1, 1e4
	// Those two swing from round to round, so each is summed, with the rounds before at this weight.
	memory = 0.5
	// Before a neighbour has spoken, the far angles are all but free.
	freeShare = 1e-3
)

// pinned holds the far angles and the reference in the plain iteration.
const pinned = 1e10

// border is what an area pays, in one state, for the angles at the ends of one tie: a price, and a
// pull toward a target. It is by unit of the state's probability.
type border struct {
	tie, from, to int
	target, price [2]float64
	pull          [2][2]float64
	// stiffness is that of the flow, and that of the level.
	stiffness [2]float64
	// middle was between the two views in the last round.
	middle Ends
	// apart and moved are those sums, for the flow and the level.
	apart, moved [2]float64
}

func (b *border) offsets(angles []float64) [2]float64 {
	return [2]float64{angles[b.from] - b.target[0], angles[b.to] - b.target[1]}
}

func (b *border) slopes(angles []float64) (slopes [2]float64) {
	d := b.offsets(angles)
	for i, pull := range b.pull {
		slopes[i] = b.price[i] + pull[0]*d[0] + pull[1]*d[1]
	}
	return slopes
}

func (b *border) cost(angles []float64) float64 {
	d, slopes := b.offsets(angles), b.slopes(angles)
	return (d[0]*(b.price[0]+slopes[0]) + d[1]*(b.price[1]+slopes[1])) / 2
}

func (b *border) view(angles []float64) Ends {
	return Ends{[2]float64{angles[b.from], angles[b.to]}, b.slopes(angles), b.stiffness}
}

// setPull gives a tie's flow and the level of its angles their stiffnesses.
func (b *border) setPull(stiffness [2]float64, susceptance float64) {
	flow := stiffness[0] * susceptance * susceptance
	level := levelShare * stiffness[1] * susceptance * susceptance / 4
	b.pull = [2][2]float64{{level + flow, level - flow}, {level - flow, level + flow}}
}

// follow aims between the area's own last view and its neighbour's, at the neighbour's price.
func (b *border) follow(own, other *Ends, weight float64) {
	for i := range b.target {
		b.target[i] = (1-weight)*own.Angles[i] + weight*other.Angles[i]
		b.price[i] = (1-weight)*own.Multipliers[i] - weight*other.Multipliers[i]
	}
}

// disagreement is how far two views are apart, as a flow and as a price of power. It counts the
// level of the angles as a flow too.
func disagreement(own, other *Ends, susceptance float64) (flow, price float64) {
	var apart, unbalanced [2]float64
	for i := range apart {
		apart[i], unbalanced[i] = own.Angles[i]-other.Angles[i], own.Multipliers[i]+other.Multipliers[i]
	}
	root := math.Sqrt(levelShare)
	return math.Abs(susceptance) * math.Hypot(apart[0]-apart[1], root*(apart[0]+apart[1])/2),
		math.Hypot((unbalanced[0]-unbalanced[1])/2, (unbalanced[0]+unbalanced[1])/root) / math.Abs(susceptance)
}

// distances are how far two views are apart in the angle across the tie, and in the level.
func distances(a, b *Ends) [2]float64 {
	from, to := a.Angles[0]-b.Angles[0], a.Angles[1]-b.Angles[1]
	return [2]float64{math.Abs(from - to), math.Abs(from+to) / 2}
}

// adapt stiffens a border whose sides stand apart, and softens one whose sides creep along together. It takes the flow
// and the level each alone, since the level moves whole areas, however short the tie.
func (b *border) adapt(own, other *Ends, susceptance, usual float64) {
	const noise = 1e-7
	var middle Ends
	for i := range middle.Angles {
		middle.Angles[i] = (own.Angles[i] + other.Angles[i]) / 2
	}
	moves := distances(&middle, &b.middle)
	for i, distance := range distances(own, other) {
		b.apart[i], b.moved[i] = memory*b.apart[i]+distance, memory*b.moved[i]+moves[i]
		switch apart, moved := b.apart[i], b.moved[i]; {
		case max(apart, moved)*math.Abs(susceptance) < noise:
		case apart > imbalance*moved:
			b.stiffness[i] = min(b.stiffness[i]*adaptation, mostStiffness*usual)
		case moved > imbalance*apart:
			b.stiffness[i] = max(b.stiffness[i]/adaptation, leastStiffness*usual)
		}
	}
	b.middle = middle
}

package opf

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/sparse"
)

// meter is a node whose angle and magnitude are the P and Q that enter one end of a rated switch, and
// whose balances say so. The rating limits these variables.
//
// Stated in the voltages, the limit would have a curvature of 1e12, which hides the rest of their blocks
// and turns their rounding into an error in the gradient far above the tolerance.
type meter struct {
	node, bus int32
	row       int32 // among the flows' inequalities
	// The limit is (weight·S² - rating) / 2, and for a current the rating is times the squared voltage.
	weight, rating float64
	byCurrent      bool
}

func isStiff(b *grid.Branch) bool { return b.InService && b.R == 0 && b.X == grid.SwitchReactance }

// meteredEnds returns the From and then the To end of each rated switch, as transfers of their own.
func meteredEnds(net *grid.Network) (ends []Transfer) {
	for k := range net.Branches {
		if b := &net.Branches[k]; isStiff(b) && isRated(b) {
			ends = append(ends,
				Transfer{Ends: []acflow.BranchEnd{{Branch: k, AtFrom: true}}},
				Transfer{Ends: []acflow.BranchEnd{{Branch: k}}})
		}
	}
	return ends
}

// analyze orders the nodes, of which the sums of flows come last in number. One that counts a switch waits for
// all that switches join to it: eliminated sooner, it would hand its curvature on to their voltages.
func analyze(net *grid.Network, tapOf []int, first int, sums []Transfer) *sparse.Pattern {
	edges := append(couplings(net, tapOf), transferCouplings(net, tapOf, sums, first)...)
	pattern := sparse.Analyze(first+len(sums), edges)
	if len(sums) == 0 {
		return pattern
	}
	last, turn := lastJoined(net, tapOf, pattern.Position), slices.Clone(pattern.Position)
	for i, sum := range sums {
		for _, end := range sum.Ends {
			if b := &net.Branches[end.Branch]; isStiff(b) {
				turn[first+i] = max(turn[first+i], last[b.From])
			}
		}
	}
	if slices.Equal(turn, pattern.Position) {
		return pattern
	}
	slices.SortFunc(pattern.Order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(turn[a], turn[b]), cmp.Compare(a, b))
	})
	return sparse.InOrder(pattern.Order, edges)
}

// lastJoined returns, by bus, the latest position among the buses and taps that switches join to it.
func lastJoined(net *grid.Network, tapOf []int, position []int32) []int32 {
	last := slices.Clone(position[:len(net.Buses)])
	for spreading := true; spreading; {
		spreading = false
		for k := range net.Branches {
			b := &net.Branches[k]
			if !isStiff(b) {
				continue
			}
			latest := max(last[b.From], last[b.To])
			if tapOf[k] != none {
				latest = max(latest, position[len(net.Buses)+tapOf[k]])
			}
			spreading = spreading || latest > min(last[b.From], last[b.To])
			last[b.From], last[b.To] = latest, latest
		}
	}
	return last
}

// meterLimit hands a branch's limit over to the next two meters.
func (m *Model) meterLimit(b *equipped) {
	p := [2]acflow.Powers{{PFrom: 1}, {PTo: 1}}
	q := [2]acflow.Powers{{QFrom: 1}, {QTo: 1}}
	for end, bus := range [2]int32{b.from, b.to} {
		k, rating, leeway := m.meterNode[len(m.meters)], b.data.Ratings[0], 1+b.data.Leeway[end]
		m.nodes[k] = node{low: -farTransfer, high: farTransfer}
		m.meters = append(m.meters, meter{
			node: k, bus: bus, row: 2*b.limit + int32(end),
			weight: 1 / (rating * leeway * leeway), rating: rating, byCurrent: b.data.ByCurrent,
		})
		b.crossings = append(b.crossings, crossing{k, activeSlot, p[end]}, crossing{k, reactiveSlot, q[end]})
	}
	b.limit = none
}

// slopes returns the gradient of the limit by P, Q and the bus's voltage.
func (m *meter) slopes(x []float64) (p, q, v float64) {
	if m.byCurrent {
		v = -m.rating * x[2*m.bus+magnitudeSlot]
	}
	return m.weight * x[2*m.node], m.weight * x[2*m.node+1], v
}

func (s *system) evaluateMeters(c, h []float64) {
	for _, m := range s.meters {
		p, q, allowed := s.x[2*m.node], s.x[2*m.node+1], m.rating
		if v := s.x[2*m.bus+magnitudeSlot]; m.byCurrent {
			allowed *= v * v
		}
		c[2*m.node] -= p
		c[2*m.node+1] -= q
		h[m.row] = (m.weight*(p*p+q*q) - allowed) / 2
	}
}

func (s *system) addMeterGradients(gradient, y, z []float64) {
	for _, m := range s.meters {
		p, q, v := m.slopes(s.x)
		gradient[2*m.node] += z[m.row]*p - y[2*m.node]
		gradient[2*m.node+1] += z[m.row]*q - y[2*m.node+1]
		gradient[2*m.bus+magnitudeSlot] += z[m.row] * v
	}
}

// addMeters condenses their limits into the matrix, and sets their weights.
func (s *system) addMeters(z, diagonal, weights []float64) {
	for _, m := range s.meters {
		p, q, v := m.slopes(s.x)
		w, curvature := 1/(diagonal[m.row]+(p*p+q*q+v*v)/stiffest), z[m.row]*m.weight
		weights[m.row] = w
		own := &s.matrix.Diagonal[m.node]
		own[angleSlot].Add(curvature+w*p*p, w*p*q, -1, 0)
		own[magnitudeSlot].Add(0, curvature+w*q*q, 0, -1)
		if m.byCurrent {
			s.matrix.Diagonal[m.bus][magnitudeSlot][magnitudeSlot] += w*v*v - z[m.row]*m.rating
			s.matrix.Add(m.node, m.bus, &sparse.Block{magnitudeSlot: {w * p * v, w * q * v}})
		}
	}
}

func (s *system) reduceMeters(given, weights []float64) {
	for _, m := range s.meters {
		p, q, v := m.slopes(s.x)
		push := weights[m.row] * given[m.row]
		s.work[m.node].Add(-push*p, -push*q, 0, 0)
		s.work[m.bus][magnitudeSlot] -= push * v
	}
}

func (s *system) expandMeters(found, given, weights []float64) {
	for _, m := range s.meters {
		p, q, v := m.slopes(s.x)
		own, bus := &s.work[m.node], &s.work[m.bus]
		found[m.row] = weights[m.row] * (given[m.row] + p*own[angleSlot] + q*own[magnitudeSlot] + v*bus[magnitudeSlot])
	}
}

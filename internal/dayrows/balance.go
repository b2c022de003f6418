package dayrows

import (
	"math"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

// AddBalance holds the summed output of each island of a period's intact AC grid between its load
// plus the least and plus the most that branches and shunts can consume within their limits.
// On a lossless grid that is an equality. slack is the MW by which any of these rows may be missed.
func (d *Day) AddBalance(t int, slack highs.Var) {
	net := d.study.WithTopology(t).Network
	island, count := net.Islands()
	outputs := make([][]highs.Term, count)
	for g, unit := range d.Units {
		if unit != nil {
			label, output := island[net.Units[g].Bus], unit.Output(t, 1)
			outputs[label] = append(outputs[label], output[:]...)
		}
	}
	for label, need := range consumption(d.study, t, island, count) {
		if !math.IsInf(need.low, 0) {
			d.model.AddRow(need.low, math.Inf(1), append(outputs[label], term(1/net.BaseMVA, slack))...)
		}
		if !math.IsInf(need.high, 0) {
			d.model.AddRow(math.Inf(-1), need.high, append(outputs[label], term(-1/net.BaseMVA, slack))...)
		}
	}
}

// span is the range of a quantity.
type span struct{ low, high float64 }

// addSquare adds the range of weight times the square of something that is not negative.
func (s *span) addSquare(weight float64, of span) {
	if weight != 0 {
		a, b := weight*of.low*of.low, weight*of.high*of.high
		s.low, s.high = s.low+min(a, b), s.high+max(a, b)
	}
}

// consumption returns, by island, the range of its load and losses.
func consumption(s *study.Study, t int, island []int, count int) []span {
	need := make([]span, count)
	least, most := Losses(s.WithTopology(t).Network, s.Taps)
	for bus, pd := range s.Periods[t].Pd {
		own := &need[island[bus]]
		own.low, own.high = own.low+pd+least[bus], own.high+pd+most[bus]
	}
	return need
}

// Losses returns, by bus, the range of what its shunt and the branches from it can consume within
// the network's limits. A branch's own range includes 0.
func Losses(net *grid.Network, taps []grid.Tap) (least, most []float64) {
	losses := make([]span, len(net.Buses))
	for i := range net.Buses {
		losses[i].addSquare(net.Buses[i].Gs, voltage(&net.Buses[i]))
	}
	ratios := map[int]span{}
	for _, tap := range taps {
		if !tap.Shifts {
			ratios[tap.Branch] = span{tap.Min, tap.Max}
		}
	}
	for k := range net.Branches {
		b := &net.Branches[k]
		if !b.InService {
			continue
		}
		ratio, adjustable := ratios[k]
		if !adjustable {
			ratio = span{math.Abs(b.Ratio), math.Abs(b.Ratio)}
		}
		from, to := voltage(&net.Buses[b.From]), voltage(&net.Buses[b.To])
		inner := span{from.low / ratio.high, from.high / ratio.low}
		losses[b.From].addSquare(b.R, span{0, mostCurrent(b, inner, to)})
	}
	for _, own := range losses {
		least, most = append(least, own.low), append(most, own.high)
	}
	return least, most
}

func voltage(bus *grid.Bus) span { return span{max(0, bus.Vmin), bus.Vmax} }

// mostCurrent bounds the current in a branch's series impedance, given the voltages at its two sides.
// It is no more than opposite voltages drive, nor than a rating lets in at either end plus the charging there.
func mostCurrent(b *grid.Branch, from, to span) float64 {
	most := (from.high + to.high) / math.Hypot(b.R, b.X)
	for _, end := range []span{from, to} {
		if rating := b.Ratings[0]; rating > 0 && !math.IsInf(end.high, 0) {
			most = min(most, rating/end.low+math.Abs(b.B)/2*end.high)
		}
	}
	return most
}

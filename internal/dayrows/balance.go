package dayrows

import (
	"math"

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
		low, high := Load(&s.Network.Buses[bus], pd)
		own.low, own.high = own.low+low+least[bus], own.high+high+most[bus]
	}
	return need
}

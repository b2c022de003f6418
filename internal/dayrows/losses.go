package dayrows

import (
	"math"
	"math/cmplx"

	"github.com/acscuc/acscuc/grid"
)

// Losses returns, by bus, the range of what its shunt, the branches from it and the shunts at their ends
// can consume within the network's limits. A branch's own range includes 0.
func Losses(net *grid.Network, taps []grid.Tap) (least, most []float64) {
	losses := make([]span, len(net.Buses))
	for i := range net.Buses {
		losses[i].addSquare(net.Buses[i].Gs, voltage(&net.Buses[i]))
	}
	tapOf := map[int]*grid.Tap{}
	for i := range taps {
		tapOf[taps[i].Branch] = &taps[i]
	}
	for k := range net.Branches {
		b := &net.Branches[k]
		if !b.InService {
			continue
		}
		series := SeriesOf(net, b, tapOf[k])
		losses[b.From].addSquare(min(series.R[0], 0), span{0, series.Current})
		losses[b.From].addSquare(max(series.R[1], 0), span{0, series.Current})
		for end, bus := range [...]int{b.From, b.To} {
			losses[bus].addSquare(real(b.EndShunts[end]), span{0, net.Buses[bus].Vmax})
		}
	}
	for _, own := range losses {
		least, most = append(least, own.low), append(most, own.high)
	}
	return least, most
}

func voltage(bus *grid.Bus) span { return span{max(0, bus.Vmin), bus.Vmax} }

// Series bounds what goes on in a branch's series impedance, at any setting of its tap.
type Series struct {
	R, X    [2]float64 // the least and the most
	Current float64
	// Power is the most that enters at From and at To, beyond the shunt there. It may be infinite.
	Power [2]float64
	// Voltage is the most at each side of the impedance.
	Voltage [2]float64
}

// SeriesOf takes nil for no tap. The current is no more than opposite voltages drive, nor than a rating
// lets in at either end plus the charging there.
func SeriesOf(net *grid.Network, b *grid.Branch, tap *grid.Tap) Series {
	s := Series{R: [2]float64{b.R, b.R}, X: [2]float64{b.X, b.X}}
	ratio := span{math.Abs(b.Ratio), math.Abs(b.Ratio)}
	if tap != nil && !tap.Shifts {
		ratio = span{tap.Min, tap.Max}
	}
	if tap != nil && tap.Corrects(b) {
		for _, p := range b.Correction.Points {
			s.R, s.X = [2]float64{min(s.R[0], p.R), max(s.R[1], p.R)}, [2]float64{min(s.X[0], p.X), max(s.X[1], p.X)}
		}
	}
	from, to := voltage(&net.Buses[b.From]), voltage(&net.Buses[b.To])
	inner := span{from.low / ratio.high, from.high / ratio.low}
	s.Voltage = [2]float64{inner.high, to.high}
	s.Current = (inner.high + to.high) / math.Hypot(max(s.R[0], -s.R[1], 0), max(s.X[0], -s.X[1], 0))
	for end, side := range [...]span{inner, to} {
		s.Power[end] = mostPower(b, end, [...]span{from, to}[end])
		if !math.IsInf(side.high, 0) {
			s.Current = min(s.Current, s.Power[end]/side.low+math.Abs(b.B)/2*side.high)
		}
	}
	return s
}

func mostPower(b *grid.Branch, end int, vm span) float64 {
	if b.Ratings[0] <= 0 {
		return math.Inf(1)
	}
	power := span{high: b.Ratings[0] * b.Allowance(end, vm.high)}
	power.addSquare(cmplx.Abs(b.EndShunts[end]), vm)
	return power.high
}

// Load returns the range of what a bus's active load, which is pd at 1 p.u., draws within the limits of its voltage.
func Load(bus *grid.Bus, pd float64) (least, most float64) {
	power, current, admittance := bus.Mix.Parts(pd, 0)
	vm := voltage(bus)
	return real(power) - Peak(-real(admittance), -real(current), vm.low, vm.high),
		real(power) + Peak(real(admittance), real(current), vm.low, vm.high)
}

// Peak returns the most of a·v² + b·v for v from low to high, which may be infinite.
func Peak(a, b, low, high float64) float64 {
	v := low
	switch {
	case a < 0:
		v = min(max(-b/(2*a), low), high)
	case a == 0 && b > 0:
		return b * high
	case a > 0 && a*(low+high)+b > 0:
		v = high
	}
	return (a*v + b) * v
}

package producer

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/acscuc/acscuc/study"
)

// rule is how reserve is paid.
type rule int

const (
	delivered rule = iota
	allocated
	noMarket
)

func (r rule) String() string { return [...]string{"delivered", "allocated", "none"}[r] }

// seller is a running unit under one rule.
type seller struct {
	*study.Producer
	rule   rule
	markup float64
	// typical is the level of the prices at which the chance of a call is the study's.
	prices  study.PriceModel
	typical float64
}

// sale is an hour's spot quantity, that with the reserve, and the expected profit.
type sale struct {
	spot, total, profit float64
}

// best is the output that earns most at a price. A linear cost runs at a limit.
func best(u *study.Plant, price float64) float64 {
	switch {
	case u.A > 0:
		return min(max((price-u.B)/(2*u.A), u.Pmin), u.Pmax)
	case price > u.B:
		return u.Pmax
	}
	return u.Pmin
}

func cost(u *study.Plant, p float64) float64 { return (u.A*p+u.B)*p + u.C }

func (s *seller) expectPrices(m study.PriceModel) { s.prices, s.typical = m, stat.Mean(m.Mean[:], nil) }

func (s *seller) call(price float64) float64 {
	const most = 0.99
	return min(most, s.Call*math.Exp(s.CallElasticity*(s.prices.Level(price)-s.typical)))
}

// terms returns what a MW of reserve is expected to earn, and what a MW that was sold earns if the
// unit fails and must buy it from the reserve market.
func (s *seller) terms(price, reservePrice, call float64) (reserve, failed float64) {
	switch s.rule {
	case delivered:
		return call * reservePrice, price - reservePrice
	case allocated:
		return (1-call)*reservePrice + call*price, -reservePrice
	}
	return 0, 0
}

// profit is (3) or (14), within (24).
func (s *seller) profit(price, reservePrice, spot, total float64) float64 {
	call := s.call(price)
	reserve, failed := s.terms(price, reservePrice, call)
	running := price*spot + reserve*(total-spot) - (1-call)*cost(&s.Unit, spot) - call*cost(&s.Unit, total)
	return (1-s.Failure)*running + s.Failure*failed*spot
}

// sell is the closed forms, (4) to (22) with (25). Where they give negative reserve it sells none.
func (s *seller) sell(price, reservePrice float64) sale {
	call := s.call(price)
	reserve, failed := s.terms(price, reservePrice, call)
	net := price + s.Failure/(1-s.Failure)*failed
	spot, total := best(&s.Unit, (net-reserve)/(1-call)), best(&s.Unit, reserve/call)
	if total < spot || s.rule == noMarket {
		spot = best(&s.Unit, net)
		total = spot
	}
	return sale{spot, total, s.profit(price, reservePrice, spot, total)}
}

// normalNodes and normalWeights integrate over a standard normal variable.
var normalNodes, normalWeights = func() (nodes, weights []float64) {
	const count = 32
	nodes, weights = make([]float64, count), make([]float64, count)
	quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))
	for i := range nodes {
		nodes[i], weights[i] = math.Sqrt2*nodes[i], weights[i]/math.SqrtPi
	}
	return nodes, weights
}()

// expect averages the sale at a spot price over the reserve price of (26), which is never negative.
func (s *seller) expect(price float64) (mean sale) {
	for i, weight := range normalWeights {
		one := s.sell(price, max(0, price)*math.Exp(s.markup+math.Sqrt(s.Variance)*normalNodes[i]))
		mean = sale{mean.spot + weight*one.spot, mean.total + weight*one.total, mean.profit + weight*one.profit}
	}
	return mean
}

// other returns the seller under the other rule, at the markup that pays a MW of reserve the same
// on average. There may be none.
func (s seller) other() (seller, bool) {
	odds := s.Call / (1 - s.Call)
	if s.rule == allocated {
		s.rule, s.markup = delivered, math.Log1p(math.Exp(s.markup)/odds)
		return s, true
	}
	share := odds * math.Expm1(s.markup)
	s.rule, s.markup = allocated, math.Log(share)
	return s, share > 0 && share < 1
}

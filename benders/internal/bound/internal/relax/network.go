// Package relax is the second-order cone relaxation of one period's AC network, after Jabr, "Radial
// distribution load flow using conic programming", and the cuts that its multipliers prove.
package relax

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/study"
)

// Network is the relaxation of the grid, intact or after an outage. It is for one goroutine.
type Network struct {
	study *study.Study
	// after is nil for the intact grid.
	after *aftermath
	out   []int // the branches that are out by plan
	buses []bus
	pairs []pair
	loose []loose
	// limits are the ratings and angle limits. A program has only those that a solve has come near.
	limits []limit
}

// span is the range of a quantity.
type span struct{ low, high float64 }

// most returns the largest multiple by a factor within the range.
func (s span) most(factor float64) float64 {
	switch {
	case factor == 0:
		return 0
	case factor > 0:
		return factor * s.high
	default:
		return factor * s.low
	}
}

// times returns the range of the product with another, for a range that is not negative.
func (s span) times(other span) span { return span{-s.most(-other.low), s.most(other.high)} }

type bus struct {
	live bool
	mix  grid.LoadMix
	// squared is the range of the squared voltage, and switched that of the susceptance that can be switched on.
	squared, switched span
	shunt             complex128 // the power that it draws at 1 p.u.
}

// pair is two buses with the branches between them, which share one product of voltages. Its variables are those
// of its strongest branch, as in Farivar and Low, "Branch flow model: relaxations and convexification".
// Unlike the product itself, they stay well scaled on short lines.
type pair struct {
	from, to int
	// inner is the range of the squared voltage behind the transformer, over that at from.
	inner     span
	impedance complex128
	// mostCurrent is the most that the rating lets through the impedance. It may be infinite.
	mostCurrent float64
	// intoFrom and intoTo are the power that enters all its branches at each end.
	intoFrom, intoTo form
}

// form is linear in a pair's inner squared voltage, the P and Q that enter its impedance, and its squared current.
type form [4]complex128

func (f form) plus(k complex128, g form) form {
	for i := range f {
		f[i] += k * g[i]
	}
	return f
}

func (f form) conjugate() form {
	for i := range f {
		f[i] = cmplx.Conj(f[i])
	}
	return f
}

// limit keeps a form within a rating, or if that is 0 keeps its real part from being negative.
type limit struct {
	pair    int
	form    form
	rating  float64
	watched bool
}

// Intact returns the relaxation of a period's intact grid.
func Intact(s *study.Study, period int) *Network {
	net := s.WithTopology(period).Network
	return newNetwork(s, period, net, slices.Repeat([]bool{true}, len(net.Buses)))
}

// Serves tells whether the Network is a relaxation in a period, and so whether its Prices hold there.
func (n *Network) Serves(period int) bool {
	if !slices.Equal(n.out, n.study.Periods[period].Out) {
		return false
	}
	return n.after == nil || n.after.outage.AppliesIn(period) &&
		!slices.ContainsFunc(n.after.islands, func(part island) bool {
			return n.buses[part.member].live && n.after.mayGoDark(&part, period)
		})
}

func newNetwork(s *study.Study, period int, net *grid.Network, live []bool) *Network {
	n := &Network{study: s, out: s.Periods[period].Out, buses: make([]bus, len(net.Buses))}
	for i, b := range net.Buses {
		low := max(0, b.Vmin)
		n.buses[i] = bus{live: live[i], mix: b.Mix, squared: span{low * low, b.Vmax * b.Vmax}, shunt: complex(b.Gs, -b.Bs)}
	}
	for _, shunt := range s.Shunts {
		switched, all := &n.buses[shunt.Bus].switched, shunt.B*shunt.Level(shunt.Most())
		switched.low, switched.high = switched.low+min(0, all), switched.high+max(0, all)
	}
	all := lines(net, s.Taps, live)
	for i := range all {
		l := &all[i]
		n.buses[l.From].shunt += cmplx.Conj(l.EndShunts[0])
		n.buses[l.To].shunt += cmplx.Conj(l.EndShunts[1])
		l.EndShunts = [2]complex128{}
	}
	for _, group := range parallels(all) {
		if group[0].corrected {
			n.loose = append(n.loose, newLoose(&group[0]))
		} else {
			n.addPair(group)
		}
	}
	return n
}

// line is a branch with its settings taken out: what they can do is in ratio and the angle limits.
type line struct {
	grid.Branch
	adjustable, corrected bool
	series                dayrows.Series
	ratio                 span // multiplies Ratio
}

func lines(net *grid.Network, taps []grid.Tap, live []bool) []line {
	all := make([]line, len(net.Branches))
	for k, b := range net.Branches {
		b.AngleMin, b.AngleMax = max(b.AngleMin, -math.Pi), min(b.AngleMax, math.Pi)
		all[k] = line{Branch: b, ratio: span{1, 1}}
		if b.InService {
			all[k].series = dayrows.SeriesOf(net, &b, nil)
		}
	}
	for _, tap := range taps {
		l := &all[tap.Branch]
		if !l.InService {
			continue
		}
		l.adjustable, l.corrected, l.series = true, tap.Corrects(&l.Branch), dayrows.SeriesOf(net, &l.Branch, &tap)
		if tap.Shifts {
			l.Shift, l.AngleMin, l.AngleMax = 0, l.AngleMin-tap.Max, l.AngleMax-tap.Min
		} else {
			l.Ratio, l.ratio = 1, span{tap.Min, tap.Max}
		}
	}
	return slices.DeleteFunc(all, func(l line) bool { return !l.InService || !live[l.From] })
}

// parallels groups the lines that join the same buses, the strongest first. An adjustable one is alone.
func parallels(lines []line) (groups [][]line) {
	known := map[[2]int]int{}
	for _, l := range lines {
		ends := [2]int{min(l.From, l.To), max(l.From, l.To)}
		i, found := known[ends]
		switch {
		case l.adjustable:
			groups = append(groups, []line{l})
		case !found:
			known[ends] = len(groups)
			groups = append(groups, []line{l})
		case math.Hypot(l.R, l.X) < math.Hypot(groups[i][0].R, groups[i][0].X):
			groups[i] = slices.Insert(groups[i], 0, l)
		default:
			groups[i] = append(groups[i], l)
		}
	}
	return groups
}

func (n *Network) addPair(group []line) {
	first := &group[0]
	low, high := first.Ratio*first.ratio.low, first.Ratio*first.ratio.high
	p := pair{
		from: first.From, to: first.To, inner: span{1 / (high * high), 1 / (low * low)}, impedance: complex(first.R, first.X),
	}
	p.mostCurrent = first.series.Power[1] / math.Sqrt(n.buses[p.to].squared.low)
	p.mostCurrent += math.Sqrt(n.buses[p.to].squared.most(first.B * first.B / 4))
	back, turns := cmplx.Conj(p.impedance), cmplx.Rect(first.Ratio, first.Shift)
	atFrom, atTo := form{complex(first.Ratio*first.Ratio, 0)}, p.squaredAtTo()
	product := form{}.plus(turns, form{1, -back, -1i * back})
	for _, l := range group {
		if l.From == p.from {
			from, to := n.addLine(&l, atFrom, atTo, product)
			p.intoFrom, p.intoTo = p.intoFrom.plus(1, from), p.intoTo.plus(1, to)
		} else {
			to, from := n.addLine(&l, atTo, atFrom, product.conjugate())
			p.intoFrom, p.intoTo = p.intoFrom.plus(1, from), p.intoTo.plus(1, to)
		}
	}
	n.pairs = append(n.pairs, p)
}

func (p *pair) squaredAtTo() form {
	r, x := real(p.impedance), imag(p.impedance)
	return form{1, complex(-2*r, 0), complex(-2*x, 0), complex(r*r+x*x, 0)}
}

// addLine adds the limits of a line of the next pair, and returns the power that enters it at each end. It takes
// the squared voltages at its ends, and the one voltage times the other's conjugate.
func (n *Network) addLine(l *line, atFrom, atTo, product form) (from, to form) {
	y, index := acflow.BranchAdmittance(&l.Branch), len(n.pairs)
	from = form{}.plus(cmplx.Conj(y.FF), atFrom).plus(cmplx.Conj(y.FT), product)
	to = form{}.plus(cmplx.Conj(y.TT), atTo).plus(cmplx.Conj(y.TF), product.conjugate())
	for end, power := range [...]form{from, to} {
		if most := l.series.Power[end]; finite(most) {
			n.limits = append(n.limits, limit{pair: index, form: power, rating: most})
		}
	}
	if l.AngleMax-l.AngleMin <= math.Pi { // a wider sector is not convex
		n.limits = append(n.limits,
			limit{pair: index, form: form{}.plus(cmplx.Rect(1, -l.AngleMin-math.Pi/2), product)},
			limit{pair: index, form: form{}.plus(cmplx.Rect(1, -l.AngleMax+math.Pi/2), product)})
	}
	return from, to
}

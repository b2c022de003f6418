package stochastic

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

// slopes is a sum of reliefs' costs as a linear function of the schedule. It is their Lagrangian at their prices, so it
// is nowhere above those costs, however well the prices were found.
type slopes struct {
	level float64
	units []position
	// byLoad is the slope by each bus's load. The schedule's balance, times byBalance, is taken off the whole, which
	// leaves most units with no slope by their output.
	byLoad, byBalance []float64
	allowances        []highs.Term
}

func (m *clearing) newSlopes(t int) *slopes {
	buses := len(m.study.Network.Buses)
	s := &slopes{units: make([]position, len(m.units)), byLoad: make([]float64, buses), byBalance: make([]float64, buses)}
	for i := range s.units {
		s.units[i].blocks = make([]float64, len(m.units[i].offers[t].widths))
	}
	return s
}

// add adds a share of a solved relief, whose costs count at a weight.
func (s *slopes) add(r *relief, share, weight float64, allowance highs.Var) {
	s.level -= share * r.rent
	if r.shedRent > 0 {
		s.allowances = append(s.allowances, term(-share*r.shedRent, allowance))
	}
	capped := slices.Clone(r.prices) // for what can be shed
	for bus, load := range r.loads {
		if r.sheds {
			capped[bus] = min(capped[bus], weight*r.LostLoad[r.period][bus]+r.shedRent)
		}
		price := capped[bus]
		if load < 0 {
			price = r.prices[bus]
		}
		s.level, s.byLoad[bus] = s.level+share*price*load, s.byLoad[bus]+share*price
	}
	for i := range r.units {
		u, price := &r.units[i], r.prices[r.units[i].bus]
		if slices.Contains(r.demandsAt[u.bus], i) {
			price = capped[u.bus]
		}
		if !r.fails(r.k, u) {
			own := pricing{&u.offers[r.period], &r.schedule[i], price, weight, share}
			s.level += own.addTo(&s.units[i], r.modes[i])
		}
	}
}

// pricing is a unit at the price of its bus.
type pricing struct {
	*offer
	at                   *position
	price, weight, share float64
}

// margin is what a block earns.
func (u *pricing) margin(b int) float64 { return u.price - u.weight*u.prices[b] }

// profit is the most that the running unit earns, if it pays some rent on its output.
func (u *pricing) profit(rent float64) float64 {
	profit := (u.price-rent)*u.pmin - u.weight*u.least
	for b, width := range u.widths {
		profit += width * max(0, u.margin(b)-rent)
	}
	return profit
}

// addTo adds the slopes of the unit's least change of cost less its income, and returns the level of that.
func (u *pricing) addTo(s *position, m mode) (level float64) {
	switch {
	case m == switches && u.at.on > 0:
		s.on -= u.share * u.weight * u.least
		for b := range s.blocks {
			s.blocks[b] -= u.share * u.weight * u.prices[b]
		}
		return 0
	case m == switches:
		rent := u.rentOfRising(func(b int) float64 { return u.widths[b] }, u.at.reserve[study.NonSpinningUp]-u.pmin)
		s.reserve[study.NonSpinningUp] -= u.share * rent
		return -u.share * u.profit(rent)
	}
	up := u.rentOfRising(func(b int) float64 {
		return u.at.on*u.widths[b] - u.at.blocks[b]
	}, u.at.reserve[study.SpinningUp])
	down := u.rentOfFalling(u.at.falls(u.offer, m))
	s.p -= u.share * u.price
	s.reserve[study.SpinningUp] -= u.share * up
	s.reserve[study.SpinningDown] -= u.share * down
	for b, width := range u.widths {
		ofRoom, ofLevel := max(0, u.margin(b)-up), max(0, -u.margin(b)-down)
		s.on -= u.share * ofRoom * width
		s.blocks[b] += u.share * (ofRoom - ofLevel)
	}
	if m == undecided {
		rent := u.rentOfStarting()
		s.reserve[study.NonSpinningUp] -= u.share * rent
		s.standby -= u.share * max(0, u.profit(rent))
		s.reserve[study.NonSpinningDown] -= u.share * down
		s.stoppable += u.share * (down*u.pmin + min(0, u.price*u.pmin-u.weight*u.least))
	}
	return 0
}

// hair is an amount of power that counts as none.
const hair = 1e-9

// rentOfRising is the margin of the block in which some reserve runs out. Where several rents would do, this is
// the one that says most of the next move.
func (u *pricing) rentOfRising(room func(block int) float64, reserve float64) float64 {
	for b := range u.widths {
		reserve -= room(b)
		if reserve <= hair && (room(b) > hair || u.at.on <= hair || b == len(u.widths)-1) {
			return max(0, u.margin(b))
		}
	}
	return 0
}

func (u *pricing) rentOfFalling(reserve float64) float64 {
	for b, level := range slices.Backward(u.at.blocks) {
		reserve -= level
		if reserve <= hair && (level > hair || u.at.on <= hair || b == 0) {
			return max(0, -u.margin(b))
		}
	}
	return 0
}

func (u *pricing) rentOfStarting() float64 {
	reserve := u.at.reserve[study.NonSpinningUp]
	for _, block := range u.fromOff {
		reserve -= u.at.standby * block.width
		if reserve <= hair {
			return max(0, u.price-u.weight*block.price)
		}
	}
	return 0
}

// takeOffBalance removes, in each island of the intact grid, the median slope by output.
func (s *slopes) takeOffBalance(m *clearing, t int) {
	g := m.grid(noFailure, t)
	byIsland := make([][]float64, g.Islands)
	for i, own := range s.units {
		island := g.Island[m.units[i].bus]
		byIsland[island] = append(byIsland[island], -own.p)
	}
	for _, all := range byIsland {
		slices.Sort(all)
	}
	for bus, load := range m.load(noFailure, t) {
		if all := byIsland[g.Island[bus]]; all != nil {
			s.byBalance[bus] = all[len(all)/2]
			s.level -= s.byBalance[bus] * load
		}
	}
	for i := range s.units {
		s.units[i].p += s.byBalance[m.units[i].bus]
	}
}

// terms returns the slopes by the variables of an hour.
func (s *slopes) terms(m *clearing, t int, h *hour) []highs.Term {
	const faint = 1e-7
	terms := slices.Clone(s.allowances)
	add := func(slope float64, v highs.Var) {
		if math.Abs(slope) > faint {
			terms = append(terms, term(slope, v))
		}
	}
	for i, own := range s.units {
		vars := &h.units[i]
		add(own.on+own.p*m.units[i].offers[t].pmin, vars.on)
		add(own.p, vars.above)
		add(own.standby, vars.standby)
		add(own.stoppable, vars.stoppable)
		for b, slope := range own.blocks {
			add(slope, vars.blocks[b])
		}
		for kind, slope := range own.reserve {
			add(slope, vars.reserve[kind])
		}
	}
	return terms
}

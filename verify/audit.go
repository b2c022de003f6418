package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// An audit allows for the rounding across switches, and for the last pass over capability curves.
const auditPower, auditVoltage = 1e-4, 1e-7

// isEquipped tells whether a study has more than plain branches, units and constant loads. The states of
// Newton's method are then put to the equations here, as those of the fast path always are.
func isEquipped(s *study.Study) bool {
	net := s.Network
	return len(s.Interfaces) > 0 || hasTeams(net) ||
		slices.ContainsFunc(net.Buses, func(b grid.Bus) bool { return b.Mix != grid.LoadMix{} }) ||
		slices.ContainsFunc(net.Branches, func(b grid.Branch) bool { return !b.HasPlainRatings() }) ||
		slices.ContainsFunc(net.Units, func(u grid.Unit) bool { return u.Compensator }) ||
		slices.ContainsFunc(s.Security.Outages, func(o study.Outage) bool { return len(o.Loads) > 0 })
}

func hasTeams(net *grid.Network) bool {
	return slices.ContainsFunc(net.Buses, func(b grid.Bus) bool { return b.Regulates != 0 }) ||
		slices.ContainsFunc(net.Branches, func(b grid.Branch) bool { return b.Joins() })
}

// audit returns the most power by which v misses the equations after an outage and some moves. It fills in
// the state, but for its islands.
func (p *prover) audit(outage int, moves []contingency.Move, v []complex128, state *aftermath) float64 {
	o, lost := &p.set.Study().Security.Outages[outage], p.set.Lost(outage)
	p.remove(o.Branches, lost)
	defer p.restore(o.Branches, lost)
	p.sumPowers(v, state)
	frozen := p.frozenAt(o, moves, lost, state.vm)
	frozen.heldWithin = auditVoltage
	frozen.sumIslands(outage)
	return frozen.miss(o.Branches, lost, state)
}

// miss returns the most power by which a bus or a team is off.
func (p *prover) miss(out, lost []int, state *aftermath) float64 {
	var teams []*team
	if p.teamed {
		teams = p.teams(out)
	}
	return max(p.worstMiss(lost, state, teams), p.worstTeam(lost, state.vm, teams))
}

// frozenAt returns a prover whose loads and compensators are plain ones, with what they do at some voltages.
func (p *prover) frozenAt(o *study.Outage, moves []contingency.Move, lost []int, vm []float64) *prover {
	frozen, point := *p, *p.point
	frozen.point, frozen.units = &point, slices.Clone(p.units)
	frozen.load = &study.Period{Pd: make([]float64, len(vm)), Qd: make([]float64, len(vm))}
	point.P = slices.Clone(point.P)
	for _, move := range moves {
		point.P[move.Unit] += move.By
	}
	for b := range vm {
		pd, qd := p.load.Pd[b], p.load.Qd[b]
		for _, change := range o.Loads {
			if change.Bus == b {
				pd, qd = change.FactorP*pd+change.P, change.FactorQ*qd+change.Q
			}
		}
		drawn := loadAt(&p.set.Study().Network.Buses[b], pd, qd, vm[b])
		frozen.load.Pd[b], frozen.load.Qd[b] = real(drawn), imag(drawn)
	}
	for g := range frozen.units {
		if unit := &frozen.units[g]; unit.InService {
			unit.Qmin, unit.Qmax = reactiveLimits(unit, vm[unit.Bus])
		}
	}
	frozen.supplies = make([]supply, len(vm))
	for b := range vm {
		frozen.supplies[b] = frozen.supplyAt(b, lost, &islandBalance{})
	}
	return &frozen
}

// team is the buses whose units hold one voltage.
type team struct {
	held    int
	members []int
}

// teams returns, by bus, the team of its units. It is nil if they hold no voltage, or their own alone.
func (p *prover) teams(out []int) []*team {
	net := p.set.Study().Network
	closed, index := grid.Network{Buses: net.Buses}, map[int]int{}
	for k := range p.branches {
		if p.branches[k].Joins() && !slices.Contains(out, k) {
			closed.Branches = append(closed.Branches, p.branches[k])
		}
	}
	node, nodes := closed.Islands()
	for b := range net.Buses {
		index[net.Buses[b].Number] = b
	}
	byNode, byBus := make([]*team, nodes), make([]*team, len(net.Buses))
	for b, island := range p.island {
		if s := &p.supplies[b]; island == acflow.Dead || !p.balances[island].running || s.qmax <= s.qmin {
			continue
		}
		held, named := b, net.Buses[b].Regulates
		if far, known := index[named]; known && named != 0 && p.island[far] == island {
			held = far
		}
		if byNode[node[held]] == nil {
			byNode[node[held]] = &team{held: held}
		}
		byBus[b] = byNode[node[held]]
		byBus[b].members = append(byBus[b].members, b)
	}
	for b, t := range byBus {
		if t != nil && t.held == b && len(t.members) == 1 {
			byBus[b] = nil
		}
	}
	return byBus
}

func (p *prover) worstTeam(lost []int, vm []float64, teams []*team) (worst float64) {
	for b, t := range teams {
		if t != nil && t.members[0] == b {
			worst = max(worst, p.offSharing(t, lost, vm[t.held]-p.point.Vm[t.held]))
		}
	}
	return worst
}

// offSharing returns how far a team is from its rule. Each member changes its output by its share of one level, or
// stands at the limit that this would pass. If the voltage is not held, all stand at the limit that helps.
func (p *prover) offSharing(t *team, lost []int, rise float64) (off float64) {
	least, most, smallest := math.Inf(-1), math.Inf(1), math.Inf(1)
	for _, b := range t.members {
		s := p.supplyAt(b, lost, &p.balances[p.island[b]])
		q, share := imag(p.power[b])-s.q, cmp.Or(p.set.Study().Network.Buses[b].Share, 1)
		off = max(off, math.Abs(p.offControl(&s, q, rise)))
		change := q
		for _, g := range p.unitsAt[b] {
			if !p.units[g].Passive {
				change -= p.point.Q[g]
			}
		}
		if p.hold || q > s.qmin+auditPower {
			least = max(least, change/share)
		}
		if p.hold || q < s.qmax-auditPower {
			most = min(most, change/share)
		}
		smallest = min(smallest, share)
	}
	return max(off, (least-most)*smallest)
}

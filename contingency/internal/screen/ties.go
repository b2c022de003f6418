package screen

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency/internal/lanes"
)

// Regulators that a short line joins pull against each other in a sweep, so
// once all have let go, their common voltage barely moves. It is moved apart.

const (
	// A bond is strong from this share of the lesser Stiffness of its ends.
	strongBond = 0.3
	// A group is tied if moving as one leaves this share of its members' Stiffness.
	tiedShare = 0.1
	// A larger group seldom lets go as a whole.
	largestTie = 6
)

// tie is a group of regulators, with the rise of their summed output when all
// their voltages grow alike.
type tie struct {
	group
	stiffness float32
}

type group struct {
	members [largestTie]int
	size    int
}

type bond struct {
	a, b  int
	slope float32
}

// ties finds and keeps the tied groups, which may be nested.
type ties struct {
	list []tie

	bonds  []bond
	leader []int   // by regulator
	groups []group // by leader
}

// findTies merges regulators along their bonds, the strongest first.
func (in *intact) findTies() {
	t := &in.ties
	t.list, t.bonds, t.leader, t.groups = t.list[:0], t.bonds[:0], t.leader[:0], t.groups[:0]
	for a := range in.regulators {
		t.leader, t.groups = append(t.leader, a), append(t.groups, group{[largestTie]int{a}, 1})
		for _, c := range in.couplingsOf(a) {
			if b := in.regulator[c.At]; a < b &&
				-c.Slope > strongBond*min(in.regulators[a].Stiffness, in.regulators[b].Stiffness) {
				t.bonds = append(t.bonds, bond{a, b, c.Slope})
			}
		}
	}
	slices.SortFunc(t.bonds, func(x, y bond) int { return cmp.Compare(x.slope, y.slope) })
	for _, bond := range t.bonds {
		if merged := t.merge(t.leader[bond.a], t.leader[bond.b]); merged != nil {
			if together, apart := in.stiffnessOf(merged); together > 0 && together < tiedShare*apart {
				t.list = append(t.list, tie{*merged, together})
			}
		}
	}
}

func (t *ties) merge(a, b int) *group {
	into, from := &t.groups[a], &t.groups[b]
	if a == b || into.size+from.size > largestTie {
		return nil
	}
	for _, member := range from.members[:from.size] {
		t.leader[member], into.members[into.size] = a, member
		into.size++
	}
	return into
}

func (in *intact) stiffnessOf(g *group) (together, apart float32) {
	members := g.members[:g.size]
	for _, member := range members {
		apart += in.regulators[member].Stiffness
		for _, c := range in.couplingsOf(member) {
			if slices.Contains(members, in.regulator[c.At]) {
				together += c.Slope
			}
		}
	}
	return together, apart
}

func (in *intact) couplingsOf(regulator int) []lanes.Coupling {
	r := &in.regulators[regulator]
	return in.couplings[r.First:r.End]
}

// slide moves the voltages of each tie, in the lanes where all of it has let go.
func (s *Screen) slide() {
	for i := range s.ties.list {
		t := &s.ties.list[i]
		var move lanes.Vec
		for l := range s.busy {
			move[l] = s.commonMove(t, l)
		}
		if move != (lanes.Vec{}) {
			for _, member := range t.members[:t.size] {
				s.regulators[member].Push(&move, s.gap, s.couplings)
			}
		}
	}
}

// commonMove brings a tie's summed output to its limits, or stops where a
// member is back at its target.
func (s *Screen) commonMove(t *tie, l int) float32 {
	lack, lowest, highest := float32(0), float32(-math.MaxFloat32), float32(math.MaxFloat32)
	for _, member := range t.members[:t.size] {
		r := &s.regulators[member]
		rise, growth := -s.gap[r.At].B[l], r.Growth[l]+r.Move[l]
		switch holding := rise - r.Stiffness*growth; {
		case holding > r.High[l]:
			lack, highest = lack+r.High[l]-rise, min(highest, max(0, -growth))
		case holding < r.Low[l]:
			lack, lowest = lack+r.Low[l]-rise, max(lowest, min(0, -growth))
		default:
			return 0
		}
	}
	return min(max(lack/t.stiffness, lowest), highest)
}

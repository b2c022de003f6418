package study

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// Interface limits the sum of the active flows over some branches.
type Interface struct {
	Name    string
	Members []Crossing
	// Intact and AfterOutage are the least and the most of the sum. They are infinite where there is no limit.
	Intact, AfterOutage [2]float64
}

// Crossing counts the active power that enters a branch at From or, if Reversed, at To.
type Crossing struct {
	Branch   int
	Reversed bool
}

// Ends returns the ends of branches at which the interface is measured.
func (i *Interface) Ends() (ends []acflow.BranchEnd) {
	for _, member := range i.Members {
		ends = append(ends, acflow.BranchEnd{Branch: member.Branch, AtFrom: !member.Reversed})
	}
	return ends
}

func (b *builder) readInterfaces(v value) {
	for _, entry := range v.Items("a list of entries such as {name: north, branch: [3, -7], mw: 400}") {
		keys := entry.Mapping("name", "branch", "mw", "outage_mw")
		if !keys.Get("mw").Given() && !keys.Get("outage_mw").Given() {
			entry.Fail("the interface has no limit; give it mw, outage_mw or both")
		}
		name := strconv.Itoa(len(b.Interfaces) + 1)
		if keys.Get("name").Given() {
			name = keys.Get("name").Text()
		}
		if slices.ContainsFunc(b.Interfaces, func(other Interface) bool { return other.Name == name }) {
			entry.Fail("two interfaces have the name %.40q; rename one", name)
		}
		b.Interfaces = append(b.Interfaces, Interface{
			Name:    name,
			Members: b.readCrossings(keys.Need("branch")),
			Intact:  b.transferRange(keys.Get("mw")), AfterOutage: b.transferRange(keys.Get("outage_mw")),
		})
	}
}

// transferRange takes one limit for both directions, or the two ends of a range.
func (b *builder) transferRange(v value) [2]float64 {
	switch {
	case !v.Given():
		return [2]float64{math.Inf(-1), math.Inf(1)}
	case !v.Is(yaml.SequenceNode):
		most := b.perUnit(v.NonNegative())
		return [2]float64{-most, most}
	}
	least, most := v.Pair("[least, most]")
	if least.Number() > most.Number() {
		v.Fail("%g is above the upper end, %g; swap them", least.Number(), most.Number())
	}
	return [2]float64{b.perUnit(least.Number()), b.perUnit(most.Number())}
}

func (b *builder) readCrossings(v value) (members []Crossing) {
	items := []value{v}
	if v.Is(yaml.SequenceNode) {
		items = v.Items("")
	}
	for _, item := range items {
		for _, member := range b.crossingsOf(item) {
			if slices.ContainsFunc(members, func(m Crossing) bool { return m.Branch == member.Branch }) {
				item.Fail("branch %d is listed twice; remove one", member.Branch+1)
			}
			members = append(members, member)
		}
	}
	if members == nil {
		v.Fail("the list is empty; name the branches of the interface")
	}
	return members
}

// crossingsOf counts a branch from the bus that is named first, or else from its From bus.
// A minus sign turns that round.
func (b *builder) crossingsOf(item value) (members []Crossing) {
	minus := item.Is(yaml.ScalarNode) && strings.HasPrefix(item.Text(), "-")
	if minus {
		item = item.InFile(item.File(), &yaml.Node{Kind: yaml.ScalarNode, Value: item.Text()[1:], Line: item.Line()})
	}
	rows := b.branchRows(item)
	for i, k := range rows {
		star := b.Network.StarOf(k)
		if star != grid.NoBus && slices.ContainsFunc(rows[:i], func(other int) bool {
			return b.Network.StarOf(other) == star
		}) {
			item.Fail("this is a whole three-winding transformer, whose windings add up to its losses; name one winding, such as %s",
				cmp.Or(b.Network.Branches[rows[0]].ID, strconv.Itoa(rows[0]+1)))
		}
		to := b.Network.Branches[k].To
		backward := to >= 0 && b.Network.Buses[to].Number == b.firstBusOf(item)
		members = append(members, Crossing{k, minus != backward})
	}
	return members
}

// firstBusOf returns the number of the first bus, if an item names a branch by its ends.
func (b *builder) firstBusOf(item value) int {
	if item.Is(yaml.MappingNode) {
		return b.Network.Buses[b.bus(item.Mapping("from", "to", "circuit").Need("from"))].Number
	}
	if from, _, ok := spanOf(item); ok && !item.IsNumber() {
		return from
	}
	return 0
}

package study

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/grid"
)

const (
	// maxOutages is above the count of every branch and unit of the largest public case.
	maxOutages    = 200_000
	maxLoadMargin = 100 // percent
)

// elements reads the branches and the units that some keys name. A link is both its ends.
func (b *builder) elements(keys mapping) (branches, units []int) {
	units = slices.Concat(b.unitRows(keys.Get("gen")), b.unitsOfRole(keys.Get("storage"), Store, "storage"),
		b.unitsOfRole(keys.Get("link"), Converter, "link"))
	return b.branchRows(keys.Get("branch")), units
}

// unitsOfRole takes their numbers or names.
func (b *builder) unitsOfRole(v value, role Role, noun string) []int {
	return v.Indices("unit", func(item value) []int {
		found := where(len(b.Units), func(g int) bool {
			return b.Units[g].Role == role &&
				(item.Text() == strconv.Itoa(b.Units[g].Number) || sameName(b.Network.Units[g].Name, item.Text()) ||
					role == Converter && sameID(b.Network.Links[b.Units[g].Number-1].ID, item.Text()))
		})
		if found == nil {
			item.Fail("there is no %s %.40s in use", noun, item.Text())
		}
		return found
	})
}

func (b *builder) readOutages(listed, except, only value) {
	branches, units := b.elements(except.Mapping("branch", "gen", "storage", "link"))
	within := b.readScope(only.Mapping("min_kv", "area", "zone"))
	all := !listed.Given() && !b.most.contab.Given() || listed.Is(yaml.ScalarNode) && listed.Choice("all", "none") == 0
	switch {
	case all:
		b.addSingleOutages(within, branches, units)
		if only.Given() && len(b.Security.Outages) == 0 {
			only.Fail("this leaves no outage; widen it, or write \"contingencies: none\"")
		}
	case !listed.Given():
		b.addListedOutages(b.most.contab)
	case listed.Is(yaml.MappingNode):
		if file := fileOf(listed); hasExtension(file.Text(), ".con") {
			b.addContingencies(file)
		} else {
			b.addListedOutages(file)
		}
	case !listed.Is(yaml.ScalarNode):
		entries := listed.Items("")
		if len(entries) > maxOutages {
			listed.Fail("%d outages are past the limit of %d", len(entries), maxOutages)
			return
		}
		for _, entry := range entries {
			b.readOutage(entry)
		}
	}
	switch {
	case all && !listed.Given():
		note := map[bool]string{true: ", but for security.except"}[except.Given()]
		note += map[bool]string{true: ", within security.only"}[only.Given()]
		b.assume("outages: each branch and each unit in service, one at a time%s (%d)", note, len(b.Security.Outages))
	case listed.Given() && b.most.contab.Given():
		b.warn("most.contab has no effect, as security.contingencies is given")
	case !all && len(branches)+len(units) > 0:
		b.warn("security.except has no effect, as it applies only to \"contingencies: all\"")
	}
	if !all && only.Given() {
		b.warn("security.only has no effect, as it applies only to \"contingencies: all\"")
	}
	if count := len(b.Security.Outages); count > maxOutages {
		listed.Fail("%d outages are past the limit of %d", count, maxOutages)
	}
}

func (b *builder) addSingleOutages(within scope, exceptBranches, exceptUnits []int) {
	done := make([]bool, len(b.Network.Branches))
	for _, k := range b.withWindings(exceptBranches) {
		done[k] = true
	}
	for k, branch := range b.Network.Branches {
		if done[k] || !branch.InService || branch.Switch || !within.hasBranch(b.Network, k) {
			continue
		}
		b.addOutage(Outage{Branches: []int{k}, KeepIslands: b.keepIslands})
		for _, winding := range b.withWindings([]int{k}) {
			done[winding] = true
		}
	}
	for g, unit := range b.Units {
		if unit.Role <= Store && !slices.Contains(b.file.Held, g) && !slices.Contains(exceptUnits, g) &&
			within.hasUnit(b.Network, g) {
			b.addOutage(Outage{Units: []int{g}, KeepIslands: b.keepIslands})
		}
	}
	for _, link := range b.Links {
		reached := within.hasUnit(b.Network, link.Units[0]) || within.hasUnit(b.Network, link.Units[1])
		if reached && !slices.Contains(exceptUnits, link.Units[0]) {
			b.addOutage(Outage{Units: link.Units[:], KeepIslands: b.keepIslands})
		}
	}
}

func (b *builder) readOutage(entry value) {
	keys := entry.Mapping("branch", "gen", "storage", "link", "periods", "islands")
	outage := Outage{Periods: b.periods(keys.Get("periods"))}
	outage.Branches, outage.Units = b.elements(keys)
	if len(outage.Branches)+len(outage.Units) == 0 {
		entry.Fail("the outage loses nothing; name a branch or a gen")
	}
	outage.KeepIslands = keepsIslands(keys.Get("islands"), b.keepIslands)
	branches, units := b.addOutage(outage)
	b.warnOfIdle(fmt.Sprintf("%s, on line %d", entry.Field(), entry.Line()), branches, units)
}

func keepsIslands(v value, otherwise bool) bool {
	if v.Given() {
		return v.Choice("keep", "drop") == 0
	}
	return otherwise
}

// withWindings replaces each winding of a three-winding transformer by all of them.
func (b *builder) withWindings(branches []int) (all []int) {
	for _, k := range branches {
		star := b.Network.StarOf(k)
		if star == grid.NoBus || !b.Network.Branches[k].InService {
			all = append(all, k)
			continue
		}
		all = append(all, where(len(b.Network.Branches), func(other int) bool {
			branch := &b.Network.Branches[other]
			return branch.InService && (branch.From == star || branch.To == star) && !slices.Contains(all, other)
		})...)
	}
	return all
}

// addOutage leaves out, and returns, the elements that are out of service.
func (b *builder) addOutage(o Outage) (idleBranches, idleUnits []int) {
	split := func(rows []int, inService func(int) bool) (kept, idle []int) {
		seen := make(map[int]bool, len(rows))
		for _, row := range rows {
			if !inService(row) {
				idle = append(idle, row)
			} else if !seen[row] {
				kept, seen[row] = append(kept, row), true
			}
		}
		return kept, idle
	}
	o.Branches, idleBranches = split(b.withWindings(o.Branches), func(k int) bool {
		return b.Network.Branches[k].InService
	})
	o.Units, idleUnits = split(o.Units, func(g int) bool { return b.Network.Units[g].InService })
	if o.Name == "" && (b.labels != nil || slices.ContainsFunc(o.Units, func(g int) bool {
		return !b.Units[g].Role.IsGen()
	})) {
		o.Name = b.nameOutage(&o)
	}
	if len(o.Branches)+len(o.Units)+len(o.Loads) > 0 {
		b.Security.Outages = append(b.Security.Outages, o)
	}
	return idleBranches, idleUnits
}

// nameOutage names a link, and a three-winding transformer that has an identifier, only once.
func (b *builder) nameOutage(o *Outage) string {
	var parts []string
	for _, k := range o.Branches {
		name := b.labels.Name("branch", k+1)
		if star := b.Network.StarOf(k); star != grid.NoBus && b.Network.Buses[star].ID != "" {
			name = "branch " + b.labels["bus"][b.Network.Buses[star].Number]
		}
		parts = append(parts, name)
	}
	for _, g := range o.Units {
		parts = append(parts, b.labels.Rewrite(b.Units[g].String()))
	}
	return strings.Join(slices.Compact(parts), "+")
}

// addStressedOutages has each outage once more, with the margin's load.
func (b *builder) addStressedOutages(v value) {
	percent := optional(v, value.NonNegative, 0)
	if percent > maxLoadMargin {
		v.Fail("%g%% is past the limit of %d%%", percent, maxLoadMargin)
	}
	if percent == 0 {
		return
	}
	if len(b.Security.Outages) == 0 {
		b.warn("security.load_margin has no effect, as there is no outage")
	}
	for _, o := range b.Security.Outages {
		o.Name, o.MoreLoad = fmt.Sprintf("%s with %g%% more load", &o, percent), percent/100
		b.Security.Outages = append(b.Security.Outages, o)
	}
}

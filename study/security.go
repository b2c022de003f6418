package study

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/internal/input"
)

const (
	defaultVoltageMargin = 0.05
	defaultEasingPrice   = 100 // dollars for an MVA and an hour
)

func (b *builder) readSecurity(v value) {
	keys := v.Mapping("contingencies", "except", "voltage", "rating", "rating_factor", "voltage_control", "easing_price")
	b.readOutages(keys.Get("contingencies"), keys.Get("except"))
	b.readVoltageLimits(keys.Get("voltage"))
	b.readRatings(keys.Get("rating"), keys.Get("rating_factor"))
	if control := keys.Get("voltage_control"); control.Given() {
		b.Security.VoltageControl = []VoltageControl{Limit, Hold}[control.Choice("limit", "hold")]
	}
	b.Security.EasingPrice = defaultEasingPrice * b.Network.BaseMVA
	if price := keys.Get("easing_price"); price.Given() {
		b.Security.EasingPrice = price.NonNegative() * b.Network.BaseMVA
	}
	if len(b.Security.Outages) > 0 {
		b.assumeSecurityDefaults(keys)
	}
}

func (b *builder) assumeSecurityDefaults(keys mapping) {
	var parts []string
	for _, fallback := range [][2]string{
		{"voltage", fmt.Sprintf("voltage limits %g p.u. wider", defaultVoltageMargin)},
		{"rating", "rating C (else B, else A)"},
		{"voltage_control", "units hold voltage up to their reactive limits"},
	} {
		if !keys.Get(fallback[0]).Given() {
			parts = append(parts, fallback[1])
		}
	}
	if len(parts) > 0 {
		b.assume("after an outage: %s", strings.Join(parts, "; "))
	}
	if !keys.Get("easing_price").Given() {
		b.assume("a violation that cannot be avoided is eased at up to $%d for each MVA and hour", defaultEasingPrice)
	}
}

func (b *builder) readOutages(listed, except value) {
	exceptions := except.Mapping("branch", "gen")
	branches, units := b.branchRows(exceptions.Get("branch")), b.unitRows(exceptions.Get("gen"))
	switch {
	case !listed.Given():
		b.addSingleOutages(branches, units)
		b.assume("outages: each branch and each unit in service, one at a time%s (%d)", exceptedNote(except), len(b.Security.Outages))
		return
	case listed.Is(yaml.ScalarNode):
		if listed.Choice("all", "none") == 0 {
			b.addSingleOutages(branches, units)
			return
		}
	default:
		for _, entry := range listed.Items("all, none or a list of entries such as {branch: 3}") {
			b.addOutage(entry)
		}
	}
	if len(branches)+len(units) > 0 {
		b.warn("security.except has no effect, as it applies only to \"contingencies: all\"")
	}
}

func exceptedNote(except value) string {
	if except.Given() {
		return ", but for security.except"
	}
	return ""
}

func (b *builder) addSingleOutages(exceptBranches, exceptUnits []int) {
	slices.Sort(exceptBranches)
	slices.Sort(exceptUnits)
	for k := range b.Network.Branches {
		if _, excepted := slices.BinarySearch(exceptBranches, k); !excepted && b.Network.Branches[k].InService {
			b.Security.Outages = append(b.Security.Outages, Outage{Branches: []int{k}})
		}
	}
	for g := range b.Network.Units {
		if _, excepted := slices.BinarySearch(exceptUnits, g); !excepted && b.Network.Units[g].InService {
			b.Security.Outages = append(b.Security.Outages, Outage{Units: []int{g}})
		}
	}
}

func (b *builder) addOutage(entry value) {
	keys := entry.Mapping("branch", "gen", "periods", "islands")
	outage := Outage{
		Branches: b.branchRows(keys.Get("branch")),
		Units:    b.unitRows(keys.Get("gen")),
		Periods:  keys.Get("periods").Indices("period", len(b.Periods)),
	}
	if islands := keys.Get("islands"); islands.Given() {
		outage.KeepIslands = islands.Choice("keep", "drop") == 0
	}
	if len(outage.Branches)+len(outage.Units) == 0 {
		entry.Fail("the outage loses nothing; name a branch or a gen")
	}
	if periods := keys.Get("periods"); periods.Given() && len(outage.Periods) == 0 {
		periods.Fail("the list is empty; name the periods, or remove the key for all of them")
	}
	outage.Branches = b.keepInService(entry, "branch", outage.Branches, func(k int) bool { return b.Network.Branches[k].InService })
	outage.Units = b.keepInService(entry, "gen", outage.Units, func(g int) bool { return b.Network.Units[g].InService })
	if len(outage.Branches)+len(outage.Units) > 0 {
		b.Security.Outages = append(b.Security.Outages, outage)
	}
}

// keepInService only warns, so that one list of outages serves cases that have
// different equipment switched off.
func (b *builder) keepInService(entry value, noun string, rows []int, inService func(int) bool) []int {
	var kept, dropped []int
	for _, row := range rows {
		if inService(row) {
			kept = append(kept, row)
		} else {
			dropped = append(dropped, row+1)
		}
	}
	if dropped != nil {
		b.warn("%s, on line %d: %s cannot be lost, being out of service already", entry.Field(), entry.Line(), input.List(noun, dropped))
	}
	return kept
}

func (b *builder) readVoltageLimits(v value) {
	s, buses := &b.Security, b.Network.Buses
	if v.Given() {
		low, high := perUnitRange(v.Pair("[low, high]"))
		s.Vmin, s.Vmax = slices.Repeat([]float64{low}, len(buses)), slices.Repeat([]float64{high}, len(buses))
		return
	}
	for i := range buses {
		s.Vmin = append(s.Vmin, buses[i].Vmin-defaultVoltageMargin)
		s.Vmax = append(s.Vmax, buses[i].Vmax+defaultVoltageMargin)
	}
}

func (b *builder) readRatings(columnValue, factorValue value) {
	columns := []string{"A", "B", "C"}
	column, factor := len(columns)-1, 1.0
	if columnValue.Given() {
		column = columnValue.Choice(columns...)
	}
	if factorValue.Given() {
		factor = factorValue.Positive()
	}
	b.Security.Rating = make([]float64, len(b.Network.Branches))
	for k := range b.Network.Branches {
		for _, rating := range b.Network.Branches[k].Ratings[:column+1] {
			if rating > 0 {
				b.Security.Rating[k] = factor * rating
			}
		}
	}
}

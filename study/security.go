package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/grid"
)

const (
	defaultVoltageMargin = 0.05
	defaultEasingPrice   = 100 // dollars for an MVA and an hour
)

func (b *builder) readSecurity(v value) {
	keys := v.Mapping("contingencies", "except", "voltage", "rating", "rating_factor", "voltage_control", "easing_price",
		"corrective", "responding", "load_margin", "islands", "monitor", "only", "subsystems", "voltage_change")
	b.keepIslands = keepsIslands(keys.Get("islands"), false)
	b.readSubsystems(keys.Get("subsystems"))
	b.readOutages(keys.Get("contingencies"), keys.Get("except"), keys.Get("only"))
	b.readVoltageLimits(keys.Get("voltage"))
	b.readVoltageChange(keys.Get("voltage_change"))
	b.readRatings(keys.Get("rating"), keys.Get("rating_factor"))
	b.readMonitor(keys.Get("monitor"))
	b.warnOfNoRatings()
	if control := keys.Get("voltage_control"); control.Given() {
		b.Security.VoltageControl = []VoltageControl{Limit, Hold}[control.Choice("limit", "hold")]
	}
	b.Security.EasingPrice = defaultEasingPrice * b.Network.BaseMVA
	if price := keys.Get("easing_price"); price.Given() {
		b.Security.EasingPrice = price.NonNegative() * b.Network.BaseMVA
	}
	b.readResponse(keys.Get("corrective"), keys.Get("responding"))
	b.addStressedOutages(keys.Get("load_margin"))
	if len(b.Security.Outages) > 0 {
		b.assumeSecurityDefaults(keys)
	}
}

func (b *builder) readResponse(corrective, responding value) {
	b.Security.Corrective = corrective.Given() && corrective.Flag()
	if b.Security.Corrective {
		b.assume("corrections: a unit with no ramp_10 moves by RAMP_10, else by a sixth of its hourly ramp, else freely")
	}
	if !responding.Given() {
		return
	}
	rows := b.unitRows(responding.Mapping("gen").Need("gen"))
	if len(rows) == 0 {
		responding.Fail("the list is empty; some unit must make up the imbalance after an outage")
	}
	for g := range b.gens() {
		b.editUnit(g, func(u *grid.Unit) { u.Steady = !slices.Contains(rows, g) })
	}
}

func (b *builder) assumeSecurityDefaults(keys mapping) {
	var parts []string
	voltages := fmt.Sprintf("voltage limits %g p.u. wider", defaultVoltageMargin)
	if slices.ContainsFunc(b.Network.Buses, func(bus grid.Bus) bool { return bus.OutageVmin+bus.OutageVmax > 0 }) {
		voltages = "the case's emergency voltage limits"
	}
	for _, fallback := range [][2]string{
		{"voltage", voltages},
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

func (b *builder) readVoltageLimits(v value) {
	s, buses := &b.Security, b.Network.Buses
	b.limitRules.fixedVoltage = v.Given()
	if v.Given() {
		low, high := perUnitRange(v.Pair("[low, high]"))
		s.Vmin, s.Vmax = slices.Repeat([]float64{low}, len(buses)), slices.Repeat([]float64{high}, len(buses))
	} else {
		for i := range buses {
			low, high := outageBand(&buses[i])
			s.Vmin, s.Vmax = append(s.Vmin, low), append(s.Vmax, high)
		}
	}
	for i := range buses {
		if buses[i].Star { // no meter can reach it
			s.Vmin[i], s.Vmax[i] = 0, openVmax
		}
	}
}

// outageBand returns a bus's voltage limits after an outage, where the study gives none.
func outageBand(bus *grid.Bus) (low, high float64) {
	return cmp.Or(bus.OutageVmin, bus.Vmin-defaultVoltageMargin), cmp.Or(bus.OutageVmax, bus.Vmax+defaultVoltageMargin)
}

// readVoltageChange takes one limit for both ways, or those for a drop and for a rise.
func (b *builder) readVoltageChange(v value) {
	if !v.Given() {
		return
	}
	drop, rise := v, v
	if v.Is(yaml.SequenceNode) {
		drop, rise = v.Pair("[drop, rise]")
	}
	byBus := func(limit value) []float64 {
		if limit.Positive() >= 1 {
			limit.Fail("%g is too much; write it in per unit, such as 0.05", limit.Number())
		}
		limits := slices.Repeat([]float64{limit.Number()}, len(b.Network.Buses))
		for _, star := range where(len(limits), func(i int) bool { return b.Network.Buses[i].Star }) {
			limits[star] = 0
		}
		return limits
	}
	b.Security.MaxDrop, b.Security.MaxRise = byBus(drop), byBus(rise)
}

func (b *builder) readRatings(columnValue, factorValue value) {
	columns := []string{"A", "B", "C"}
	rules := &b.limitRules
	rules.column, rules.factor = len(columns)-1, 1
	if columnValue.Given() {
		rules.column = columnValue.Choice(columns...)
	}
	if factorValue.Given() {
		rules.factor = factorValue.Positive()
	}
	b.Security.Rating = make([]float64, len(b.Network.Branches))
	for k := range b.Network.Branches {
		b.Security.Rating[k] = rules.rating(&b.Network.Branches[k])
	}
}

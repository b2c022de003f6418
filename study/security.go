package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

const (
	defaultVoltageMargin = 0.05
	defaultEasingPrice   = 100 // dollars for an MVA and an hour
)

func (b *builder) readSecurity(v value) {
	keys := v.Mapping("contingencies", "except", "voltage", "rating", "rating_factor", "voltage_control", "easing_price",
		"corrective", "responding", "load_margin", "islands", "monitor", "only")
	b.keepIslands = keepsIslands(keys.Get("islands"), false)
	b.readOutages(keys.Get("contingencies"), keys.Get("except"), keys.Get("only"))
	b.readVoltageLimits(keys.Get("voltage"))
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
	if b.Security.Corrective = corrective.Given() && corrective.Flag(); b.Security.Corrective {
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

func (b *builder) readVoltageLimits(v value) {
	s, buses := &b.Security, b.Network.Buses
	if b.limitRules.fixedVoltage = v.Given(); v.Given() {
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

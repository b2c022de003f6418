package table

import (
	"cmp"
	"regexp"
	"strings"
)

var (
	// powerUnit takes no unit after a slash, which is that of a price.
	powerUnit = regexp.MustCompile(`(?:^|[ (\[_])([kmg])w(h?)(?:$|[ )\]_])`)
	perMinute = regexp.MustCompile(`(?:/ ?|per[ _])min`)
)

// ToMW returns the unit of power or energy in a column's heading, and the factor that makes MW of it at a step of
// some minutes. It is 1 if the heading names none.
func (t *Table) ToMW(column, minutes int) (unit string, factor float64) {
	parts := powerUnit.FindStringSubmatch(strings.ToLower(t.written[column]))
	if parts == nil {
		return "", 1
	}
	unit = map[string]string{"k": "kW", "m": "MW", "g": "GW"}[parts[1]] + parts[2]
	factor = map[string]float64{"k": 1e-3, "m": 1, "g": 1e3}[parts[1]]
	if parts[2] != "" {
		factor *= 60 / float64(cmp.Or(minutes, 60))
	}
	return unit, factor
}

// IsPerMinute tells whether a column's heading has a unit such as MW/min.
func (t *Table) IsPerMinute(column int) bool {
	return perMinute.MatchString(strings.ToLower(t.written[column]))
}

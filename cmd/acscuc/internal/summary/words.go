package summary

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// english groups the digits of large numbers.
var english = message.NewPrinter(language.English)

// Dollars shows cents only under $10,000.
func Dollars(amount float64) string {
	if amount < 0 {
		return "-" + Dollars(-amount)
	}
	if amount < 1e4 {
		return Cents(amount)
	}
	return english.Sprintf("$%.0f", amount)
}

// Cents writes an amount in full.
func Cents(amount float64) string { return english.Sprintf("$%.2f", amount) }

// Percent writes a fraction to three decimals.
func Percent(fraction float64) string {
	return strings.Replace(fmt.Sprintf("%.3f%%", 100*fraction), "-0.000%", "0.000%", 1)
}

// OrDash formats a value that may be unknown.
func OrDash(value *float64, format func(float64) string) string {
	if value == nil || math.IsNaN(*value) || math.IsInf(*value, 0) {
		return "-"
	}
	return format(*value)
}

// Count writes a number with its noun.
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return english.Sprintf("%d %s", n, many)
}

// PeriodList writes periods in any order as "periods 1-3, 7".
func PeriodList(periods []int) string {
	periods = slices.Compact(slices.Sorted(slices.Values(periods)))
	if len(periods) == 1 {
		if periods[0] == 0 {
			return "the whole day"
		}
		return "period " + strconv.Itoa(periods[0])
	}
	var spans []string
	for len(periods) > 0 {
		n := 1
		for n < len(periods) && periods[n] == periods[0]+n {
			n++
		}
		span := strconv.Itoa(periods[0])
		if n > 1 {
			span += "-" + strconv.Itoa(periods[n-1])
		}
		spans, periods = append(spans, span), periods[n:]
	}
	return "periods " + strings.Join(spans, ", ")
}

package study

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxMagnitude keeps numbers exact as integers, and finite in sums and products.
const maxMagnitude = 1e15

// scalar returns the value as it is written.
func (v value) scalar(wanted string) string {
	if !v.is(yaml.ScalarNode) || v.isBlank() {
		v.failKind(wanted)
		return ""
	}
	return strings.TrimSpace(v.node.Value)
}

func (v value) text() string { return v.scalar("some text") }

func (v value) number() float64 {
	const wanted = "a finite number such as 12.5, with no unit"
	x, err := strconv.ParseFloat(v.scalar(wanted), 64)
	if err != nil || math.IsNaN(x) || math.Abs(x) > maxMagnitude {
		v.failKind(wanted)
		return 0
	}
	return x
}

func (v value) nonNegative() float64 {
	x := v.number()
	if x < 0 {
		v.fail("%g is negative; write 0 or more", x)
	}
	return x
}

func (v value) positive() float64 {
	x := v.number()
	if x <= 0 {
		v.fail("%g is too low; write a number above 0", x)
	}
	return x
}

// limit is nonNegative, or YAML's .inf for no limit.
func (v value) limit() float64 {
	if v.is(yaml.ScalarNode) && strings.EqualFold(strings.TrimLeft(v.node.Value, "+."), "inf") {
		return math.Inf(1)
	}
	return v.nonNegative()
}

func (v value) whole() int {
	x := v.number()
	if x != math.Trunc(x) {
		v.fail("%g is not a whole number", x)
	}
	return int(x)
}

// flag also takes the older YAML spellings, which people still write.
func (v value) flag() bool {
	const wanted = "true or false"
	switch strings.ToLower(v.scalar(wanted)) {
	case "true", "yes", "on", "1":
		return true
	case "false", "no", "off", "0":
	default:
		v.failKind(wanted)
	}
	return false
}

// choice returns the position of the value among the options, in any letter case.
func (v value) choice(options ...string) int {
	wanted := "one of " + strings.Join(options, ", ")
	text := v.scalar(wanted)
	i := slices.IndexFunc(options, func(option string) bool { return strings.EqualFold(option, text) })
	if i < 0 {
		v.failKind(wanted)
	}
	return max(i, 0)
}

// indices reads a number or a list of numbers from 1 to count, and returns the
// valid ones counted from 0.
func (v value) indices(noun string, count int) []int {
	items := []value{v}
	if !v.is(yaml.ScalarNode) {
		items = v.items("a number or a list of numbers")
	}
	var indices []int
	listed := map[int]bool{}
	for _, item := range items {
		switch n := item.whole(); {
		case n < 1 || n > count:
			item.fail("there is no %s %d; they count from 1 to %d", noun, n, count)
		case listed[n]:
			item.fail("%s %d is listed twice; remove one", noun, n)
		default:
			listed[n] = true
			indices = append(indices, n-1)
		}
	}
	return indices
}

// pair reads a list of exactly two values.
func (v value) pair(wanted string) (first, second value) {
	items := v.items(wanted)
	if len(items) != 2 {
		v.fail("expected the two values %s, not %d", wanted, len(items))
		return v, v
	}
	return items[0], items[1]
}

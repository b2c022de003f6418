package yamldoc

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// MaxMagnitude keeps numbers exact as integers, and finite in sums and products.
const MaxMagnitude = 1e15

// scalar returns the value as it is written.
func (v Value) scalar(wanted string) string {
	if !v.Is(yaml.ScalarNode) || v.isBlank() {
		v.FailKind(wanted)
		return ""
	}
	return strings.TrimSpace(v.node.Value)
}

// Text returns the value as it is written.
func (v Value) Text() string { return v.scalar("some text") }

// Number reads a finite number.
func (v Value) Number() float64 {
	const wanted = "a finite number such as 12.5, with no unit"
	x, err := strconv.ParseFloat(v.scalar(wanted), 64)
	if err != nil || math.IsNaN(x) || math.Abs(x) > MaxMagnitude {
		v.FailKind(wanted)
		return 0
	}
	return x
}

// NonNegative reads a number of 0 or more.
func (v Value) NonNegative() float64 {
	x := v.Number()
	if x < 0 {
		v.Fail("%g is negative; write 0 or more", x)
	}
	return x
}

// Positive reads a number above 0.
func (v Value) Positive() float64 {
	x := v.Number()
	if x <= 0 {
		v.Fail("%g is too low; write a number above 0", x)
	}
	return x
}

// Limit is NonNegative, or YAML's .inf for no limit.
func (v Value) Limit() float64 {
	if v.Is(yaml.ScalarNode) && strings.EqualFold(strings.TrimLeft(v.node.Value, "+."), "inf") {
		return math.Inf(1)
	}
	return v.NonNegative()
}

// Whole reads a whole number.
func (v Value) Whole() int {
	x := v.Number()
	if x != math.Trunc(x) {
		v.Fail("%g is not a whole number", x)
	}
	return int(x)
}

// Flag also takes the older YAML spellings, which people still write.
func (v Value) Flag() bool {
	const wanted = "true or false"
	switch strings.ToLower(v.scalar(wanted)) {
	case "true", "yes", "on", "1":
		return true
	case "false", "no", "off", "0":
	default:
		v.FailKind(wanted)
	}
	return false
}

// Choice returns the position of the value among the options, in any letter case.
func (v Value) Choice(options ...string) int {
	wanted := "one of " + strings.Join(options, ", ")
	text := v.scalar(wanted)
	i := slices.IndexFunc(options, func(option string) bool { return strings.EqualFold(option, text) })
	if i < 0 {
		v.FailKind(wanted)
	}
	return max(i, 0)
}

// IsNumber tells whether Number would read the value.
func (v Value) IsNumber() bool {
	if !v.Is(yaml.ScalarNode) {
		return false
	}
	_, err := strconv.ParseFloat(strings.TrimSpace(v.node.Value), 64)
	return err == nil
}

// Index reads a number from 1 to count, and returns it counted from 0, or nothing.
func (v Value) Index(noun string, count int) []int {
	n := v.Whole()
	if n < 1 || n > count {
		v.Fail("there is no %s %d; they count from 1 to %d", noun, n, count)
		return nil
	}
	return []int{n - 1}
}

// Indices joins what resolve makes of the value, or of each in a list.
func (v Value) Indices(noun string, resolve func(item Value) []int) (indices []int) {
	items := []Value{v}
	if !v.Given() || v.Is(yaml.SequenceNode) {
		items = v.Items("")
	}
	listed := map[int]bool{}
	for _, item := range items {
		for _, i := range resolve(item) {
			if listed[i] {
				item.Fail("%s %d is listed twice; remove one", noun, i+1)
			}
			listed[i], indices = true, append(indices, i)
		}
	}
	return indices
}

// Pair reads a list of exactly two values.
func (v Value) Pair(wanted string) (first, second Value) {
	items := v.Items(wanted)
	if len(items) != 2 {
		v.Fail("expected the two values %s, not %d", wanted, len(items))
		return v, v
	}
	return items[0], items[1]
}

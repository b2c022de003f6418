package grid

import (
	"math"
	"slices"
)

// Shunt is a reactor (B < 0) or a capacitor (B > 0) that can be switched.
type Shunt struct {
	Bus int
	B   float64 // of one step
	// Steps is the size of a bank; 0 stands for 1.
	Steps int
	// MaxMoves bounds its changes in a day, unless it is nil.
	MaxMoves *int
	// InitialSetting, unless nil, is the steps that are on before the first period.
	InitialSetting *float64
	// Ladder is nil unless the steps differ in size.
	Ladder *Ladder
}

// Ladder is the steps of a bank, which go on in order.
type Ladder struct {
	// Levels rise from 0. They are the susceptance, in multiples of B, with no step on, with one, and so on.
	Levels []float64
}

// NewBank returns a shunt whose steps go on in order. Their susceptances must have one sign.
func NewBank(bus int, steps []float64) Shunt {
	bank := Shunt{Bus: bus, B: steps[0], Steps: len(steps)}
	if slices.Min(steps) == slices.Max(steps) {
		return bank
	}
	levels := []float64{0}
	for i, step := range steps {
		levels = append(levels, levels[i]+step/bank.B)
	}
	bank.Ladder = &Ladder{levels}
	return bank
}

// Most returns the number of steps that can be on.
func (s *Shunt) Most() float64 { return float64(max(1, s.Steps)) }

// Level returns the susceptance, in multiples of B, with some steps on. They need not be whole.
func (s *Shunt) Level(on float64) float64 { return s.Ladder.At(on) }

// At is a Shunt's Level. A nil Ladder has steps of 1.
func (l *Ladder) At(on float64) float64 {
	if l == nil {
		return on
	}
	levels := l.Levels
	below := min(max(int(on), 0), len(levels)-2)
	return levels[below] + (on-float64(below))*(levels[below+1]-levels[below])
}

// StepsAt is the inverse of At.
func (l *Ladder) StepsAt(level float64) float64 {
	if l == nil {
		return level
	}
	levels := l.Levels
	next, _ := slices.BinarySearch(levels, level)
	below := min(max(next-1, 0), len(levels)-2)
	return float64(below) + (level-levels[below])/(levels[below+1]-levels[below])
}

// Tap is the range of a transformer's setting: its ratio, or if Shifts its phase shift.
type Tap struct {
	Branch   int
	Min, Max float64
	Shifts   bool
	// Step, if positive, allows only Min plus a whole number of steps.
	Step float64
	// MaxMoves bounds its changes in a day, unless it is nil.
	MaxMoves *int
	// InitialSetting, unless nil, is its setting before the first period.
	InitialSetting *float64
}

// Control turns a setting into the variable that flows are most nearly linear in:
// the inverse of a ratio, or the shift itself. It also turns that back.
func (t *Tap) Control(setting float64) float64 {
	if t.Shifts {
		return setting
	}
	return 1 / setting
}

// Own returns the setting that a branch has.
func (t *Tap) Own(b *Branch) float64 {
	if t.Shifts {
		return b.Shift
	}
	return b.Ratio
}

// Apply gives a branch a setting.
func (t *Tap) Apply(b *Branch, setting float64) {
	if t.Shifts {
		b.Shift = setting
	} else {
		b.Ratio = setting
	}
	if t.Corrects(b) {
		b.R, b.X = b.Correction.At(setting)
	}
}

// Corrects tells whether the tap changes the impedance of its branch.
func (t *Tap) Corrects(b *Branch) bool { return b.Correction != nil && b.Correction.Shifts == t.Shifts }

// Steps counts the steps from Min to the highest setting, which needs a Step.
func (t *Tap) Steps() float64 {
	const rounding = 1e-6
	return math.Floor((t.Max-t.Min)/t.Step + rounding)
}

// Link is an HVDC line. Of the power that it draws at From, which may be negative, it
// gives all but FixedLoss and a share of LossRate at To.
type Link struct {
	Ends                [2]LinkEnd // From and To
	InService           bool
	Pmin, Pmax          float64 // drawn at From
	FixedLoss, LossRate float64
	ID                  string
}

// LinkEnd is a converter, with the reactive power that it can inject.
type LinkEnd struct {
	Bus        int
	Qmin, Qmax float64
}

// Delivered returns what the link gives at To when it draws p at From.
func (l *Link) Delivered(p float64) float64 { return p - l.FixedLoss - l.LossRate*p }

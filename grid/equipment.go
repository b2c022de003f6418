package grid

import (
	"cmp"
	"slices"
)

// SwitchReactance stands for no impedance at all, in per unit. It is the X of a closed switch and of a
// zero-impedance line, whose flow is then known and which can open. On 100 MVA, 1,000 MVAr drop 1e-5 p.u. across it.
const SwitchReactance = 0x1p-20

// Joins tells whether a branch makes its two buses one node.
func (b *Branch) Joins() bool {
	return b.InService && b.R == 0 && b.X == SwitchReactance && b.Ratio == 1 && b.Shift == 0
}

// HasPlainRatings tells whether the Ratings bound the apparent power alike at both ends.
func (b *Branch) HasPlainRatings() bool { return !b.ByCurrent && b.Leeway == [2]float64{} }

// Allowance returns the apparent power that an end, 0 for From or 1 for To, may carry
// at a voltage for each per unit of rating.
func (b *Branch) Allowance(end int, vm float64) float64 {
	if b.ByCurrent {
		return (1 + b.Leeway[end]) * vm
	}
	return 1 + b.Leeway[end]
}

// ReactiveScale returns the factor on a unit's reactive limits when its bus is at a voltage.
func (u *Unit) ReactiveScale(vm float64) float64 {
	if u.Compensator {
		return vm * vm
	}
	return 1
}

// Correction is how the impedance of a transformer varies with its ratio, or if Shifts with its phase shift.
type Correction struct {
	Shifts bool
	// Points rise by Setting. The impedance is linear between them, and constant beyond.
	Points []ImpedanceAt
}

// ImpedanceAt is a transformer's impedance at one setting.
type ImpedanceAt struct {
	Setting, R, X float64
}

// At returns the impedance at a setting.
func (c *Correction) At(setting float64) (r, x float64) {
	next, _ := slices.BinarySearchFunc(c.Points, setting, func(p ImpedanceAt, setting float64) int {
		return cmp.Compare(p.Setting, setting)
	})
	a, b := c.Points[max(next-1, 0)], c.Points[min(next, len(c.Points)-1)]
	if a == b {
		return a.R, a.X
	}
	along := (setting - a.Setting) / (b.Setting - a.Setting)
	return a.R + along*(b.R-a.R), a.X + along*(b.X-a.X)
}

// LoadMix holds the shares of a load at 1 p.u. that go with the voltage, as a constant current does, and
// with its square, as a constant admittance does. The rest is constant power.
type LoadMix struct {
	CurrentP, CurrentQ       float64
	AdmittanceP, AdmittanceQ float64
}

// Parts splits a load at 1 p.u. At the voltage v it draws power + current·v + admittance·v².
func (m LoadMix) Parts(pd, qd float64) (power, current, admittance complex128) {
	current, admittance = complex(m.CurrentP*pd, m.CurrentQ*qd), complex(m.AdmittanceP*pd, m.AdmittanceQ*qd)
	return complex(pd, qd) - current - admittance, current, admittance
}

// At returns what a load draws at a voltage.
func (m LoadMix) At(pd, qd, vm float64) complex128 {
	power, current, admittance := m.Parts(pd, qd)
	return power + complex(vm, 0)*current + complex(vm*vm, 0)*admittance
}

// SetLoad is the inverse of Parts. Where the parts of P, or of Q, cancel at 1 p.u., they have no shares: that
// load is then 0 at any voltage, and the answer is false.
func (b *Bus) SetLoad(power, current, admittance complex128) (exact bool) {
	exact = true
	share := func(part, whole float64) float64 {
		if whole == 0 {
			exact = exact && part == 0
			return 0
		}
		return part / whole
	}
	b.Pd, b.Qd = real(power+current+admittance), imag(power+current+admittance)
	b.Mix = LoadMix{
		CurrentP: share(real(current), b.Pd), CurrentQ: share(imag(current), b.Qd),
		AdmittanceP: share(real(admittance), b.Pd), AdmittanceQ: share(imag(admittance), b.Qd),
	}
	return exact
}

// StarOf returns the Star bus of a branch that is a winding of a three-winding transformer, and else NoBus.
func (n *Network) StarOf(branch int) int {
	for _, bus := range [...]int{n.Branches[branch].To, n.Branches[branch].From} {
		if bus != NoBus && n.Buses[bus].Star {
			return bus
		}
	}
	return NoBus
}

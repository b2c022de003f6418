package acflow

import (
	"math/cmplx"

	"github.com/acscuc/acscuc/grid"
)

// BranchEnd is one end of a branch.
type BranchEnd struct {
	Branch int
	AtFrom bool
}

// flowTerm is the part that one end's power has in a quantity: its component along a direction, over a size.
type flowTerm struct {
	BranchEnd
	direction complex128
	size      float64
}

func (t *flowTerm) of(change complex128) float64 {
	return real(change*cmplx.Conj(t.direction)) / t.size
}

// DifferentiateLoading sets s for the apparent power at one end of branch k, over that end's Allowance.
func (f *Flow) DifferentiateLoading(k int, atFrom bool, s *Sensitivity) {
	f.differentiatePower(BranchEnd{k, atFrom}, 1, s)
}

// DifferentiateSway sets s for the part of that end's power that is at right
// angles to what flows now. The apparent power rises with its square.
func (f *Flow) DifferentiateSway(k int, atFrom bool, s *Sensitivity) {
	f.differentiatePower(BranchEnd{k, atFrom}, 1i, s)
}

func (f *Flow) differentiatePower(at BranchEnd, turn complex128, s *Sensitivity) {
	branch := &f.layout.net.Branches[at.Branch]
	end, near, _ := f.endOf(at)
	side, power := 1, turn*(end.own+end.mutual)
	if at.AtFrom {
		side = 0
	}
	term := flowTerm{at, power, max(cmplx.Abs(power), tolerance) * branch.Allowance(side, f.Vm[near])}
	clear(f.gradient)
	f.addTerm(&term)
	if branch.ByCurrent {
		f.gradient[f.layout.pattern.Position[near]].B -= term.of(end.own + end.mutual)
	}
	f.adjoint(Dead, s)
	s.terms = append(s.terms, term)
}

// DifferentiateTransfer sets s for the sum of the active power that enters some ends.
func (f *Flow) DifferentiateTransfer(ends []BranchEnd, s *Sensitivity) {
	var terms []flowTerm
	clear(f.gradient)
	for _, at := range ends {
		if branch := &f.layout.net.Branches[at.Branch]; branch.InService && f.Buses[branch.From].Island != Dead {
			terms = append(terms, flowTerm{at, 1, 1})
			f.addTerm(&terms[len(terms)-1])
		}
	}
	f.adjoint(Dead, s)
	s.terms = append(s.terms, terms...)
}

func (f *Flow) addTerm(t *flowTerm) {
	end, near, far := f.endOf(t.BranchEnd)
	byAngle, position := t.of(1i*end.mutual), f.layout.pattern.Position
	f.gradient[position[near]].Subtract(pair{A: -byAngle, B: -t.of(2*end.own + end.mutual)})
	f.gradient[position[far]].Subtract(pair{A: byAngle, B: -t.of(end.mutual)})
}

// ByTap returns the change of s's quantity with the Control of a tap that is at some
// setting. The branch feels it as a rise of its From voltage, or a fall of its angle.
func (f *Flow) ByTap(tap *grid.Tap, setting float64, s *Sensitivity) float64 {
	branch := &f.layout.net.Branches[tap.Branch]
	if !branch.InService || f.branches[tap.Branch] == (Admittance{}) {
		return 0
	}
	from, to := f.branchEnds(tap.Branch)
	var slope float64
	if tap.Shifts {
		slope = s.byBranch(branch, tap.Branch, -1i*from.mutual, 1i*to.mutual)
	} else {
		vm := f.Vm[branch.From]
		tapped := from.own - complex(vm*vm, 0)*cmplx.Conj(branch.EndShunts[0])
		slope = setting * s.byBranch(branch, tap.Branch, 2*tapped+from.mutual, to.mutual)
	}
	if tap.Corrects(branch) {
		y := correctionSlope(tap, setting, *branch)
		atFrom, atTo := y.Power(f.V[branch.From], f.V[branch.To])
		slope += s.byBranch(branch, tap.Branch, atFrom, atTo)
	}
	return slope
}

// byBranch returns the change of the quantity when, at the same voltages, more power enters the ends of branch k.
func (s *Sensitivity) byBranch(branch *grid.Branch, k int, from, to complex128) (direct float64) {
	for i := range s.terms {
		switch t := &s.terms[i]; {
		case t.Branch != k:
		case t.AtFrom:
			direct += t.of(from)
		default:
			direct += t.of(to)
		}
	}
	drawn := func(bus int, power complex128) float64 {
		return s.P[bus]*real(power) + s.Q[bus]*imag(power)
	}
	return direct - drawn(branch.From, from) - drawn(branch.To, to)
}

// correctionSlope returns how a tap's Control changes an admittance by way of the impedance alone.
// At a corner of the table that is the mean of its two sides.
func correctionSlope(tap *grid.Tap, setting float64, branch grid.Branch) Admittance {
	const step = 1e-6
	series := func(control float64) complex128 {
		r, x := branch.Correction.At(tap.Control(control))
		return 1 / complex(r, x)
	}
	tap.Apply(&branch, setting)
	control := tap.Control(setting)
	return piSection((series(control+step)-series(control-step))/(2*step), 0, branch.Ratio, branch.Shift)
}

// endPower is the power into one end of a branch: the part that goes with the
// square of its own voltage, and the part that goes with both voltages.
type endPower struct {
	own, mutual complex128
}

func (f *Flow) branchEnds(k int) (from, to endPower) {
	y, branch := &f.branches[k], &f.layout.net.Branches[k]
	a, b := f.V[branch.From], f.V[branch.To]
	return endPower{a * cmplx.Conj(y.FF*a), a * cmplx.Conj(y.FT*b)},
		endPower{b * cmplx.Conj(y.TT*b), b * cmplx.Conj(y.TF*a)}
}

// endOf also returns the bus at that end, and the one at the other.
func (f *Flow) endOf(at BranchEnd) (end endPower, near, far int) {
	branch := &f.layout.net.Branches[at.Branch]
	from, to := f.branchEnds(at.Branch)
	if at.AtFrom {
		return from, branch.From, branch.To
	}
	return to, branch.To, branch.From
}

package acflow

import (
	"math"
	"math/cmplx"

	"github.com/acscuc/acscuc/grid"
)

// Admittance relates the currents into a branch to the voltages at its ends.
type Admittance struct {
	FF, FT, TF, TT complex128
}

// leastImpedance, in per unit, stands in for any less. The voltage across a smaller one is lost in
// the rounding of the voltages at its ends, and with it the flow.
const leastImpedance = 1e-9

// BranchAdmittance returns the admittance of a branch. An impedance under 1e-9 counts as that much.
func BranchAdmittance(branch *grid.Branch) Admittance {
	ratio := branch.Ratio
	impedance := complex(branch.R, branch.X)
	if size := math.Abs(branch.R) + math.Abs(branch.X); 0 < size && size < leastImpedance {
		impedance = cmplx.Rect(leastImpedance, cmplx.Phase(impedance))
	}
	series := 1 / impedance
	own := series + complex(0, branch.B/2)
	turn := cmplx.Rect(1/ratio, branch.Shift)
	return Admittance{
		FF: own*complex(1/(ratio*ratio), 0) + branch.EndShunts[0],
		FT: -series * turn,
		TF: -series * cmplx.Conj(turn),
		TT: own + branch.EndShunts[1],
	}
}

// Power returns the complex power that enters the branch at each end.
func (y *Admittance) Power(vFrom, vTo complex128) (from, to complex128) {
	return vFrom * cmplx.Conj(y.FF*vFrom+y.FT*vTo), vTo * cmplx.Conj(y.TF*vFrom+y.TT*vTo)
}

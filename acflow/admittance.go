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
	impedance := complex(branch.R, branch.X)
	if size := math.Abs(branch.R) + math.Abs(branch.X); 0 < size && size < leastImpedance {
		impedance = cmplx.Rect(leastImpedance, cmplx.Phase(impedance))
	}
	y := piSection(1/impedance, branch.B, branch.Ratio, branch.Shift)
	y.FF, y.TT = y.FF+branch.EndShunts[0], y.TT+branch.EndShunts[1]
	return y
}

func piSection(series complex128, charging, ratio, shift float64) Admittance {
	own := series + complex(0, charging/2)
	turn := cmplx.Rect(1/ratio, shift)
	return Admittance{
		FF: own * complex(1/(ratio*ratio), 0),
		FT: -series * turn,
		TF: -series * cmplx.Conj(turn),
		TT: own,
	}
}

// Power returns the complex power that enters the branch at each end.
func (y *Admittance) Power(vFrom, vTo complex128) (from, to complex128) {
	return vFrom * cmplx.Conj(y.FF*vFrom+y.FT*vTo), vTo * cmplx.Conj(y.TF*vFrom+y.TT*vTo)
}

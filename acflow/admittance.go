package acflow

import (
	"math/cmplx"

	"github.com/acscuc/acscuc/grid"
)

// Admittance relates the currents into a branch to the voltages at its ends.
type Admittance struct {
	FF, FT, TF, TT complex128
}

// BranchAdmittance returns the admittance of a branch.
func BranchAdmittance(branch *grid.Branch) Admittance {
	ratio := branch.Ratio
	series := 1 / complex(branch.R, branch.X)
	own := series + complex(0, branch.B/2)
	turn := cmplx.Rect(1/ratio, branch.Shift)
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

package opf

import (
	"math"
	"math/cmplx"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// jet is a function of a tap's Control, with its first and second derivative.
type jet [3]complex128

func (a jet) times(b jet) jet {
	return jet{a[0] * b[0], a[1]*b[0] + a[0]*b[1], a[2]*b[0] + 2*a[1]*b[1] + a[0]*b[2]}
}

func (a jet) inverse() jet {
	v := 1 / a[0]
	return jet{v, -a[1] * v * v, (2*a[1]*a[1]*v - a[2]) * v * v}
}

// of is the chain rule: a is by some quantity, and inner is that quantity.
func (a jet) of(inner jet) jet {
	return jet{a[0], a[1] * inner[1], a[2]*inner[1]*inner[1] + a[1]*inner[2]}
}

func (a jet) conjugate() jet { return jet{cmplx.Conj(a[0]), cmplx.Conj(a[1]), cmplx.Conj(a[2])} }

// admittances returns a branch's admittance at the present point, with its derivatives by the tap.
func (s *system) admittances(b *equipped) (y [3]acflow.Admittance) {
	data := b.data
	if b.tap == none {
		return [3]acflow.Admittance{acflow.BranchAdmittance(data)}
	}
	tap, control := &s.taps[b.tapIndex], s.x[2*b.tap+magnitudeSlot]
	// turn is the factor of the ideal transformer.
	setting, turn := jet{complex(control, 0), 1}, jet{cmplx.Rect(1/data.Ratio, control)}
	if tap.Shifts {
		turn[1], turn[2] = 1i*turn[0], -turn[0]
	} else {
		setting, turn = setting.inverse(), setting.times(jet{cmplx.Rect(1, data.Shift)})
	}
	impedance := jet{complex(data.R, data.X)}
	if tap.Corrects(data) {
		impedance = corrected(data.Correction, real(setting[0]), tap.Step, s.isHeld(b.tapIndex)).of(setting)
	}
	series := impedance.inverse()
	own := series
	own[0] += complex(0, data.B/2)
	ff, ft, tf := own.times(turn).times(turn.conjugate()), series.times(turn), series.times(turn.conjugate())
	for order := range y {
		y[order] = acflow.Admittance{FF: ff[order], FT: -ft[order], TF: -tf[order], TT: own[order]}
	}
	y[0].FF, y[0].TT = y[0].FF+data.EndShunts[0], y[0].TT+data.EndShunts[1]
	return y
}

func (s *system) isHeld(tap int) bool {
	held := s.problem.HeldTaps
	return len(held) > 0 && !math.IsNaN(held[tap]) || s.taps[tap].Max-s.taps[tap].Min < pointRange
}

// corrected returns an impedance by the setting. Newton's method would go to and fro across a corner of the table,
// so while a tap is free it gets the mean over some reach to either side. A held one has the table's own value.
func corrected(c *grid.Correction, setting, reach float64, held bool) jet {
	at := func(setting float64) complex128 { return complex(c.At(setting)) }
	z, width := jet{at(setting)}, complex(2*max(reach, pointRange), 0)
	z[1] = (at(setting+real(width)/2) - at(setting-real(width)/2)) / width
	var before complex128
	for i, p := range c.Points {
		var after complex128
		if i+1 < len(c.Points) {
			next := c.Points[i+1]
			after = complex(next.R-p.R, next.X-p.X) / complex(next.Setting-p.Setting, 0)
		}
		if depth := complex(reach-math.Abs(setting-p.Setting), 0); real(depth) > 0 && !held {
			z[0], z[2] = z[0]+(after-before)*depth*depth/(2*width), z[2]+(after-before)/width
		}
		before = after
	}
	return z
}

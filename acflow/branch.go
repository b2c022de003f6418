package acflow

import "math/cmplx"

// Powers holds one number for each power that enters a branch: the powers
// themselves, a derivative of them, or weights on them.
type Powers struct {
	PFrom, QFrom, PTo, QTo float64
}

// Dot returns the sum of f weighted by w.
func (f Powers) Dot(w Powers) float64 {
	return (f.PFrom*w.PFrom + f.QFrom*w.QFrom) + (f.PTo*w.PTo + f.QTo*w.QTo)
}

// Scale returns k times f.
func (f Powers) Scale(k float64) Powers {
	return Powers{k * f.PFrom, k * f.QFrom, k * f.PTo, k * f.QTo}
}

// BranchState is the power into a branch at given polar voltages, with its
// exact first derivatives.
type BranchState struct {
	Powers Powers
	// ByAngle is the derivative by the angle of From less that of To. ByFrom
	// and ByTo are those by the two magnitudes.
	ByAngle, ByFrom, ByTo Powers

	vFrom, vTo float64
}

// Set evaluates a branch at the sine and cosine of its angle difference and at
// two magnitudes, which must not be 0.
func (s *BranchState) Set(y *Admittance, sin, cos, vFrom, vTo float64) {
	s.vFrom, s.vTo = vFrom, vTo
	product := vFrom * vTo

	p, q := real(y.FT)*cos+imag(y.FT)*sin, real(y.FT)*sin-imag(y.FT)*cos
	ownP, ownQ := real(y.FF)*vFrom, -imag(y.FF)*vFrom
	currentP, currentQ := ownP+p*vTo, ownQ+q*vTo
	s.Powers.PFrom, s.Powers.QFrom = vFrom*currentP, vFrom*currentQ
	s.ByAngle.PFrom, s.ByAngle.QFrom = -product*q, product*p
	s.ByFrom.PFrom, s.ByFrom.QFrom = ownP+currentP, ownQ+currentQ
	s.ByTo.PFrom, s.ByTo.QFrom = vFrom*p, vFrom*q

	p, q = real(y.TF)*cos-imag(y.TF)*sin, -real(y.TF)*sin-imag(y.TF)*cos
	ownP, ownQ = real(y.TT)*vTo, -imag(y.TT)*vTo
	currentP, currentQ = ownP+p*vFrom, ownQ+q*vFrom
	s.Powers.PTo, s.Powers.QTo = vTo*currentP, vTo*currentQ
	s.ByAngle.PTo, s.ByAngle.QTo = product*q, -product*p
	s.ByFrom.PTo, s.ByFrom.QTo = vTo*p, vTo*q
	s.ByTo.PTo, s.ByTo.QTo = ownP+currentP, ownQ+currentQ
}

// BranchHessian holds the second derivatives of a function of one branch by
// the angle difference and the two magnitudes.
type BranchHessian struct {
	AngleAngle, AngleFrom, AngleTo float64
	FromFrom, FromTo, ToTo         float64
}

// Hessian sets h to the second derivatives of the flows weighted by w.
//
// Each flow is a square of one magnitude plus a sinusoid times both, so these
// follow from the first derivatives.
func (s *BranchState) Hessian(h *BranchHessian, w Powers) {
	inverse := 1 / (s.vFrom * s.vTo)
	perFrom, perTo := inverse*s.vTo, inverse*s.vFrom
	mutualFrom := s.vTo * (w.PFrom*s.ByTo.PFrom + w.QFrom*s.ByTo.QFrom)
	mutualTo := s.vFrom * (w.PTo*s.ByFrom.PTo + w.QTo*s.ByFrom.QTo)
	byAngle := s.ByAngle.Dot(w)

	h.AngleAngle = -(mutualFrom + mutualTo)
	h.AngleFrom, h.AngleTo = byAngle*perFrom, byAngle*perTo
	h.FromTo = (mutualFrom + mutualTo) * inverse
	h.FromFrom = (w.PFrom*s.ByFrom.PFrom + w.QFrom*s.ByFrom.QFrom - mutualFrom*perFrom) * perFrom
	h.ToTo = (w.PTo*s.ByTo.PTo + w.QTo*s.ByTo.QTo - mutualTo*perTo) * perTo
}

// WithTap returns the admittance of a branch at 1/ratio = inverseRatio, given
// its admittance y at ratio 1.
func (y *Admittance) WithTap(inverseRatio float64) Admittance {
	t := complex(inverseRatio, 0)
	return Admittance{FF: y.FF * t * t, FT: y.FT * t, TF: y.TF * t, TT: y.TT}
}

// WithShift returns the admittance of a branch at a phase shift, given its admittance y at none.
func (y *Admittance) WithShift(shift float64) Admittance {
	turn := cmplx.Rect(1, shift)
	return Admittance{FF: y.FF, FT: y.FT * turn, TF: y.TF * cmplx.Conj(turn), TT: y.TT}
}

// TapFactor turns a derivative by the From magnitude into that by 1/ratio: the
// flows depend on the two only through their product.
func (s *BranchState) TapFactor(inverseRatio float64) float64 {
	return s.vFrom / inverseRatio
}

// ByTap returns the derivative of the flows by 1/ratio.
func (s *BranchState) ByTap(inverseRatio float64) Powers {
	return s.ByFrom.Scale(s.TapFactor(inverseRatio))
}

// TapHessian holds the second derivatives that involve 1/ratio, or the shift.
type TapHessian struct {
	Angle, From, To, Tap float64
}

// TapHessian extends the Hessian h of any function of the flows to 1/ratio.
// The function's gradient by the flows is w.
func (s *BranchState) TapHessian(h *BranchHessian, w Powers, inverseRatio float64) TapHessian {
	k := s.TapFactor(inverseRatio)
	return TapHessian{
		Angle: k * h.AngleFrom,
		From:  k*h.FromFrom + s.ByFrom.Dot(w)/inverseRatio,
		To:    k * h.FromTo,
		Tap:   k * k * h.FromFrom,
	}
}

// ShiftHessian extends h to the phase shift, which counts against the angle difference.
func (h *BranchHessian) ShiftHessian() TapHessian {
	return TapHessian{Angle: -h.AngleAngle, From: -h.AngleFrom, To: -h.AngleTo, Tap: h.AngleAngle}
}

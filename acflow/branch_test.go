package acflow

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/acscuc/acscuc/grid"
)

func TestBranchDerivativesMatchFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		branch := &grid.Branch{
			Ratio: 1, R: rng.Float64() / 10, X: 0.1 + rng.Float64(), B: rng.Float64(), Shift: rng.NormFloat64() / 5,
		}
		w := Powers{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
		// The variables are the angle difference, both magnitudes and 1/ratio.
		x := []float64{rng.NormFloat64() / 2, 0.8 + rng.Float64()/2, 0.8 + rng.Float64()/2, 0.8 + rng.Float64()/2}
		weighted := func(x []float64) float64 {
			tapped := *branch
			tapped.Ratio = 1 / x[3]
			y := BranchAdmittance(&tapped)
			from, to := y.Power(cmplx.Rect(x[1], x[0]), complex(x[2], 0))
			return w.Dot(Powers{real(from), imag(from), real(to), imag(to)})
		}

		nominal := BranchAdmittance(branch)
		y := nominal.WithTap(x[3])
		var state BranchState
		state.Set(&y, math.Sin(x[0]), math.Cos(x[0]), x[1], x[2])
		if got, want := state.Powers.Dot(w), weighted(x); math.Abs(got-want) > 1e-12 {
			t.Fatalf("weighted flow is %g, want %g", got, want)
		}

		gradient := mat.NewVecDense(4, []float64{
			state.ByAngle.Dot(w), state.ByFrom.Dot(w), state.ByTo.Dot(w), state.ByTap(x[3]).Dot(w),
		})
		wantGradient := mat.NewVecDense(4, fd.Gradient(nil, weighted, x, &fd.Settings{Formula: fd.Central}))
		if !mat.EqualApprox(gradient, wantGradient, 1e-7) {
			t.Fatalf("gradient is %v, want %v", gradient.RawVector().Data, wantGradient.RawVector().Data)
		}

		var h BranchHessian
		state.Hessian(&h, w)
		tap := state.TapHessian(&h, w, x[3])
		hessian := mat.NewSymDense(4, []float64{
			h.AngleAngle, h.AngleFrom, h.AngleTo, tap.Angle,
			0, h.FromFrom, h.FromTo, tap.From,
			0, 0, h.ToTo, tap.To,
			0, 0, 0, tap.Tap,
		})
		var want mat.SymDense
		fd.Hessian(&want, weighted, x, &fd.Settings{Formula: fd.Central, Step: 1e-4})
		if !mat.EqualApprox(hessian, &want, 1e-5) {
			t.Fatalf("Hessian is\n%v, want\n%v", mat.Formatted(hessian), mat.Formatted(&want))
		}
	}
}

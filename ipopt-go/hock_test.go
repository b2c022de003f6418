package ipopt

import (
	"math"
	"math/cmplx"
	"testing"
)

// hockSchittkowski holds problems of Hock and Schittkowski, "Test examples for
// nonlinear programming codes", with their starting points and optima.
var hockSchittkowski = []formula{
	{name: "1", start: []float64{-2, 1}, lower: []float64{-inf, -1.5},
		functions: func(x point) (complex128, point, point) {
			return 100*sq(x[2]-sq(x[1])) + sq(1-x[1]), nil, nil
		}},
	{name: "4", start: []float64{1.125, 0.125}, lower: []float64{1, 0}, optimum: 8.0 / 3,
		functions: func(x point) (complex128, point, point) {
			return (x[1]+1)*sq(x[1]+1)/3 + x[2], nil, nil
		}},
	{name: "5", start: []float64{0, 0}, lower: []float64{-1.5, -3}, upper: []float64{4, 3},
		optimum: -math.Sqrt(3)/2 - math.Pi/3, functions: func(x point) (complex128, point, point) {
			return cmplx.Sin(x[1]+x[2]) + sq(x[1]-x[2]) - 1.5*x[1] + 2.5*x[2] + 1, nil, nil
		}},
	{name: "6", start: []float64{-1.2, 1}, functions: func(x point) (complex128, point, point) {
		return sq(1 - x[1]), point{10 * (x[2] - sq(x[1]))}, nil
	}},
	{name: "7", start: []float64{2, 2}, optimum: -math.Sqrt(3), functions: func(x point) (complex128, point, point) {
		return cmplx.Log(1+sq(x[1])) - x[2], point{sq(1+sq(x[1])) + sq(x[2]) - 4}, nil
	}},
	{name: "8", start: []float64{2, 1}, optimum: -1, functions: func(x point) (complex128, point, point) {
		return -1, point{sq(x[1]) + sq(x[2]) - 25, x[1]*x[2] - 9}, nil
	}},
	{name: "10", start: []float64{-10, 10}, optimum: -1, functions: func(x point) (complex128, point, point) {
		return x[1] - x[2], nil, point{-3*sq(x[1]) + 2*x[1]*x[2] - sq(x[2]) + 1}
	}},
	{name: "11", start: []float64{4.9, 0.1}, optimum: -8.498464223, functions: func(x point) (complex128, point, point) {
		return sq(x[1]-5) + sq(x[2]) - 25, nil, point{x[2] - sq(x[1])}
	}},
	{name: "12", start: []float64{0, 0}, optimum: -30, functions: func(x point) (complex128, point, point) {
		return sq(x[1])/2 + sq(x[2]) - x[1]*x[2] - 7*x[1] - 7*x[2], nil, point{25 - 4*sq(x[1]) - sq(x[2])}
	}},
	{name: "14", start: []float64{2, 2}, optimum: 9 - 2.875*math.Sqrt(7),
		functions: func(x point) (complex128, point, point) {
			return sq(x[1]-2) + sq(x[2]-1), point{x[1] - 2*x[2] + 1}, point{1 - sq(x[1])/4 - sq(x[2])}
		}},
	{name: "18", start: []float64{2, 2}, lower: []float64{2, 0}, upper: all(2, 50), optimum: 5,
		functions: func(x point) (complex128, point, point) {
			return sq(x[1])/100 + sq(x[2]), nil, point{x[1]*x[2] - 25, sq(x[1]) + sq(x[2]) - 25}
		}},
	{name: "19", start: []float64{20.1, 5.84}, lower: []float64{13, 0}, upper: all(2, 100), optimum: -6961.81381,
		functions: func(x point) (complex128, point, point) {
			return (x[1]-10)*sq(x[1]-10) + (x[2]-20)*sq(x[2]-20), nil,
				point{sq(x[1]-5) + sq(x[2]-5) - 100, 82.81 - sq(x[2]-5) - sq(x[1]-6)}
		}},
	{name: "21", start: []float64{-1, -1}, lower: []float64{2, -50}, upper: all(2, 50), optimum: -99.96,
		functions: func(x point) (complex128, point, point) {
			return sq(x[1])/100 + sq(x[2]) - 100, nil, point{10*x[1] - x[2] - 10}
		}},
	{name: "23", start: []float64{3, 1}, lower: all(2, -50), upper: all(2, 50), optimum: 2,
		functions: func(x point) (complex128, point, point) {
			return sq(x[1]) + sq(x[2]), nil,
				point{x[1] + x[2] - 1, sq(x[1]) + sq(x[2]) - 1, 9*sq(x[1]) + sq(x[2]) - 9, sq(x[1]) - x[2], sq(x[2]) - x[1]}
		}},
	{name: "26", start: []float64{-2.6, 2, 2}, functions: func(x point) (complex128, point, point) {
		return sq(x[1]-x[2]) + sq(sq(x[2]-x[3])), point{(1+sq(x[2]))*x[1] + sq(sq(x[3])) - 3}, nil
	}},
	{name: "27", start: all(3, 2), optimum: 0.04, functions: func(x point) (complex128, point, point) {
		return sq(x[1]-1)/100 + sq(x[2]-sq(x[1])), point{x[1] + sq(x[3]) + 1}, nil
	}},
	{name: "29", start: all(3, 1), optimum: -16 * math.Sqrt2, functions: func(x point) (complex128, point, point) {
		return -x[1] * x[2] * x[3], nil, point{48 - sq(x[1]) - 2*sq(x[2]) - 4*sq(x[3])}
	}},
	{name: "35", start: all(3, 0.5), lower: all(3, 0), optimum: 1.0 / 9,
		functions: func(x point) (complex128, point, point) {
			return 9 - 8*x[1] - 6*x[2] - 4*x[3] + 2*sq(x[1]) + 2*sq(x[2]) + sq(x[3]) + 2*x[1]*(x[2]+x[3]), nil,
				point{3 - x[1] - x[2] - 2*x[3]}
		}},
	{name: "38", start: []float64{-3, -1, -3, -1}, lower: all(4, -10), upper: all(4, 10),
		functions: func(x point) (complex128, point, point) {
			return 100*sq(x[2]-sq(x[1])) + sq(1-x[1]) + 90*sq(x[4]-sq(x[3])) + sq(1-x[3]) + 10.1*(sq(x[2]-1)+sq(x[4]-1)) +
				19.8*(x[2]-1)*(x[4]-1), nil, nil
		}},
	{name: "39", start: all(4, 2), optimum: -1, functions: func(x point) (complex128, point, point) {
		return -x[1], point{x[2] - x[1]*sq(x[1]) - sq(x[3]), sq(x[1]) - x[2] - sq(x[4])}, nil
	}},
	{name: "40", start: all(4, 0.8), optimum: -0.25, functions: func(x point) (complex128, point, point) {
		return -x[1] * x[2] * x[3] * x[4], point{x[1]*sq(x[1]) + sq(x[2]) - 1, sq(x[1])*x[4] - x[3], sq(x[4]) - x[2]}, nil
	}},
	{name: "43", start: all(4, 0), optimum: -44, functions: func(x point) (complex128, point, point) {
		a, b, c, d := sq(x[1]), sq(x[2]), sq(x[3]), sq(x[4])
		return a + b + 2*c + d - 5*x[1] - 5*x[2] - 21*x[3] + 7*x[4], nil,
			point{
				8 - a - b - c - d - x[1] + x[2] - x[3] + x[4], 10 - a - 2*b - c - 2*d + x[1] + x[4],
				5 - 2*a - b - c - 2*x[1] + x[2] + x[4],
			}
	}},
	{name: "61", start: all(3, 0), optimum: -143.6461422, functions: func(x point) (complex128, point, point) {
		return 4*sq(x[1]) + 2*sq(x[2]) + 2*sq(x[3]) - 33*x[1] + 16*x[2] - 24*x[3],
			point{3*x[1] - 2*sq(x[2]) - 7, 4*x[1] - sq(x[3]) - 11}, nil
	}},
	{name: "64", start: all(3, 1), lower: all(3, 1e-5), optimum: 6299.842428,
		functions: func(x point) (complex128, point, point) {
			return 5*x[1] + 50000/x[1] + 20*x[2] + 72000/x[2] + 10*x[3] + 144000/x[3], nil,
				point{1 - 4/x[1] - 32/x[2] - 120/x[3]}
		}},
	{name: "65", start: []float64{-5, 5, 0}, lower: []float64{-4.5, -4.5, -5}, upper: []float64{4.5, 4.5, 5},
		optimum: 0.9535288567, functions: func(x point) (complex128, point, point) {
			return sq(x[1]-x[2]) + sq(x[1]+x[2]-10)/9 + sq(x[3]-5), nil, point{48 - sq(x[1]) - sq(x[2]) - sq(x[3])}
		}},
	hock71,
	{name: "74", start: all(4, 0), lower: []float64{0, 0, -0.55, -0.55}, upper: []float64{1200, 1200, 0.55, 0.55},
		optimum: 5126.4981, functions: func(x point) (complex128, point, point) {
			flow := func(angle complex128) complex128 { return 1000 * cmplx.Sin(angle-0.25) }
			return 3*x[1] + 1e-6*x[1]*sq(x[1]) + 2*x[2] + 2e-6/3*x[2]*sq(x[2]),
				point{
					flow(-x[3]) + flow(-x[4]) + 894.8 - x[1], flow(x[3]) + flow(x[3]-x[4]) + 894.8 - x[2],
					flow(x[4]) + flow(x[4]-x[3]) + 1294.8,
				},
				point{x[4] - x[3] + 0.55, x[3] - x[4] + 0.55}
		}},
	{name: "77", start: all(5, 2), optimum: 0.24150513, functions: func(x point) (complex128, point, point) {
		return sq(x[1]-1) + sq(x[1]-x[2]) + sq(x[3]-1) + sq(sq(x[4]-1)) + sq((x[5]-1)*sq(x[5]-1)),
			point{sq(x[1])*x[4] + cmplx.Sin(x[4]-x[5]) - 2*math.Sqrt2, x[2] + sq(sq(x[3])*x[4]) - 8 - math.Sqrt2}, nil
	}},
	{name: "78", start: []float64{-2, 1.5, 2, -1, -1}, optimum: -2.91970041,
		functions: func(x point) (complex128, point, point) {
			return x[1] * x[2] * x[3] * x[4] * x[5],
				point{
					sq(x[1]) + sq(x[2]) + sq(x[3]) + sq(x[4]) + sq(x[5]) - 10, x[2]*x[3] - 5*x[4]*x[5],
					x[1]*sq(x[1]) + x[2]*sq(x[2]) + 1,
				}, nil
		}},
	{name: "100", start: []float64{1, 2, 0, 4, 0, 1, 1}, optimum: 680.6300573,
		functions: func(x point) (complex128, point, point) {
			return sq(x[1]-10) + 5*sq(x[2]-12) + sq(sq(x[3])) + 3*sq(x[4]-11) + 10*sq(x[5]*sq(x[5])) + 7*sq(x[6]) +
					sq(sq(x[7])) - 4*x[6]*x[7] - 10*x[6] - 8*x[7], nil,
				point{
					127 - 2*sq(x[1]) - 3*sq(sq(x[2])) - x[3] - 4*sq(x[4]) - 5*x[5],
					282 - 7*x[1] - 3*x[2] - 10*sq(x[3]) - x[4] + x[5],
					196 - 23*x[1] - sq(x[2]) - 6*sq(x[6]) + 8*x[7],
					-4*sq(x[1]) - sq(x[2]) + 3*x[1]*x[2] - 2*sq(x[3]) - 5*x[6] + 11*x[7],
				}
		}},
	// The book gives 7049.330923, which later solvers have bettered.
	{
		name: "106", start: []float64{5000, 5000, 5000, 200, 350, 150, 225, 425}, optimum: 7049.24802,
		lower: append([]float64{100, 1000, 1000}, all(5, 10)...), upper: append(all(3, 10000), all(5, 1000)...),
		functions: func(x point) (complex128, point, point) {
			return x[1] + x[2] + x[3], nil, point{
				1 - 0.0025*(x[4]+x[6]), 1 - 0.0025*(x[5]+x[7]-x[4]), 1 - 0.01*(x[8]-x[5]),
				x[1]*x[6] - 833.33252*x[4] - 100*x[1] + 83333.333,
				x[2]*x[7] - 1250*x[5] - x[2]*x[4] + 1250*x[4],
				x[3]*x[8] - 1250000 - x[3]*x[5] + 2500*x[5],
			}
		},
	},
}

var hock71 = formula{
	name: "71", start: []float64{1, 5, 5, 1}, lower: all(4, 1), upper: all(4, 5), optimum: 17.0140173,
	functions: func(x point) (complex128, point, point) {
		return x[1]*x[4]*(x[1]+x[2]+x[3]) + x[3], point{sq(x[1]) + sq(x[2]) + sq(x[3]) + sq(x[4]) - 40},
			point{x[1]*x[2]*x[3]*x[4] - 25}
	},
}

func minimize(t *testing.T, p Problem, start []float64, settings *Settings) *Result {
	t.Helper()
	result, err := Minimize(t.Context(), p, start, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func checkOptimum(t *testing.T, result *Result, want float64) {
	t.Helper()
	if result.Status != Solved || math.Abs(result.F-want) > 1e-6*max(1, math.Abs(want)) {
		t.Errorf("%v after %d iterations with %.9g at %.6g, want %.9g", result.Status, result.Iterations, result.F,
			result.X, want)
	}
}

func TestHockSchittkowski(t *testing.T) {
	for _, f := range hockSchittkowski {
		t.Run(f.name, func(t *testing.T) {
			result := minimize(t, f.problem(), f.start, nil)
			t.Logf("%d iterations", result.Iterations)
			checkOptimum(t, result, f.optimum)
		})
	}
}

package blocklu

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// randomMatrix returns a sparse matrix with a heavy diagonal, and its dense copy.
func randomMatrix(rng *rand.Rand, n int) (*Factors, *mat.Dense) {
	var edges [][2]int32
	for range 3 * n / 2 {
		edges = append(edges, [2]int32{rng.Int32N(int32(n)), rng.Int32N(int32(n))})
	}
	l := NewLayout(n, edges)
	f, dense := l.NewFactors(), mat.NewDense(2*n, 2*n, nil)
	set := func(row, column int32, heavy float64) {
		b := Block{rng.NormFloat64() + heavy, rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64() + heavy}
		f.Blocks[l.Index(row, column)] = b
		i, j := 2*int(row), 2*int(column)
		dense.Slice(i, i+2, j, j+2).(*mat.Dense).Copy(mat.NewDense(2, 2, []float64{b.PA, b.PM, b.QA, b.QM}))
	}
	for _, edge := range edges {
		set(l.Position[edge[0]], l.Position[edge[1]], 0)
		set(l.Position[edge[1]], l.Position[edge[0]], 0)
	}
	for k := range int32(n) {
		set(k, k, 12)
	}
	return f, dense
}

func flatten(x []Pair) *mat.VecDense {
	var values []float64
	for _, pair := range x {
		values = append(values, pair.A, pair.B)
	}
	return mat.NewVecDense(len(values), values)
}

func TestSolutionsSatisfyTheDenseMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 60; n += 3 {
		f, dense := randomMatrix(rng, n)
		portable := &Factors{slices.Clone(f.Blocks), f.layout}
		portable.eliminateGo()
		if !f.Factorise() {
			t.Fatalf("%d buses: singular", n)
		}
		for name, c := range map[string]struct {
			solve  func([]Pair)
			matrix mat.Matrix
		}{"fastest": {f.Solve, dense}, "portable": {portable.substituteGo, dense}, "transposed": {f.SolveTransposed, dense.T()}} {
			x := make([]Pair, n)
			for k := range x {
				x[k] = Pair{rng.NormFloat64(), rng.NormFloat64()}
			}
			want := flatten(x)
			c.solve(x)
			var got mat.VecDense
			if got.MulVec(c.matrix, flatten(x)); !mat.EqualApprox(&got, want, 1e-12) {
				t.Errorf("%d buses: the %s solution is wrong", n, name)
			}
		}
	}
}

func TestASingularPivotIsReported(t *testing.T) {
	f := NewLayout(2, [][2]int32{{0, 1}}).NewFactors()
	for i := range f.Blocks {
		f.Blocks[i] = Block{PA: 1, QM: 1}
	}
	if f.Factorise() {
		t.Error("a matrix with equal rows was factored")
	}
}

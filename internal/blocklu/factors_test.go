package blocklu

import (
	"math/rand/v2"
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

func solves(rng *rand.Rand, solve func([]Pair), matrix mat.Matrix) bool {
	rows, _ := matrix.Dims()
	x := make([]Pair, rows/2)
	for k := range x {
		x[k] = Pair{rng.NormFloat64(), rng.NormFloat64()}
	}
	want := flatten(x)
	solve(x)
	var got mat.VecDense
	got.MulVec(matrix, flatten(x))
	return mat.EqualApprox(&got, want, 1e-12)
}

// either solves for one of two vectors.
func either(f *Factors, which int) func([]Pair) {
	return func(x []Pair) {
		both := make([]Twin, len(x))
		for k := range x {
			both[k] = Twin{{1, 2}, {3, 4}}
			both[k][which] = x[k]
		}
		f.Solve(both)
		for k := range x {
			x[k] = both[k][which]
		}
	}
}

func TestSolutionsSatisfyTheDenseMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 60; n += 3 {
		f, dense := randomMatrix(rng, n)
		if !f.Factorise() || !solves(rng, either(f, 0), dense) || !solves(rng, either(f, 1), dense) {
			t.Errorf("%d buses: a solution is wrong", n)
		}
		if !solves(rng, f.SolveTransposed, dense.T()) {
			t.Errorf("%d buses: the transposed solution is wrong", n)
		}
	}
}

func TestUpdatedFactorsSolveTheChangedMatrix(t *testing.T) {
	const n = 50
	rng := rand.New(rand.NewPCG(3, 4))
	f, dense := randomMatrix(rng, n)
	f.Factorise()
	for _, row := range rng.Perm(n) {
		var entries []Entry
		changed := dense.RawRowView(2*row + 1)
		for k := range int32(n) {
			if changed[2*k] != 0 {
				entry := Entry{k, Pair{rng.NormFloat64(), rng.NormFloat64()}}
				entries, changed[2*k], changed[2*k+1] = append(entries, entry), changed[2*k]+entry.A, changed[2*k+1]+entry.B
			}
		}
		f.Update(int32(row), entries)
		if !solves(rng, either(f, 0), dense) {
			t.Fatalf("the solution is wrong after row %d", row)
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

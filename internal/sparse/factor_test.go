package sparse

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func randomVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// checkAgainstDense compares an inertia and a solution with dense algebra.
func checkAgainstDense(t *testing.T, a *mat.SymDense, negative int, rhs, x []float64) {
	t.Helper()
	var eigen mat.EigenSym
	eigen.Factorize(a, false)
	if want := floats.Count(func(v float64) bool { return v < 0 }, eigen.Values(nil)); negative != want {
		t.Fatalf("%d negative eigenvalues, want %d", negative, want)
	}
	var product mat.VecDense
	product.MulVec(a, mat.NewVecDense(len(x), x))
	if !floats.EqualApprox(product.RawVector().Data, rhs, 1e-6) {
		t.Fatalf("the residual is %g", floats.Distance(product.RawVector().Data, rhs, 2))
	}
}

func TestLDLMatchesDenseAlgebra(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 50 {
		n := 1 + rng.IntN(30)
		edges := randomEdges(rng, n)
		p := Analyze(n, edges)
		m, dense := NewLDL(p), mat.NewSymDense(n, nil)
		for k := range n {
			m.Diagonal[k] = 3 * rng.NormFloat64()
			dense.SetSym(k, k, m.Diagonal[k])
		}
		for _, edge := range edges {
			if i, j := p.Position[edge[0]], p.Position[edge[1]]; i != j {
				m.Lower[p.Entry(i, j)] = rng.NormFloat64()
				dense.SetSym(int(i), int(j), m.Lower[p.Entry(i, j)])
			}
		}
		negative, ok := m.Factor()
		if !ok {
			t.Fatal("the matrix counts as singular")
		}
		rhs := randomVector(rng, n)
		x := append([]float64(nil), rhs...)
		m.Solve(x)
		checkAgainstDense(t, dense, negative, rhs, x)
	}
}

// randomBlockMatrix also returns a dense copy with room for a border. Half the
// diagonal blocks have a zero diagonal, which no 1x1 pivot could handle.
func randomBlockMatrix(rng *rand.Rand, n, border int) (*BlockMatrix, *mat.SymDense) {
	p := Analyze(n, randomEdges(rng, n))
	m, dense := NewBlockPlan(p).NewMatrix(), mat.NewSymDense(4*n+border, nil)
	for k := range n {
		for c := range 4 {
			for r := c + k%2; r < 4; r++ {
				value := 5 * rng.NormFloat64()
				m.Diagonal[k][c][r] = value
				dense.SetSym(4*k+r, 4*k+c, value)
			}
			for e := p.Start[k]; e < p.Start[k+1]; e++ {
				for r := range 4 {
					m.Lower[e][c][r] = rng.NormFloat64()
					dense.SetSym(4*int(p.Below[e])+r, 4*k+c, m.Lower[e][c][r])
				}
			}
		}
	}
	return m, dense
}

func toVecs(x []float64) []Vec {
	vecs := make([]Vec, len(x)/4)
	for k := range vecs {
		vecs[k] = Vec(x[4*k:])
	}
	return vecs
}

func flatten(vecs []Vec) (x []float64) {
	for k := range vecs {
		x = append(x, vecs[k][:]...)
	}
	return x
}

func TestBlockMatrixMatchesDenseAlgebra(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 50 {
		n := 1 + rng.IntN(25)
		m, dense := randomBlockMatrix(rng, n, 0)
		negative, ok := m.Factor()
		if !ok {
			t.Fatal("the matrix counts as singular")
		}
		rhs := randomVector(rng, 4*n)
		x := toVecs(rhs)
		m.Solve(x)
		checkAgainstDense(t, dense, negative, rhs, flatten(x))
	}
}

func TestSingularBlockIsReported(t *testing.T) {
	m := NewBlockPlan(Analyze(1, nil)).NewMatrix()
	m.Diagonal[0] = Block{{1, 1}, {1, 1}, {2: 1}, {3: -1}}
	if _, ok := m.Factor(); ok {
		t.Error("a singular block was factored")
	}
}

func TestBorderMatchesDenseAlgebra(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	var border Border
	for range 20 {
		n, rows := 1+rng.IntN(90), 1+rng.IntN(14)
		m, dense := randomBlockMatrix(rng, n, rows)
		var nodes []int32
		for _, node := range rng.Perm(n)[:1+rng.IntN(n)] {
			nodes = append(nodes, int32(node))
		}
		border.Reset(m, rows, nodes)
		for r := range rows {
			border.Corner.Row(r)[r] = 1
			dense.SetSym(4*n+r, 4*n+r, -1)
		}
		inner, _ := m.Factor()
		outer, ok := border.Factor(func(r int, row []Vec) {
			for _, node := range nodes {
				slot := rng.IntN(4)
				row[node][slot] = rng.NormFloat64()
				dense.SetSym(4*n+r, 4*int(node)+slot, row[node][slot])
			}
		})
		if !ok {
			t.Fatal("the matrix counts as singular")
		}
		rhs := randomVector(rng, 4*n+rows)
		x, y := toVecs(rhs[:4*n]), append([]float64(nil), rhs[4*n:]...)
		border.Solve(x, y)
		checkAgainstDense(t, dense, inner+outer, rhs, append(flatten(x), y...))
	}
}

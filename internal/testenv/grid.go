package testenv

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/acscuc/acscuc/grid"
)

// Grid is the tables of a MATPOWER case.
type Grid struct {
	BaseMVA                      float64
	Buses, Gens, Branches, Costs [][]float64
}

// RandomGrid returns a ring with chords in two areas, with a unit at every bus and room to lose one.
func RandomGrid(seed uint64, buses int) *Grid {
	random, g := rand.New(rand.NewPCG(seed, 1)), &Grid{BaseMVA: 100}
	within := func(low, high float64) float64 { return low + (high-low)*float64(random.IntN(1000))/1000 }
	join := func(from, to int) {
		x, rating := within(0.05, 0.15), within(60, 120)
		g.Branches = append(g.Branches, []float64{
			float64(from), float64(to), x / 8, x, 0.02, rating, 0, 1.2 * rating, 0, 0, 1,
		})
	}
	for i := range buses {
		number, load, pmax := float64(i+1), within(20, 60), within(70, 130)
		g.Buses = append(g.Buses, []float64{
			number, float64(3 - min(i, 1)), load, load / 5, 0, 0, float64(1 + 2*i/buses), 1, 0, 138, 1, 1.05, 0.95,
		})
		g.Gens = append(g.Gens, []float64{number, 0, 0, pmax / 2, -pmax / 3, 1, 100, 1, pmax, within(5, 20)})
		g.Costs = append(g.Costs, []float64{2, within(0, 300), 0, 3, within(0.01, 0.08), within(10, 40), within(20, 120)})
		join(i+1, (i+1)%buses+1)
		if i%3 == 0 && buses > 3 {
			join(i+1, (i+2+random.IntN(buses-3))%buses+1)
		}
	}
	return g
}

// Write returns the path of the case.
func (g *Grid) Write(t testing.TB) string {
	t.Helper()
	var text strings.Builder
	fmt.Fprintf(&text, "mpc.version = '2';\nmpc.baseMVA = %v;\n", g.BaseMVA)
	for i, table := range [][][]float64{g.Buses, g.Gens, g.Branches, g.Costs} {
		fmt.Fprintf(&text, "mpc.%s = [\n", []string{"bus", "gen", "branch", "gencost"}[i])
		for _, row := range table {
			fmt.Fprintln(&text, strings.Trim(fmt.Sprint(row), "[]"))
		}
		text.WriteString("];\n")
	}
	return Write(t, "random.m", text.String())
}

// DCFlows solves a connected DC network by dense algebra, and shares no code with the engine.
func DCFlows(t testing.TB, branches []grid.Branch, injections []float64) []float64 {
	t.Helper()
	n := len(injections)
	matrix, given := mat.NewDense(n, n, nil), mat.NewVecDense(n, append([]float64(nil), injections...))
	susceptances := make([]float64, len(branches))
	for k, b := range branches {
		if b.InService {
			susceptances[k] = 1 / (b.X * b.Ratio)
		}
		for _, ends := range [][2]int{{b.From, b.To}, {b.To, b.From}} {
			matrix.Set(ends[0], ends[0], matrix.At(ends[0], ends[0])+susceptances[k])
			matrix.Set(ends[0], ends[1], matrix.At(ends[0], ends[1])-susceptances[k])
		}
		given.SetVec(b.From, given.AtVec(b.From)+susceptances[k]*b.Shift)
		given.SetVec(b.To, given.AtVec(b.To)-susceptances[k]*b.Shift)
	}
	matrix.Set(0, 0, matrix.At(0, 0)+1)
	var angles mat.VecDense
	if err := angles.SolveVec(matrix, given); err != nil {
		t.Fatal(err)
	}
	flows := make([]float64, len(branches))
	for k, b := range branches {
		flows[k] = susceptances[k] * (angles.AtVec(b.From) - angles.AtVec(b.To) - b.Shift)
	}
	return flows
}

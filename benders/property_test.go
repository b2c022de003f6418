package benders_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// disguises change how a grid is written, and not what it is.
var disguises = map[string]func(g *testenv.Grid, random *rand.Rand){
	"renumbered": func(g *testenv.Grid, random *rand.Rand) {
		numbers := random.Perm(100)
		for columns, table := range [][][]float64{append(g.Buses, g.Gens...), g.Branches} {
			for _, row := range table {
				for i := range columns + 1 {
					row[i] = float64(1 + numbers[int(row[i])])
				}
			}
		}
	},
	"reordered": func(g *testenv.Grid, random *rand.Rand) {
		for _, tables := range [][][][]float64{{g.Buses}, {g.Branches}, {g.Gens, g.Costs}} {
			random.Shuffle(len(tables[0]), func(i, j int) {
				for _, table := range tables {
					table[i], table[j] = table[j], table[i]
				}
			})
		}
	},
	"rebased": func(g *testenv.Grid, random *rand.Rand) {
		factor := []float64{0.1, 10}[random.IntN(2)]
		g.BaseMVA *= factor
		for _, b := range g.Branches {
			b[2], b[3], b[4] = b[2]*factor, b[3]*factor, b[4]/factor
		}
	},
}

// secureCost is NaN unless the day is secure and reached the gap.
func secureCost(t *testing.T, g *testenv.Grid, keys string) float64 {
	s := testenv.Must(study.Load(testenv.Study(t, g.Write(t), "load: {profile: [0.6, 1, 1.25]}\n"+keys)))(t)
	r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{}))(t)
	if r.Status != schedule.Secure {
		return math.NaN()
	}
	if report := testenv.Must(verify.Check(t.Context(), s, r, 1))(t); report.Status != schedule.Secure {
		t.Errorf("a secure result fails the check: %v", report.Violations)
	}
	if r.Stop != schedule.StopGap {
		return math.NaN()
	}
	return r.Cost
}

func TestCostDoesNotDependOnHowAGridIsWritten(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	const seeds, allowed = 16, 0.005
	compared := 0
	for seed := range uint64(seeds) {
		fresh := func() *testenv.Grid {
			g := testenv.RandomGrid(seed, 4+int(seed%6))
			g.Buses[1][5], g.Branches[0][8] = 15, 1.02 // a capacitor and a tap
			return g
		}
		cost := secureCost(t, fresh(), "")
		for name, disguise := range disguises {
			g := fresh()
			disguise(g, rand.New(rand.NewPCG(seed, 7)))
			if other := secureCost(t, g, ""); math.Abs(other/cost-1) > allowed {
				t.Errorf("seed %d: $%.2f, and %s $%.2f", seed, cost, name, other)
			} else if !math.IsNaN(other + cost) {
				compared++
			}
		}
		if fewer := secureCost(t, fresh(), fmt.Sprintf("security: {except: {gen: %d}}", 1+seed%4)); cost < fewer*(1-allowed) {
			t.Errorf("seed %d: one more outage lowers the cost from $%.2f to $%.2f", seed, fewer, cost)
		}
	}
	if compared < seeds {
		t.Errorf("only %d pairs were secure and reached the gap", compared)
	}
}

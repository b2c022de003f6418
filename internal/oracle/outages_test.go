package oracle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// islandGrid is two random rings. The first has a tap, a phase shift, a capacitor, and a spur of two buses with a
// unit on the nearer. The last branch joins the rings.
func islandGrid(seed uint64) *testenv.Grid {
	g, other := testenv.RandomGrid(seed, 5), testenv.RandomGrid(seed+1000, 3)
	g.Buses[1][5], g.Branches[0][8], g.Branches[2][9] = 12, 1.02, 1.5
	g.Buses = append(g.Buses, []float64{6, 2, 8, 2, 1, 0, 1, 1, 0, 138, 1, 1.05, 0.95},
		[]float64{7, 1, 6, 3, 0, 0, 1, 1, 0, 138, 1, 1.05, 0.95})
	g.Gens, g.Costs = append(g.Gens, []float64{6, 0, 0, 8, -4, 1, 100, 1, 30, 4}),
		append(g.Costs, []float64{2, 0, 0, 3, 0.02, 18, 10})
	join := func(from, to float64) []float64 { return []float64{from, to, 0.02, 0.12, 0.01, 70, 0, 80, 0, 0, 1} }
	g.Branches = append(g.Branches, join(3, 6), join(6, 7))
	for i := range other.Buses {
		other.Buses[i][0], other.Buses[i][1], other.Gens[i][0] = float64(11+i), 2, float64(11+i)
		other.Branches[i][0], other.Branches[i][1] = 10+other.Branches[i][0], 10+other.Branches[i][1]
	}
	g.Buses, g.Gens, g.Costs = append(g.Buses, other.Buses...), append(g.Gens, other.Gens...),
		append(g.Costs, other.Costs...)
	g.Branches = append(append(g.Branches, other.Branches...), join(4, 11))
	return g
}

// seen counts what the comparisons met, so that they cannot pass by meeting nothing.
type seen map[string]int

func (met seen) compare(t *testing.T, s *study.Study, r *schedule.Result) {
	t.Helper()
	report := testenv.Must(verify.Check(t.Context(), s, r, 1))(t)
	met[string(report.Status)]++
	for period := range s.Periods {
		for _, outage := range s.Security.Outages {
			takesUnit := slices.ContainsFunc(outage.Units, func(g int) bool { return r.Units[g].On[period] > 0 })
			takesBranch := slices.ContainsFunc(outage.Branches, func(k int) bool {
				return !slices.Contains(s.Periods[period].Out, k)
			})
			if !takesUnit && !takesBranch && outage.Loads == nil {
				continue
			}
			want, got := hour{s, r, period}.after(&outage), reported(report, period, outage.String())
			for _, difference := range met.differences(want, got) {
				t.Errorf("%s schedule, period %d, %s: %s", report.Status, period+1, &outage, difference)
			}
		}
	}
}

func reported(report *verify.Report, period int, outage string) verdict {
	v := verdict{excess: map[string]float64{}}
	for _, own := range report.Violations {
		if own.Period == period+1 && own.Outage != nil && *own.Outage == outage {
			v.excess[own.Element+" "+own.Kind] = own.Amount
			v.unserved = v.unserved || slices.Contains([]string{"collapse", "headroom", "footroom", "no_unit"}, own.Kind)
		}
	}
	for _, lost := range report.LostLoad {
		if lost.Period == period+1 && lost.Outage == outage {
			v.lostMW = lost.MW
		}
	}
	return v
}

func (met seen) differences(want, got verdict) (differences []string) {
	if want.unserved != got.unserved {
		return []string{fmt.Sprintf("unserved is %v, want %v", got.unserved, want.unserved)}
	}
	if want.unserved {
		met["unserved"]++
		return nil
	}
	if math.Abs(want.lostMW-got.lostMW) > 1e-6 {
		differences = append(differences, fmt.Sprintf("it loses %g MW, want %g", got.lostMW, want.lostMW))
	} else if want.lostMW > 0 {
		met["lost load"]++
	}
	for limit, excess := range want.excess {
		tolerance := 0.1
		if strings.Contains(limit, "voltage") {
			tolerance = 1e-4
		}
		amount, listed := got.excess[limit]
		if listed && math.Abs(amount-excess) > tolerance/10 || !listed && excess > 1.1*tolerance {
			differences = append(differences, fmt.Sprintf("%s is passed by %g, want %g", limit, amount, excess))
		} else if listed {
			met[limit[strings.LastIndex(limit, " ")+1:]]++
		}
	}
	for limit := range got.excess {
		if _, known := want.excess[limit]; !known {
			differences = append(differences, limit+" is listed, and does not apply")
		}
	}
	return differences
}

// spoil moves the voltages that the units hold, and the outputs of some.
func spoil(s *study.Study, r *schedule.Result, random *rand.Rand) {
	for t := range r.Periods {
		for _, bus := range r.Buses {
			bus.Vm[t] += 0.02 * (random.Float64() - 0.5)
		}
		for _, b := range s.Network.Branches {
			if b.Joins() {
				r.Buses[b.To].Vm[t] = r.Buses[b.From].Vm[t]
			}
		}
		for g, unit := range r.Units {
			data := &s.UnitsIn(t)[g]
			if unit.On[t] > 0 && random.IntN(4) == 0 {
				unit.P[t] = s.Network.BaseMVA * (data.Pmin + random.Float64()*(data.Pmax-data.Pmin))
			}
		}
	}
}

func TestVerifyAgreesWithADenseFlow(t *testing.T) {
	met := seen{}
	eachSeed(t, 4, func(t *testing.T, seed uint64) {
		g := islandGrid(seed)
		path, tie := g.Write(t), len(g.Branches)
		under := func(security keys) *study.Study {
			return load(t, keys{
				"case": path, "load": keys{"profile": []float64{0.7, 1}}, "maintenance": []keys{{"branch": tie, "periods": 2}},
				"security": security,
			})
		}
		var splits []keys
		for k := range tie {
			splits = append(splits, keys{"branch": k + 1, "islands": "keep"},
				keys{"branch": []int{k + 1, (k+2)%tie + 1}, "gen": 1 + k%len(g.Gens)})
		}
		tight := []float64{0.98, 1.045}
		judges := []*study.Study{
			under(keys{}),
			under(keys{"rating_factor": 0.5, "voltage": tight, "voltage_control": "hold"}),
			under(keys{"contingencies": splits, "voltage": tight}),
		}
		secured, careless := solve(t, judges[0]), solve(t, under(keys{"contingencies": "none"}))
		for _, s := range judges {
			met.compare(t, s, secured)
			met.compare(t, s, careless)
		}
		spoil(judges[0], secured, rand.New(rand.NewPCG(seed, 5)))
		met.compare(t, judges[0], secured)
	})
	for _, kind := range []string{
		"secure", "insecure", "infeasible", "unserved", "lost load", "rating", "voltage_low", "voltage_high",
		"reactive_limit",
	} {
		if met[kind] == 0 {
			t.Errorf("nothing was compared that is %s: %v", kind, met)
		}
	}
}

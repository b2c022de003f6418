package opf

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

// published returns the costs in a table of expected answers, for the cases that
// are in a folder beside it.
func published(t *testing.T, name string) map[string]float64 {
	t.Helper()
	text, err := os.ReadFile(testenv.Shared(t, "expected/"+name+".csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	costs, folder := make(map[string]float64), testenv.Shared(t, "public/"+name)
	for _, row := range rows {
		cost, err := strconv.ParseFloat(row[1], 64)
		if _, missing := os.Stat(filepath.Join(folder, row[0]+".m")); errors.Join(err, missing) == nil {
			costs[row[0]+".m"] = cost
		}
	}
	if len(costs) == 0 {
		t.Fatalf("no case of %s was found", name)
	}
	return costs
}

func TestPublishedCosts(t *testing.T) {
	for library, tolerance := range map[string]float64{"matpower": 1e-5, "pglib-opf": 1e-4} {
		for name, want := range published(t, library) {
			t.Run(name, func(t *testing.T) {
				net := readNetwork(t, name)
				p := CaseProblem(net)
				sol, err := NewModel(net, nil).NewSolver().Solve(t.Context(), p)
				if err != nil {
					t.Fatal(err)
				}
				if math.Abs(sol.Cost/want-1) > tolerance {
					t.Errorf("the cost is %.4f, want %.4f", sol.Cost, want)
				}
				if worst := violation(net, nil, p, sol); worst > 1e-5 {
					t.Errorf("a limit is broken by %g", worst)
				}
			})
		}
	}
}

// solveSafely uses only the line search, which Solve would reach last.
func solveSafely(t *testing.T, s *Solver, p *Problem) *Solution {
	t.Helper()
	s.system.load(p, objectiveScale(p))
	s.at.Reset(s.system.sizes())
	s.scratch.Reset(s.system.sizes())
	s.system.startCold(&s.at, &s.scratch)
	status, iterations := s.core.Solve(t.Context(), &s.system, &s.at, ipopt.Settings{Tolerance: defaultTolerance})
	if !status.Converged() {
		t.Fatalf("%v after %d iterations", status, iterations)
	}
	return s.system.solution(&s.at)
}

func TestLineSearchFindsTheSameOptimum(t *testing.T) {
	for _, name := range []string{
		"case30pwl.m", "case118.m", "pglib_opf_case118_ieee__api.m", "pglib_opf_case300_ieee__sad.m",
		"pglib_opf_case240_pserc.m", "pglib_opf_case1354_pegase.m",
	} {
		t.Run(name, func(t *testing.T) {
			s := newScenario(t, readNetwork(t, name), 0)
			for _, p := range []*Problem{CaseProblem(s.net), s.constrained()} {
				if fast, safe := objective(p, s.solve(p)), objective(p, solveSafely(t, s.Solver, p)); math.Abs(safe/fast-1) > 1e-4 {
					t.Errorf("the line search ends at %.4f, and the fast path at %.4f", safe, fast)
				}
			}
		})
	}
}

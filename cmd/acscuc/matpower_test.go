package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

// runJSON runs a subcommand on a case, and decodes what it prints into answer.
func runJSON(t *testing.T, subcommand, path string, answer any) {
	t.Helper()
	var stdout bytes.Buffer
	code, err := dispatch(t.Context(), []string{subcommand, "--case", path, "--json", "--quiet"},
		&terminal{stdout: &stdout, stderr: t.Output()})
	if code != exitOK || err != nil {
		t.Fatalf("%s: exit code %d, %v", subcommand, code, err)
	}
	if err := json.Unmarshal(stdout.Bytes(), answer); err != nil {
		t.Fatal(err)
	}
}

func TestMatchesMATPOWER(t *testing.T) {
	table, err := os.ReadFile(testenv.Shared(t, "expected/matpower.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(bytes.NewReader(table)).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("got %d rows, %v", len(rows), err)
	}
	for _, row := range rows[1:] {
		t.Run(row[0], func(t *testing.T) {
			want := make(map[string]float64)
			for i := 1; i < len(row); i++ {
				want[rows[0][i]], err = strconv.ParseFloat(row[i], 64)
				if err != nil {
					t.Fatal(err)
				}
			}
			path := testenv.Case(t, row[0]+".m")
			var flow pfAnswer
			var optimum opfAnswer
			runJSON(t, "pf", path, &flow)
			runJSON(t, "opf", path, &optimum)

			expect := func(column string, got, tolerance float64) {
				if !(math.Abs(got-want[column]) <= tolerance) {
					t.Errorf("%s is %.6f, want %.6f", column, got, want[column])
				}
			}
			expect("pf_losses_mw", *flow.LossesMW, 0.001)
			expect("pf_lowest_vm", slices.MinFunc(flow.Buses, func(a, b busState) int {
				return cmp.Compare(a.Vm, b.Vm)
			}).Vm, 1e-5)
			expect("opf_cost", *optimum.Cost, 1e-5*want["opf_cost"])
		})
	}
}

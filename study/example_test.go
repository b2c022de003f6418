package study

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
)

var sameNetwork = cmp.Options{
	cmpopts.IgnoreFields(grid.Network{}, "Name"),
	// MATPOWER's rating B differs from the published one on six branches. The
	// study does not use it.
	cmp.Transformer("AC", func(ratings [3]float64) [2]float64 { return [2]float64{ratings[0], ratings[2]} }),
}

func rts24(t *testing.T) *Study {
	t.Helper()
	s, err := Example("rts24")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestRTS24IsMATPOWERsNetwork(t *testing.T) {
	want, err := FromCase(testenv.Case(t, "case24_ieee_rts.m"))
	if err != nil {
		t.Fatal(err)
	}
	got := rts24(t)
	checkEqual(t, want.Network, got.Network, sameNetwork, cmpopts.IgnoreFields(grid.Unit{}, "Name", "Ramp10", "Cost", "StartupCost"))
	checkEqual(t, want.Shunts, got.Shunts)
	checkEqual(t, want.Taps, got.Taps)
}

func TestRTS24IsTheReferenceStudy(t *testing.T) {
	want, err := Load(testenv.Shared(t, "studies/rts24.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	checkEqual(t, want, rts24(t), sameNetwork, cmpopts.IgnoreFields(Study{}, "Assumptions", "Markets"))
}

func TestEveryExampleLoads(t *testing.T) {
	for _, name := range ExampleNames() {
		testenv.Must(Example(name))(t)
	}
	var fault *InputError
	if _, err := Example("rts25"); !errors.As(err, &fault) {
		t.Errorf("an unknown example gave %v", err)
	}
}

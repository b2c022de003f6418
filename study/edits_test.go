package study

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/matpower"
)

func triangleWith(t *testing.T, code, keys string) *Study {
	t.Helper()
	s, err := loadTriangle(t, code, keys)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

var asScheduled = cmp.Options{approx, cmpopts.IgnoreFields(Study{}, "Markets", "Warnings", "Assumptions")}

func TestAnEditInGoIsThatOfTheCaseFile(t *testing.T) {
	const code = "mpc.branch(1,RATE_A:RATE_C) = [10 15 20]; mpc.branch(2,RATE_A:RATE_C) = [30 0 0]; mpc.bus(2,VMIN) = 0.99; " +
		"mpc.bus(3,VMAX) = 1.01; mpc.gen(1,QMAX) = 25; mpc.gencost(1,STARTUP) = 77;"
	edit := func(n *grid.Network) {
		n.Branches[0].Ratings, n.Branches[1].Ratings = [3]float64{0.2, 0.3, 0.4}, [3]float64{0.6, 0, 0}
		n.Buses[1].Vmin, n.Buses[2].Vmax, n.Units[0].Qmax, n.Units[0].StartupCost = 0.99, 1.01, 0.5, 77
	}
	for _, keys := range []string{
		"",
		"security: {rating: B, rating_factor: 1.2, voltage: [0.9, 1.1]}\n",
		"security: {monitor: {branch: 2, bus: 20}}\n",
		"load: {profile: [1, 0.5]}\nmaintenance: [{gen: 2, periods: [2]}]\n",
	} {
		s, unedited := triangleWith(t, "", keys), triangleWith(t, "", keys)
		edit(s.Network)
		got, err := s.Checked()
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(triangleWith(t, code, keys), got, asScheduled); diff != "" {
			t.Errorf("with %q, from the file and in Go:\n%s", keys, diff)
		}
		edit(unedited.Network)
		if diff := cmp.Diff(unedited, s, asScheduled); diff != "" {
			t.Errorf("with %q, Checked changed its study:\n%s", keys, diff)
		}
	}
}

func TestALimitThatWasEditedItselfStays(t *testing.T) {
	s := triangleWith(t, "", "")
	s.Network.Branches[0].Ratings, s.Security.Rating[0] = [3]float64{0.2}, 0.7
	if got, err := s.Checked(); err != nil || got.Security.Rating[0] != 0.7 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestABranchPutInServiceWithNoOutageIsNamed(t *testing.T) {
	s := triangleWith(t, "mpc.branch(2,BR_STATUS) = 0;", "")
	s.Network.Branches[1].InService = true
	if got, err := s.Checked(); err != nil ||
		!strings.Contains(strings.Join(got.Warnings, "\n"), "branch 2 was put in service") {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestEditsThatAreRefused(t *testing.T) {
	for want, edit := range map[string]func(s *Study){
		"change Pd and Qd in Periods": func(s *Study) { s.Network.Buses[2].Pd++ },
		"change RampUp and RampDown":  func(s *Study) { s.Network.Units[0].Ramp30++ },
		"Security.Rating has": func(s *Study) {
			s.Network.Branches = append(s.Network.Branches, s.Network.Branches[0])
		},
		"Units has":                        func(s *Study) { s.Network.Units = s.Network.Units[:1] },
		"Periods[0].Pd[1] is not a number": func(s *Study) { s.Periods[0].Pd[1] = math.NaN() },
		"Branches[0]: it holds a value":    func(s *Study) { s.Network.Branches[0].Ratings[2] = math.NaN() },
		"Branches[0]: To has the index 9":  func(s *Study) { s.Network.Branches[0].To = 9 },
		"Units[0]: a lower limit":          func(s *Study) { s.Network.Units[0].Pmin = 99 },
		"not convex": func(s *Study) {
			s.Network.Units[0].Cost = grid.Cost{Polynomial: []float64{0, 1, -1}}
		},
		"outage's Branches has the index 9": func(s *Study) { s.Security.Outages[0].Branches = []int{9} },
		"needs a Network":                   func(s *Study) { *s = Study{} },
	} {
		s := triangleWith(t, "", "")
		edit(s)
		_, err := s.Checked()
		if _, isInput := errors.AsType[*InputError](err); !isInput || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAStudyOfANetworkIsThatOfItsFile(t *testing.T) {
	c, err := matpower.Read(trianglePath)
	if err != nil {
		t.Fatal(err)
	}
	for _, keys := range []string{"", "period_minutes: 30\nload: {profile: [1, 0.5]}\nshedding: {price: 900}\n", ""} {
		got, err := FromNetwork(c.Network, keys)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(triangleWith(t, "", keys), got, asScheduled); diff != "" {
			t.Errorf("with %q, from the file and in Go:\n%s", keys, diff)
		}
	}
	c.Network.Units[0].Bus = 7
	if _, err := FromNetwork(c.Network, ""); err == nil {
		t.Error("a unit at no bus was taken")
	}
}

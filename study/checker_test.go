package study

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

// checkerReading prints a study as the independent checker reads it, in the
// order and the units of reading.
const checkerReading = `
import json, sys
sys.path.insert(0, sys.argv[1])
from gridstudy import Study
s = Study(sys.argv[2])
ramps = "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp"
print(json.dumps({
    "Outages": [f"{o} {list(o.periods)} {o.keep_islands}".replace(",", "").lower() for o in s.outages],
    "Periods": [[r, *p, *q] for r, p, q in zip(s.reserve, s.pd, s.qd)],
    "Buses": list(zip(s.bs, s.vmin_post, s.vmax_post)),
    "Ratings": list(s.rate_post),
    "Shunts": s.shunts,
    "Taps": [[k, *limits] for k, limits in s.taps.items()],
    "Units": [[u["min_up"], u["min_down"], u.get("initial_hours", 0), u["startup_cost"], u["shutdown_cost"],
               *(min(u[key], 1e9) for key in ramps),
               *(s.running_cost(g, p) for p in (s.pmin[g], (s.pmin[g] + s.pmax[g]) / 2, s.pmax[g]))]
              for g, u in enumerate(s.units)],
}))
`

type reading struct {
	Outages                             []string
	Ratings                             []float64
	Periods, Buses, Shunts, Taps, Units [][]float64
}

func readingOf(s *Study) reading {
	mw := func(perUnit ...float64) (values []float64) {
		for _, x := range perUnit {
			values = append(values, min(x*s.Network.BaseMVA, 1e9))
		}
		return values
	}
	r := reading{Ratings: mw(s.Security.Rating...)}
	for _, o := range s.Security.Outages {
		r.Outages = append(r.Outages, fmt.Sprintf("%s %v %v", o.String(), o.Periods, o.KeepIslands))
	}
	for _, p := range s.Periods {
		r.Periods = append(r.Periods, slices.Concat(mw(p.Reserve), mw(p.Pd...), mw(p.Qd...)))
	}
	for i, bus := range s.Network.Buses {
		r.Buses = append(r.Buses, append(mw(bus.Bs), s.Security.Vmin[i], s.Security.Vmax[i]))
	}
	for _, shunt := range s.Shunts {
		r.Shunts = append(r.Shunts, []float64{float64(shunt.Bus), mw(shunt.B)[0]})
	}
	for _, tap := range s.Taps {
		r.Taps = append(r.Taps, []float64{float64(tap.Branch), tap.Min, tap.Max})
	}
	for g, u := range s.Units {
		low, high, cost := s.Network.Units[g].Pmin, s.Network.Units[g].Pmax, s.Network.Units[g].Cost
		r.Units = append(r.Units, slices.Concat(
			[]float64{float64(u.MinUp), float64(u.MinDown), float64(u.InitialPeriods), u.StartupCost, u.ShutdownCost},
			mw(u.RampUp, u.RampDown, u.StartupRamp, u.ShutdownRamp),
			[]float64{cost.At(low), cost.At((low + high) / 2), cost.At(high)}))
	}
	return r
}

func TestReadingAgreesWithTheChecker(t *testing.T) {
	testenv.Long(t)
	for _, name := range []string{"rts24", "rts24-n1", "rts24-all", "case118", "ieee118"} {
		t.Run(name, func(t *testing.T) {
			path := testenv.Shared(t, "studies/"+name+".yaml")
			s, err := Load(path)
			if err != nil {
				t.Fatal(err)
			}
			var complaint bytes.Buffer
			python := exec.CommandContext(t.Context(), testenv.Python(t), "-B", "-c", checkerReading,
				testenv.Shared(t, "tools"), path)
			python.Stderr = &complaint
			printed, err := python.Output()
			if err != nil {
				t.Fatalf("%v: %s", err, &complaint)
			}
			var want reading
			if err := json.Unmarshal(printed, &want); err != nil {
				t.Fatal(err)
			}
			checkEqual(t, want, readingOf(s))
		})
	}
}

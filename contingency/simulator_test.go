package contingency

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// chain is a lossless grid of four buses in a row, with two parallel branches
// in the middle. Its units are at buses 0, 1 and 3.
func chain(outage study.Outage, control study.VoltageControl) *Simulator {
	net := &grid.Network{BaseMVA: 100, Buses: make([]grid.Bus, 4)}
	for _, ends := range [][2]int{{0, 1}, {1, 2}, {1, 2}, {2, 3}} {
		net.Branches = append(net.Branches, grid.Branch{From: ends[0], To: ends[1], InService: true, X: 0.1, Ratio: 1})
	}
	for _, bus := range []int{0, 1, 3} {
		net.Units = append(net.Units, grid.Unit{Bus: bus, InService: true, Pmin: 0.1, Pmax: 1, Qmin: -1, Qmax: 1})
	}
	day := &study.Study{
		Network: net,
		Periods: []study.Period{{Pd: []float64{0, 0, 1.2, 0.3}, Qd: make([]float64, 4)}},
		Security: study.Security{
			Outages: []study.Outage{outage}, VoltageControl: control,
			Vmin: []float64{0.9, 0.9, 0.9, 0.9}, Vmax: []float64{1.1, 1.1, 1.1, 1.1}, Rating: make([]float64, 4),
		},
	}
	point := &grid.Point{
		On: []float64{1, 1, 1}, P: []float64{0.4, 0.7, 0.4}, Vm: []float64{1, 1, 1, 1}, Va: make([]float64, 4),
	}
	return loaded(day, 0, point)
}

var nearly = cmpopts.EquateApprox(0, 1e-7)

func TestUnitsShareTheImbalance(t *testing.T) {
	for name, c := range map[string]struct {
		outage   study.Outage
		islands  []Island
		injected []float64
	}{
		"one of two parallel branches": {
			study.Outage{Branches: []int{1}},
			[]Island{{Load: 1.5, Running: true}}, []float64{0.4, 0.7, -1.2, 0.1},
		},
		"a deficit, by headroom": {
			study.Outage{Units: []int{0}},
			[]Island{{Load: 1.5, Running: true, Imbalance: 0.4, Room: 0.9}}, []float64{0, 0.7 + 0.4/3, -1.2, 0.1 + 0.8/3},
		},
		"a dropped island": {
			study.Outage{Branches: []int{3}},
			[]Island{{Load: 1.2, Running: true, Imbalance: 0.1, Room: 0.9}}, []float64{0.4 + 0.2/3, 0.7 + 0.1/3, -1.2, 0},
		},
		"a surplus, by footroom, in the first of two equal islands": {
			study.Outage{Branches: []int{1, 2}},
			[]Island{{Running: true, Imbalance: -1.1, Room: 0.9}}, []float64{0.4 - 1.1/3, 0.7 - 2.2/3, 0, 0},
		},
		"a kept island": {
			study.Outage{Branches: []int{3}, KeepIslands: true},
			[]Island{
				{Load: 1.2, Running: true, Imbalance: 0.1, Room: 0.9},
				{Bus: 3, Load: 0.3, Running: true, Imbalance: -0.1, Room: 0.3},
			},
			[]float64{0.4 + 0.2/3, 0.7 + 0.1/3, -1.2, 0},
		},
		"a kept island that loses its unit": {
			study.Outage{Branches: []int{3}, Units: []int{2}, KeepIslands: true},
			[]Island{{Load: 1.2, Running: true, Imbalance: 0.1, Room: 0.9}, {Bus: 3, Load: 0.3}},
			[]float64{0.4 + 0.2/3, 0.7 + 0.1/3, -1.2, 0},
		},
	} {
		s := chain(c.outage, study.Limit)
		state, injected := s.Run(0), make([]float64, 4)
		for bus, power := range s.flow.Power {
			if state.Live(bus) {
				injected[bus] = real(power)
			}
		}
		for i := range state.Islands {
			if island := &state.Islands[i]; math.Abs(island.Imbalance) < 1e-7 {
				island.Room = 0 // of either direction
			}
		}
		if diff := cmp.Diff(c.islands, state.Islands, nearly) + cmp.Diff(c.injected, injected, nearly); !state.Solved ||
			diff != "" {
			t.Errorf("%s: solved is %t (-want +got):\n%s", name, state.Solved, diff)
		}
	}
}

func TestExamineMeasuresWhatIsBroken(t *testing.T) {
	// A line of reactance x that carries p between equal voltages draws this at each end.
	drawn := func(p, x float64) float64 { return (1 - math.Sqrt(1-p*p*x*x)) / x }
	for name, c := range map[string]struct {
		outage  study.Outage
		control study.VoltageControl
		tighten func(*Simulator)
		want    []Breach
	}{
		"nothing":  {outage: study.Outage{Branches: []int{1}}},
		"headroom": {outage: study.Outage{Units: []int{0, 1}}, want: []Breach{{Limit{0, Headroom, 0}, 0.5}}},
		"footroom": {outage: study.Outage{Branches: []int{1, 2}}, want: []Breach{{Limit{0, Footroom, 0}, 0.2}}},
		"an island with no unit": {
			outage: study.Outage{Branches: []int{3}, Units: []int{2}, KeepIslands: true},
			want:   []Breach{{Limit{0, Headroom, 3}, 0.3}},
		},
		"a rating": {
			outage:  study.Outage{Branches: []int{1}},
			tighten: func(s *Simulator) { s.set.study.Security.Rating[0] = 0.3 },
			want:    []Breach{{Limit{0, RatingAtFrom, 0}, math.Hypot(0.4, drawn(0.4, 0.1)) - 0.3}},
		},
		"a held voltage": {
			outage: study.Outage{Branches: []int{1}}, control: study.Hold,
			tighten: func(s *Simulator) { s.ranges[0].Qmax = 0 },
			want:    []Breach{{Limit{0, Qmax, 0}, drawn(0.4, 0.1)}},
		},
		"a voltage that is let go": {
			outage:  study.Outage{Branches: []int{1}},
			tighten: func(s *Simulator) { s.ranges[0].Qmax, s.set.study.Security.Vmin[0] = 0, 1.01 },
			want:    []Breach{{Limit{0, Vmin, 0}, 10 * (1.01 - math.Cos(math.Asin(2*0.4*0.1)/2))}},
		},
	} {
		s := chain(c.outage, c.control)
		if c.tighten != nil {
			c.tighten(s)
			s.Load(0, s.point, s.ranges)
		}
		got := s.Examine(0, nil)
		for i := range got {
			if got[i].Kind == RatingAtTo { // both ends carry the same, but for rounding
				got[i].Kind = RatingAtFrom
			}
		}
		if diff := cmp.Diff(c.want, got, nearly); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

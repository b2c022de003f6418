package contingency

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// beside puts a chain of four buses, three units and four branches before another grid, with nothing between them.
func beside(other *Simulator) *Simulator {
	first := chain(study.Outage{}, study.Limit)
	day, point := first.set.study, first.point
	net, from := day.Network, other.set.study
	shifted := func(rows []int, by int) (moved []int) {
		for _, row := range rows {
			moved = append(moved, row+by)
		}
		return moved
	}
	net.Buses = append(net.Buses, from.Network.Buses...)
	for _, b := range from.Network.Branches {
		b.From, b.To = b.From+4, b.To+4
		net.Branches = append(net.Branches, b)
	}
	for _, unit := range from.Network.Units {
		unit.Bus += 4
		net.Units = append(net.Units, unit)
	}
	load, security := &day.Periods[0], &day.Security
	load.Pd, load.Qd = append(load.Pd, from.Periods[0].Pd...), append(load.Qd, from.Periods[0].Qd...)
	security.Vmin, security.Vmax = append(security.Vmin, from.Security.Vmin...),
		append(security.Vmax, from.Security.Vmax...)
	security.Rating, security.Corrective = append(security.Rating, from.Security.Rating...), from.Security.Corrective
	o := from.Security.Outages[0]
	security.Outages[0] = study.Outage{
		Branches: shifted(o.Branches, 4), Units: shifted(o.Units, 3), KeepIslands: o.KeepIslands,
	}
	point.On, point.P = append(point.On, other.point.On...), append(point.P, other.point.P...)
	point.Vm, point.Va = append(point.Vm, other.point.Vm...), append(point.Va, other.point.Va...)
	return loaded(day, 0, point)
}

func TestASecondIslandFaresAsItWouldAlone(t *testing.T) {
	for _, corrective := range []bool{false, true} {
		for _, outage := range []study.Outage{
			{Branches: []int{1}}, {Branches: []int{3}}, {Branches: []int{1, 2}}, {Units: []int{0, 1}}, {Units: []int{2}},
			{Branches: []int{3}, Units: []int{2}, KeepIslands: true},
		} {
			alone := chain(outage, study.Limit)
			day := alone.set.study
			day.Security.Rating[2], day.Security.Corrective = 0.7, corrective
			day.Network.Branches[2].R = 0.001 // so that one end is the worse
			for g := range day.Network.Units {
				day.Network.Units[g].Ramp10 = 0.05
			}
			alone = loaded(day, 0, alone.point)
			both := beside(alone)
			want := alone.Examine(0, nil)
			for i := range want {
				want[i].Element += 4
			}
			got := both.Examine(0, nil)
			if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-5)); diff != "" {
				t.Fatalf("%s (-alone +beside another):\n%s", &outage, diff)
			}
			for i, b := range got {
				own := Limit{0, b.Kind, want[i].Element - 4}
				if diff := cmp.Diff(append(make([]float64, 3), alone.Differentiate(own).On...), both.Differentiate(b.Limit).On,
					cmpopts.EquateApprox(0, 1e-4)); diff != "" {
					t.Errorf("%s: the gradient of %+v (-alone +beside another):\n%s", &outage, b, diff)
				}
			}
			if a, b := alone.state.LostLoad(), both.state.LostLoad(); a != b {
				t.Errorf("%s: %g of load is lost, and alone %g", &outage, b, a)
			}
		}
	}
}

func TestEachIslandKeepsItsLargestPart(t *testing.T) {
	net := &grid.Network{Buses: make([]grid.Bus, 8)}
	for _, ends := range [][2]int{{0, 1}, {2, 3}, {3, 4}, {4, 5}, {5, 6}} {
		net.Branches = append(net.Branches, grid.Branch{From: ends[0], To: ends[1], InService: true, X: 0.1, Ratio: 1})
	}
	set := NewSet(&study.Study{Network: net, Security: study.Security{Outages: []study.Outage{
		{Branches: []int{0}}, {Branches: []int{2}}, {Branches: []int{0, 2}, KeepIslands: true},
	}}})
	const x = acflow.Dead
	for outage, want := range [][]int{{1, x, 0, 0, 0, 0, 0, 2}, {1, 1, x, x, 0, 0, 0, 2}, {1, 3, 4, 4, 0, 0, 0, 2}} {
		var got []int
		for bus := range want {
			got = append(got, set.IslandOf(outage, bus))
		}
		if !slices.Equal(got, want) {
			t.Errorf("outage %d leaves the islands %v, want %v", outage, got, want)
		}
	}
}

// offshore is the chain and a pair of buses, 4 and 5, that only a link from bus 1 reaches. The link is
// units 3 and 4. Bus 5 has a load, and a unit for each output that is listed, which is off at 0.
func offshore(outage study.Outage, load float64, outputs ...float64) *Simulator {
	s := chain(study.Outage{}, study.Limit)
	day, point, net := s.set.study, s.point, s.set.study.Network
	day.Security.Outages[0] = outage
	net.Buses = append(net.Buses, grid.Bus{}, grid.Bus{})
	tie := grid.Branch{From: 4, To: 5, InService: true, X: 0.1, Ratio: 1}
	net.Branches = append(net.Branches, tie, tie)
	sent := load
	for _, p := range outputs {
		sent -= p
	}
	for _, bus := range []int{1, 4} {
		net.Units = append(net.Units, grid.Unit{
			Bus: bus, InService: true, Steady: true, Pmin: -1, Pmax: 1, Qmin: -1, Qmax: 1,
		})
	}
	point.On, point.P = append(point.On, 1, 1), append(point.P, -sent, sent)
	point.P[0] += sent
	for _, p := range outputs {
		net.Units = append(net.Units, grid.Unit{Bus: 5, InService: true, Pmax: 1})
		point.On, point.P = append(point.On, math.Ceil(p)), append(point.P, p)
	}
	day.Links = []study.Link{{Units: [2]int{3, 4}}}
	day.Periods[0].Pd, day.Periods[0].Qd = append(day.Periods[0].Pd, 0, load), make([]float64, 6)
	day.Security.Vmin, day.Security.Vmax = slices.Repeat([]float64{0.9}, 6), slices.Repeat([]float64{1.1}, 6)
	day.Security.Rating = make([]float64, 6)
	point.Vm, point.Va = slices.Repeat([]float64{1}, 6), make([]float64, 6)
	return loaded(day, 0, point)
}

func TestIslandsOnALink(t *testing.T) {
	unserved := func(power float64) []Breach { return []Breach{{Limit{0, Headroom, 4}, power}} }
	for name, c := range map[string]struct {
		s         *Simulator
		want      []Breach
		imbalance float64 // of the chain
	}{
		"a load, and an outage elsewhere":    {offshore(study.Outage{Units: []int{2}}, 0.2), nil, 0.4},
		"nothing, and an outage elsewhere":   {offshore(study.Outage{Branches: []int{1}}, 0), nil, 0},
		"a load that loses its link":         {offshore(study.Outage{Units: []int{3, 4}}, 0.2), unserved(0.2), -0.2},
		"a load that loses a line":           {offshore(study.Outage{Branches: []int{4}}, 0.2), unserved(0.2), -0.2},
		"a plant that loses a line":          {offshore(study.Outage{Branches: []int{4}}, 0, 0.2), nil, 0},
		"the only plant is lost":             {offshore(study.Outage{Units: []int{5}}, 0, 0.2), nil, 0.2},
		"a plant is lost, and one stands in": {offshore(study.Outage{Units: []int{5}}, 0, 0.2, 0.1), nil, 0},
		"a plant is lost, and one is off":    {offshore(study.Outage{Units: []int{5}}, 0, 0.2, 0), unserved(0.2), 0},
	} {
		got := c.s.Examine(0, nil)
		if diff := cmp.Diff(c.want, got, nearly) + cmp.Diff(c.imbalance, c.s.state.Islands[0].Imbalance, nearly); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestALinkStopsIfItsFeedingEndIsCutOff(t *testing.T) {
	state := offshore(study.Outage{Branches: []int{0, 1, 2}}, 0.2).Run(0)
	if left := state.Unserved(1); left != 0.2 {
		t.Errorf("%g is unserved, want 0.2", left)
	}
}

func TestLoadCountsDemandsAndNotWhatIsShed(t *testing.T) {
	for _, keep := range []bool{false, true} {
		s := chain(study.Outage{Branches: []int{3}, Units: []int{2}, KeepIslands: keep}, study.Limit)
		day, point := s.set.study, s.point
		passive := grid.Unit{Bus: 3, InService: true, Steady: true, Passive: true, Pmin: -1, Pmax: 1}
		day.Network.Units = append(day.Network.Units, passive, passive)
		point.On, point.P = append(point.On, 1, 1), append(point.P, -0.15, 0.05)
		state := loaded(day, 0, point).Run(0)
		got := state.LostLoad()
		if keep {
			got = state.Unserved(1)
		}
		if math.Abs(got-0.4) > 1e-12 {
			t.Errorf("keeping islands is %t: %g of load goes, want 0.3 + 0.15 - 0.05", keep, got)
		}
	}
}

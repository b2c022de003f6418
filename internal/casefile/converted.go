package casefile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

// maxConvertedBytes bounds both a file for PowSyBl and the network that comes back.
const maxConvertedBytes = 512 << 20

// converted is a network as python/acscuc/_powsybl writes it, in per unit and radians. Buses go by their
// indices, and grid.NoBus is an open end. Only that package writes it, so it is no stored format.
type converted struct {
	Format   int     `json:"acscuc_network"`
	BaseMVA  float64 `json:"base_mva"`
	Warnings []string
	Buses    []convertedBus
	Branches []convertedBranch
	Units    []convertedUnit
	Links    []convertedLink
	Shunts   []convertedShunt
	Taps     []convertedTap
}

type convertedBus struct {
	ID, Name                               string
	Area                                   int
	KV, Vm, Va, Vmin, Vmax, Pd, Qd, Gs, Bs float64
	SwitchedBs                             float64 `json:"switched_bs"`
	Star                                   bool
}

type convertedBranch struct {
	ID, Name              string
	From, To              int
	R, X, B, Ratio, Shift float64
	EndShunts             [2][2]float64 `json:"end_shunts"`
	Ratings               [3]float64
	ByCurrent             bool `json:"by_current"`
	// Leeway is negative at an end with no limit.
	Leeway [2]float64
}

type convertedUnit struct {
	ID, Name string
	// Holds is the bus whose voltage it keeps at Vm, unless that is 0.
	Bus, Holds                       int
	P, Q, Vm, Pmin, Pmax, Qmin, Qmax float64
	// Share weighs its reactive power where several hold one voltage, and Balancing its part in the case's imbalance.
	Share, Balancing           float64
	Stopped, Held, Compensator bool
	// Curve holds P, Qmin and Qmax.
	Curve [][3]float64
}

type convertedLink struct {
	ID    string
	Ends  [2]convertedUnit
	Reach float64
}

type convertedShunt struct {
	Bus   int
	Steps []float64
}

type convertedTap struct {
	Branch         int
	Min, Max, Step float64
	Shifts         bool
	// Impedances holds a setting, R and X.
	Impedances [][3]float64
}

func parseConverted(path string, text []byte) (*Case, error) {
	var read converted
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&read)
	if err == nil {
		err = read.check()
	}
	if err != nil {
		return nil, &input.Error{File: path, Cause: "this is no network that can be solved: " + err.Error()}
	}
	c := FromNetwork(&grid.Network{Name: input.Stem(path), BaseMVA: read.BaseMVA, ListsDevices: true})
	c.Path, c.Operational, c.Converters = path, true, []grid.Unit{}
	for _, warning := range read.Warnings {
		c.warn("%s", input.CleanName(warning))
	}
	read.fill(c)
	balancing := make([]float64, len(read.Units))
	for g, unit := range read.Units {
		balancing[g] = unit.Balancing
	}
	c.balance(balancing)
	return c, nil
}

func (n *converted) check() error {
	if n.Format != 1 || n.BaseMVA <= 0 || len(n.Buses) == 0 {
		return fmt.Errorf("it has format %d and %d buses", n.Format, len(n.Buses))
	}
	isEnd := func(bus int) bool { return grid.NoBus <= bus && bus < len(n.Buses) }
	for _, b := range n.Branches {
		if !isEnd(b.From) || !isEnd(b.To) || b.Ratio <= 0 || slices.Min(b.Ratings[:]) < 0 {
			return fmt.Errorf("the branch %.40q has an unknown bus, no ratio or a negative rating", b.ID)
		}
	}
	units := slices.Clone(n.Units)
	for _, link := range n.Links {
		units = append(units, link.Ends[:]...)
	}
	for _, u := range units {
		if !isEnd(u.Bus) || !isEnd(u.Holds) || u.Pmin > u.Pmax || u.Qmin > u.Qmax {
			return fmt.Errorf("the unit %.40q has an unknown bus, or limits that leave no range", u.ID)
		}
	}
	for _, s := range n.Shunts {
		if s.Bus < 0 || !isEnd(s.Bus) || len(s.Steps) == 0 || slices.Min(s.Steps)*slices.Max(s.Steps) <= 0 {
			return fmt.Errorf("a shunt at bus %d has an unknown bus, or steps that are not of one sign", s.Bus+1)
		}
	}
	for _, t := range n.Taps {
		if t.Branch < 0 || t.Branch >= len(n.Branches) || t.Min > t.Max || t.Step < 0 || !t.Shifts && t.Min <= 0 {
			return fmt.Errorf("the tap of branch %d has an unknown branch or no range", t.Branch+1)
		}
	}
	return nil
}

func (n *converted) fill(c *Case) {
	net := c.Network
	for i, b := range n.Buses {
		net.Buses = append(net.Buses, grid.Bus{
			Number: i + 1, ID: input.CleanName(b.ID), Name: input.CleanName(b.Name), Kind: grid.LoadBus, Area: b.Area,
			Zone:   1,
			BaseKV: b.KV, Vm: b.Vm, Va: b.Va, Vmin: b.Vmin, Vmax: b.Vmax,
			Pd: b.Pd, Qd: b.Qd, Gs: b.Gs, Bs: b.Bs, SwitchedBs: b.SwitchedBs, Star: b.Star,
		})
	}
	for _, b := range n.Branches {
		net.Branches = append(net.Branches, b.branch())
	}
	for g, u := range n.Units {
		net.Units = append(net.Units, u.connect(net))
		if u.Held {
			c.Held = append(c.Held, g)
		}
	}
	for _, link := range n.Links {
		ends := []grid.Unit{link.Ends[0].connect(net), link.Ends[1].connect(net)}
		on := ends[0].InService && ends[1].InService
		for i := range ends {
			ends[i].ID, ends[i].InService, ends[i].Steady = input.CleanName(link.ID), on, true
		}
		own := grid.Link{ID: ends[0].ID, InService: on, Ends: [2]grid.LinkEnd{{Bus: ends[0].Bus}, {Bus: ends[1].Bus}}}
		if link.Reach > 0 {
			own.Pmin, own.Pmax = -link.Reach, max(link.Reach, -ends[0].P)
		}
		net.Links, c.Converters = append(net.Links, own), append(c.Converters, ends...)
	}
	c.followConverters()
	for _, s := range n.Shunts {
		net.Shunts = append(net.Shunts, grid.NewBank(s.Bus, s.Steps))
	}
	for _, t := range n.Taps {
		t.attach(net)
	}
}

func (b *convertedBranch) branch() grid.Branch {
	own := grid.Branch{
		ID: input.CleanName(b.ID), Name: input.CleanName(b.Name), From: b.From, To: b.To,
		InService: min(b.From, b.To) != grid.NoBus && b.From != b.To,
		R:         b.R, X: b.X, B: b.B, Ratio: b.Ratio, Shift: b.Shift, Ratings: b.Ratings, ByCurrent: b.ByCurrent,
		AngleMin: math.Inf(-1), AngleMax: math.Inf(1),
	}
	if math.Hypot(b.R, b.X) < grid.SwitchReactance {
		own.R, own.X = 0, grid.SwitchReactance
	}
	for end, y := range b.EndShunts {
		own.EndShunts[end], own.Leeway[end] = complex(y[0], y[1]), b.Leeway[end]
		if b.Leeway[end] < 0 {
			own.Leeway[end] = math.Inf(1)
		}
	}
	return own
}

// connect also tells the unit's bus what it holds. The first such unit of a bus decides.
func (u *convertedUnit) connect(net *grid.Network) grid.Unit {
	own := grid.Unit{
		ID: input.CleanName(u.ID), Name: input.CleanName(u.Name), Bus: u.Bus, InService: u.Bus != grid.NoBus &&
			!u.Stopped,
		P: u.P, Q: u.Q, Vm: max(u.Vm, 0), Pmin: u.Pmin, Pmax: u.Pmax, Qmin: u.Qmin, Qmax: u.Qmax,
		Compensator: u.Compensator, Steady: u.Compensator || u.Held, Capability: u.edges(),
	}
	if !own.InService || own.Vm == 0 {
		return own
	}
	bus := &net.Buses[u.Bus]
	if bus.Kind == grid.LoadBus && u.Holds != u.Bus {
		bus.Regulates = u.Holds + 1
	}
	// With no key of its own it shares by its range.
	bus.Kind, bus.Share = grid.VoltageBus, bus.Share+cmp.Or(max(u.Share, 0), u.Qmax-u.Qmin)
	return own
}

// edges keeps a unit within its curve. Its range is that at its own output, and each edge is the
// steepest chord from there to a point of the curve.
func (u *convertedUnit) edges() (edges []grid.Edge) {
	const least = 1e-6
	for side, limit := range []float64{u.Qmin, u.Qmax} {
		sign := float64(2*side - 1)
		for _, direction := range []float64{-1, 1} {
			steepest := grid.Edge{}
			for _, point := range u.Curve {
				if direction*(point[0]-u.P) > least && sign*(limit-point[1+side]) > least {
					e := grid.EdgeThrough(sign, u.P, limit, point[0], point[1+side])
					if math.Abs(e.Slope) > math.Abs(steepest.Slope) {
						steepest = e
					}
				}
			}
			if steepest.Sign != 0 {
				edges = append(edges, steepest)
			}
		}
	}
	return edges
}

func (t *convertedTap) attach(net *grid.Network) {
	net.Taps = append(net.Taps, grid.Tap{Branch: t.Branch, Min: t.Min, Max: t.Max, Step: t.Step, Shifts: t.Shifts})
	if len(t.Impedances) == 0 {
		return
	}
	correction := &grid.Correction{Shifts: t.Shifts}
	for _, point := range t.Impedances {
		correction.Points = append(correction.Points, grid.ImpedanceAt{Setting: point[0], R: point[1], X: point[2]})
	}
	net.Branches[t.Branch].Correction = correction
}

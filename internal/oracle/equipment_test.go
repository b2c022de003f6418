package oracle

import (
	"encoding/json"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/internal/wire"
	"github.com/acscuc/acscuc/matpower"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// outfitter adds an operator's equipment to a network. It keeps the rows that were there.
type outfitter struct {
	dice
	*grid.Network
	// near is how many of the first buses it may choose from. They must be connected.
	near int
}

// loadEquipped is load with equipment drawn from a seed. Every other seed has only what the fast screen takes.
func loadEquipped(t *testing.T, file keys, seed uint64) *study.Study {
	t.Helper()
	net := testenv.Must(matpower.Read(file["case"].(string)))(t).Network
	o := outfitter{dice{rand.New(rand.NewPCG(seed, 41))}, net, 5}
	net.ListsDevices = true
	o.varyBranches()
	o.addThreeWindings()
	o.addDevices()
	if seed%2 == 0 {
		o.addRemoteControl()
		o.addSwitch()
		o.addCompensator()
		o.varyLoads()
	}
	file = maps.Clone(file)
	delete(file, "case")
	s := testenv.Must(study.FromNetwork(net, string(testenv.Must(json.Marshal(file))(t))))(t)
	if len(s.Security.Outages) > 0 {
		bus := slices.IndexFunc(net.Buses, func(b grid.Bus) bool { return b.Pd > 0 })
		step := study.LoadChange{Bus: bus, FactorP: 1, FactorQ: 1.5, P: 0.1}
		outage := study.Outage{Name: "a step of load", Loads: []study.LoadChange{step}}
		s.Security.Outages = append(s.Security.Outages, outage)
	}
	return s
}

func (o outfitter) addBus(like int) int {
	bus := o.Buses[like]
	o.Buses = append(o.Buses, grid.Bus{
		Number: 900 + len(o.Buses), Kind: grid.LoadBus, BaseKV: bus.BaseKV, Vm: 1, Vmin: bus.Vmin, Vmax: bus.Vmax,
	})
	return len(o.Buses) - 1
}

func (o outfitter) join(from, to int, r, x float64) *grid.Branch {
	o.Branches = append(o.Branches, grid.Branch{
		From: from, To: to, InService: true, R: r, X: x, Ratio: 1, AngleMin: math.Inf(-1), AngleMax: math.Inf(1),
	})
	return &o.Branches[len(o.Branches)-1]
}

func (o outfitter) varyBranches() {
	for k := range o.Branches {
		b := &o.Branches[k]
		b.ByCurrent, b.Leeway[o.IntN(2)] = o.IntN(2) == 0, []float64{0, 0, 0.3, math.Inf(1)}[o.IntN(4)]
		if o.IntN(3) == 0 {
			b.EndShunts[o.IntN(2)] = complex(o.steps(0.002, 0, 3), o.steps(0.01, -3, 3))
		}
	}
}

// addThreeWindings gives the first winding a tap with a correction.
func (o outfitter) addThreeWindings() {
	star := o.addBus(0)
	o.Buses[star].Star, o.Buses[star].Vmin, o.Buses[star].Vmax = true, 0.5, 1.5
	o.Taps = append(o.Taps, grid.Tap{Branch: len(o.Branches), Min: 0.95, Max: 1.05, Step: 0.0125})
	for i, bus := range o.Perm(o.near)[:3] {
		b := o.join(bus, star, 0.004, []float64{0.2, -0.02, 0.25}[i])
		b.Ratings[0] = 1
		if i == 0 {
			b.EndShunts[0] = 0.002 - 0.01i
			b.Correction = &grid.Correction{Points: []grid.ImpedanceAt{
				{Setting: 0.9, R: 0.005, X: 0.26}, {Setting: 1, R: b.R, X: b.X}, {Setting: 1.1, R: 0.004, X: 0.24},
			}}
		}
	}
}

func (o outfitter) addDevices() {
	o.Shunts = append(o.Shunts, grid.NewBank(o.IntN(o.near), []float64{0.08, 0.02, 0.02, 0.05}))
}

// addRemoteControl has the first unit hold the far end of one of its lines, and at times the second share in that.
func (o outfitter) addRemoteControl() {
	own := o.Units[0].Bus
	line := o.Branches[slices.IndexFunc(o.Branches, func(b grid.Branch) bool { return b.From == own || b.To == own })]
	held := o.Buses[line.From+line.To-own].Number
	o.Buses[own].Regulates, o.Buses[own].Share = held, o.steps(0.5, 1, 4)
	if o.IntN(2) == 0 {
		o.Buses[o.Units[1].Bus].Regulates = held
	}
}

// addSwitch puts a small unit on a busbar of its own beside the last unit of the buses that are near.
func (o outfitter) addSwitch() {
	var beside grid.Unit
	for _, unit := range o.Units {
		if unit.Bus < o.near {
			beside = unit
		}
	}
	busbar := o.addBus(beside.Bus)
	o.join(beside.Bus, busbar, 0, grid.SwitchReactance)
	o.Units = append(o.Units, grid.Unit{
		Bus: busbar, InService: true, Vm: 1, Pmax: 0.2, Qmin: -0.1, Qmax: 0.1, Cost: beside.Cost,
	})
}

func (o outfitter) addCompensator() {
	o.Units = append(o.Units, grid.Unit{
		Bus: o.IntN(o.near), InService: true, Vm: 1, Qmin: -0.04, Qmax: o.steps(0.03, 1, 4),
		Compensator: true, Steady: true,
	})
}

func (o outfitter) varyLoads() {
	for i := range o.Buses {
		o.Buses[i].Mix = grid.LoadMix{
			CurrentP: o.steps(0.25, 0, 2), AdmittanceP: o.steps(0.25, 0, 2),
			CurrentQ: o.steps(0.25, 0, 1), AdmittanceQ: o.steps(0.25, 0, 3),
		}
	}
}

func TestVerifyAgreesWithADenseFlowOnEquipment(t *testing.T) {
	met := seen{}
	eachSeed(t, 4, func(t *testing.T, seed uint64) {
		path := islandGrid(seed).Write(t)
		under := func(security keys, mw float64) *study.Study {
			tie := keys{"branch": []int{1, -3}, "mw": 90, "outage_mw": mw}
			file := keys{
				"case": path, "load": keys{"profile": []float64{0.7, 1}}, "security": security, "interfaces": []keys{tie},
			}
			return loadEquipped(t, file, seed)
		}
		judges := []*study.Study{
			under(keys{"voltage_change": 0.08}, 100),
			under(keys{"rating_factor": 0.5, "voltage": []float64{0.98, 1.045}, "voltage_control": "hold"}, 15),
			under(keys{"rating_factor": 0.6, "voltage_change": []float64{0.01, 0.003}, "islands": "keep"}, 25),
		}
		secured, careless := solve(t, judges[0]), solve(t, under(keys{"contingencies": "none"}, 100))
		if !secured.HasSchedule() || careless.Status != schedule.Secure {
			t.Fatalf("the days are %s and %s: %v", secured.Status, careless.Status, careless.Violations)
		}
		for _, s := range judges {
			met.compare(t, s, secured)
			met.compare(t, s, careless)
		}
		spoil(judges[0], secured, rand.New(rand.NewPCG(seed, 5)))
		met.compare(t, judges[0], secured)
	})
	for _, kind := range []string{"secure", "rating", "reactive_limit", "interface", "voltage_drop", "voltage_rise"} {
		if met[kind] == 0 {
			t.Errorf("nothing was compared that is %s: %v", kind, met)
		}
	}
}

func TestALooserDayWithEquipmentIsNoWorse(t *testing.T) {
	testLoosening(t, "ac", 4, func(t *testing.T, file keys, seed uint64) *study.Study {
		file["interfaces"] = []keys{{"branch": []int{1, 2}, "mw": 170, "outage_mw": 210}}
		file["security"].(keys)["voltage_change"] = 0.09
		return loadEquipped(t, file, seed+seed/4)
	})
}

func TestAStudyWithEquipmentReachesAWorkerWhole(t *testing.T) {
	file := keys{"case": islandGrid(0).Write(t), "interfaces": []keys{{"branch": -1, "mw": 90}}}
	s := loadEquipped(t, file, 0)
	arrived := testenv.Must(wire.Decode[study.Study](testenv.Must(wire.Encode(s))(t)))(t)
	if diff := cmp.Diff(s, &arrived, cmpopts.IgnoreUnexported(study.Study{}), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

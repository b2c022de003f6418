package verify

import (
	"math"
	"strconv"

	"github.com/acscuc/acscuc/schedule"
)

// kind is a kind of limit, with the unit in which its excess is reported.
type kind struct{ name, unit string }

var (
	statedCost = kind{"cost", "$"}
	oddSwitch  = kind{"switch", ""}

	outOfService = kind{"out_of_service", "h"}
	mustRun      = kind{"must_run", "h"}
	aboveP       = kind{"p_max", "MW"}
	belowP       = kind{"p_min", "MW"}
	aboveQ       = kind{"q_max", "MVAr"}
	belowQ       = kind{"q_min", "MVAr"}
	powerFactor  = kind{"power_factor", "MVAr"}
	capability   = kind{"capability", "MVAr"}
	minUp        = kind{"min_up", "h"}
	minDown      = kind{"min_down", "h"}
	rampUp       = kind{"ramp_up", "MW"}
	rampDown     = kind{"ramp_down", "MW"}
	startupRamp  = kind{"startup_ramp", "MW"}
	shutdownRamp = kind{"shutdown_ramp", "MW"}
	maxEnergy    = kind{"max_mwh", "MWh"}

	reserveProduct = kind{"reserve_product", "MW"}
	reserveOffer   = kind{"reserve_offer", "MW"}
	reserveRoom    = kind{"reserve_room", "MW"}
	reserveRamp    = kind{"reserve_ramp", "MW"}

	balance     = kind{"balance", "MVA"}
	highVoltage = kind{"voltage_high", "p.u."}
	lowVoltage  = kind{"voltage_low", "p.u."}
	rating      = kind{"rating", "MVA"}
	angle       = kind{"angle", "deg"}
	tapRange    = kind{"tap", "p.u."}
	shiftRange  = kind{"shift", "deg"}
	tapStep     = kind{"step", ""}
	moves       = kind{"moves", ""}
	reserve     = kind{"reserve", "MW"}
	linkBalance = kind{"link_balance", "MW"}
	highLevel   = kind{"level_high", "MWh"}
	lowLevel    = kind{"level_low", "MWh"}
	finalLevel  = kind{"final_level", "MWh"}

	reactiveLimit = kind{"reactive_limit", "MVAr"}
	headroom      = kind{"headroom", "MW"}
	footroom      = kind{"footroom", "MW"}
	noUnit        = kind{"no_unit", "MW"}
	correction    = kind{"correction", "MW"}
	collapse      = kind{"collapse", "MW"}
)

// findings collects violations under the period and the outage that it is set to.
type findings struct {
	base   float64
	period int // from 1
	outage *string
	list   []schedule.Violation
}

func (f *findings) add(e element, k kind, amount float64) {
	if math.IsNaN(amount) || math.IsInf(amount, 0) {
		amount = math.MaxFloat64 // absurd input overflowed, and JSON has only numbers
	}
	f.list = append(f.list, schedule.Violation{
		Period: f.period, Outage: f.outage, Element: e.String(), Kind: k.name, Amount: amount, Unit: k.unit,
	})
}

// over records an excess that is past its tolerance, as a NaN always is.
func (f *findings) over(e element, k kind, excess, tolerance float64) {
	if !(excess <= tolerance) {
		f.add(e, k, excess)
	}
}

// overPower takes the excess in per unit, and the tolerance in MVA.
func (f *findings) overPower(e element, k kind, excess, tolerance float64) {
	f.over(e, k, excess*f.base, tolerance)
}

func (f *findings) voltage(bus element, vm, low, high float64) {
	f.over(bus, highVoltage, vm-high, voltagePU)
	f.over(bus, lowVoltage, low-vm, voltagePU)
}

// element is named only once it breaks a limit, as nearly none do.
type element struct {
	noun   string
	number int
}

func (e element) String() string {
	if e.number == 0 {
		return e.noun
	}
	return e.noun + " " + strconv.Itoa(e.number)
}

var system = element{noun: "system"}

func gen(g int) element    { return element{"gen", g + 1} }
func branch(k int) element { return element{"branch", k + 1} }

func (d *day) unit(g int) element { return element{noun: d.Units[g].String()} }

func (d *day) bus(b int) element { return element{"bus", d.Network.Buses[b].Number} }

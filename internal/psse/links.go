package psse

import (
	"cmp"
	"math"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// DC quantities are in kV, kA, ohms and MW here.

func (r *reader) readLinks() {
	r.each("twotermdc", r.readThyristorLink)
	r.each("vscdc", r.readVSCLink)
}

// addLink takes its ends as units, and how far its power may go either way. With none it keeps its set point.
func (r *reader) addLink(row *record, ends [2]grid.Unit, on bool, reach float64) {
	name := row.name("name")
	link := grid.Link{ID: name, InService: on, Pmin: -ends[0].P, Pmax: -ends[0].P, FixedLoss: -ends[0].P - ends[1].P}
	if reach > 0 {
		link.Pmin, link.Pmax = min(link.Pmin, -reach), max(link.Pmax, reach)
	}
	for i, end := range ends {
		link.Ends[i] = grid.LinkEnd{Bus: end.Bus, Qmin: end.Qmin, Qmax: end.Qmax}
		end.ID, end.InService, end.Steady, end.Pmin, end.Pmax = name, on, true, end.P, end.P
		r.result.Converters = append(r.result.Converters, end)
	}
	r.links[strings.ToUpper(name)], r.net.Links = len(r.net.Links), append(r.net.Links, link)
}

func (r *reader) readThyristorLink(row *record) {
	const blocked, byCurrent = 0, 2
	ends := [2]grid.Unit{{Bus: r.busAt(row, "ipr")}, {Bus: r.busAt(row, "ipi")}}
	mode := row.code("mdc", blocked, blocked, byCurrent)
	if mode == blocked || ends[0].Bus == grid.NoBus || ends[1].Bus == grid.NoBus {
		r.addLink(row, ends, false, 0)
		return
	}
	// The inverter's voltage is the scheduled one less the drop over RCOMP.
	scheduled, demand := row.positive("vschd", 0), row.need("setvl")
	line, compounding := row.need("rdc"), row.number("rcomp", 0)
	current := math.Abs(demand) / 1000
	switch {
	case mode == byCurrent:
	case demand > 0: // at the rectifier
		current = currentFor(row, demand, scheduled, line-compounding)
	default:
		current = currentFor(row, -demand, scheduled, -compounding)
	}
	inverter := scheduled - compounding*current
	r.setBridge(&ends[0], row, "r", inverter+line*current, current)
	r.setBridge(&ends[1], row, "i", inverter, current)
	r.addLink(row, ends, true, 0)
}

// currentFor solves power = (voltage + resistance·current)·current.
func currentFor(row *record, power, voltage, resistance float64) float64 {
	root := voltage*voltage + 4*resistance*power
	if root < 0 {
		row.fail("rdc", "the line cannot carry its set power at its voltage")
		return 0
	}
	return 2 * power / (voltage + math.Sqrt(root))
}

// setBridge gives a thyristor converter its power, at the tap and the AC voltage that the file holds.
func (r *reader) setBridge(end *grid.Unit, row *record, side string, voltage, current float64) {
	bridges, reactance := row.positive("nb"+side, 1), math.Abs(row.number("xc"+side, 0))
	loss, sign := 2*bridges*row.number("rc"+side, 0)*current, -1.0
	if side == "i" {
		loss, sign = -loss, 1
	}
	ratio := row.positive("tr"+side, 1) / row.positive("tap"+side, 1)
	valve := ratio * row.positive("ebas"+side, 0) * max(r.net.Buses[end.Bus].Vm, 0.5)
	cosine := ((voltage+loss)/bridges + 3/math.Pi*reactance*current) / (3 * math.Sqrt2 / math.Pi * valve)
	// Past its limits the angle stays, and the tap would move.
	angle := max(math.Acos(min(max(cosine, 0), 1)), row.number("anmn"+side, 0)*radiansPerDegree)
	angle = min(angle, cmp.Or(row.number("anmx"+side, 0), 90)*radiansPerDegree)
	overlap := math.Acos(min(max(math.Cos(angle)-math.Sqrt2*current*reactance/valve, 0), 1)) - angle
	tangent := math.Tan(angle)
	if overlap > 1e-6 {
		ended := 2 * (angle + overlap)
		tangent = (2*overlap + math.Sin(2*angle) - math.Sin(ended)) / (math.Cos(2*angle) - math.Cos(ended))
	}
	power := (voltage + loss) * current / r.net.BaseMVA
	end.P, end.Q = sign*power, -math.Abs(power*tangent)
	end.Qmin, end.Qmax = end.Q, end.Q
}

func (r *reader) readVSCLink(row *record) {
	const holdsVoltage, holdsPower = 1, 2
	sides, base := [2]string{"1", "2"}, r.net.BaseMVA
	ends := [2]grid.Unit{{Bus: r.busAt(row, "ibus1")}, {Bus: r.busAt(row, "ibus2")}}
	first, second := row.code("type1", 0, 0, holdsPower), row.code("type2", 0, 0, holdsPower)
	if !row.isOn("mdc") || first == 0 || second == 0 || ends[0].Bus == grid.NoBus || ends[1].Bus == grid.NoBus {
		r.addLink(row, ends, false, 0)
		return
	}
	if first == second {
		row.fail("type2", "one converter must hold the DC voltage (1), and the other the power (2)")
	}
	slack := 0
	if second == holdsVoltage {
		slack = 1
	}
	// The current runs towards the converter that holds the power.
	voltage, fed, line := row.positive("dcset"+sides[slack], 0), row.need("dcset"+sides[1-slack]), row.need("rdc")
	current := 0.0
	for range 5 { // its loss depends on the current, but barely
		current = currentFor(row, fed+converterLoss(row, sides[1-slack], current), voltage, -line)
	}
	ends[1-slack].P, ends[slack].P = fed/base, -(voltage*current+converterLoss(row, sides[slack], current))/base
	reach := min(r.setConverter(&ends[0], row, "1"), r.setConverter(&ends[1], row, "2"))
	if math.IsInf(reach, 1) {
		reach = 0
	}
	r.addLink(row, ends, true, reach)
}

func converterLoss(row *record, side string, current float64) float64 {
	kW := row.number("aloss"+side, 0) + row.number("bloss"+side, 0)*math.Abs(current)*1000
	return max(kW, row.number("minloss"+side, 0)) / 1000
}

// setConverter sets its reactive power, and returns the active power that its rating leaves beside that.
func (r *reader) setConverter(end *grid.Unit, row *record, side string) (reach float64) {
	const byPowerFactor = 2
	base, bus := r.net.BaseMVA, &r.net.Buses[end.Bus]
	if row.code("mode"+side, 1, 1, byPowerFactor) == byPowerFactor {
		end.Q = end.P * reactiveShare(row, "acset"+side)
		end.Qmin, end.Qmax = end.Q, end.Q
	} else {
		end.Vm = row.positive("acset"+side, 1)
		end.Qmin, end.Qmax = row.number("minq"+side, -noLimitMW)/base, row.number("maxq"+side, noLimitMW)/base
		if far := row.whole("vsreg"+side, 0); far != 0 && far != bus.Number && bus.Kind == grid.LoadBus {
			r.setControl(row, end.Bus, "vsreg"+side)
		}
	}
	if end.Qmin > end.Qmax {
		row.fail("minq"+side, "it is above MAXQ; swap them")
	}
	rating, q := row.number("smax"+side, 0)/base, max(-end.Qmin, end.Qmax)
	if rating <= 0 {
		return math.Inf(1)
	}
	return math.Sqrt(max(0, rating*rating-q*q))
}

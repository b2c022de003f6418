package psse

import (
	"cmp"
	"fmt"
	"math"

	"github.com/acscuc/acscuc/grid"
)

const (
	wattsPerMW = 1e6
	// The voltage inside a three-winding transformer has no limits of its own. These are never near.
	starVmin, starVmax                   = 0.5, 1.5
	defaultTapPositions, maxTapPositions = 33, 9999
)

// factor is a point of an impedance correction table.
type factor struct {
	at    float64
	value complex128
}

func (r *reader) readCorrections() {
	r.corrections = map[int][]factor{}
	r.each("impcor", func(row *record) {
		number := row.whole("itable", 0)
		table := r.corrections[number]
		point := factor{row.number("tap", 0), complex(row.number("refact", 0), row.number("imfact", 0))}
		switch {
		case point == factor{}: // the end of a table
		case point.value == 0:
			row.fail("refact", "table %d has a factor of 0, which would leave no impedance", number)
		case table != nil && point.at <= table[len(table)-1].at:
			row.fail("tap", "the points of table %d do not rise at %g", number, point.at)
		default:
			r.corrections[number] = append(table, point)
		}
	})
}

var windingBuses = [3]string{"ibus", "jbus", "kbus"}

// winding is one side of a transformer's record.
type winding struct {
	*record
	side      string // "1", "2" or "3"
	busNumber int
	bus       int
	baseKV    float64
	// scale turns the file's ratios into per unit of the bus's base voltage.
	scale, ratio float64
}

func (r *reader) winding(row *record, side int) winding {
	w := winding{record: row, side: fmt.Sprint(side), busNumber: r.numberAt(row, windingBuses[side-1]), scale: 1}
	w.bus = r.indexOf(w.busNumber)
	nominal := row.number("nomv"+w.side, 0)
	if w.bus != grid.NoBus {
		w.baseKV = r.net.Buses[w.bus].BaseKV
	} else {
		w.baseKV = cmp.Or(nominal, row.number("windv"+w.side, 1)) // it is out of service, so any will do
	}
	const inKV, ofNominal = 2, 3
	switch unit := row.code("cw", 1, 1, ofNominal); {
	case unit != inKV && (unit != ofNominal || nominal == 0):
	case w.baseKV <= 0 || nominal < 0:
		row.fail("cw", "CW %d needs voltages in kV, and bus %d or its winding has none", unit, w.busNumber)
	case unit == inKV:
		w.scale = 1 / w.baseKV
	default:
		w.scale = nominal / w.baseKV
	}
	w.ratio = row.positive("windv"+w.side, 1/w.scale) * w.scale
	return w
}

// impedance returns that between a pair of windings, such as "1_2", on the system's base.
func (r *reader) impedance(row *record, pair string) complex128 {
	const onOwnBase, byLosses = 2, 3
	resistance, reactance := row.number("r"+pair, 0), row.need("x"+pair)
	unit := row.code("cz", 1, 1, byLosses)
	if unit < onOwnBase {
		return complex(resistance, reactance)
	}
	mva := row.positive("sbase"+pair, r.net.BaseMVA)
	if unit == byLosses {
		resistance /= wattsPerMW * mva
		if math.Abs(reactance) < resistance {
			row.fail("x"+pair, "the impedance is less than the resistance that the load loss gives")
		}
		reactance = math.Copysign(math.Sqrt(max(0, reactance*reactance-resistance*resistance)), reactance)
	}
	return complex(resistance*r.net.BaseMVA/mva, reactance*r.net.BaseMVA/mva)
}

// magnetising returns the admittance at the first winding's bus.
func (r *reader) magnetising(first winding) complex128 {
	g, b := first.number("mag1", 0), first.number("mag2", 0)
	if first.code("cm", 1, 1, 2) == 1 {
		return complex(g, b)
	}
	g /= wattsPerMW * r.net.BaseMVA
	size, toBus := b*first.positive("sbase1_2", r.net.BaseMVA)/r.net.BaseMVA, 1.0
	if nominal := first.number("nomv1", 0); nominal > 0 && first.baseKV > 0 {
		toBus = first.baseKV * first.baseKV / (nominal * nominal)
	}
	return complex(g*toBus, -math.Sqrt(max(0, size*size-g*g))*toBus)
}

func (r *reader) readTransformers() {
	r.each("transformer", func(row *record) {
		if row.whole("kbus", 0) == 0 {
			r.readTwoWindings(row)
		} else {
			r.readThreeWindings(row)
		}
	})
}

func (r *reader) readTwoWindings(row *record) {
	first, second := r.winding(row, 1), r.winding(row, 2)
	b := newBranch(first.bus, second.bus, row.isOn("stat"))
	b.EndShunts[0] = r.magnetising(first)
	r.setWinding(&b, len(r.net.Branches), first, r.impedance(row, "1_2"), second.ratio)
	r.addCircuit(row, []int{first.busNumber, second.busNumber}, b)
}

func (r *reader) readThreeWindings(row *record) {
	status, star := row.code("stat", 1, 0, 4), grid.NoBus
	isOn := [3]bool{status != 0 && status != 4, status != 0 && status != 2, status != 0 && status != 3}
	r.isolateMissing(row, isOn)
	windings := []winding{r.winding(row, 1), r.winding(row, 2), r.winding(row, 3)}
	buses := []int{windings[0].busNumber, windings[1].busNumber, windings[2].busNumber}
	z12, z23, z31 := r.impedance(row, "1_2"), r.impedance(row, "2_3"), r.impedance(row, "3_1")
	var branches []grid.Branch
	for i, z := range []complex128{(z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2} {
		w := windings[i]
		on := isOn[i] && w.bus != grid.NoBus
		if on && star == grid.NoBus {
			highest := max(windings[0].baseKV, windings[1].baseKV, windings[2].baseKV)
			star = r.addStar(w, idOf(row.label("ckt"), buses...), highest)
		}
		b := newBranch(w.bus, star, on)
		r.setWinding(&b, len(r.net.Branches)+i, w, z, 1)
		branches = append(branches, b)
	}
	for i := range branches {
		branches[i].To = star
	}
	branches[0].EndShunts[0] = r.magnetising(windings[0])
	if row.whole("zcod", 0) == 1 && cmp.Or(branches[0].Correction, branches[1].Correction,
		branches[2].Correction) != nil {
		r.warn(row.line, "ZCOD is 1, but the correction tables are applied to the windings, as for 0")
	}
	r.addCircuit(row, buses, branches...)
}

// isolateMissing takes in a bus that only an open winding reaches, as PSS/E may leave such a bus out of a file.
func (r *reader) isolateMissing(row *record, isOn [3]bool) {
	for i, field := range windingBuses {
		number := row.code(field, 0, -maxBusNumber, maxBusNumber)
		if _, known := r.buses[number]; !known && !isOn[i] && number > 0 && isOn != [3]bool{} {
			r.buses[number], r.net.Isolated = grid.NoBus, append(r.net.Isolated, number)
			r.warn(row.line, "there is no bus %d for this open winding, so it is taken as isolated", number)
		}
	}
}

// addStar puts the inner bus in the region of a winding's own, and returns its index.
func (r *reader) addStar(w winding, id string, baseKV float64) int {
	outer, last := &r.net.Buses[w.bus], len(r.net.Buses)-1
	r.net.Buses = append(r.net.Buses, grid.Bus{
		Number: max(r.net.Buses[last].Number, maxBusNumber+1) + 1, ID: id, Name: w.name("name"), Star: true,
		Kind: grid.LoadBus, Area: outer.Area, Zone: outer.Zone, BaseKV: baseKV, Vmin: starVmin, Vmax: starVmax,
		Vm: w.number("vmstar", 1), Va: w.number("anstar", 0) * radiansPerDegree,
	})
	return last + 1
}

// setWinding makes branch k of a winding. The ratio at the far side moves to the near one, and so scales the impedance.
func (r *reader) setWinding(b *grid.Branch, k int, w winding, z complex128, farRatio float64) {
	z *= complex(farRatio*farRatio, 0)
	if math.Abs(real(z))+math.Abs(imag(z)) < grid.SwitchReactance {
		z = complex(0, grid.SwitchReactance)
	}
	b.R, b.X, b.Ratio, b.Shift = real(z), imag(z), w.ratio/farRatio, w.number("ang"+w.side, 0)*radiansPerDegree
	r.setRatings(b, w.record, "wdg"+w.side+"rate", r.transformersByCurrent)

	const voltage, reactivePower, activePower, dcLine, asymmetric = 1, 2, 3, 4, 5
	control := w.code("cod"+w.side, 0, -asymmetric, asymmetric)
	kind := max(control, -control)
	shifts := kind == activePower || kind == asymmetric
	r.correct(b, w, shifts, farRatio)
	// A negative code keeps the tap where it is.
	if control == voltage || control == reactivePower {
		r.addTap(w, b, grid.Tap{Branch: k}, w.scale/farRatio)
	} else if control > 0 && control != dcLine {
		r.addTap(w, b, grid.Tap{Branch: k, Shifts: true}, radiansPerDegree)
	}
}

// addTap takes the factor from the file's limits to a setting.
func (r *reader) addTap(w winding, b *grid.Branch, tap grid.Tap, scale float64) {
	if w.text("rma"+w.side) == "" || w.text("rmi"+w.side) == "" {
		return
	}
	tap.Min, tap.Max = w.number("rmi"+w.side, 0)*scale, w.number("rma"+w.side, 0)*scale
	positions := w.code("ntp"+w.side, defaultTapPositions, 0, maxTapPositions)
	const farthest = 2.0
	if tap.Min > tap.Max || !tap.Shifts && (tap.Min < 1/farthest || tap.Max > farthest) {
		r.warn(w.line, "RMI%s to RMA%[1]s is not a range of this winding's settings, so its tap stays where it is",
			w.side)
		return
	}
	if tap.Shifts {
		tap.Min, tap.Max = max(tap.Min, -math.Pi/2), min(tap.Max, math.Pi/2)
	}
	// PSS/E moves a phase shifter smoothly, but an impedance that follows a tap needs steps.
	if tap.Corrects(b) && positions < 2 {
		positions = defaultTapPositions
	}
	if positions > 1 && (!tap.Shifts || tap.Corrects(b)) {
		tap.Step = (tap.Max - tap.Min) / float64(positions-1)
	}
	if tap.Min < tap.Max {
		r.net.Taps = append(r.net.Taps, tap)
	}
}

// correct applies a winding's table, which goes by angle for a phase shifter or if its points cannot be ratios.
func (r *reader) correct(b *grid.Branch, w winding, shifts bool, farRatio float64) {
	number := w.whole("tab"+w.side, 0)
	table := r.corrections[number]
	if number == 0 {
		return
	}
	if table == nil {
		r.warn(w.line, "there is no impedance correction table %d, so the impedance is left as it is", number)
		return
	}
	c := &grid.Correction{Shifts: shifts || table[0].at < 0.5 || table[len(table)-1].at > 1.5}
	scale, own := 1/farRatio, b.Ratio
	if c.Shifts {
		scale, own = radiansPerDegree, b.Shift
	} else if w.whole("cw", 1) == 3 {
		scale *= w.scale
	}
	for _, point := range table {
		z := complex(b.R, b.X) * point.value
		c.Points = append(c.Points, grid.ImpedanceAt{Setting: point.at * scale, R: real(z), X: imag(z)})
	}
	b.Correction = c
	b.R, b.X = c.At(own)
}

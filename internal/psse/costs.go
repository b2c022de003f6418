package psse

import (
	"math"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// Offer is what a .rop file says of one unit, in per unit and dollars an hour.
type Offer struct {
	Cost       grid.Cost
	Pmin, Pmax float64
}

// The kinds of curve, as CTYP numbers them.
const (
	polynomialCurve = iota + 1
	linearCurve
	quadraticCurve
)

// chordsPerPiece is how finely each piece of a piecewise quadratic cost is cut.
const chordsPerPiece = 4

// costSections are those of a .rop file up to its last costs. Those that are not read have their titles.
var costSections = []string{
	"bus voltage limits", "adjustable shunts", "bus loads", "adjustable load tables", "dispatch", "table",
	"reserves", "reactive capabilities", "adjustable reactances", "linear", "quadratic", "polynomial",
}

type curveKey struct{ kind, number int }

type costReader struct {
	rawParser
	*Catalogue
	curves  map[curveKey]grid.Cost
	leftOut []string
}

// ReadCosts reads a .rop file, and returns by unit the offers of those that it dispatches.
func (c *Catalogue) ReadCosts(path string) (offers map[int]Offer, warnings []string, err error) {
	lines, err := openLines(path)
	if err != nil {
		return nil, nil, err
	}
	r := &costReader{rawParser: rawParser{lines: lines, tables: tables{}}, Catalogue: c}
	r.curves = map[curveKey]grid.Cost{}
	r.readSections()
	offers = r.offers()
	if len(offers) == 0 {
		r.fail(0, "", "it dispatches no unit; is it a .rop file?")
	}
	if r.leftOut != nil {
		r.warn(0, "only costs and active limits are read, and not its %s",
			strings.Join(slices.Compact(r.leftOut), ", "))
	}
	return offers, r.warnings, r.err
}

func (r *costReader) readSections() {
	r.section = "first"
	head := r.more()
	if head[0] != "0" && head[0] != "1" {
		r.fail(r.number, "", "this is not a .rop file, which starts with a line such as \"0\"")
	}
	if len(head) > 1 && r.add("heading", newLayout("ic rev"), head).whole("rev", 0) >= 34 {
		r.readSystemWide()
	}
	for _, r.section = range costSections {
		for fields := r.more(); !endsSection(fields); fields = r.more() {
			if endsData(fields) {
				return
			}
			r.readCostRecord(fields)
		}
	}
	for fields := r.next(); fields != nil; fields = r.next() {
		if !endsSection(fields) && !endsData(fields) {
			r.leftOut = append(r.leftOut, "limits on reserves and flows")
		}
	}
}

func (r *costReader) readCostRecord(fields []string) {
	base := r.net.BaseMVA
	switch r.section {
	case "dispatch":
		r.add("generator dispatch", newLayout("bus genid disp dsptbl!"), fields)
	case "table":
		r.add("dispatch table", newLayout("tbl pmax pmin fuelcost ctyp status ctbl!"), fields)
	case "linear":
		head := r.add("linear cost", newLayout("ltbl label npairs!"), withOneLabel(fields, 1))
		r.addCurve(linearCurve, head, "ltbl", grid.Cost{Knots: r.readPoints(head)})
	case "quadratic":
		head := r.add("quadratic cost", newLayout("qtbl label cost npairs!"), withOneLabel(fields, 2))
		r.addCurve(quadraticCurve, head, "qtbl", integral(head.number("cost", 0), r.readPoints(head), base))
	case "polynomial":
		columns := newLayout("ptbl label cost! costlin costquad costexp expn")
		row := r.add("polynomial cost", columns, withOneLabel(fields, 5))
		if row.number("costexp", 0) != 0 {
			row.fail("costexp", "an exponential cost is not modelled; give the curve as points")
		}
		terms := []float64{row.number("cost", 0), row.number("costlin", 0), row.number("costquad", 0)}
		r.addCurve(polynomialCurve, row, "ptbl", grid.Cost{Polynomial: terms}.Scaled(1, 1/base))
	default:
		r.leftOut = append(r.leftOut, r.section)
	}
}

// withOneLabel joins again a label that had blanks and no quotes. It stands between the first field and so many others.
func withOneLabel(fields []string, after int) []string {
	if len(fields) <= 2+after {
		return fields
	}
	return slices.Concat(fields[:2], fields[len(fields)-after:])
}

func (r *costReader) addCurve(kind int, head *record, field string, cost grid.Cost) {
	key := curveKey{kind, head.whole(field, 0)}
	if _, twice := r.curves[key]; twice {
		head.fail(field, "there is a table %d already", key.number)
	}
	r.curves[key] = cost
}

func (r *costReader) readPoints(head *record) (knots []grid.Knot) {
	const maxPoints = 1000
	layout := newLayout("x y!")
	for range head.code("npairs", 0, 1, maxPoints) {
		row := r.add("cost point", layout, r.more())
		knot := grid.Knot{Power: row.need("x") / r.net.BaseMVA, Cost: row.need("y")}
		switch last := len(knots) - 1; {
		case len(row.fields) > 2:
			row.fail("", "expected two numbers; is NPAIRS on line %d right?", head.line)
		case last < 0 || knot.Power > knots[last].Power:
			knots = append(knots, knot)
		case knot != knots[last]:
			row.fail("x", "%g is not above the point before; list the points by rising power", row.number("x", 0))
		}
	}
	return knots
}

// integral returns the cost that starts at some dollars, and whose slope in $/MWh is linear between some points.
func integral(start float64, slopes []grid.Knot, baseMVA float64) (cost grid.Cost) {
	for i, to := range slopes {
		if i == 0 {
			cost.Knots = []grid.Knot{{Power: to.Power, Cost: start}}
			continue
		}
		from := slopes[i-1]
		width := (to.Power - from.Power) / chordsPerPiece
		for j := range chordsPerPiece {
			last := cost.Knots[len(cost.Knots)-1]
			slope := from.Cost + (to.Cost-from.Cost)*(float64(j)+0.5)/chordsPerPiece
			cost.Knots = append(cost.Knots, grid.Knot{Power: last.Power + width, Cost: last.Cost + slope*width*baseMVA})
		}
	}
	return cost
}

// offers parts a table that several machines share among them, by their DISP.
func (r *costReader) offers() map[int]Offer {
	byNumber, sums, counts := map[int]*record{}, map[int]float64{}, map[int]int{}
	for _, table := range r.tables["dispatch table"] {
		if byNumber[table.whole("tbl", 0)] != nil {
			table.fail("tbl", "there is a table %s already", table.text("tbl"))
		}
		byNumber[table.whole("tbl", 0)] = table
	}
	for _, row := range r.tables["generator dispatch"] {
		sums[row.whole("dsptbl", 0)] += row.number("disp", 1)
		counts[row.whole("dsptbl", 0)]++
	}
	offers := map[int]Offer{}
	for _, row := range r.tables["generator dispatch"] {
		g, known := r.machines[device{row.whole("bus", 0), row.label("genid")}]
		_, twice := offers[g]
		number, share := row.whole("dsptbl", 0), 1.0
		if counts[number] > 1 {
			share = row.positive("disp", 1) / sums[number]
		}
		switch {
		case !known:
			row.fail("genid", "the case has no machine %.20q at bus %s", row.label("genid"), row.text("bus"))
		case twice:
			row.fail("genid", "the machine is dispatched twice; keep one")
		case byNumber[number] == nil:
			row.fail("dsptbl", "there is no dispatch table %d", number)
		case r.err == nil:
			offers[g] = r.offer(byNumber[number], share, &r.net.Units[g])
		}
	}
	return offers
}

// offer keeps the unit within both its own limits and the table's.
func (r *costReader) offer(table *record, share float64, unit *grid.Unit) Offer {
	const rounding = 1e-4
	scale := share / r.net.BaseMVA
	o := Offer{Pmin: unit.Pmin, Pmax: unit.Pmax}
	if low := scale * table.number("pmin", math.Inf(-1)); low > o.Pmin+rounding {
		o.Pmin = low
	}
	if high := scale * table.number("pmax", math.Inf(1)); high < o.Pmax-rounding {
		o.Pmax = high
	}
	kind := table.code("ctyp", polynomialCurve, polynomialCurve, quadraticCurve)
	curve, known := r.curves[curveKey{kind, table.whole("ctbl", 0)}]
	if len(curve.Knots) == 1 && o.Pmin == o.Pmax {
		curve = grid.Cost{Polynomial: []float64{curve.Knots[0].Cost}}
	}
	convex := true
	if len(curve.Knots) != 1 {
		o.Cost, convex = curve.Scaled(share*table.number("fuelcost", 1), share).ConvexBetween(o.Pmin, o.Pmax)
	}
	switch {
	case !known:
		table.fail("ctbl", "there is no cost table %s of the kind CTYP", table.text("ctbl"))
	case !unit.InService:
	case len(curve.Knots) == 1:
		table.fail("ctbl", "its cost table needs two different points or more")
	case o.Pmin > o.Pmax:
		table.fail("pmin", "PMIN and PMAX leave the machine no range within its limits in the case")
	case !convex:
		table.fail("ctbl", "the cost is not convex: its marginal cost falls; correct the curve")
	}
	return o
}

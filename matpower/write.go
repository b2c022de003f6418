package matpower

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// Write writes a network as a case file of version 2, whose function has the network's name.
// Its links are left out.
func Write(w io.Writer, net *grid.Network, comment string) error {
	out := &writer{bufio.NewWriter(w), net}
	fmt.Fprintf(out, "function mpc = %s\n%% %s\n\nmpc.version = '2';\nmpc.baseMVA = %g;\n", net.Name,
		strings.Join(strings.Fields(comment), " "), net.BaseMVA)
	out.table("bus", busColumns, len(net.Buses)+len(net.Isolated), out.bus)
	out.table("gen", genColumns, len(net.Units), out.unit)
	out.table("branch", branchColumns, len(net.Branches), out.branch)
	out.table("gencost", costColumns, len(net.Units), out.cost)
	out.names("bus", len(net.Buses)+len(net.Isolated), func(i int) string {
		if i >= len(net.Buses) {
			return ""
		}
		return net.Buses[i].Name
	})
	out.names("gen", len(net.Units), func(g int) string { return net.Units[g].Name })
	out.names("branch", len(net.Branches), func(k int) string { return net.Branches[k].Name })
	return out.Flush()
}

type writer struct {
	*bufio.Writer
	net *grid.Network
}

// table pads its rows to the widest.
func (w *writer) table(name, columns string, count int, row func(int) []float64) {
	rows, width := make([][]float64, count), 0
	for i := range rows {
		rows[i] = row(i)
		width = max(width, len(rows[i]))
	}
	headings := strings.Fields(columns)
	fmt.Fprintf(w, "\n%%\t%s\nmpc.%s = [\n", strings.Join(headings[:min(width, len(headings))], "\t"), name)
	for _, values := range rows {
		for _, x := range append(values, make([]float64, width-len(values))...) {
			fmt.Fprint(w, "\t", strings.TrimPrefix(strconv.FormatFloat(x, 'g', 13, 64), "+"))
		}
		fmt.Fprintln(w, ";")
	}
	fmt.Fprintln(w, "];")
}

func (w *writer) names(table string, count int, name func(int) string) {
	names := make([]string, count)
	for i := range names {
		names[i] = strings.ReplaceAll(name(i), "'", "''")
	}
	if slices.ContainsFunc(names, func(name string) bool { return name != "" }) {
		fmt.Fprintf(w, "\nmpc.%s_name = {\n\t'%s';\n};\n", table, strings.Join(names, "';\n\t'"))
	}
}

// number puts equipment that went with an isolated bus at the first such bus, or if there is none at the first of all.
func (w *writer) number(bus int) float64 {
	if bus == grid.NoBus && len(w.net.Isolated) > 0 {
		return float64(w.net.Isolated[0])
	}
	return float64(w.net.Buses[max(bus, 0)].Number)
}

func (w *writer) bus(i int) []float64 {
	b, base := grid.Bus{Kind: isolatedBusType, Area: 1, Zone: 1, Vm: 1, Vmin: 1, Vmax: 1}, w.net.BaseMVA
	if i < len(w.net.Buses) {
		b = w.net.Buses[i]
	} else {
		b.Number = w.net.Isolated[i-len(w.net.Buses)]
	}
	return []float64{
		float64(b.Number), float64(b.Kind), b.Pd * base, b.Qd * base, b.Gs * base, b.Bs * base,
		float64(b.Area), b.Vm, b.Va / radiansPerDegree, b.BaseKV, float64(b.Zone), b.Vmax, b.Vmin,
	}
}

func (w *writer) unit(g int) []float64 {
	u, base := &w.net.Units[g], w.net.BaseMVA
	row := make([]float64, genAPF+1)
	copy(row, []float64{
		w.number(u.Bus), u.P * base, u.Q * base, u.Qmax * base, u.Qmin * base, u.Vm, base, status(u.InService),
		u.Pmax * base, u.Pmin * base,
	})
	if u.Capability != nil && u.Pmin < u.Pmax {
		copy(row[genPc1:], []float64{row[genPmin], row[genPmax], row[genQmin], row[genQmax], row[genQmin], row[genQmax]})
		for _, e := range u.Capability {
			first := genQc1Min + int(max(0, e.Sign))
			row[first], row[first+2] = e.At(u.Pmin)*base, e.At(u.Pmax)*base
		}
	}
	row[genRamp10], row[genRamp30] = u.Ramp10*base, u.Ramp30*base
	return row
}

func (w *writer) branch(k int) []float64 {
	const fullTurn = 360
	b, base := &w.net.Branches[k], w.net.BaseMVA
	ratio := b.Ratio
	if ratio == 1 && b.Shift == 0 {
		ratio = 0 // a line
	}
	return []float64{
		w.number(b.From), w.number(b.To), b.R, b.X, b.B, b.Ratings[0] * base, b.Ratings[1] * base, b.Ratings[2] * base,
		ratio, b.Shift / radiansPerDegree, status(b.InService),
		max(b.AngleMin/radiansPerDegree, -fullTurn), min(b.AngleMax/radiansPerDegree, fullTurn),
	}
}

func (w *writer) cost(g int) []float64 {
	u, base := &w.net.Units[g], w.net.BaseMVA
	if knots := u.Cost.Knots; len(knots) > 0 {
		row := []float64{piecewiseModel, u.StartupCost, u.ShutdownCost, float64(len(knots))}
		for _, knot := range knots {
			row = append(row, knot.Power*base, knot.Cost)
		}
		return row
	}
	terms := make([]float64, max(2, len(u.Cost.Polynomial)))
	for degree, coefficient := range u.Cost.Polynomial {
		terms[len(terms)-1-degree] = coefficient / math.Pow(base, float64(degree))
	}
	return append([]float64{polynomialModel, u.StartupCost, u.ShutdownCost, float64(len(terms))}, terms...)
}

func status(inService bool) float64 {
	if inService {
		return 1
	}
	return 0
}

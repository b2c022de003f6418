package psse

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// highestWritten is the highest number of a bus in version 33.
const highestWritten = 999_997

type writer struct {
	*bufio.Writer
	net *grid.Network
	// numbers holds each bus's, and windings the branches at each star.
	numbers  []int
	windings map[int][]int
	used     map[circuit]bool
}

// Write writes a solved network as a RAW file of version 33, which nearly every program reads. Each unit holds
// its own bus's voltage, and no tap or shunt moves, so that a power flow gives the same state. Links are left out.
func Write(w io.Writer, net *grid.Network, comment string) error {
	out := &writer{Writer: bufio.NewWriter(w), net: net, used: map[circuit]bool{}}
	if err := out.number(); err != nil {
		return err
	}
	transformers, lines := out.byCurrent()
	out.line(0, net.BaseMVA, 33, transformers, lines, 60)
	fmt.Fprintf(out, "%.60s\n%.60s\n", strings.Join(strings.Fields(comment), " "), net.Name)
	for _, section := range sectionsOf(33) {
		if write := out.sections()[section]; write != nil {
			write()
		}
		fmt.Fprintf(out, "0 / END OF %s DATA\n", strings.ToUpper(titleOf(section)))
	}
	fmt.Fprintln(out, "Q")
	return out.Flush()
}

func (w *writer) sections() map[string]func() {
	return map[string]func(){
		"bus": w.buses, "load": w.loads, "fixshunt": w.shunts, "generator": w.machines, "acline": w.lines,
		"transformer": w.transformers,
	}
}

// number finds the stars that have their three windings. Any other is written as a bus, with a free number.
func (w *writer) number() error {
	w.windings = map[int][]int{}
	for k, b := range w.net.Branches {
		if star := w.net.StarOf(k); star != grid.NoBus && b.To == star && b.From != grid.NoBus {
			w.windings[star] = append(w.windings[star], k)
		}
	}
	taken, free := map[int]bool{}, highestWritten
	for _, bus := range w.net.Buses {
		taken[bus.Number] = true
	}
	for i, bus := range w.net.Buses {
		out := slices.DeleteFunc(slices.Clone(w.windings[i]), func(k int) bool { return w.net.Branches[k].InService })
		if len(w.windings[i]) != 3 || len(out) == 2 {
			delete(w.windings, i)
		}
		for bus.Star && taken[free] {
			free--
		}
		if bus.Star {
			bus.Number, taken[free] = free, true
		}
		if bus.Number > highestWritten {
			return fmt.Errorf("bus %d has a higher number than a RAW file can hold, %d", bus.Number, highestWritten)
		}
		w.numbers = append(w.numbers, bus.Number)
	}
	return nil
}

// byCurrent returns XFRRAT and NXFRAT. One flag serves all of a kind, so it is set only if it is right for all.
func (w *writer) byCurrent() (transformers, lines int) {
	var some, others [2]bool
	for k, b := range w.net.Branches {
		kind := flag(!w.isTransformer(k))
		if b.Ratings != [3]float64{} {
			some[kind], others[kind] = some[kind] || b.ByCurrent, others[kind] || !b.ByCurrent
		}
	}
	return flag(some[0] && !others[0]), flag(some[1] && !others[1])
}

func flag(on bool) int {
	if on {
		return 1
	}
	return 0
}

func (w *writer) line(fields ...any) {
	for i, field := range fields {
		if i > 0 {
			fmt.Fprint(w, ", ")
		}
		switch value := field.(type) {
		case float64:
			fmt.Fprint(w, strconv.FormatFloat(min(max(value, -1e9), 1e9)+0, 'G', 12, 64))
		case string:
			fmt.Fprintf(w, "'%.12s'", strings.NewReplacer("'", " ", `"`, " ").Replace(value))
		default:
			fmt.Fprint(w, value)
		}
	}
	fmt.Fprintln(w)
}

var labelInID = regexp.MustCompile(`^[\d-]+\(([^'"]{1,2})\)(/\d)?$`)

// label returns that within a PSS/E identifier, or else the first that is free at some buses.
func (w *writer) label(id string, buses ...int) string {
	key := circuitOf("1", buses...)
	if parts := labelInID.FindStringSubmatch(id); parts != nil {
		key.label = parts[1]
	}
	for n := int64(1); w.used[key]; n++ {
		key.label = strings.ToUpper(strconv.FormatInt(n, 36))
	}
	w.used[key] = true
	return key.label
}

func (w *writer) buses() {
	kinds := make([]grid.BusKind, len(w.net.Buses))
	for _, u := range w.net.Units {
		if u.InService {
			kinds[u.Bus] = grid.VoltageBus // a machine at a load bus would not count
		}
	}
	for i, b := range w.net.Buses {
		if w.windings[i] == nil {
			w.line(w.numbers[i], b.Name, b.BaseKV, int(max(b.Kind, kinds[i])), b.Area, b.Zone, 1, b.Vm,
				b.Va/radiansPerDegree,
				b.Vmax, b.Vmin, cmp.Or(b.OutageVmax, b.Vmax), cmp.Or(b.OutageVmin, b.Vmin))
		}
	}
}

func (w *writer) loads() {
	base := w.net.BaseMVA
	for i, b := range w.net.Buses {
		if b.Pd != 0 || b.Qd != 0 {
			power, current, admittance := b.Mix.Parts(b.Pd*base, b.Qd*base)
			w.line(w.numbers[i], "1", 1, b.Area, b.Zone, real(power), imag(power), real(current), imag(current),
				real(admittance), -imag(admittance), 1, 1, 0)
		}
	}
}

// shunts also has what a transformer has to ground at its second end, for which its record has no field.
func (w *writer) shunts() {
	shunts := make([]complex128, len(w.net.Buses))
	for k, b := range w.net.Branches {
		switch near, far := toGround(&b); {
		case !b.InService || !w.isTransformer(k):
		case w.windings[b.To] == nil:
			shunts[b.To] += far
		default:
			// That at a star has no place either, and is nearly the same at the winding's own bus.
			shunts[b.From] += far / complex(b.Ratio*b.Ratio, 0)
			if k != w.windings[b.To][0] {
				shunts[b.From] += near
			}
		}
	}
	for i, b := range w.net.Buses {
		if y := shunts[i] + complex(b.Gs, b.Bs); y != 0 {
			w.line(w.numbers[i], "1", 1, real(y)*w.net.BaseMVA, imag(y)*w.net.BaseMVA)
		}
	}
}

func toGround(b *grid.Branch) (from, to complex128) {
	return b.EndShunts[0] + complex(0, b.B/2/(b.Ratio*b.Ratio)), b.EndShunts[1] + complex(0, b.B/2)
}

func (w *writer) machines() {
	base := w.net.BaseMVA
	for _, u := range w.net.Units {
		if u.Bus != grid.NoBus {
			number := w.numbers[u.Bus]
			w.line(number, w.label(u.ID, number), u.P*base, u.Q*base, u.Qmax*base, u.Qmin*base, u.Vm, 0, base, 0, 1, 0,
				0, 1,
				flag(u.InService), 100, u.Pmax*base, u.Pmin*base, 1, 1)
		}
	}
}

func (w *writer) isTransformer(k int) bool {
	b := &w.net.Branches[k]
	if b.From == grid.NoBus || b.To == grid.NoBus {
		return false
	}
	levels := w.net.Buses[b.From].BaseKV != w.net.Buses[b.To].BaseKV && b.B == 0 && b.EndShunts[1] == 0
	return b.Ratio != 1 || b.Shift != 0 || w.net.StarOf(k) != grid.NoBus || levels
}

func (w *writer) ratings(b *grid.Branch) []any {
	base := w.net.BaseMVA
	return []any{b.Ratings[0] * base, b.Ratings[1] * base, b.Ratings[2] * base}
}

func (w *writer) lines() {
	for k, b := range w.net.Branches {
		if b.From == grid.NoBus || b.To == grid.NoBus || b.From == b.To || w.isTransformer(k) {
			continue
		}
		from, to, y := w.numbers[b.From], w.numbers[b.To], b.EndShunts
		w.line(slices.Concat([]any{from, to, w.label(b.ID, from, to), b.R, b.X, b.B}, w.ratings(&b),
			[]any{real(y[0]), imag(y[0]), real(y[1]), imag(y[1]), flag(b.InService), 1, 0, 1, 1})...)
	}
}

func (w *writer) transformers() {
	for k, b := range w.net.Branches {
		switch three := w.windings[b.To]; {
		case !w.isTransformer(k):
		case three == nil:
			w.transformerHead(&b, flag(b.InService), w.numbers[b.From], w.numbers[b.To], 0)
			w.line(b.R, b.X, w.net.BaseMVA)
			w.winding(&b)
			w.line(1.0, 0)
		case three[0] == k:
			w.threeWindings(&w.net.Branches[three[0]], &w.net.Branches[three[1]], &w.net.Branches[three[2]])
		}
	}
}

func (w *writer) transformerHead(first *grid.Branch, status, i, j, k int) {
	magnetising, _ := toGround(first)
	w.line(i, j, k, w.label(first.ID, i, j, k), 1, 1, 1, real(magnetising), imag(magnetising), 2, first.Name, status,
		1, 1)
}

func (w *writer) winding(b *grid.Branch) {
	w.line(slices.Concat([]any{b.Ratio, 0, b.Shift / radiansPerDegree}, w.ratings(b),
		[]any{0, 0, 1.1, 0.9, 1.1, 0.9, 33, 0, 0, 0, 0})...)
}

func (w *writer) threeWindings(a, b, c *grid.Branch) {
	status := map[[3]bool]int{
		{true, true, true}: 1, {true, false, true}: 2, {true, true, false}: 3, {false, true, true}: 4,
	}[[3]bool{a.InService, b.InService, c.InService}]
	star, base := &w.net.Buses[a.To], w.net.BaseMVA
	w.transformerHead(a, status, w.numbers[a.From], w.numbers[b.From], w.numbers[c.From])
	w.line(a.R+b.R, a.X+b.X, base, b.R+c.R, b.X+c.X, base, c.R+a.R, c.X+a.X, base, star.Vm, star.Va/radiansPerDegree)
	for _, winding := range []*grid.Branch{a, b, c} {
		w.winding(winding)
	}
}

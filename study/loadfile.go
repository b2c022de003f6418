package study

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/table"
)

var loadHeading = regexp.MustCompile(`^(?:(total)(?: load)?|(area|zone|bus)? ?(\d{1,9}))$`)

// isLoadHeader takes bare numbers for buses only if nothing but times stands beside them,
// as a title may well hold a year.
func (b *builder) isLoadHeader(cells []string) bool {
	buses, others := 0, 0
	for _, cell := range cells {
		switch parts := loadHeading.FindStringSubmatch(cell); {
		case parts != nil && parts[1]+parts[2] != "":
			return true
		case parts != nil:
			buses++
		case cell != "" && !table.IsTimeHeading(cell):
			others++
		}
	}
	return buses > 0 && (others == 0 || slices.ContainsFunc(cells, table.IsTimeHeading))
}

func (b *builder) loadFormat(keys mapping) table.Format {
	named, _ := keys.Get("columns").Named(loadColumnsKind)
	if v := keys.Get("column"); v.Given() {
		named = append(named, v.Text())
	}
	format := table.Format{IsHeader: b.isLoadHeader, Wanted: `a column such as "total", "area 1" or a bus's number`}
	if named != nil {
		format = table.HeadedBy(named...)
	}
	format.OrAny = true
	return format
}

const loadColumnsKind = "headings with their places, such as {North: area 1}"

// loadColumn has the MW of a bus, an area, a zone or the total.
type loadColumn struct {
	column, number int
	kind           string
}

func (c loadColumn) place() string {
	if c.kind == "total" {
		return "the total"
	}
	return c.kind + " " + strconv.Itoa(c.number)
}

func loadColumnOf(column int, place string) (own loadColumn, ok bool) {
	parts := loadHeading.FindStringSubmatch(table.Fold(place))
	if parts == nil {
		return own, false
	}
	number, _ := strconv.Atoi(parts[3])
	return loadColumn{column, number, cmp.Or(parts[1], parts[2], "bus")}, true
}

// loadColumns returns those that the study names, or else those whose headings are places, or else
// the only one with numbers.
func (b *builder) loadColumns(file *timedTable, keys mapping) (columns []loadColumn) {
	headings, places := keys.Get("columns").Named(loadColumnsKind)
	for i, place := range places {
		column, cause := file.Find(headings[i])
		own, ok := loadColumnOf(column, place.Text())
		switch {
		case cause != "":
			place.Fail("%s", cause)
		case !ok:
			place.FailKind("a place such as area 1, zone 2, bus 14 or total")
		case slices.ContainsFunc(columns, func(other loadColumn) bool { return other.column == column }):
			place.Fail("the column %s is named twice; keep one", file.List([]int{column}))
		}
		columns = append(columns, own)
	}
	for i := 0; i < len(file.Header.Cells) && places == nil && !keys.Get("column").Given() && !file.AnyHeader; i++ {
		if own, ok := loadColumnOf(i, file.Header.Cells[i]); ok {
			own.column = file.Column(file.Header.Cells[i])
			columns = append(columns, own)
		}
	}
	if columns == nil || keys.Get("column").Given() {
		columns = append(columns, loadColumn{column: b.chooseColumn(file, keys, "total"), kind: "total"})
	}
	if b.doc.Err() != nil {
		return nil
	}
	return columns
}

// followFile sets the buses' own columns first. Each area, each zone and then the total
// scales the buses that it has left. Columns that the study gives the same place are added up.
func (b *builder) followFile(file *timedTable, keys mapping, hasProfile bool) {
	buses, columns := b.Network.Buses, b.loadColumns(file, keys)
	set, scale := make([]bool, len(buses)), optional(keys.Get("scale"), value.Positive, 1)
	order := []string{"bus", "area", "zone", "total"}
	slices.SortStableFunc(columns, func(a, b loadColumn) int {
		return slices.Index(order, a.kind) - slices.Index(order, b.kind)
	})
	for len(columns) > 0 {
		first, check := columns[0], anyNumber
		inside := where(len(buses), func(i int) bool {
			return first.kind == "total" || first.kind == "bus" && buses[i].Number == first.number ||
				inRegion(first.kind, first.number)(&buses[i])
		})
		if inside == nil {
			file.Fail(file.Header, first.column, "the case has no %s %d in use", first.kind, first.number)
		} else if first.kind == "total" {
			check = notNegative
		}
		mw := make([]float64, len(b.Periods))
		columns = slices.DeleteFunc(columns, func(own loadColumn) bool {
			if own.kind != first.kind || own.number != first.number {
				return false
			}
			if own != first && !keys.Get("columns").Given() {
				file.Fail(file.Header, own.column, "%s has two columns; keep one", first.place())
			}
			b.checkPowerUnit(file, own.column, keys.Get("scale"))
			floats.AddScaled(mw, scale, b.column(file, own.column, check))
			return true
		})
		b.spreadColumn(file, first.column, mw, inside, set)
	}
	left := where(len(buses), func(i int) bool { return !set[i] && buses[i].Pd != 0 })
	if left != nil && !hasProfile {
		b.assume("load: the case's, all day, at %s with no column in %s", input.Count(len(left), "bus"),
			filepath.Base(file.Path))
	}
	b.doc.Fail(file.Err())
}

// spreadColumn makes some buses add up to a column's MW, by scaling those that are not yet set.
func (b *builder) spreadColumn(file *timedTable, column int, mw []float64, inside []int, set []bool) {
	const mismatchShare = 1e-3
	free := slices.DeleteFunc(slices.Clone(inside), func(i int) bool { return set[i] })
	for t := range b.Periods {
		period, wanted := &b.Periods[t], b.perUnit(mw[t])
		scalable := sumAt(period.Pd, free)
		rest, slack := wanted-(sumAt(period.Pd, inside)-scalable), mismatchShare*max(wanted, -wanted)+b.perUnit(roundingMW)
		switch {
		case len(inside) == 1 && len(free) == 1 && scalable == 0:
			period.Pd[free[0]] = wanted
		case scalable != 0 && (len(inside) == 1 || rest/scalable >= 0):
			scaleAt(period.Pd, free, rest/scalable)
			scaleAt(period.Qd, free, rest/scalable)
		case max(rest, -rest) > slack:
			rows := file.Timeline.Rows
			file.Fail(rows[t*len(rows)/len(b.Periods)], column,
				"%g MW cannot be met: its buses that other columns set have %.6g MW, and the rest have %.6g MW to scale",
				mw[t], b.mw(wanted-rest), b.mw(scalable))
		default:
			scaleAt(period.Pd, free, 0)
		}
	}
	for _, i := range inside {
		set[i] = true
	}
}

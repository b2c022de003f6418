package study

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

// span is as in "5-8": some periods, or the ends of a branch.
var span = regexp.MustCompile(`^(\d{1,9}) *[-–] *(\d{1,9})$`)

func spanOf(v value) (first, last int, ok bool) {
	parts := span.FindStringSubmatch(v.Text())
	if parts == nil {
		return 0, 0, false
	}
	first, _ = strconv.Atoi(parts[1])
	last, _ = strconv.Atoi(parts[2])
	return first, last, true
}

func sameName(a, b string) bool { return a != "" && strings.EqualFold(a, input.CleanName(b)) }

// sameID lets the identifier of a three-winding transformer stand for those of its windings, which end in "/1" to "/3".
func sameID(id, given string) bool {
	given = strings.TrimSpace(given)
	if id == "" || len(id) < len(given) || !strings.EqualFold(id[:len(given)], given) {
		return false
	}
	return slices.Contains([]string{"", "/1", "/2", "/3"}, id[len(given):])
}

// where returns the indices under count that pass a test.
func where(count int, test func(i int) bool) (indices []int) {
	for i := range count {
		if test(i) {
			indices = append(indices, i)
		}
	}
	return indices
}

// numbers counts indices from 1, for a message.
func numbers(indices []int) []int {
	counted := make([]int, len(indices))
	for i, index := range indices {
		counted[i] = index + 1
	}
	return counted
}

// gens counts the rows of the gen table so far.
func (b *builder) gens() int {
	if b.Units == nil {
		return len(b.Network.Units)
	}
	return b.Gens()
}

// unitRows takes rows, names, and {bus: N} for every unit at a bus.
func (b *builder) unitRows(v value) []int {
	units := b.Network.Units
	return v.Indices("gen", func(item value) (rows []int) {
		switch {
		case item.IsNumber():
			return item.Index("gen", b.gens())
		case item.Is(yaml.MappingNode):
			bus := b.bus(item.Mapping("bus").Need("bus"))
			rows = where(b.gens(), func(g int) bool { return units[g].Bus == bus })
			if rows == nil {
				item.Fail("there is no gen at this bus")
			}
		default:
			rows = b.unitsNamed(item.Text())
			if rows == nil {
				item.Fail("there is no gen named %.40q; give its row, its name in gen_name or an earlier entry, or {bus: N}", item.Text())
			}
		}
		return rows
	})
}

// unitsNamed lets * stand for any text, unless a unit has that very name.
func (b *builder) unitsNamed(name string) []int {
	units := b.Network.Units
	rows := where(b.gens(), func(g int) bool { return sameID(units[g].ID, name) })
	if rows == nil {
		rows = where(b.gens(), func(g int) bool { return sameName(units[g].Name, name) })
	}
	if rows != nil || !strings.Contains(name, "*") {
		return rows
	}
	pattern, err := regexp.Compile("(?i)^" + strings.ReplaceAll(regexp.QuoteMeta(input.CleanName(name)), `\*`, ".*") + "$")
	return where(b.gens(), func(g int) bool { return err == nil && pattern.MatchString(units[g].Name) })
}

// branchRows takes rows, names, and the end buses as "1-2" or {from, to, circuit}.
func (b *builder) branchRows(v value) []int {
	branches := b.Network.Branches
	return v.Indices("branch", func(item value) []int {
		if item.IsNumber() {
			return item.Index("branch", len(branches))
		}
		if item.Is(yaml.MappingNode) {
			keys := item.Mapping("from", "to", "circuit")
			return b.branchBetween(item, b.bus(keys.Need("from")), b.bus(keys.Need("to")), keys.Get("circuit"))
		}
		if rows := where(len(branches), func(k int) bool { return sameID(branches[k].ID, item.Text()) }); rows != nil {
			return rows
		}
		if rows := where(len(branches), func(k int) bool { return sameName(branches[k].Name, item.Text()) }); rows != nil {
			return rows
		}
		if from, to, ok := spanOf(item); ok {
			return b.branchBetween(item, b.busNumbered(item, from), b.busNumbered(item, to), value{})
		}
		item.Fail("there is no branch named %.40q; give its row, its name or identifier, or its end buses as 1-2", item.Text())
		return nil
	})
}

// branchBetween counts parallel circuits in the order of their rows, unless they have PSS/E's identifiers.
func (b *builder) branchBetween(item value, from, to int, circuit value) []int {
	rows := where(len(b.Network.Branches), func(k int) bool {
		branch := &b.Network.Branches[k]
		return branch.From == from && branch.To == to || branch.From == to && branch.To == from
	})
	identified := rows != nil && strings.HasSuffix(b.Network.Branches[rows[0]].ID, ")")
	switch {
	case identified && circuit.Given():
		rows = slices.DeleteFunc(rows, func(k int) bool {
			return !strings.HasSuffix(b.Network.Branches[k].ID, "("+strings.ToUpper(strings.TrimSpace(circuit.Text()))+")")
		})
		if len(rows) == 0 {
			circuit.Fail("no branch between these buses has this circuit identifier")
		}
	case identified && len(rows) > 1:
		item.Fail("%s join these buses; give one of those", input.List("branch", numbers(rows)))
	case rows == nil:
		item.Fail("no branch joins these buses; give their numbers, not a range of rows")
	case circuit.Given():
		if chosen := circuit.Index("circuit", len(rows)); chosen != nil {
			return rows[chosen[0]:][:1]
		}
	case len(rows) > 1:
		item.Fail("%s join these buses; give the row, or {from, to, circuit} with a circuit from 1 to %d",
			input.List("branch", numbers(rows)), len(rows))
	}
	return rows
}

// bus takes a number or a name. It returns the first bus after a fault.
func (b *builder) bus(v value) int {
	if v.IsNumber() || !v.Is(yaml.ScalarNode) {
		return b.busNumbered(v, v.Whole())
	}
	named := where(len(b.Network.Buses), func(i int) bool { return sameID(b.Network.Buses[i].ID, v.Text()) })
	if named == nil {
		named = where(len(b.Network.Buses), func(i int) bool { return sameName(b.Network.Buses[i].Name, v.Text()) })
	}
	if len(named) != 1 {
		v.Fail("%s the name %.40q; give the bus's number",
			map[bool]string{true: "no bus has", false: "several buses have"}[named == nil], v.Text())
		return 0
	}
	return named[0]
}

func (b *builder) busNumbered(v value, number int) int {
	index, found := b.busIndex[number]
	if slices.Contains(b.Network.Isolated, number) {
		v.Fail("bus %d is isolated (type 4) in the case; remove this entry", number)
	} else if !found {
		v.Fail("the case has no bus %d; give the bus's number, not its row", number)
	}
	return index
}

// periods takes numbers, and ranges such as 5-8.
func (b *builder) periods(v value) []int {
	list := v.Indices("period", func(item value) []int {
		first, last, ok := spanOf(item)
		if !ok {
			return item.Index("period", len(b.Periods))
		}
		if first < 1 || first > last || last > len(b.Periods) {
			item.Fail("%s is not a range of periods within 1-%d", item.Text(), len(b.Periods))
		}
		return where(len(b.Periods), func(t int) bool { return first <= t+1 && t+1 <= last })
	})
	if v.Given() && len(list) == 0 {
		v.Fail("the list is empty; name the periods, or remove the key for all of them")
	}
	return list
}

// region reads the area or the zone of some keys as a test of buses, or returns nil.
func (b *builder) region(keys mapping) func(*grid.Bus) bool {
	for _, key := range []string{"area", "zone"} {
		if v := keys.Get(key); v.Given() {
			inside := inRegion(key, v.Whole())
			if !slices.ContainsFunc(b.Network.Buses, func(bus grid.Bus) bool { return inside(&bus) }) {
				v.Fail("no bus is in %s %d", key, v.Whole())
			}
			return inside
		}
	}
	return nil
}

func inRegion(kind string, number int) func(*grid.Bus) bool {
	return func(bus *grid.Bus) bool {
		return kind == "area" && bus.Area == number || kind == "zone" && bus.Zone == number
	}
}

func nameOf(keys mapping) string {
	if name := keys.Get("name").UnlessBlank(); name.Given() {
		return input.CleanName(name.Text())
	}
	return ""
}

func (b *builder) readBranches(v value) {
	for _, entry := range v.UnlessBlank().Items("a list of entries such as {branch: 7, name: North}") {
		keys := entry.Mapping("branch", "name", "in_service")
		for _, k := range b.branchRows(keys.Need("branch")) {
			branch := &b.Network.Branches[k]
			if name := nameOf(keys); name != "" {
				branch.Name = name
			}
			if v := keys.Get("in_service"); v.Given() {
				unfit := min(branch.From, branch.To) == grid.NoBus || branch.From == branch.To ||
					branch.R == 0 && branch.X == 0 || branch.Ratio < 0
				branch.InService = v.Flag()
				if branch.InService && unfit {
					v.Fail("branch %d has an isolated end, no impedance or a negative ratio; mend it in the case", k+1)
					branch.InService = false
				}
			}
		}
	}
}

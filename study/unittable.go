package study

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/internal/table"
)

// unitSuffix is a unit of measure that a key of units has in any case.
var unitSuffix = regexp.MustCompile(` [(\[](h|hrs?|hours?|\$/mwh|\$|usd|mw/h|mwh)[)\]]$`)

// rampMinutes is the time over which each ramp is given.
var rampMinutes = map[string]float64{"ramp_up": 60, "ramp_down": 60, "ramp_10": 10}

var unitTableKeys = []string{"file", "sheet", "where", "columns"}

// readUnitTable returns an entry of units for each row. An empty cell sets nothing.
func (b *builder) readUnitTable(v value) (entries []value) {
	if !v.Given() {
		return nil
	}
	keys := v.Mapping(unitTableKeys...)
	headings, targets := keys.Get("columns").Named("headings with their keys, such as {Min Up Time: min_up}")
	format := table.HeadedBy(append([]string{"gen", "name"}, headings...)...)
	format.OrAny = true
	file := b.table(keys, format)
	if file == nil {
		return nil
	}
	columns := unitColumns(file, headings, targets)
	file.Column("note") // for people, and so not warned of as unused
	if _, named := columns["name"]; !named {
		if _, numbered := columns["gen"]; !numbered {
			v.Fail("no column says which unit a row is for; head it gen, or map its heading to gen under columns")
		}
	}
	if len(file.Table.Rows) == 0 {
		file.Fail(file.Header, -1, "there is no row under the header")
	}
	seen := map[string]int{}
	for _, row := range file.Table.Rows {
		entry := unitEntry(file, row, columns)
		b.doc.Fail(file.Err())
		if b.doc.Err() != nil {
			return nil
		}
		if gen := strings.ToLower(entry.Content[1].Value); seen[gen] > 0 {
			file.Fail(row, -1, "gen %s also has line %d; keep one", entry.Content[1].Value, seen[gen])
		} else {
			seen[gen] = row.Line
		}
		entries = append(entries, v.InFile(file.Path, entry))
	}
	b.doc.Fail(file.Err())
	return entries
}

// unitColumns returns the column of each key that has one.
func unitColumns(file *timedTable, headings []string, targets []value) map[string]int {
	columns := map[string]int{}
	for i, target := range targets {
		items := []value{target}
		if target.Is(yaml.SequenceNode) {
			items = target.Items("")
		}
		for _, item := range items {
			key := unitKeys[item.Choice(unitKeys...)]
			column, cause := file.Find(headings[i])
			if _, twice := columns[key]; twice {
				cause = "two headings stand for " + key + "; keep one"
			}
			if cause != "" {
				item.Fail("%s", cause)
				return nil
			}
			columns[key] = column
		}
	}
	for _, heading := range file.Unused() {
		i := slices.IndexFunc(unitKeys, func(key string) bool {
			return table.Fold(key) == table.Fold(unitSuffix.ReplaceAllString(heading, ""))
		})
		if _, mapped := columns[unitKeys[max(i, 0)]]; i >= 0 && !mapped {
			columns[unitKeys[i]] = file.Column(heading)
		}
	}
	return columns
}

// unitEntry starts with the key gen, which is the name if the table has no such column.
func unitEntry(file *timedTable, row table.Row, columns map[string]int) *yaml.Node {
	entry := &yaml.Node{Kind: yaml.MappingNode, Line: row.Line}
	for _, key := range unitKeys {
		column, given := columns[key]
		if key == "gen" && !given {
			column, given = columns["name"]
		}
		if key == "gen" && given && row.Cells[column] == "" {
			file.Fail(row, column, "the cell is empty; say which unit the row is for")
		}
		if given && row.Cells[column] != "" {
			entry.Content = append(entry.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key, Line: row.Line},
				unitCell(file, row, column, key))
		}
	}
	return entry
}

func unitCell(file *timedTable, row table.Row, column int, key string) *yaml.Node {
	cell := row.Cells[column]
	node := &yaml.Node{Kind: yaml.ScalarNode, Line: row.Line}
	switch {
	case key == "name":
		node.Tag, node.Value = "!!str", cell
	case key == "gen" && !table.IsNumber(cell):
		node.Tag, node.Value = "!!str", cell
	case key == "in_service" || key == "must_run":
		on := file.Switch(row, column)
		node.Value = strconv.FormatBool(on == 1)
		if on != 0 && on != 1 {
			file.Fail(row, column, "expected 0 or 1, not %.20q", cell)
		}
	case strings.HasPrefix(cell, "["):
		var list yaml.Node
		if err := yaml.Unmarshal([]byte(cell), &list); err != nil {
			file.Fail(row, column, "%.40q is no list such as [[50, 18.5], [100, 21]]", cell)
			return node
		}
		setLines(&list, row.Line)
		return list.Content[0]
	case rampMinutes[key] > 0 && file.IsPerMinute(column):
		node.Value = strconv.FormatFloat(rampMinutes[key]*file.Number(row, column), 'f', -1, 64)
	default:
		node.Value = strconv.FormatFloat(file.Number(row, column), 'f', -1, 64)
	}
	return node
}

func setLines(node *yaml.Node, line int) {
	node.Line = line
	for _, child := range node.Content {
		setLines(child, line)
	}
}

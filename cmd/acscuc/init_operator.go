package main

import (
	"cmp"
	_ "embed"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/internal/atomicfile"
	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/internal/input"
)

//go:embed init_operator.yaml.tmpl
var operatorTemplate string

// describeOperational names the files that go with an operator's case. It writes the unit table, unless that is there.
func (c *initCommand) describeOperational(
	file *casefile.Case, home string, fields map[string]any, term *terminal,
) error {
	stem := input.Stem(file.Path)
	for _, kind := range []string{"rop", "con", "mon", "sub"} {
		for _, extension := range []string{strings.ToUpper(kind), kind} {
			path := filepath.Join(filepath.Dir(file.Path), stem+"."+extension)
			if _, err := os.Stat(path); err == nil {
				fields[kind] = quotePath(home, path)
			}
		}
	}
	path, err := filepath.Abs(cmp.Or(c.tablePath, stem+"-units.csv"))
	if err != nil {
		return err
	}
	fields["Table"] = quotePath(home, path)
	if _, err := os.Stat(path); err == nil {
		term.note("Keeping " + path + ", which is there already.")
		return nil
	}
	if err := atomicfile.Write(path, func(w io.Writer) error { return writeUnitTable(w, file) }); err != nil {
		return badUsage("%w; name another file with --units", err)
	}
	if fields["rop"] == nil {
		term.note("Fill in each unit's price, or its bids, in " + path + ".")
	}
	return nil
}

func writeUnitTable(w io.Writer, file *casefile.Case) error {
	net := file.Network
	headings := []string{"gen", "price ($/MWh)", "bids", "startup_cost ($)", "min_up (h)", "min_down (h)",
		"ramp_up (MW/h)", "ramp_down (MW/h)", "must_run", "note"}
	rows := [][]string{headings}
	for g, unit := range net.Units {
		if !unit.InService || !file.IsMachine(g) {
			continue
		}
		bus, row := &net.Buses[unit.Bus], make([]string, len(headings))
		// An identifier that would be taken for a row, or run as a formula, gives way to the row.
		_, err := strconv.ParseFloat(unit.ID, 64)
		if err == nil || unit.ID == "" || strings.ContainsAny(unit.ID[:1], "=+-@'") {
			unit.ID = strconv.Itoa(g + 1)
		}
		note := fmt.Sprintf("from %.6g to %.6g MW at bus %d %s %s", unit.Pmin*net.BaseMVA, unit.Pmax*net.BaseMVA,
			bus.Number, bus.Name, unit.Name)
		row[0], row[len(row)-1] = unit.ID, strings.TrimSpace(note)
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

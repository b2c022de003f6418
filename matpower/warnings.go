package matpower

import (
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/matpower/internal/matlab"
)

// harmlessFields are read, or are labels and results that change no answer.
var harmlessFields = []string{
	"version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline",
	"areas", "bus_name", "gen_name", "branch_name", "gentype", "genfuel",
	"f", "et", "success", "iterations",
	"internal", "branch_g", // pandapower's
}

// extensions says what MATPOWER does with the fields that we leave out.
var extensions = map[string]string{
	"dclinecost": "costs of HVDC links",
	"if":         "interface limits",
	"reserves":   "zonal reserves",
	"softlims":   "soft limits",
	"A":          "user constraints",
	"l":          "user constraints",
	"u":          "user constraints",
	"N":          "user costs",
	"Cw":         "user costs",
	"H":          "user costs",
	"fparm":      "user costs",
}

func (r *reader) warnOfUnusedFields() {
	if r.fields.prefix == "" {
		return // separate variables cannot be told from working ones
	}
	for _, name := range r.fields.owner.Names() {
		if slices.Contains(harmlessFields, name) || isEmpty(r.fields.value(name)) {
			continue
		}
		meaning, known := extensions[name]
		if !known {
			meaning = "not a field that acscuc reads"
		}
		r.warn(r.fields.line(name), "%s (%s) is left out", r.fields.label(name), meaning)
	}
}

func (r *reader) warnOfIslands() {
	island, count := r.Network.Islands()
	references := make([][]int, count)
	for i, bus := range r.Network.Buses {
		if bus.Kind == grid.ReferenceBus {
			references[island[i]] = append(references[island[i]], bus.Number)
		}
	}
	for _, buses := range references {
		if len(buses) > 1 {
			r.warn(r.fields.line("bus"),
				"%s are reference buses of one island; only one holds its angle and takes up the imbalance, "+
					"where MATPOWER's OPF holds all their angles", input.List("bus", buses))
		}
	}
	if count > 1 {
		r.warn(r.fields.line("branch"),
			"the branches in service leave the grid in %d islands, each of which must balance on its own", count)
	}
}

func (r *reader) warnOfNames(text input.Text) {
	for i := range r.Network.Buses {
		if warning := text.NameWarning(r.Network.Buses[i].Name); warning != "" {
			r.Warnings = append(r.Warnings, warning)
			return
		}
	}
}

func isEmpty(value matlab.Value) bool {
	values, isMatrix := value.(*matlab.Matrix)
	return value == nil || isMatrix && values.Len() == 0
}

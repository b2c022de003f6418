package schedule

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/acscuc/acscuc/internal/atomicfile"
	"github.com/acscuc/acscuc/internal/jsontext"
)

// WriteFiles writes a CSV for each table and then result.json into dir, which
// it creates. Each file appears whole or not at all. An empty table is written
// too, so that none is left over from an earlier run.
func (r *Result) WriteFiles(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, t := range slices.Concat(r.tables(), r.Resources.tables(r.Periods), r.Reasons.tables()) {
		if err := atomicfile.Write(filepath.Join(dir, t.name+".csv"), t.write); err != nil {
			return err
		}
	}
	return atomicfile.Write(filepath.Join(dir, "result.json"), r.WriteJSON)
}

// WriteJSON writes result.json, with one line for each entry of a table.
func (r *Result) WriteJSON(w io.Writer) error { return jsontext.Write(w, r) }

// MarshalJSON writes [] for a list that is nil, and null for a figure that is
// missing or not finite.
func (r Result) MarshalJSON() ([]byte, error) {
	r.Assumptions, r.Warnings = listed(r.Assumptions), listed(r.Warnings)
	r.Units, r.Buses, r.Branches = listed(r.Units), listed(r.Buses), listed(r.Branches)
	r.Shunts, r.Taps = listed(r.Shunts), listed(r.Taps)
	r.Shifters, r.Storage, r.Links, r.Demands = listed(r.Shifters), listed(r.Storage), listed(r.Links), listed(r.Demands)
	r.Shedding, r.Corrections = listed(r.Shedding), listed(r.Corrections)
	r.Violations, r.Binding = listed(r.Violations), listed(r.Binding)
	r.SecurityUnits, r.Settlement = listed(r.SecurityUnits), listed(r.Settlement)
	r.Diagnosis, r.Mends = listed(r.Diagnosis), listed(r.Mends)
	r.LostLoad, r.Shortfalls = listed(r.LostLoad), listed(r.Shortfalls)

	r.Estimate, r.Gap = ifFinite(r.Estimate), ifFinite(r.Gap)
	r.Rounds = listed(slices.Clone(r.Rounds))
	for i := range r.Rounds {
		round := &r.Rounds[i]
		round.Estimate, round.Cost = ifFinite(round.Estimate), ifFinite(round.Cost)
		round.Best, round.Gap = ifFinite(round.Best), ifFinite(round.Gap)
	}

	type fields Result // without this method
	document := struct {
		Format int      `json:"format"`
		Status Status   `json:"status"`
		Cost   *float64 `json:"cost"`
		fields
	}{Format: r.Format, Status: r.Status, fields: fields(r)}
	if r.HasSchedule() {
		document.Cost = &r.Cost
	}
	return json.Marshal(document)
}

func listed[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

func ifFinite(x *float64) *float64 {
	if x == nil || !finite(*x) {
		return nil
	}
	return x
}

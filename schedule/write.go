package schedule

import (
	"encoding/json"
	"io"
	"slices"

	"github.com/acscuc/acscuc/internal/csvfiles"
	"github.com/acscuc/acscuc/internal/jsontext"
)

// WriteFiles writes a CSV for each table and then result.json into dir, which
// it creates. Each file appears whole or not at all. An empty table is written
// too, so that none is left over from an earlier run.
func (r *Result) WriteFiles(dir string) error { return csvfiles.Write(dir, r) }

// WriteJSON writes result.json, with one line for each entry of a table.
func (r *Result) WriteJSON(w io.Writer) error { return jsontext.Write(w, r) }

// MarshalJSON writes [] for a list that is nil, and null for a figure that is
// missing or not finite.
func (r Result) MarshalJSON() ([]byte, error) {
	jsontext.FillLists(&r)
	r.Estimate, r.Gap = ifFinite(r.Estimate), ifFinite(r.Gap)
	r.Bound, r.ProvedGap = ifFinite(r.Bound), ifFinite(r.ProvedGap)
	r.Rounds = slices.Clone(r.Rounds)
	for i := range r.Rounds {
		round := &r.Rounds[i]
		round.Estimate, round.Cost = ifFinite(round.Estimate), ifFinite(round.Cost)
		round.Best, round.Gap = ifFinite(round.Best), ifFinite(round.Gap)
		round.Bound = ifFinite(round.Bound)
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

func ifFinite(x *float64) *float64 {
	if x == nil || !finite(*x) {
		return nil
	}
	return x
}

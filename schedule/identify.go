package schedule

import (
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/labels"
	"github.com/acscuc/acscuc/study"
)

// Identify puts the identifiers of a study's case, if it has any, beside the rows in a result's tables and
// in the place of the rows in its words: "branch 7" becomes such as "branch 151-152(1)". Interfaces get their names.
func (r *Result) Identify(s *study.Study) {
	var interfaces []string
	for _, own := range s.Interfaces {
		interfaces = append(interfaces, own.Name)
	}
	names := labels.Of(s.Network).With("interface", interfaces)
	if names == nil {
		return
	}
	r.identifyRows(s.Network)
	for i := range r.Binding {
		r.Binding[i].Element = names.Rewrite(r.Binding[i].Element)
	}
	for i := range r.SecurityUnits {
		r.SecurityUnits[i].Element = names.Rewrite(r.SecurityUnits[i].Element)
	}
	for i := range r.Diagnosis {
		r.Diagnosis[i].Element = names.Rewrite(r.Diagnosis[i].Element)
	}
	for i := range r.Shortfalls {
		short := &r.Shortfalls[i]
		short.Element, short.Cause = names.Rewrite(short.Element), names.Rewrite(short.Cause)
	}
	for i := range r.Violations {
		r.Violations[i].Element = names.Rewrite(r.Violations[i].Element)
	}
	for i := 0; r.Comparison != nil && i < len(r.Comparison.DCViolations); i++ {
		r.Comparison.DCViolations[i].Element = names.Rewrite(r.Comparison.DCViolations[i].Element)
	}
	if r.Commitment != nil {
		r.Commitment.Cause = names.Rewrite(r.Commitment.Cause)
	}
}

func (r *Result) identifyRows(net *grid.Network) {
	for i := range r.Units {
		r.Units[i].ID = net.Units[r.Units[i].Gen-1].ID
	}
	for i := range min(len(r.Buses), len(net.Buses)) {
		r.Buses[i].ID = net.Buses[i].ID
	}
	for i := range r.Branches {
		r.Branches[i].ID = net.Branches[r.Branches[i].Branch-1].ID
	}
	for i := range r.Taps {
		r.Taps[i].ID = net.Branches[r.Taps[i].Branch-1].ID
	}
	for i := range r.Shifters {
		r.Shifters[i].ID = net.Branches[r.Shifters[i].Branch-1].ID
	}
	for i := range r.Links {
		r.Links[i].ID = net.Links[r.Links[i].Link-1].ID
	}
	for i := range r.Settlement {
		r.Settlement[i].ID = net.Units[r.Settlement[i].Gen-1].ID
	}
	for i := range r.SecurityUnits {
		r.SecurityUnits[i].ID = net.Units[r.SecurityUnits[i].Gen-1].ID
	}
}

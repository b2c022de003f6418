package report

import (
	"github.com/acscuc/acscuc/cmd/acscuc/internal/outages"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/schedule"
)

var outageVerdicts = map[schedule.Status]string{
	schedule.Secure:      "The case as it stands passed the full AC check, intact and after every outage.",
	schedule.Insecure:    "The case as it stands breaks the limits listed below.",
	schedule.Stopped:     "The run ended before every outage was checked.",
	outages.NotConverged: "The case's own power flow found no solution, so no outage was checked.",
}

// WriteOutages writes the report of a case as it stands, whole or not at all.
func WriteOutages(path string, r *outages.Result) error {
	const nearest = 25
	page := &Page{
		Summary: summary.Outages(r, nearest), Verdict: outageVerdicts[r.Status],
		Notes: []summary.List{{Title: "Assumptions", Lines: r.Assumptions}, {Title: "Warnings", Lines: r.Warnings}},
		Footer: "Written by acscuc outages, version " + r.Versions["acscuc"] +
			"; result.json and the CSV files have every figure in full.",
	}
	return page.Write(path)
}

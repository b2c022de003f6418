// Package report writes a day as one HTML file that needs no network.
package report

import (
	"embed"
	"html/template"
	"io"
	"sync"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/internal/atomicfile"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// longestList keeps the page small on a grid that breaks thousands of limits.
const longestList = 200

//go:embed assets
var assets embed.FS

var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.ParseFS(assets, "assets/page.html"))
})

// Page is words and the data that its scripts draw.
type Page struct {
	Summary *summary.Summary
	// Verdict spells the status out.
	Verdict string
	// Notes are the lists that qualify the verdict, and stand before the others.
	Notes  []summary.List
	Footer string
	Data   any
	// Scripts are files among the assets, which run after charts.js.
	Scripts []string
}

var verdicts = map[schedule.Status]string{
	schedule.Secure:     "The schedule passed the full AC check, intact and after every outage.",
	schedule.Optimal:    "The schedule was not checked in AC, and may not be secure.",
	schedule.Insecure:   "The intact grid is within limits, but the outages listed below break some.",
	schedule.Infeasible: "No schedule was found that serves the intact grid within its limits.",
	market.NotConverged: "The areas did not come to agree, so this is no schedule to run.",
	schedule.Stopped:    "The run ended before it had any schedule.",
}

func verdictOf(r *schedule.Result) string {
	switch {
	case r.Status == schedule.Infeasible && r.Proved != nil && *r.Proved:
		return "It is proved that no schedule serves the intact grid within its limits."
	case r.Status == schedule.Stopped && r.HasSchedule():
		return "The search ended before it reached the gap. The schedule was not checked in AC, and may not be secure."
	}
	return verdicts[r.Status]
}

// Write writes the report of a study's result, whole or not at all.
func Write(path string, s *study.Study, r *schedule.Result) error {
	page := &Page{
		Summary: summary.Day(r).Relabel(s.Network), Verdict: verdictOf(r), Data: dataOf(s, r),
		Notes: []summary.List{{Title: "Assumptions", Lines: r.Assumptions}, {Title: "Warnings", Lines: r.Warnings}},
		Footer: summary.Size(s) + ". Written by acscuc " + r.Versions["acscuc"] +
			"; result.json and the CSV files have every figure in full.",
		Scripts: []string{"layout.js", "diagram.js", "day.js"},
	}
	return page.Write(path)
}

// Write writes the page, whole or not at all.
func (p *Page) Write(path string) error {
	type shortened struct {
		summary.List
		More int
	}
	filled := struct {
		*Page
		Lists, Background []shortened
		Style             template.CSS
		Script            template.JS
	}{Page: p, Style: template.CSS(asset("style.css")), Script: template.JS(asset("charts.js"))}
	for _, list := range p.Summary.Lists {
		more := max(0, len(list.Lines)-longestList)
		list.Lines = list.Lines[:len(list.Lines)-more]
		if list.Background {
			filled.Background = append(filled.Background, shortened{list, more})
		} else {
			filled.Lists = append(filled.Lists, shortened{list, more})
		}
	}
	for _, name := range p.Scripts {
		filled.Script += template.JS(asset(name))
	}
	return atomicfile.Write(path, func(w io.Writer) error { return layout().Execute(w, filled) })
}

func asset(name string) string {
	text, err := assets.ReadFile("assets/" + name)
	if err != nil {
		panic(err) // the names are the program's own
	}
	return string(text)
}

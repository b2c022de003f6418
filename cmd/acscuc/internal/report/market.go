package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/schedule"
)

// Market is the report of a market model.
type Market struct {
	Head    *market.Head
	Summary *summary.Summary
	figures []*figure
}

// figure is a plot, or a heat map with a row for each series.
type figure struct {
	Title    string `json:"title"`
	Caption  string `json:"caption"`
	Map      bool   `json:"map"`
	Unit     string `json:"unit"`
	Decimals int    `json:"decimals"`
	// Steps, if nil, count from 1.
	Steps    []string `json:"steps"`
	StepName string   `json:"stepName"`
	Series   []line   `json:"series"`
}

type line struct {
	Name   string          `json:"name"`
	Style  string          `json:"style"`
	Values schedule.Series `json:"values"`
}

func (m *Market) plot(title, caption, unit string, decimals int) *figure {
	m.figures = append(m.figures, &figure{
		Title: title, Caption: caption, Unit: unit, Decimals: decimals, StepName: "period",
	})
	return m.figures[len(m.figures)-1]
}

func (m *Market) heatMap(title, caption, unit string, decimals int) *figure {
	f := m.plot(title, caption, unit, decimals)
	f.Map = true
	return f
}

func (f *figure) by(stepName string) *figure {
	f.StepName = stepName
	return f
}

// add leaves out a series of which nothing is known.
func (f *figure) add(name, style string, values []float64) *figure {
	if slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) }) {
		scale, rounded := math.Pow10(f.Decimals+1), make(schedule.Series, len(values))
		for i, x := range values {
			rounded[i] = math.Round(x*scale) / scale
		}
		f.Series = append(f.Series, line{name, style, rounded})
	}
	return f
}

// each returns one figure of each entry of a table.
func each[T any](entries []T, read func(T) float64) (values []float64) {
	for _, entry := range entries {
		values = append(values, read(entry))
	}
	return values
}

func only[T any](entries []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(entries), func(entry T) bool { return !keep(entry) })
}

func orNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func genLabel(gen int, name string) string { return fmt.Sprintf("gen %d %s", gen, name) }

// Write writes the report, whole or not at all.
func (m *Market) Write(path string) error {
	page := &Page{
		Summary: m.Summary, Verdict: verdicts[m.Head.Status], Data: only(m.figures, func(f *figure) bool {
			return f.Series != nil
		}),
		Notes: []summary.List{
			{Title: "Assumptions", Lines: m.Head.Assumptions}, {Title: "Warnings", Lines: m.Head.Warnings},
		},
		Footer: "Written by acscuc " + m.Head.Model + ", version " + m.Head.Versions["acscuc"] +
			"; result.json and the CSV files have every figure in full.",
		Scripts: []string{"figures.js"},
	}
	if m.Head.Model == "offer" && m.Head.Status == schedule.Optimal {
		page.Verdict = "The profit is expected under the model of prices, and knows no network."
	}
	return page.Write(path)
}

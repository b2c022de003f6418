package main

import (
	"path/filepath"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

// BenchmarkReport gives the reasons and the report as a percentage of the rest of a run.
func BenchmarkReport(b *testing.B) {
	for _, name := range []string{"case118.m", "case_ACTIVSg200.m"} {
		b.Run(name, func(b *testing.B) {
			s := testenv.Must(study.FromCase(testenv.Case(b, name)))(b)
			r, path := testenv.Must(benders.Schedule(b.Context(), s, benders.Options{}))(b),
				filepath.Join(b.TempDir(), "report.html")
			for b.Loop() {
				if err := report.Write(path, s, r); err != nil {
					b.Fatal(err)
				}
			}
			added := b.Elapsed().Seconds()/float64(b.N) + r.Timings.Reasons
			b.ReportMetric(100*added/(r.Timings.Total-r.Timings.Reasons), "%-added")
		})
	}
}

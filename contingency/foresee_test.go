package contingency

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/acscuc/acscuc/study"
)

func TestAForeseenOutageEndsWhereNewtonsMethodDoes(t *testing.T) {
	for _, name := range []string{"case24_ieee_rts", "case118", "case300", "case_ACTIVSg500", "case1354pegase"} {
		rng, day := rand.New(rand.NewPCG(5, 6)), publicStudy(t, name)
		best := optimum(t, day, peak)
		for _, control := range []study.VoltageControl{study.Limit, study.Hold} {
			day.Security.VoltageControl = control
			plain, quick := loaded(day, peak, best), loaded(day, peak, best)
			outages := rng.Perm(len(day.Security.Outages))[:60]
			quick.Foresee(outages)
			if len(quick.foreseen.outages) < len(outages)/2 {
				t.Errorf("%s: only %d outages were foreseen", name, len(quick.foreseen.outages))
			}
			for _, outage := range outages {
				want, got := plain.Run(outage), quick.Run(outage)
				if want.Solved != got.Solved || want.Solved && stateGap(want, got) > 1e-5 {
					t.Errorf("%s, %v: outage %d is %g from Newton's state", name, control, outage, stateGap(want, got))
				}
			}
		}
	}
}

// BenchmarkForesee takes outages that break a limit, as a slave's rows do.
func BenchmarkForesee(b *testing.B) {
	for _, name := range []string{
		"case24_ieee_rts", "case118", "pglib_opf_case1888_rte", "case_ACTIVSg2000", "case2383wp",
	} {
		b.Run(name, func(b *testing.B) {
			day := publicStudy(b, name)
			s := loaded(day, peak, optimum(b, day, peak))
			var outages []int
			for _, breach := range WorstFirst(s.Estimate(everyNth(day, 1), nil)) {
				if len(outages) < 40 && breach.Kind != Collapse && !slices.Contains(outages, breach.Outage) {
					outages = append(outages, breach.Outage)
				}
			}
			var plain, foreseen time.Duration
			for b.Loop() {
				s.Foresee(nil)
				start := time.Now()
				examineEach(s, outages)
				middle := time.Now()
				s.Foresee(outages)
				examineEach(s, outages)
				plain, foreseen = plain+middle.Sub(start), foreseen+time.Since(middle)
			}
			b.ReportMetric(float64(len(s.foreseen.outages))/float64(len(outages)), "share")
			b.ReportMetric(plain.Seconds()/foreseen.Seconds(), "ratio")
		})
	}
}

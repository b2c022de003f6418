package validate

import (
	"math"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/gmlc"
	"github.com/acscuc/acscuc/internal/testenv"
)

func verdicts(lines []Line) (list []string) {
	for _, line := range lines[:4] {
		list = append(list, line.Verdict)
	}
	return list
}

func TestTheStudyHasThePublishedFortnightsLoadAndCurves(t *testing.T) {
	f := testenv.Must(ReadFortnight(testenv.Shared(t, "public/rts-gmlc"), gmlc.Days))(t)
	s, published := f.Study, f.Published
	if cost := sumOf(published.Cost); math.Round(cost) != 27_012_409 {
		t.Errorf("the published cost is $%.0f", cost)
	}
	for hour := range f.hours() {
		mw := 0.0
		for g, unit := range s.UnitsIn(hour)[:s.Gens()] {
			own := published.MW[g][hour]
			mw += own
			if own != 0 && (!unit.InService || own > unit.Pmax*s.Network.BaseMVA+1e-6 ||
				own < unit.Pmin*s.Network.BaseMVA-1e-6) {
				t.Fatalf("hour %d: PLEXOS runs %s at %g MW, outside its range in the study", hour+1, unit.Name, own)
			}
		}
		if load := s.Periods[hour].Load() * s.Network.BaseMVA; math.Abs(mw-load) > 1e-3 {
			t.Fatalf("hour %d: PLEXOS serves %g MW, and the study has %g", hour+1, mw, load)
		}
	}

	f.Ours, f.Unreserved = published.Schedule, published.Schedule
	if got := verdicts(f.costLines()); !slices.Equal(got, []string{Holds, Holds, Holds, Fails}) { // it lacks reserve
		t.Errorf("beside itself, the published schedule has the verdicts %v", got)
	}
	f.Ours.MW = slices.Clone(published.MW)
	f.Ours.MW[2] = slices.Repeat([]float64{76}, f.hours())
	s.Units[0].StartupCost += 5000
	if got := verdicts(f.costLines()); !slices.Equal(got, []string{Fails, Fails, Differs, Fails}) {
		t.Errorf("with more output and a dearer start, the verdicts are %v", got)
	}
}

func TestTheExampleHasEveryResource(t *testing.T) {
	s := testenv.Must(testenv.Must(gmlc.Open(testenv.Shared(t, "public/rts-gmlc")))(t).Study())(t)
	if len(s.Periods) != 24 || len(s.Products) != 7 || len(s.Storage) != 1 || len(s.Links) != 1 {
		t.Errorf("it has %d periods, %d products, %d storage units and %d links", len(s.Periods), len(s.Products),
			len(s.Storage), len(s.Links))
	}
}

package study

import "testing"

func TestStorageEndsAsFullAsTheDayBeforeLeftIt(t *testing.T) {
	for keys, final := range map[string]float64{"": 80, ", final_mwh: 20": 20} {
		s := triangleWith(t, "", "storage: [{bus: 10, mw: 50, mwh: 100"+keys+"}]")
		gens := s.Gens()
		if err := s.StartFrom(State{
			Hours: make([]float64, gens), MW: make([]float64, gens), MWh: []float64{80},
		}); err != nil {
			t.Fatal(err)
		}
		checkEqual(t, s.Storage[0].Final*s.Network.BaseMVA, final)
	}
}

func TestAPartOfAPeriodDoesNotCountTowardAMinimumTime(t *testing.T) {
	for hours, periods := range map[float64]int{0.75: 0, 1: 1, 1.75: 1, -0.25: 0, -2.5: 2} {
		s := triangleWith(t, "", "units: [{gen: 1, min_up: 3, min_down: 3}]")
		state := State{Hours: make([]float64, s.Gens()), MW: make([]float64, s.Gens())}
		state.Hours[0] = hours
		if err := s.StartFrom(state); err != nil {
			t.Fatal(err)
		}
		if unit := &s.Units[0]; unit.InitialSpell() != periods || (unit.InitialPeriods > 0) != (hours > 0) {
			t.Errorf("%g hours make %+v", hours, unit)
		}
	}
}

package dayrows

import (
	"slices"

	"github.com/acscuc/acscuc/study"
)

// Apart tells whether no row of a study's day spans two periods, so that each can be solved Alone.
func Apart(s *study.Study) bool {
	for g, unit := range unitsOf(s) {
		if s.Network.Units[g].InService && unit.TiesPeriods() {
			return false
		}
	}
	return len(s.Storage) == 0 && !s.LimitsEnergy()
}

// Alone returns a study that has only one period's rows, if its periods are Apart. It has no outages.
func Alone(s *study.Study, t int) *study.Study {
	own := s.Between(t, t+1)
	own.Units, own.Security.Outages = slices.Clone(s.Units), nil
	for g := range own.Units {
		own.Units[g].InitialPeriods, own.Units[g].InitialP = 0, nil
	}
	return own
}

package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/acscuc/acscuc/grid"
)

// checkEquipment tells whether the interfaces, changes of load, limits on a voltage's change and devices can be used.
func (s *Study) checkEquipment() (err error) {
	buses, branches := len(s.Network.Buses), len(s.Network.Branches)
	for _, limits := range [][]float64{s.Security.MaxDrop, s.Security.MaxRise} {
		if limits != nil {
			err = cmp.Or(err, filled("Security.MaxDrop or MaxRise", limits, buses))
		}
	}
	for _, o := range s.Security.Outages {
		for _, change := range o.Loads {
			err = cmp.Or(err, among("the Bus of an outage's Loads", buses, change.Bus))
		}
	}
	for _, tie := range s.Interfaces {
		if len(tie.Members) == 0 || !(tie.Intact[0] <= tie.Intact[1] && tie.AfterOutage[0] <= tie.AfterOutage[1]) {
			return fmt.Errorf("interface %s needs Members, and limits that are ranges", tie.Name)
		}
		for _, member := range tie.Members {
			err = cmp.Or(err, among("an interface's Branch", branches, member.Branch))
		}
	}
	for _, shunt := range s.Shunts {
		l := shunt.Ladder
		if l != nil && (len(l.Levels) != int(shunt.Most())+1 || l.Levels[0] != 0 || !rises(l.Levels)) {
			return errors.New("a shunt's Ladder needs Levels that rise from 0, one more than its Steps")
		}
	}
	for _, tap := range s.Taps {
		if tap.Corrects(&s.Network.Branches[tap.Branch]) && tap.Step == 0 && tap.Min < tap.Max {
			return fmt.Errorf("the tap of branch %d changes its impedance by a table; give it a step", tap.Branch+1)
		}
	}
	return cmp.Or(err, s.checkShedding())
}

// checkShedding refuses load that is both shed and changed by an outage, as what is shed would stay as it was.
func (s *Study) checkShedding() error {
	sheds := map[int]bool{}
	for g, unit := range s.Units {
		if unit.Role == Shed {
			sheds[s.Network.Units[g].Bus] = true
		}
	}
	for _, o := range s.Security.Outages {
		for _, change := range o.Loads {
			if sheds[change.Bus] && change.FactorP != 1 {
				return fmt.Errorf("the outage %s scales or sets the load of bus %d; take that bus out of shedding",
					&o, s.Network.Buses[change.Bus].Number)
			}
		}
	}
	return nil
}

func rises(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !(values[i] > values[i-1]) {
			return false
		}
	}
	return true
}

func isTable(points []grid.ImpedanceAt) bool {
	var settings []float64
	for _, p := range points {
		settings = append(settings, p.Setting)
	}
	none := func(p grid.ImpedanceAt) bool { return p.R == 0 && p.X == 0 }
	return len(points) > 0 && rises(settings) && !slices.ContainsFunc(points, none)
}

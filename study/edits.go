package study

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/acscuc/acscuc/grid"
)

// origin is a study's network as it was read, with what was worked out from it. An edit is a difference from that.
type origin struct {
	network *grid.Network
	// energy is each bus's load, summed over the periods.
	energy     []complex128
	vmin, vmax []float64
	rating     []float64
	rampUp     []float64
	rules      limitRules
}

// limitRules say how the limits after an outage follow from the network's.
type limitRules struct {
	column int
	factor float64
	// fixedVoltage means that the study gives one range for all buses.
	fixedVoltage bool
	// unmonitored lists the branches that have no limit after an outage, whatever their ratings.
	unmonitored []int
}

// rating falls back on the columns before the rule's where that is empty.
func (r *limitRules) rating(b *grid.Branch) (limit float64) {
	for _, rating := range b.Ratings[:r.column+1] {
		if rating > 0 {
			limit = r.factor * rating
		}
	}
	return limit
}

func (s *Study) remember(rules limitRules) {
	s.origin = &origin{
		network: cloneNetwork(s.Network), energy: s.energy(), rules: rules,
		vmin: slices.Clone(s.Security.Vmin), vmax: slices.Clone(s.Security.Vmax), rating: slices.Clone(s.Security.Rating),
	}
	for _, unit := range s.Units {
		s.origin.rampUp = append(s.origin.rampUp, unit.RampUp)
	}
}

func (s *Study) energy() []complex128 {
	sums := make([]complex128, len(s.Network.Buses))
	for _, period := range s.Periods {
		for i := range sums {
			sums[i] += complex(period.Pd[i], period.Qd[i])
		}
	}
	return sums
}

func cloneNetwork(n *grid.Network) *grid.Network {
	own := *n
	own.Buses, own.Branches, own.Units, own.Links = slices.Clone(n.Buses), slices.Clone(n.Branches),
		slices.Clone(n.Units), slices.Clone(n.Links)
	own.Shunts, own.Taps = slices.Clone(n.Shunts), slices.Clone(n.Taps)
	for g := range own.Units {
		u := &own.Units[g]
		u.Capability = slices.Clone(u.Capability)
		for _, cost := range []*grid.Cost{&u.Cost, &u.ReactiveCost} {
			cost.Polynomial, cost.Knots = slices.Clone(cost.Polynomial), slices.Clone(cost.Knots)
		}
	}
	return &own
}

// Checked returns a study that a program has built or changed as it will be scheduled, or what is wrong with it.
// It leaves s as it is. Scheduling, verifying and the markets all start with it.
//
// An edit of the Network is carried into what was worked out from it: a branch's Ratings and a bus's voltage limits
// into Security, a unit's limits and costs into the periods, and its costs of starts and stops into Units. A value
// there that was edited too, or that a period has of its own, stays. An edit that cannot be carried is an error.
func (s *Study) Checked() (*Study, error) {
	if err := s.checkShape(); err != nil {
		return nil, &InputError{File: s.Name, Cause: err.Error()}
	}
	own, known := *s, &grid.Network{}
	if s.origin != nil {
		known = s.origin.network
	}
	err := checkElements(s.Network, known)
	if err == nil && s.origin != nil && !reflect.DeepEqual(s.Network, known) {
		err = errors.Join(own.followBuses(), own.followUnits())
		own.followBranches()
		own.remember(s.origin.rules)
	}
	if err != nil {
		return nil, &InputError{File: s.Name, Cause: err.Error()}
	}
	return &own, nil
}

// follow sets a derived value anew, unless it has been edited itself.
func follow(value *float64, was, now float64) {
	if *value == was {
		*value = now
	}
}

func (s *Study) followBuses() error {
	o, limits, energy := s.origin, &s.Security, s.energy()
	limits.Vmin, limits.Vmax = slices.Clone(limits.Vmin), slices.Clone(limits.Vmax)
	for i := range min(len(s.Network.Buses), len(o.network.Buses)) {
		bus, was := &s.Network.Buses[i], &o.network.Buses[i]
		if (bus.Pd != was.Pd || bus.Qd != was.Qd) && energy[i] == o.energy[i] {
			return fmt.Errorf("the load of bus %d was changed in the network, which a day does not read; change Pd and Qd in Periods", bus.Number)
		}
		if monitored := i < len(limits.Vmin) && o.vmax[i] != openVmax; monitored && !o.rules.fixedVoltage {
			low, high := outageBand(bus)
			wasLow, wasHigh := outageBand(was)
			follow(&limits.Vmin[i], o.vmin[i], o.vmin[i]+(low-wasLow))
			follow(&limits.Vmax[i], o.vmax[i], o.vmax[i]+(high-wasHigh))
		}
	}
	return nil
}

func (s *Study) followBranches() {
	o, limits := s.origin, &s.Security
	limits.Rating = slices.Clone(limits.Rating)
	for k := range s.Network.Branches {
		branch, isOld := &s.Network.Branches[k], k < len(o.network.Branches)
		if isOld && k < len(limits.Rating) && branch.Ratings != o.network.Branches[k].Ratings &&
			!slices.Contains(o.rules.unmonitored, k) {
			follow(&limits.Rating[k], o.rating[k], o.rules.rating(branch))
		}
		if branch.InService && (!isOld || !o.network.Branches[k].InService) {
			s.warnOfNoOutage("branch", k, func(o *Outage) []int { return o.Branches })
		}
	}
}

func (s *Study) followUnits() error {
	s.Units, s.Periods = slices.Clone(s.Units), slices.Clone(s.Periods)
	for t := range s.Periods {
		s.Periods[t].Units = slices.Clone(s.Periods[t].Units)
	}
	for g := range min(len(s.Network.Units), len(s.origin.network.Units)) {
		unit, was, rules := &s.Network.Units[g], &s.origin.network.Units[g], &s.Units[g]
		if reflect.DeepEqual(unit, was) {
			continue
		}
		if unit.Ramp30 != was.Ramp30 && rules.RampUp == s.origin.rampUp[g] {
			return fmt.Errorf("the Ramp30 of %s was changed, which a day does not read; change RampUp and RampDown in Units", rules)
		}
		follow(&rules.StartupCost, was.StartupCost, unit.StartupCost)
		follow(&rules.ShutdownCost, was.ShutdownCost, unit.ShutdownCost)
		for _, period := range s.Periods {
			if period.Units != nil {
				followFields(&period.Units[g], was, unit)
			}
		}
		if unit.InService && !was.InService {
			s.warnOfNoOutage("gen", g, func(o *Outage) []int { return o.Units })
		}
	}
	return nil
}

// followFields is follow for each field of a unit.
func followFields(unit, was, now *grid.Unit) {
	own, old, edited := reflect.ValueOf(unit).Elem(), reflect.ValueOf(was).Elem(), reflect.ValueOf(now).Elem()
	for i := range own.NumField() {
		if reflect.DeepEqual(own.Field(i).Interface(), old.Field(i).Interface()) {
			own.Field(i).Set(edited.Field(i))
		}
	}
}

func (s *Study) warnOfNoOutage(noun string, index int, lost func(*Outage) []int) {
	outages := s.Security.Outages
	if len(outages) > 0 && !slices.ContainsFunc(outages, func(o Outage) bool { return slices.Contains(lost(&o), index) }) {
		s.Warnings = append(slices.Clip(s.Warnings),
			fmt.Sprintf("%s %d was put in service, and its loss is not among the outages", noun, index+1))
	}
}

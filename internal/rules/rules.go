// Package rules states the linear rules that tie several units together within a period,
// once for the master and the slaves.
package rules

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/study"
)

// Kind is what a rule stands for.
type Kind int

// The kinds of rule.
const (
	// Capacity is the system's reserve: the generators' committed Pmax, with what all else
	// injects, covers the load and more.
	Capacity Kind = iota
	// Zone is the room to rise that the units of a zone keep.
	Zone
	// Link makes the two ends of an HVDC link agree. It alone is an equality.
	Link
)

// Rule says that the sum of its terms is at least Level.
type Rule struct {
	Kind  Kind
	Name  string
	Terms []Term
	Level float64
}

// Term is P times a unit's output plus On times its switch.
type Term struct {
	Unit  int
	P, On float64
}

// In returns the rules of a period. The first is the system's capacity.
func In(s *study.Study, t int) []Rule {
	units, most := s.UnitsIn(t), Ample(s, t)
	capacity := Rule{Kind: Capacity, Name: "system", Level: s.Periods[t].Load() + s.Periods[t].Reserve}
	for g := range units {
		if unit := &units[g]; unit.InService && s.Units[g].Role.IsGen() {
			capacity.Terms = append(capacity.Terms, Term{Unit: g, On: min(unit.Pmax, most)})
		} else if unit.InService {
			capacity.Terms = append(capacity.Terms, Term{Unit: g, P: 1})
		}
	}
	list := []Rule{capacity}
	for _, zone := range s.Zones {
		rule := Rule{Kind: Zone, Name: "zone " + zone.Name, Level: zone.Reserve[t]}
		for _, g := range zone.Units {
			if units[g].InService {
				rule.Terms = append(rule.Terms, Term{Unit: g, P: -1, On: min(units[g].Pmax, most)})
			}
		}
		if rule.Level > 0 {
			list = append(list, rule)
		}
	}
	for _, link := range s.Links {
		if data, from, to := &s.Network.Links[link.Row], link.Units[0], link.Units[1]; units[from].InService {
			list = append(list, Rule{
				Kind: Link, Name: s.Units[from].String(), Level: -data.FixedLoss,
				Terms: []Term{{Unit: from, P: 1 - data.LossRate}, {Unit: to, P: 1}},
			})
		}
	}
	return list
}

// Ample is a power that can stand in for an infinite limit in a period.
func Ample(s *study.Study, t int) float64 {
	const beyondLoad = 10
	total := s.Periods[t].Reserve
	for _, pd := range s.Periods[t].Pd {
		total += math.Abs(pd)
	}
	for _, zone := range s.Zones {
		total += zone.Reserve[t]
	}
	for _, product := range s.Products {
		total += product.Need[t]
	}
	for _, unit := range s.UnitsIn(t) {
		if unit.InService && unit.Pmin < 0 && !math.IsInf(unit.Pmin, 0) {
			total -= unit.Pmin
		}
	}
	return max(1, beyondLoad*total)
}

// Dearness is the factor by which penalties must rise, to stay well above the price of
// shedding load, of leaving a demand unserved, or of reserve.
func Dearness(s *study.Study) float64 {
	const ordinaryPrice = 2000 // $/MWh
	dearest := 0.0
	for t := range s.Periods {
		for g, unit := range s.UnitsIn(t) {
			if s.Units[g].Role >= study.Demand {
				dearest = max(dearest, unit.Cost.Slope(unit.Pmax))
			}
		}
	}
	for _, product := range s.Products {
		for _, offer := range product.Offers {
			dearest = max(dearest, slices.Max(offer.Price))
		}
	}
	return max(1, dearest/s.Network.BaseMVA/ordinaryPrice)
}

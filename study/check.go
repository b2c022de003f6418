package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"slices"

	"github.com/acscuc/acscuc/grid"
)

// checkShape tells whether the study's tables fit its network.
func (s *Study) checkShape() error {
	switch {
	case s.Network == nil || len(s.Periods) == 0:
		return errors.New("a study needs a Network and at least one of Periods")
	case !slices.Contains([]int{0, 15, 30, 60}, s.PeriodMinutes):
		return fmt.Errorf("PeriodMinutes is %d; make it 15, 30 or 60", s.PeriodMinutes)
	}
	net, limits := s.Network, &s.Security
	buses, branches, units := len(net.Buses), len(net.Branches), len(net.Units)
	err := sized("Units", len(s.Units), units)
	if len(limits.Outages) > 0 || len(limits.Rating) > 0 {
		err = cmp.Or(err, filled("Security.Rating", limits.Rating, branches))
	}
	if len(limits.Outages) > 0 && s.Model == AC || len(limits.Vmin)+len(limits.Vmax) > 0 {
		err = cmp.Or(err, filled("Security.Vmin", limits.Vmin, buses), filled("Security.Vmax", limits.Vmax, buses))
	}
	for t, p := range s.Periods {
		name := fmt.Sprintf("Periods[%d]", t)
		err = cmp.Or(err, filled(name+".Pd", p.Pd, buses), filled(name+".Qd", p.Qd, buses),
			among(name+".Out", branches, p.Out...))
		if p.Units != nil {
			err = cmp.Or(err, sized(name+".Units", len(p.Units), units))
		}
	}
	for _, o := range limits.Outages {
		err = cmp.Or(err, among("an outage's Branches", branches, o.Branches...),
			among("an outage's Units", units, o.Units...))
	}
	for _, zone := range s.Zones {
		err = cmp.Or(err, among("a zone's Units", units, zone.Units...),
			filled("a zone's Reserve", zone.Reserve, len(s.Periods)))
	}
	for _, shunt := range s.Shunts {
		err = cmp.Or(err, among("a shunt's Bus", buses, shunt.Bus))
	}
	for _, tap := range s.Taps {
		err = cmp.Or(err, among("a tap's Branch", branches, tap.Branch))
	}
	for _, store := range s.Storage {
		err = cmp.Or(err, among("a storage's Unit", units, store.Unit))
	}
	for _, link := range s.Links {
		err = cmp.Or(err, among("a link's Row", len(net.Links), link.Row), among("a link's Units", units, link.Units[:]...))
	}
	if err != nil {
		return err
	}
	return cmp.Or(s.checkProducts(), s.checkEquipment())
}

func sized(name string, has, needs int) error {
	if has != needs {
		return fmt.Errorf("%s has %d entries and needs %d; after adding or removing elements, make a new study with FromNetwork", name, has, needs)
	}
	return nil
}

func filled(name string, values []float64, needs int) error {
	if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
		return fmt.Errorf("%s[%d] is not a number", name, i)
	}
	return sized(name, len(values), needs)
}

func among(name string, count int, indices ...int) error {
	for _, index := range indices {
		if index < 0 || index >= count {
			return fmt.Errorf("%s has the index %d, which is not from 0 to %d", name, index, count-1)
		}
	}
	return nil
}

// checkElements checks those of a network's elements that are not as in another, whose reader has checked them.
func checkElements(net, known *grid.Network) error {
	if !(net.BaseMVA > 0) {
		return errors.New("the network's BaseMVA must be positive")
	}
	buses := len(net.Buses)
	return cmp.Or(
		checkEach("Buses", net.Buses, known.Buses, checkBus),
		checkEach("Branches", net.Branches, known.Branches, func(b *grid.Branch) error { return checkBranch(b, buses) }),
		checkEach("Units", net.Units, known.Units, func(u *grid.Unit) error { return checkUnit(u, buses) }),
		checkEach("Links", net.Links, known.Links, func(l *grid.Link) error { return checkLink(l, buses) }),
	)
}

func checkEach[T any](table string, elements, known []T, check func(*T) error) error {
	for i := range elements {
		if i < len(known) && reflect.DeepEqual(&elements[i], &known[i]) {
			continue
		}
		err := check(&elements[i])
		if holdsNaN(reflect.ValueOf(elements[i])) {
			err = errors.New("it holds a value that is not a number")
		}
		if err != nil {
			return fmt.Errorf("the network's %s[%d]: %w", table, i, err)
		}
	}
	return nil
}

func holdsNaN(v reflect.Value) (found bool) {
	switch v.Kind() {
	case reflect.Float64:
		return math.IsNaN(v.Float())
	case reflect.Complex128:
		return cmplx.IsNaN(v.Complex())
	case reflect.Struct:
		for i := range v.NumField() {
			found = found || holdsNaN(v.Field(i))
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			found = found || holdsNaN(v.Index(i))
		}
	default:
	}
	return found
}

func checkBus(b *grid.Bus) error {
	if b.Vmin > b.Vmax {
		return errors.New("its Vmin is above its Vmax")
	}
	if b.Share < 0 {
		return errors.New("its Share is negative")
	}
	return nil
}

func checkBranch(b *grid.Branch, buses int) error {
	switch {
	case !b.InService:
		return nil
	case slices.Min(b.Ratings[:]) < 0:
		return errors.New("a rating is negative; 0 means no limit")
	case b.R == 0 && b.X == 0:
		return errors.New("it has no impedance; give a closed switch an X of grid.SwitchReactance")
	case b.Ratio <= 0:
		return errors.New("its Ratio must be positive, and is 1 for a line")
	case min(b.Leeway[0], b.Leeway[1]) < 0:
		return errors.New("its Leeway is negative; the Ratings are those of the tighter end")
	case b.Correction != nil && !isTable(b.Correction.Points):
		return errors.New("its Correction needs Points that rise by Setting, each with some impedance")
	}
	return cmp.Or(among("From", buses, b.From), among("To", buses, b.To))
}

func checkUnit(u *grid.Unit, buses int) error {
	if !u.InService {
		return nil
	}
	switch _, convex := u.Cost.ConvexBetween(u.Pmin, u.Pmax); {
	case u.Pmin > u.Pmax || u.Qmin > u.Qmax:
		return errors.New("a lower limit is above the upper one")
	case u.Compensator && (u.Pmin != 0 || u.Pmax != 0 || u.Passive || len(u.Capability) > 0):
		return errors.New("a Compensator has no active power and no Capability, and is not Passive")
	case len(u.Cost.Knots) == 1:
		return errors.New("its Cost needs two Knots or more")
	case !convex:
		return errors.New("its Cost is not convex from Pmin to Pmax")
	}
	return among("Bus", buses, u.Bus)
}

func checkLink(l *grid.Link, buses int) error {
	if !l.InService {
		return nil
	}
	return among("Ends", buses, l.Ends[0].Bus, l.Ends[1].Bus)
}

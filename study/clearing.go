package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Clearing is the section of a study for the market with stochastic security.
type Clearing struct {
	Notes
	// Calm is the probability that nothing fails all day.
	Calm     float64
	Failures []Failure
	Offers   [][ReserveKinds]ReserveOffer // by unit
	// QuickStart marks the units that may be started or stopped after a failure.
	QuickStart []bool
	// LostLoad is its value by period and bus, in dollars for a per unit and a period.
	LostLoad [][]float64
	// MaxELNS bounds the expected energy not served, in per unit times hours. It may be infinite.
	MaxELNS float64
}

// Failure is an outage, a change of load or both, which lasts from when it happens.
type Failure struct {
	Outage
	MoreLoadAt []LoadStep
	// Rate is per hour, or 0 if a probability was given.
	Rate float64
	// Chance is, by period, the probability that it happens then and nothing else all day.
	Chance []float64
}

// LoadStep is a rise of a bus's load.
type LoadStep struct {
	Bus int
	By  float64
}

// These are about those of the IEEE Reliability Test System, in hours.
const usualUnitMTTF, usualBranchMTTF = 1000, 20_000

func (b *builder) readClearing(v value) {
	keys, c := v.Mapping("failures", "reserve", "quick_start", "lost_load", "lost_load_at", "max_elns"), &b.Markets.Clear
	b.needFiniteLimits(v)
	b.warnOfRoles("clear", Store, Converter, Shed)
	c.Offers, c.LostLoad = b.readReserveOffers(keys.Get("reserve"), ReserveKinds), b.readLostLoad(keys)
	c.MaxELNS = b.perUnit(optional(keys.Get("max_elns"), value.Limit, math.Inf(1)))
	quick, listed := b.unitRows(keys.Get("quick_start")), keys.Get("quick_start").Given()
	for g, unit := range b.Units {
		c.QuickStart = append(c.QuickStart, unit.Role == Generator && b.Network.Units[g].Pmin >= 0 &&
			(!listed || slices.Contains(quick, g)))
	}
	if !listed {
		b.assume("commitment: any unit may be started or stopped after a failure, within its own rules")
	}
	if entries := keys.Get("failures"); entries.Given() {
		b.readFailures(entries)
		return
	}
	for _, o := range b.Security.Outages {
		if o.MoreLoad == 0 && !slices.ContainsFunc(o.Units, func(g int) bool { return g >= b.gens() }) {
			failure := Failure{Outage: o, Rate: 1.0 / usualUnitMTTF}
			if len(o.Branches) > 0 {
				failure.Rate = 1.0 / usualBranchMTTF
			}
			c.Failures = append(c.Failures, failure)
		}
	}
	b.assume("failures: the study's %d outages, each once in %d hours, or in %d if it has a branch", len(c.Failures),
		usualUnitMTTF, usualBranchMTTF)
	b.setChances()
}

func (b *builder) readFailures(v value) {
	c, stated, sum := &b.Markets.Clear, 0, 0.0
	for _, entry := range v.Items("a list of entries such as {gen: 1, mttf: 1100}") {
		keys := entry.Mapping("gen", "branch", "load", "each", "rate", "mttf", "probability")
		given := slices.DeleteFunc([]string{"rate", "mttf", "probability"}, func(key string) bool {
			return !keys.Get(key).Given()
		})
		if len(given) != 1 {
			entry.Fail("give one of rate (per hour), mttf (hours) and probability (within the day)")
			return
		}
		for _, f := range b.failuresOf(keys) {
			switch number := keys.Get(given[0]); given[0] {
			case "rate":
				f.Rate = number.NonNegative()
			case "mttf":
				f.Rate = 1 / number.Positive()
			default:
				f.Chance = slices.Repeat([]float64{probability(number) / float64(len(b.Periods))}, len(b.Periods))
				stated, sum = stated+1, sum+number.Number()
				if sum > 1+probabilityRounding {
					number.Fail("the probabilities sum to %.6g, which is above 1", sum)
				}
			}
			c.Failures = append(c.Failures, f)
		}
	}
	switch c.Calm = max(0, 1-sum); stated {
	case 0:
		b.setChances()
	case len(c.Failures):
	default:
		v.Fail("some failures have a probability and others a rate; give all the same")
	}
}

// failuresOf returns an entry's one failure, or with "each" one for each of its elements.
func (b *builder) failuresOf(keys mapping) (list []Failure) {
	listed := b.branchRows(keys.Get("branch"))
	whole := Failure{Outage: Outage{Branches: b.withWindings(listed), Units: b.unitRows(keys.Get("gen"))}}
	names := []string{whole.String()}
	for _, item := range keys.Get("load").Items("a list of entries such as {bus: 3, mw: 40}") {
		step := item.Mapping("bus", "mw")
		bus, mw := b.bus(step.Need("bus")), step.Need("mw").Number()
		whole.MoreLoadAt = append(whole.MoreLoadAt, LoadStep{bus, b.perUnit(mw)})
		names = append(names, fmt.Sprintf("%g MW at bus %d", mw, b.Network.Buses[bus].Number))
	}
	whole.Name = strings.TrimPrefix(strings.Join(names, "+"), "+")
	if whole.Name == "" {
		keys.Fail("nothing fails; name a gen, a branch or a load")
	}
	if each := keys.Get("each"); !each.Given() || !each.Flag() {
		return []Failure{whole}
	} else if whole.MoreLoadAt != nil {
		each.Fail("a change of load needs an entry of its own")
	}
	for _, k := range listed {
		list = append(list, Failure{Outage: Outage{Branches: b.withWindings([]int{k})}})
	}
	for _, g := range whole.Units {
		list = append(list, Failure{Outage: Outage{Units: []int{g}}})
	}
	return list
}

// setChances is equations (37) and (38) of Bouffard, Galiana and Conejo, "Market-clearing
// with stochastic security, part I".
func (b *builder) setChances() {
	c, day, total := &b.Markets.Clear, float64(len(b.Periods))*b.Hours(), 0.0
	for _, f := range c.Failures {
		total += f.Rate
	}
	c.Calm = math.Exp(-total * day)
	for k := range c.Failures {
		f := &c.Failures[k]
		f.Name = cmp.Or(f.Name, f.String())
		for t := range b.Periods {
			survives := math.Exp(-f.Rate*float64(t)*b.Hours() - (total-f.Rate)*day)
			f.Chance = append(f.Chance, -survives*math.Expm1(-f.Rate*b.Hours()))
		}
	}
}

package multiarea

import (
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/area"
	"github.com/acscuc/acscuc/study"
)

// part is one area's data, with the study's index of each of its elements.
type part struct {
	*area.Data
	buses, branches, units, winds []int
}

// model is a study with its scenarios chosen.
type model struct {
	*study.Study
	*study.Areas
	days []day
	// tieFactor multiplies the ratings of all ties.
	tieFactor float64
}

// day is a wind day that is kept, with the probability of all that it stands for.
type day struct {
	index       int
	probability float64
}

func (m *model) isTie(k int) bool {
	b := &m.Network.Branches[k]
	return b.InService && m.Of[b.From] != m.Of[b.To]
}

// cut returns the data of the buses that pass a test, and nothing of the others but the ties to them.
func (m *model) cut(number int, inside func(bus int) bool) *part {
	p, node := &part{Data: &area.Data{Number: number}}, map[int]int{}
	for bus := range m.Network.Buses {
		if inside(bus) {
			node[bus], p.buses = len(p.buses), append(p.buses, bus)
		}
	}
	p.Buses = len(p.buses)
	for _, bus := range m.references() {
		if inside(bus) {
			p.Reference = append(p.Reference, node[bus])
		}
	}
	m.addLines(p, node)
	for g := range m.Gens() {
		if bus, own := node[m.Network.Units[g].Bus]; own && m.takesPart(g) {
			p.units, p.Units = append(p.units, g), append(p.Units, m.newUnit(g, bus))
		}
	}
	for i, wind := range m.Wind {
		if bus, own := node[wind.Bus]; own {
			p.winds, p.Winds = append(p.winds, i), append(p.Winds, area.Wind{Bus: bus, Offer: wind.Offer, Available: wind.Days})
		}
	}
	for t, period := range m.Periods {
		var load, value []float64
		for _, bus := range p.buses {
			load, value = append(load, period.Pd[bus]+m.Network.Buses[bus].Gs), append(value, m.LostLoad[t][bus])
		}
		p.Load, p.LostLoad, p.Out = append(p.Load, load), append(p.LostLoad, value),
			append(p.Out, placesOf(period.Out, p.branches))
	}
	for _, d := range m.days {
		for _, o := range m.Outages {
			p.Scenarios = append(p.Scenarios, area.Scenario{
				Probability: d.probability * o.Probability, Day: d.index, Lines: placesOf(o.Branches, p.branches),
				Units: placesOf(o.Units, p.units),
			})
		}
	}
	return p
}

// references returns one bus of each island: the case's own reference, if it has one there.
func (m *model) references() []int {
	of, islands := m.Network.Islands()
	buses := slices.Repeat([]int{-1}, islands)
	for bus, island := range of {
		if known := buses[island]; known < 0 ||
			m.Network.Buses[bus].Kind == grid.ReferenceBus && m.Network.Buses[known].Kind != grid.ReferenceBus {
			buses[island] = bus
		}
	}
	return buses
}

func placesOf(some, all []int) (places []int) {
	for _, index := range some {
		if place := slices.Index(all, index); place >= 0 {
			places = append(places, place)
		}
	}
	return places
}

func (m *model) addLines(p *part, node map[int]int) {
	for k, b := range m.Network.Branches {
		from, ownsFrom := node[b.From]
		to, ownsTo := node[b.To]
		if !b.InService || !ownsFrom && !ownsTo || m.isTie(k) && m.tieFactor == 0 {
			continue
		}
		line := area.Line{
			From: from, To: to, Susceptance: acflow.DCSusceptance(&b), Shift: b.Shift,
			Rating: [2]float64{b.Ratings[0], m.Security.Rating[k]},
		}
		if m.isTie(k) {
			line.Rating = [2]float64{m.tieFactor * line.Rating[0], m.tieFactor * line.Rating[1]}
		}
		if far, end := b.To, &line.To; !ownsFrom || !ownsTo {
			if ownsTo {
				far, end = b.From, &line.From
			}
			*end = p.Buses + len(p.Ties)
			p.Ties = append(p.Ties, area.Tie{ID: k, Line: len(p.Lines), Neighbour: m.Of[far]})
		}
		p.branches, p.Lines = append(p.branches, k), append(p.Lines, line)
	}
}

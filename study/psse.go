package study

import (
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/psse"
)

// This file takes in the lists that go with a PSS/E case. They serve a case of any other kind too.

func hasExtension(path, extension string) bool {
	return strings.HasPrefix(strings.ToLower(strings.TrimPrefix(filepath.Base(path), input.Stem(path))), extension)
}

// readList reads a file whose reader has only warnings to return.
func (b *builder) readList(named value, read func(path string) ([]string, error)) {
	warnings, _ := readFile(named, read)
	b.Warnings = append(b.Warnings, warnings...)
}

// readSubsystems takes a path, or {file: path}.
func (b *builder) readSubsystems(v value) {
	if v.Given() {
		b.readList(fileOf(v), b.file.Catalogue().ReadSubsystems)
	}
}

func (b *builder) addContingencies(named value) {
	var list []psse.Contingency
	b.readList(named, func(path string) (warnings []string, err error) {
		list, warnings, err = b.file.Catalogue().ReadContingencies(path, maxOutages)
		return warnings, err
	})
	var idleBranches, idleUnits []int
	for _, c := range list {
		o := Outage{Name: c.Name, Branches: c.Branches, Units: c.Units, KeepIslands: b.keepIslands}
		for _, link := range b.Links {
			if slices.Contains(c.Links, link.Row) {
				o.Units = append(o.Units, link.Units[:]...)
			}
		}
		for _, change := range c.Loads {
			o.Loads = append(o.Loads, LoadChange(change))
		}
		branches, units := b.addOutage(o)
		idleBranches, idleUnits = append(idleBranches, branches...), append(idleUnits, units...)
	}
	b.warnOfIdle(filepath.Base(named.Text()), idleBranches, idleUnits)
}

// readMonitorFile lifts each limit after an outage that a .mon file does not name, and sets those that it does.
func (b *builder) readMonitorFile(named value) {
	m, ok := readFile(named, b.file.Catalogue().ReadMonitor)
	if !ok {
		return
	}
	b.Warnings = append(b.Warnings, m.Warnings...)
	for k, monitored := range m.Branches {
		if !monitored {
			b.Security.Rating[k], b.limitRules.unmonitored = 0, append(b.limitRules.unmonitored, k)
		}
	}
	b.limitRules.fixedVoltage = true
	for i, watch := range m.Buses {
		b.watchVoltage(i, watch)
	}
	for _, cut := range m.Interfaces {
		b.addMonitoredInterface(cut)
	}
}

func (b *builder) watchVoltage(i int, watch psse.Watch) {
	s := &b.Security
	if !watch.Own {
		s.Vmin[i], s.Vmax[i] = 0, openVmax
	}
	if b.Network.Buses[i].Star {
		return
	}
	s.Vmin[i], s.Vmax[i] = max(s.Vmin[i], watch.Vmin), min(s.Vmax[i], watch.Vmax)
	narrow := func(limits *[]float64, most float64) {
		if math.IsInf(most, 1) || most == 0 {
			return
		}
		if *limits == nil {
			*limits = make([]float64, len(s.Vmin))
		}
		if own := &(*limits)[i]; *own == 0 || most < *own {
			*own = most
		}
	}
	narrow(&s.MaxDrop, watch.Drop)
	narrow(&s.MaxRise, watch.Rise)
}

// addMonitoredInterface picks among its ratings as among a branch's, and limits the flow either way.
func (b *builder) addMonitoredInterface(cut psse.Interface) {
	either := func(rating float64) [2]float64 {
		if rating == 0 {
			rating = math.Inf(1)
		}
		return [2]float64{-rating, rating}
	}
	after := b.limitRules.rating(&grid.Branch{Ratings: cut.Ratings})
	own := Interface{Name: cut.Name, Intact: either(cut.Ratings[0]), AfterOutage: either(after)}
	for i, k := range cut.Branches {
		own.Members = append(own.Members, Crossing{Branch: k, Reversed: cut.Reversed[i]})
	}
	b.Interfaces = append(b.Interfaces, own)
}

package study

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/matpower"
)

// most is what a study takes from the files of MOST, the MATPOWER Optimal Scheduling Tool.
type most struct {
	// rules holds, by unit, its columns of an xgd_table.
	rules    map[int]map[string]float64
	wind     []int
	storage  *matpower.Addition
	profiles []changeFile
	contab   value
}

var (
	ruleColumns = []string{
		"CommitKey", "CommitSched", "InitialState", "InitialPg", "MinUp", "MinDown",
		"PositiveLoadFollowReserveQuantity", "NegativeLoadFollowReserveQuantity",
	}
	storageColumns = []string{"InitialStorage", "MinStorageLevel", "MaxStorageLevel", "InEff", "OutEff"}
)

func (b *builder) readMOST(v value) {
	keys := v.Mapping("xgd", "wind", "storage", "profiles", "contab")
	b.most = most{rules: map[int]map[string]float64{}, contab: keys.Get("contab")}
	if named := keys.Get("xgd"); named.Given() {
		rules, _ := readFile(named, b.source.ReadRules)
		b.adoptRules(rules, 0)
	}
	if wind := b.readAddition(keys.Get("wind")); wind != nil {
		first := len(b.Network.Units)
		b.Network.Units = append(b.Network.Units, wind.Units...)
		b.most.wind = where(len(b.Network.Units), func(g int) bool { return g >= first })
		b.adoptRules(wind.Rules, first)
	}
	b.most.storage = b.readAddition(keys.Get("storage"))
	if b.most.storage != nil {
		b.warnOfColumns(b.most.storage.Rules, nil)
		b.warnOfColumns(b.most.storage.Storage, storageColumns)
	}
	profiles := []value{keys.Get("profiles")}
	if !profiles[0].Is(yaml.ScalarNode) {
		profiles = profiles[0].Items("a list of files")
	}
	for _, named := range profiles {
		if file, ok := readFile(named, b.readProfileFile); ok {
			b.most.profiles = append(b.most.profiles, file)
		}
	}
}

func (b *builder) readAddition(named value) *matpower.Addition {
	if !named.Given() {
		return nil
	}
	added, ok := readFile(named, b.source.ReadAddition)
	if ok {
		b.Warnings = append(b.Warnings, added.Warnings...)
	}
	return added
}

// readProfileFile counts the rows of a profile of units from the first wind unit, if there is any.
func (b *builder) readProfileFile(path string) (changeFile, error) {
	changes, scenarios, err := b.source.ReadProfile(path)
	if scenarios > 1 {
		b.assume("%s: the mean of its %d scenarios", filepath.Base(path), scenarios)
	}
	for i := range changes {
		if c := &changes[i]; c.Target == matpower.UnitPmax && !c.ByArea && c.Row > 0 && b.most.wind != nil {
			c.Row += b.most.wind[0]
		}
	}
	return changeFile{path, changes}, err
}

func (b *builder) adoptRules(table matpower.Columns, first int) {
	for _, name := range table.Names() {
		for i, x := range table.Values[name] {
			if b.most.rules[first+i] == nil {
				b.most.rules[first+i] = map[string]float64{}
			}
			b.most.rules[first+i][name] = x
			switch {
			case name == "CommitKey" && x < 0:
				b.Network.Units[first+i].InService = false
			case x < 0 && slices.Contains(ruleColumns[4:], name):
				b.doc.Fail(&InputError{
					File: table.Path, Line: table.Line, Field: name, Cause: fmt.Sprintf("row %d has %g; write 0 or more", i+1, x),
				})
			}
		}
	}
	b.warnOfColumns(table, ruleColumns)
}

func (b *builder) warnOfColumns(table matpower.Columns, read []string) {
	if left := slices.DeleteFunc(table.Names(), func(name string) bool {
		return slices.Contains(read, name)
	}); len(left) > 0 {
		b.warn("%s:%d: these columns are left out: %s", filepath.Base(table.Path), table.Line, strings.Join(left, ", "))
	}
}

// periods is 0 if there is no profile.
func (m *most) periods() (count int) {
	for _, file := range m.profiles {
		count = max(count, file.changes[len(file.changes)-1].Label)
	}
	return count
}

func (m *most) changesLoad() bool {
	return slices.ContainsFunc(m.profiles, func(file changeFile) bool { return file.changes[0].Target <= matpower.BusQd })
}

func (b *builder) followMOST(areas value) {
	for i := range b.most.profiles {
		file := &b.most.profiles[i]
		last := &file.changes[len(file.changes)-1]
		if last.Label != len(b.Periods) && last.Label != 1 {
			b.doc.Fail(file.fault(last, "it has %d periods, and the study has %d", last.Label, len(b.Periods)))
			return
		}
		for first := 0; first < len(b.Periods); first += last.Label { // one period stands for all
			for k := range file.changes {
				b.applyChange(first+file.changes[k].Label-1, file, &file.changes[k], areaColumn(areas))
			}
		}
	}
}

// followRules gives a unit what an xgd_table says of it, whose times and ramps are by period. As in MOST,
// RAMP_30 limits the ramps too.
func (b *builder) followRules(g int) {
	unit, machine, rules := &b.Units[g], &b.Network.Units[g], b.most.rules[g]
	if rules == nil {
		return
	}
	periods := func(x float64) int { return int(math.Ceil(min(max(x, -maxHours), maxHours))) }
	unit.MustRun = rules["CommitKey"] == 2 && machine.InService
	unit.MinUp, unit.MinDown = max(1, periods(rules["MinUp"])), max(1, periods(rules["MinDown"]))
	if mw, given := rules["PositiveLoadFollowReserveQuantity"]; given {
		unit.RampUp = min(unit.RampUp, b.perUnit(mw))
	}
	if mw, given := rules["NegativeLoadFollowReserveQuantity"]; given {
		unit.RampDown = min(unit.RampDown, b.perUnit(mw))
	}
	state, given := rules["InitialState"]
	if scheduled, said := rules["CommitSched"]; !given && (scheduled > 0 || !said) {
		state = maxHours
	} else if !given {
		state = -maxHours
	}
	if machine.InService {
		unit.InitialPeriods = periods(state)
	}
	if mw, given := rules["InitialPg"]; given && unit.InitialPeriods > 0 {
		unit.InitialP = new(min(max(b.perUnit(mw), machine.Pmin), machine.Pmax))
	}
}

func (b *builder) addMOSTStorage() {
	added := b.most.storage
	if added == nil {
		return
	}
	table := &added.Storage
	for i, machine := range added.Units {
		column := func(name string, otherwise float64) float64 {
			if values := table.Values[name]; values != nil {
				return values[i]
			}
			return otherwise
		}
		store := Storage{
			Min: b.perUnit(column("MinStorageLevel", 0)), Max: b.perUnit(column("MaxStorageLevel", 0)),
			Initial:      b.perUnit(column("InitialStorage", 0)),
			InEfficiency: column("InEff", 1), OutEfficiency: column("OutEff", 1),
		}
		store.Final, store.FinalFollows = store.Initial, true
		if fault := b.addStore(machine, store); fault != "" {
			b.doc.Fail(&InputError{
				File: added.Storage.Path, Line: table.Line, Field: "sd_table", Cause: fmt.Sprintf("row %d: %s", i+1, fault),
			})
		}
	}
	b.assume("storage: each of MOST's units ends with at least the energy that it starts with")
}

package study

import (
	"path/filepath"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/internal/input"
)

// fileOf takes a path, or {file: path}.
func fileOf(v value) value {
	if v.Is(yaml.MappingNode) {
		return v.Mapping("file").Need("file")
	}
	return v
}

// readCosts gives the units the costs and the limits of a .rop file.
func (b *builder) readCosts(v value) {
	if !v.Given() {
		return
	}
	b.readList(fileOf(v), func(path string) (warnings []string, err error) {
		b.priced, warnings, err = b.file.ReadCosts(path)
		return warnings, err
	})
}

// setPrice gives a unit one price for all its output.
func (b *builder) setPrice(g int, v value) {
	b.editUnit(g, func(u *grid.Unit) { u.Cost = grid.Cost{Polynomial: []float64{0, v.Number() * b.Network.BaseMVA}} })
}

// settleUnpriced decides on the units of an operator's case to which nothing has given a cost. own
// counts the case's units.
func (b *builder) settleUnpriced(own int, costs, unitTable value) {
	var unpriced []int
	for g := range own {
		switch inService := b.Network.Units[g].InService; {
		case !b.file.IsMachine(g):
			b.Units[g].MustRun = inService
		case b.file.Operational && inService && b.needsCost(g):
			unpriced = append(unpriced, g)
		}
	}
	switch {
	case unpriced == nil:
	case costs.Given():
		for _, g := range unpriced {
			b.editUnit(g, casefile.HoldOutput)
		}
		b.assume("units: %s, which %s does not dispatch, can only be off or at the case's output, at no cost",
			input.List("gen", numbers(unpriced)), filepath.Base(fileOf(costs).Text()))
	case unitTable.Given():
		table := unitTable.Mapping(unitTableKeys...).Need("file").Text()
		b.doc.Fail(b.file.NoCosts(input.List("gen", numbers(unpriced)), table))
	default:
		b.doc.Fail(b.file.NoCosts(input.List("gen", numbers(unpriced)), ""))
	}
}

// needsCost is false for a unit that has a cost, is renewable, or has no choice of output in any period.
func (b *builder) needsCost(g int) bool {
	for t := range b.Periods {
		unit := &b.UnitsIn(t)[g]
		hasChoice := unit.Pmin != unit.Pmax || unit.Pmax != 0 && !b.Units[g].MustRun
		if unit.InService && hasChoice && len(unit.Cost.Knots)+len(unit.Cost.Polynomial) == 0 {
			return b.Units[g].Role == Generator
		}
	}
	return false
}

package dayrows

import (
	"math"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

// Store is one storage unit in one period. Mode is 1 if it may discharge, and 0 if it may charge.
// A relaxation can do both at once, and so be rid of energy.
type Store struct {
	Charge, Discharge, Mode highs.Var
}

func (d *Day) addStorage(store *study.Storage) {
	model, unit, hours := d.model, d.Units[store.Unit], d.study.Hours()
	wear := d.options.WearPrice * d.study.Network.BaseMVA
	before := model.AddVar(0, store.Initial, store.Initial)
	for t := range d.Stores {
		offer, least := unit.At(t), store.Min
		if t == len(d.Stores)-1 {
			least = store.Final
		}
		v := Store{model.AddVar(wear, 0, -offer.Pmin), model.AddVar(wear, 0, offer.Pmax), model.AddInteger(0, 0, 1)}
		level, output := model.AddVar(0, least, store.Max), unit.Output(t, 1)
		model.AddRow(0, 0, output[0], output[1], term(1, v.Charge), term(-1, v.Discharge))
		model.AddRow(0, 0, term(-1, level), term(1, before),
			term(store.Change(-1, hours), v.Charge), term(store.Change(1, hours), v.Discharge))
		model.AddRow(math.Inf(-1), 0, term(1, v.Discharge), term(-offer.Pmax, v.Mode))
		model.AddRow(math.Inf(-1), -offer.Pmin, term(1, v.Charge), term(-offer.Pmin, v.Mode))
		d.Stores[t], before = append(d.Stores[t], v), level
	}
}

package master

import "math"

const (
	// wearPrice, in $/MWh, keeps storage idle where moving it gains nothing.
	wearPrice = 1e-4
	// A level may pass its limits by slackMWh, for rounding.
	slackMWh = 1e-3
)

// fixStorage holds a period's outputs, or frees them if there are none.
func (m *Master) fixStorage(t int, outputs []float64) {
	for i, v := range m.periods[t].stores {
		offer := m.units[m.study.Storage[i].Unit].At(t)
		if outputs == nil {
			m.setBounds(v.Charge, 0, -offer.Pmin)
			m.setBounds(v.Discharge, 0, offer.Pmax)
			m.setBounds(v.Mode, 0, 1)
			continue
		}
		// A little room either way, so that rounding cannot break the levels.
		const room = 1e-7
		mode, charge, discharge := modeOf(outputs[i]), max(0, -outputs[i]), max(0, outputs[i])
		m.setBounds(v.Charge, max(0, charge-room), charge+room)
		m.setBounds(v.Discharge, max(0, discharge-room), discharge+room)
		m.setBounds(v.Mode, mode, mode)
	}
}

func modeOf(output float64) float64 {
	if output > 0 {
		return 1
	}
	return 0
}

// forbidBurning fixes the mode wherever a relaxation charges and discharges at once to be
// rid of energy, and tells whether it did so anywhere.
func (m *Master) forbidBurning(x []float64) (found bool) {
	const tolerance = 1e-6
	for _, p := range m.periods {
		for _, v := range p.stores {
			if min(x[v.Charge], x[v.Discharge]) > tolerance {
				mode := modeOf(x[v.Discharge] - x[v.Charge])
				m.setBounds(v.Mode, mode, mode)
				found = true
			}
		}
	}
	return found
}

// holds tells whether outputs by period and storage unit keep the levels within their limits.
func (m *Master) holds(outputs [][]float64) bool {
	slack := slackMWh / m.study.Network.BaseMVA
	for i, store := range m.study.Storage {
		level := store.Initial
		for t := range outputs {
			level += store.Change(outputs[t][i], m.study.Hours())
			if level < store.Min-slack || level > store.Max+slack {
				return false
			}
		}
		if level < store.Final-slack {
			return false
		}
	}
	return true
}

// storageOf picks the storage's outputs from those of all units.
func (m *Master) storageOf(p []float64) (outputs []float64) {
	const digits = 1e10 // so that the same plan from another basis is the same task
	for _, store := range m.study.Storage {
		outputs = append(outputs, math.Round(p[store.Unit]*digits)/digits)
	}
	return outputs
}

package area

func (a *Area) schedule() *Schedule {
	s, x := a.system, a.at.X
	states := 1 + len(s.Scenarios)
	out := &Schedule{Flows: make([][][]float64, states), Prices: make([][][]float64, states)}
	for t := range s.periods {
		p := &s.periods[t]
		var stage [stageKinds][]float64
		for kind := range stage {
			stage[kind] = make([]float64, len(s.Units))
			for place, i := range p.units {
				stage[kind][i] = max(0, x[p.at(kind, place)])
			}
		}
		for i, u := range s.Units {
			power := stage[output][i]
			out.Energy += (u.A[t]*power + u.B[t]) * power
			out.Reserve += u.Reserve[reserveUp].Price*stage[reserveUp][i] + u.Reserve[reserveDown].Price*stage[reserveDown][i]
		}
		out.P, out.Up, out.Down = append(out.P, stage[output]), append(out.Up, stage[reserveUp]),
			append(out.Down, stage[reserveDown])
		out.Wind = append(out.Wind, make([]float64, len(s.Winds)))
		out.Shed, out.Spilt, out.Unserved = append(out.Shed, 0), append(out.Spilt, 0), append(out.Unserved, 0)
		for i := range p.states {
			a.addNetwork(out, &p.states[i])
			a.addInjections(out, p, &p.states[i])
		}
	}
	out.Deployment -= out.Energy
	return out
}

func (a *Area) addNetwork(out *Schedule, st *state) {
	s := a.system
	flows, prices := make([]float64, len(s.Lines)), make([]float64, s.Buses)
	for _, k := range st.lines {
		flows[k] = s.Lines[k].flow(a.at.X[st.x:])
	}
	out.Flows[st.index], out.Prices[st.index] = append(out.Flows[st.index], flows), append(out.Prices[st.index], prices)
	market := out.Prices[Market][len(out.Prices[Market])-1]
	for bus, y := range a.at.Y[st.y:][:s.Buses] {
		market[bus] += y / s.scale
		if st.index != Market {
			prices[bus] = y / st.weight
		}
	}
}

func (a *Area) addInjections(out *Schedule, p *period, st *state) {
	s, t := a.system, p.index
	_, sources, outputs := s.split(st, a.at.X)
	probability := st.weight / s.scale
	for i, source := range st.sources {
		switch power := max(0, sources[i]); {
		case st.index == Market && source.wind >= 0:
			out.Wind[t][source.wind] = power
		case st.index == Market:
			out.Unserved[t] += power
		case source.wind >= 0:
			out.Spilt[t] += probability * (source.most - power)
		default:
			out.Shed[t] += probability * power
			out.Shedding += probability * source.cost * power
		}
	}
	for i, power := range outputs {
		unit := p.units[st.units[i]]
		u, deployed := &s.Units[unit], power-out.P[t][unit]
		out.Deployment += probability * ((u.A[t]*power+u.B[t])*power + u.Premium*deployed*deployed)
	}
}

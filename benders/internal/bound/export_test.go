package bound

// WorstMiss returns by how much a schedule, by period and unit, misses the master's rows and the
// cuts of its pool, apart from those of insecure outages. It also counts the rows of outages.
func (p *Prover) WorstMiss(on, output [][]float64) (worst float64, ofOutages int) {
	for _, part := range p.parts {
		for _, h := range part.hours {
			for _, t := range h.periods {
				for _, r := range h.rows {
					worst = max(worst, r.Miss(on[t], output[t]))
					ofOutages += min(1, r.outage-intact)
				}
				worst = max(worst, p.grids.worstMiss(h, t, on[t], output[t]))
			}
		}
	}
	return worst, ofOutages
}

func (g *grids) worstMiss(h *hour, t int, on, output []float64) (worst float64) {
	for _, l := range g.pool {
		if cut := l.Cut(t); cut.Finite() && !h.waives(l.outage) && l.Network().Serves(t) {
			worst = max(worst, cut.Miss(on, output))
		}
	}
	outages := g.outagesIn(t)
	for _, m := range outages.Margins(t, on, output) {
		if cut := outages.Cut(t, m.Room); cut.Finite() && !h.waives(m.Outage) {
			worst = max(worst, cut.Miss(on, output))
		}
	}
	return worst
}

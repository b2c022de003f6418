package schedule

import "github.com/acscuc/acscuc/study"

// Interface is the flow over one of the study's interfaces, in the intact grid.
type Interface struct {
	Name string `json:"name"`
	P    Series `json:"p_mw"`
}

// SumInterfaces works out the Interfaces anew from the Branches, in a result that New made of the study.
func (r *Result) SumInterfaces(s *study.Study) {
	r.Interfaces = nil
	for _, tie := range s.Interfaces {
		own := Interface{Name: tie.Name, P: make(Series, len(s.Periods))}
		for _, member := range tie.Members {
			flow := r.Branches[member.Branch].PFrom
			if member.Reversed {
				flow = r.Branches[member.Branch].PTo
			}
			for t, mw := range flow {
				own.P[t] += mw
			}
		}
		r.Interfaces = append(r.Interfaces, own)
	}
}

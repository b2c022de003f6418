// Package bound proves a lower bound on the cost of a day. Its master is a MILP that has only valid rows:
// the day's own, the room that each outage needs, and cuts from the cone relaxation of each period.
// docs/bound.md has the equations, and what exactly is proved.
package bound

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

// Advice is what the search knows. All fields may be zero.
type Advice struct {
	// Insecure has, by period, the sorted outages that the schedule does not secure. The bound rests on none of them.
	Insecure [][]int
	// Binding has, by period, outages that bind in the search. They are candidates for a copy of the network.
	Binding [][]int
	// Best is the best schedule so far, or nil, and Cost its cost.
	Best []grid.Point
	Cost float64
	// Gap is the share of Cost within which the bound is good enough.
	Gap float64
}

// Proof is what has been proved so far.
type Proof struct {
	// Bound is at most the cost of any schedule that secures all outages but Advice.Insecure. It is -Inf if there is none.
	Bound float64
	// On is the master's own best whole commitment, by period and unit, and P its outputs. Both are nil if it has none.
	On, P [][]float64
	// Unservable means that no schedule serves the intact grid and the reserve.
	Unservable bool
}

// Prover holds the master and its cuts. It is for one goroutine, and counts work, never time. When a
// ctx ends, its methods return what they have, with no error; with an error, their Proof still holds.
type Prover struct {
	grids *grids
	// parts are the whole day, or each period if nothing ties them. Alike periods then share one.
	parts []*part
}

// New returns a Prover for a study on the AC network. It must be closed.
func New(library *highs.Library, s *study.Study) (*Prover, error) {
	if s.Model != study.AC {
		return nil, errors.New("bound: the study is not on the AC network")
	}
	p := &Prover{grids: newGrids(s)}
	for _, periods := range divide(s) {
		part, err := newPart(library, p.grids, periods)
		if err != nil {
			p.Close()
			return nil, err
		}
		p.parts = append(p.parts, part)
	}
	return p, nil
}

// divide returns, by part and hour of it, the periods that the hour stands for.
func divide(s *study.Study) (parts [][][]int) {
	if !dayrows.Apart(s) {
		var day [][]int
		for t := range s.Periods {
			day = append(day, []int{t})
		}
		return [][][]int{day}
	}
	for t := range s.Periods {
		if i := slices.IndexFunc(parts, func(part [][]int) bool { return s.Alike(part[0][0], t) }); i >= 0 {
			parts[i][0] = append(parts[i][0], t)
		} else {
			parts = append(parts, [][]int{{t}})
		}
	}
	return parts
}

// Close frees the master.
func (p *Prover) Close() {
	for _, part := range p.parts {
		part.model.Close()
	}
}

// Relax raises the bound by a few rounds of cuts on the master's LP relaxation.
func (p *Prover) Relax(ctx context.Context, advice Advice) (Proof, error) {
	return p.improve(ctx, &advice, (*part).relax)
}

// Branch raises the bound by rounds of the MILP, with cuts at its commitments. It finds the
// relaxation's optimum on a tiny day, and leaves a large one as it is.
func (p *Prover) Branch(ctx context.Context, advice Advice) (Proof, error) {
	return p.improve(ctx, &advice, (*part).branch)
}

// Restrict returns the bound that holds under advice.Insecure, with no new cuts.
func (p *Prover) Restrict(ctx context.Context, advice Advice) (Proof, error) {
	advice.Cost = 0
	return p.improve(ctx, &advice, (*part).restrict)
}

func (p *Prover) improve(ctx context.Context, advice *Advice, step func(*part, context.Context) error) (Proof, error) {
	for _, part := range p.parts {
		part.heed(advice)
	}
	for _, part := range p.parts {
		part.enough = math.Inf(1)
		if advice.Cost != 0 {
			part.enough = p.enough(part, advice)
		}
		if p.unservable() || part.bound() >= part.enough {
			break
		}
		if err := step(part, ctx); err != nil {
			return p.proof(), err
		}
	}
	return p.proof(), nil
}

// enough returns the bound of one part at which the day's is within the gap.
func (p *Prover) enough(own *part, advice *Advice) float64 {
	wanted := advice.Cost - advice.Gap*math.Abs(advice.Cost)
	for _, part := range p.parts {
		if part != own {
			wanted -= part.weight() * part.bound()
		}
	}
	return wanted / own.weight()
}

func (p *Prover) unservable() bool {
	return slices.ContainsFunc(p.parts, func(part *part) bool { return part.unservable })
}

func (p *Prover) proof() Proof {
	proof := Proof{Unservable: p.unservable()}
	for _, part := range p.parts {
		proof.Bound += part.weight() * part.bound()
	}
	if slices.ContainsFunc(p.parts, func(part *part) bool { return part.best == nil }) {
		return proof
	}
	periods := len(p.grids.study.Periods)
	proof.On, proof.P = make([][]float64, periods), make([][]float64, periods)
	for _, part := range p.parts {
		for i, h := range part.hours {
			for _, t := range h.periods {
				proof.On[t], proof.P[t] = slices.Clone(part.best.on[i]), slices.Clone(part.best.p[i])
			}
		}
	}
	return proof
}

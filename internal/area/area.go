package area

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

const (
	// A whole solve ends at finalTolerance. One within the iteration need not be much more exact than
	// the borders are.
	finalTolerance, loosestTolerance = 1e-6, 10.0
	// The borders move from round to round, so more steps from the last point would be wasted.
	mostIterations, mostWarmIterations = 200, 2
)

// ErrInfeasible means that no schedule keeps every state within its limits.
var ErrInfeasible = errors.New("no schedule keeps every scenario within its limits")

// Settings are what the areas agree on beforehand.
type Settings struct {
	// Stiffness is the first damping of a tie: the rise of its price for each per unit that its
	// flow leaves the neighbour's. At 0 the far angles are fixed, and the iteration is the plain one.
	Stiffness float64
	// OneStep takes one Newton step a round, after the first.
	OneStep bool
	Threads int
}

// Area is one operator's solver.
type Area struct {
	system   *system
	settings Settings
	solver   ipopt.Solver
	at       ipopt.Iterate
	// heard holds the last message of each tie.
	heard           []*Message
	solved, settled bool
	tolerance       float64
}

// Reply is what an area says after a round: a message for each tie, and how far it was from the last
// messages that it heard.
type Reply struct {
	Messages []Message
	// Schedule is for the area's own operator, and goes to no neighbour.
	Schedule *Schedule
	// Flow is the widest disagreement on a flow, and Dollars about what all disagreement is worth.
	Flow, Dollars float64
	Iterations    int
	// Settled means that the area's own QP is solved, as far as the disagreement warrants.
	Settled bool
}

// New returns the solver of an area.
func New(d *Data, settings Settings) *Area {
	s := newSystem(d, max(1, settings.Threads))
	if settings.Stiffness == 0 {
		s.anchors = d.Reference
	}
	return &Area{system: s, settings: settings, heard: make([]*Message, len(d.Ties)), tolerance: loosestTolerance}
}

// Round takes the neighbours' latest messages, and solves again.
func (a *Area) Round(ctx context.Context, messages []Message) (*Reply, error) {
	s := a.system
	for i := range messages {
		m := &messages[i]
		tie := slices.IndexFunc(s.Ties, func(tie Tie) bool { return tie.ID == m.Tie && tie.Neighbour == m.From })
		if tie < 0 || len(m.Ends) != len(s.periods)*(1+len(s.Scenarios)) {
			return nil, fmt.Errorf("area %d has no such tie to area %d", s.Number, m.From)
		}
		a.heard[tie] = m
	}
	a.eachBorder(a.aim)
	iterations, err := a.solve(ctx)
	if err != nil {
		return nil, err
	}
	reply := a.reply()
	reply.Iterations, reply.Settled = iterations, a.settled
	// Each inequality's gap adds to the cost, so all together may be worth a share of the disagreement.
	if allowed := s.scale * reply.Dollars / float64(len(a.at.S)); !slices.Contains(a.heard, nil) {
		a.tolerance = max(finalTolerance, min(a.tolerance, allowed))
	}
	return reply, nil
}

// eachBorder gives the area's own view, and the neighbour's or nil.
func (a *Area) eachBorder(visit func(st *state, b *border, own Ends, other *Ends, index int)) {
	s := a.system
	for t := range s.periods {
		for i := range s.periods[t].states {
			st, index := &s.periods[t].states[i], t*(1+len(s.Scenarios))+i
			for k := range st.borders {
				b := &st.borders[k]
				var own Ends
				var other *Ends
				if a.solved {
					own = b.view(a.at.X[st.x:])
				}
				if message := a.heard[b.tie]; message != nil {
					other = &message.Ends[index]
				}
				visit(st, b, own, other, index)
			}
		}
	}
}

// aim has the area with the lower number choose the stiffness, and the other adopt it.
func (a *Area) aim(_ *state, b *border, own Ends, other *Ends, _ int) {
	tie, usual := &a.system.Ties[b.tie], a.settings.Stiffness
	susceptance := a.system.Lines[tie.Line].Susceptance
	switch {
	case other == nil:
		free := freeShare * max(usual, a.system.meanPrice())
		b.stiffness = [2]float64{usual, usual}
		b.setPull([2]float64{free, free}, susceptance)
		return
	case usual == 0:
		far := map[bool]int{true: 1}[b.to >= a.system.Buses]
		b.follow(&own, other, 1)
		b.pull, b.price[far] = [2][2]float64{}, 0
		b.pull[far][far] = pinned
		return
	case !a.solved:
		b.follow(&own, other, 1)
	default:
		b.follow(&own, other, trust)
	}
	if a.solved && a.system.Number < tie.Neighbour {
		b.adapt(&own, other, susceptance, usual)
	} else {
		b.stiffness = other.Stiffness
	}
	b.setPull(b.stiffness, susceptance)
}

func (a *Area) solve(ctx context.Context) (total int, err error) {
	settings := ipopt.Settings{Method: ipopt.PredictorCorrector, Tolerance: a.tolerance, MaxIterations: mostIterations}
	isPlain := a.settings.Stiffness == 0 && !a.settings.OneStep // whose borders jump, so that the last point is of no use
	if len(a.heard) == 0 || isPlain {
		settings.Tolerance = finalTolerance
	}
	var status ipopt.Status
	if a.solved && !isPlain {
		warm := settings
		warm.MaxIterations = mostWarmIterations
		if a.settings.OneStep {
			warm.MaxIterations = 1
		}
		status, total = a.solver.Solve(ctx, a.system, &a.at, warm)
		if status.Converged() || status == ipopt.IterationLimit {
			a.settled = status.Converged()
			return total, nil
		}
	}
	for _, settings.Method = range []ipopt.Method{ipopt.PredictorCorrector, ipopt.FilterLineSearch} {
		a.startCold()
		status, iterations := a.solver.Solve(ctx, a.system, &a.at, settings)
		total, a.solved = total+iterations, status.Converged()
		if a.solved || ctx.Err() != nil {
			a.settled = a.solved
			return total, ctx.Err()
		}
		if status == ipopt.Infeasible {
			return total, ErrInfeasible
		}
	}
	return total, fmt.Errorf("the QP of area %d did not converge in %d iterations", a.system.Number, total)
}

func (a *Area) startCold() {
	const gap, leastSlack = typicalPrice / 2, 0.05
	s := a.system
	a.at.Reset(s.sizes[0], s.sizes[1], s.sizes[2])
	x := a.at.X
	for t := range s.periods {
		p := &s.periods[t]
		for place, i := range p.units {
			u := &s.Units[i]
			x[p.at(output, place)] = (max(u.Pmin[t], u.Low[t]) + min(u.Pmax[t], u.High[t])) / 2
			for kind, offer := range u.Reserve {
				x[p.at(kind, place)] = min(offer.Most/2, (u.Pmax[t]-u.floor(t))/4)
			}
		}
		for i := range p.states {
			st := &p.states[i]
			_, sources, outputs := s.split(st, x)
			for k, source := range st.sources {
				sources[k] = min(source.most/2, gap/max(st.weight*source.cost, softest))
			}
			for k := range outputs {
				outputs[k] = x[p.at(output, int(st.units[k]))]
			}
		}
	}
	s.Evaluate(x, a.at.Y, a.at.S)
	clear(a.at.Y)
	for i, h := range a.at.S {
		a.at.S[i] = -h
		if h >= 0 {
			a.at.S[i] = max(h, leastSlack)
		}
		a.at.Z[i] = gap / a.at.S[i]
	}
}

func (a *Area) reply() *Reply {
	s := a.system
	r := &Reply{Schedule: a.schedule()}
	for _, tie := range s.Ties {
		r.Messages = append(r.Messages, Message{
			Tie: tie.ID, From: s.Number, Ends: make([]Ends, len(s.periods)*(1+len(s.Scenarios))),
		})
	}
	a.eachBorder(func(st *state, b *border, own Ends, other *Ends, index int) {
		r.Messages[b.tie].Ends[index] = own
		if other == nil {
			other = new(Ends)
		}
		susceptance := s.Lines[s.Ties[b.tie].Line].Susceptance
		flow, price := disagreement(&own, other, susceptance)
		_, worth := disagreement(&own, &Ends{}, susceptance)
		// A price that is off would move the flow by up to slack times itself over the usual stiffness.
		const slack, farthest = 10, 1
		r.Dollars += st.weight / s.scale *
			(flow*worth + price*min(farthest, slack*price/max(a.settings.Stiffness, softest))) / 2
		r.Flow = math.Max(r.Flow, flow)
	})
	return r
}

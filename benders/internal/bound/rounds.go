package bound

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/relax"
	"github.com/acscuc/acscuc/internal/highs"
)

// stance is what the switches are in an LP.
type stance int

const (
	// free switches make the LP's optimum a bound.
	free stance = iota
	// held ones are at a commitment of the master's, and secure ones at one that the search has secured.
	held
	secure
)

func (p *part) relax(ctx context.Context) error {
	if len(p.facts) == 0 {
		p.seed(ctx)
	}
	at, err := p.converge(ctx, free, p.rounds)
	if at == nil {
		return err
	}
	return p.tryUnservable(ctx, at, highs.Settings{Relax: true})
}

// restrict solves the LP again if a better bound has been lost with an outage.
func (p *part) restrict(ctx context.Context) error {
	bound := p.bound()
	if !slices.ContainsFunc(p.facts, func(f fact) bool { return f.bound > bound }) {
		return nil
	}
	_, err := p.solveLP(ctx, free)
	return err
}

// seed gives each hour a cut before the first LP.
func (p *part) seed(ctx context.Context) {
	for _, h := range p.hours {
		cut, found := p.solveIntact(ctx, h, p.firstOffers(h), h.price)
		if found {
			p.add(h, cut, intact)
		}
	}
}

// solveLP returns nil if there is no optimum.
func (p *part) solveLP(ctx context.Context, switches stance) (*dispatch, error) {
	solution, err := p.model.Solve(ctx, highs.Settings{Relax: true})
	if err != nil {
		return nil, err
	}
	if switches == free {
		p.record(&solution)
	}
	if solution.Status != highs.Optimal {
		return nil, nil
	}
	return p.read(solution), nil
}

// converge adds cuts to the LP until they gain little, and returns its last solution, or nil.
func (p *part) converge(ctx context.Context, switches stance, rounds int) (*dispatch, error) {
	at, err := p.settle(ctx, switches)
	for round := 0; round < rounds && at != nil && p.bound() < p.enough; round++ {
		before := at.cost
		added := p.cut(ctx, at, switches)
		if !added {
			break
		}
		at, err = p.settle(ctx, switches)
		if p.stalled(at, before, switches) {
			break
		}
	}
	return at, err
}

// stalled tells whether the cost has stopped rising. A commitment of the master's is a proposal, whose
// outputs must keep the rows whatever they cost, so that never has.
func (p *part) stalled(at *dispatch, before float64, switches stance) bool {
	return at == nil || switches != held && at.cost-before < p.precision*math.Abs(at.cost)
}

// settle solves the LP with the rows that take no cone solve: tangents, room, and cuts of the pool.
func (p *part) settle(ctx context.Context, switches stance) (*dispatch, error) {
	before := math.Inf(-1)
	for round := 1; ; round++ {
		at, err := p.solveLP(ctx, switches)
		if round == p.rounds || p.stalled(at, before, switches) {
			return at, err
		}
		added := p.addKnown(at)
		if !added {
			return at, nil
		}
		before = at.cost
	}
}

func (p *part) addKnown(at *dispatch) (added bool) {
	for _, h := range p.hours {
		touched := p.day.Touch(h.index, at.on[h.index], at.p[h.index], p.precision)
		rooms := p.addRooms(h, at, 0)
		lessons := p.addLessons(h, at, 0)
		added = added || touched || rooms || lessons
	}
	return added
}

// cut solves each hour's relaxation, intact and after a few outages, near an LP's solution.
func (p *part) cut(ctx context.Context, at *dispatch, switches stance) (added bool) {
	for _, h := range p.hours {
		ofIntact := p.cutIntact(ctx, h, at)
		ofCopies := p.cutCopies(ctx, h, at, switches)
		added = added || ofIntact || ofCopies
	}
	return added
}

func (p *part) cutIntact(ctx context.Context, h *hour, at *dispatch) (added bool) {
	offers, price := p.offersAt(h, at)
	if p.mostGain(h, offers) < h.price*p.tolerance(h, intact) {
		return false
	}
	cut, found := p.solveIntact(ctx, h, offers, price)
	return found && p.offer(h, cut, intact, at, 0)
}

// solveIntact also makes the costs exact where the relaxation runs the units.
func (p *part) solveIntact(
	ctx context.Context, h *hour, offers []relax.Offer, price float64,
) (cut relax.Cut, found bool) {
	answer := p.solve(ctx, h.period(), intact, offers, price)
	h.last = nil
	if answer.Prices == nil {
		return cut, false
	}
	if answer.Balanced {
		h.last = &answer
	}
	p.day.Touch(h.index, answer.On, answer.P, p.precision)
	return answer.Prices.Cut(h.period()), true
}

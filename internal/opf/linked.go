package opf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/sparse"
	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

// linkPrice is the price of passing a link, in the scaled objective. Links are
// elastic so that one that leaves no interior still has a multiplier.
const linkPrice = 10 * largestPenalty

// SolveLinked minimises the sum of the problems, each in its own Solver, within
// the links. It starts warm if every problem has a Start, and uses the smallest
// tolerance given. A link that cannot be met is passed by as little as it can be.
// Errors are those of Solve.
func SolveLinked(ctx context.Context, solvers []*Solver, problems []*Problem, links []Link) ([]*Solution, error) {
	if err := checkLinked(solvers, problems, links); err != nil {
		return nil, err
	}
	if len(problems) == 1 && len(links) == 0 {
		solution, err := solvers[0].Solve(ctx, problems[0])
		if err != nil {
			return nil, err
		}
		return []*Solution{solution}, nil
	}
	warm, scale, settings := true, math.Inf(1), Problem{Tolerance: math.Inf(1), Settle: true}
	for _, p := range problems {
		warm, scale = warm && p.Start != nil, min(scale, objectiveScale(p))
		settings.Tolerance = min(settings.Tolerance, cmp.Or(p.Tolerance, defaultTolerance))
		settings.Settle = settings.Settle && p.Settle
		settings.Impatient = settings.Impatient || p.Impatient
	}
	l := new(linked)
	for i, p := range problems {
		solvers[i].system.load(p, scale)
		l.addPart(solvers[i])
	}
	l.setLinks(links)
	iterations, err := solvers[0].converge(ctx, l, warm, &settings)
	if err != nil {
		return nil, err
	}
	solutions := make([]*Solution, len(problems))
	for i := range l.parts {
		p := &l.parts[i]
		solutions[i] = p.solution(p.iterate(&solvers[0].at))
		solutions[i].Iterations = iterations
	}
	return solutions, nil
}

func checkLinked(solvers []*Solver, problems []*Problem, links []Link) error {
	if len(problems) == 0 || len(solvers) < len(problems) {
		return errors.New("opf: linked problems need one solver each")
	}
	for i, p := range problems {
		if err := solvers[i].system.check(p); err != nil {
			return err
		}
	}
	for i, link := range links {
		unknown := func(o Output) bool {
			return o.Problem < 0 || o.Problem >= len(problems) || o.Unit < 0 || o.Unit >= len(problems[o.Problem].Units)
		}
		if slices.ContainsFunc(link.Terms, unknown) {
			return fmt.Errorf("opf: link %d has an unknown problem or unit", i+1)
		}
	}
	return nil
}

// linked is several systems side by side, bordered by elastic rows on their
// units' P. Its vectors hold those of the parts in turn, and then the links'.
type linked struct {
	elastic
	parts  []part
	own    span // the links' share of the vectors
	bounds []float64
	corner sparse.Dense
}

// span is a stretch of each of the three kinds of entry in a vector.
type span struct {
	x, y, z [2]int
}

func (s *span) ofX(x []float64) []float64 { return x[s.x[0]:s.x[1]] }
func (s *span) ofY(y []float64) []float64 { return y[s.y[0]:s.y[1]] }
func (s *span) ofZ(z []float64) []float64 { return z[s.z[0]:s.z[1]] }

func (s *span) of(v *ipopt.Vector) ipopt.Vector {
	return ipopt.Vector{X: s.ofX(v.X), Y: s.ofY(v.Y), Z: s.ofZ(v.Z)}
}

func (s *span) iterate(at *ipopt.Iterate) *ipopt.Iterate {
	return &ipopt.Iterate{Vector: s.of(&at.Vector), S: s.ofZ(at.S)}
}

// next returns the span of the given sizes that follows s.
func (s *span) next(x, y, z int) span {
	return span{[2]int{s.x[1], s.x[1] + x}, [2]int{s.y[1], s.y[1] + y}, [2]int{s.z[1], s.z[1] + z}}
}

// part is one problem among the linked ones.
type part struct {
	*system
	span
	terms []term // by unit, so that those of one unit are adjacent
	// The residual of a push on the units alone, and the step that answers it.
	push, response ipopt.Vector
}

// term is a unit's P in the row of a link.
type term struct {
	row    int
	weight float64
	control
}

func (l *linked) addPart(solver *Solver) {
	p := part{system: &solver.system, span: l.own.next(solver.system.sizes())}
	p.push.Reset(p.sizes())
	p.response.Reset(p.sizes())
	l.parts, l.own = append(l.parts, p), p.span
}

func (l *linked) setLinks(links []Link) {
	for _, link := range links {
		l.addRow(link.Terms, 1, link.High)
		l.addRow(link.Terms, -1, -link.Low)
	}
	for i := range l.parts {
		slices.SortStableFunc(l.parts[i].terms, func(a, b term) int { return cmp.Compare(a.first, b.first) })
	}
	l.reset(len(l.bounds))
	for r := range l.prices {
		l.prices[r] = linkPrice
	}
	l.own = l.own.next(len(l.bounds), 0, 2*len(l.bounds))
}

// addRow asks that sign times a sum be at most bound, unless the units' ranges imply it.
func (l *linked) addRow(sum []Output, sign, bound float64) {
	most := 0.0
	for _, o := range sum {
		unit := &l.parts[o.Problem].problem.Units[o.Unit]
		most += max(sign*(o.Weight+o.Extra)*unit.Pmin, sign*o.Weight*unit.Pmax)
	}
	if most <= bound {
		return
	}
	for _, o := range sum {
		bound -= l.parts[o.Problem].addOutput(len(l.bounds), sign, o)
	}
	l.bounds = append(l.bounds, bound)
}

// addOutput returns its fixed part.
func (p *part) addOutput(row int, sign float64, o Output) float64 {
	c, list := p.injections.unitP[o.Unit], p.injections.list
	giving := c.first
	for p.problem.Units[o.Unit].TwoWay && giving < c.end && list[giving].offset+list[giving].high < pointRange {
		giving++
	}
	p.addTerm(row, sign*(o.Weight+o.Extra), c.first, giving)
	p.addTerm(row, sign*o.Weight, giving, c.end)
	return sign * (o.Weight*c.fixed + o.Extra*min(c.fixed, 0))
}

func (p *part) addTerm(row int, weight float64, first, end int32) {
	if shift := int32(2 * len(p.nodes)); first < end {
		p.terms = append(p.terms, term{row, weight, control{first: shift + first, end: shift + end}})
	}
}

// addToRows adds scale times the part's share of each link, at its variables x.
func (p *part) addToRows(rows []float64, scale float64, x []float64) {
	for _, t := range p.terms {
		rows[t.row] += scale * t.weight * t.value(x)
	}
}

// addToVariables is the transpose of addToRows.
func (p *part) addToVariables(x, rows []float64) {
	for _, t := range p.terms {
		floats.AddConst(t.weight*rows[t.row], x[t.first:t.end])
	}
}

package cone

import (
	"slices"

	"github.com/acscuc/acscuc/internal/sparse"
)

// regularisation keeps the pivots of variables that nothing holds away from 0. It must be tiny: a variable
// that drifts far leaves this times its step in the multipliers, and a proof pays dearly for that.
const regularisation = 1e-13

// system is the Newton system, with the inequalities and cones condensed into the variables' part.
type system struct {
	program *Program
	pattern *sparse.Pattern
	matrix  *sparse.BlockMatrix
	edges   [][2]int32
	// cells lists where each equation's entry goes, and then each product of two terms of a row or cone.
	cells   []*float64
	ordered []sparse.Vec
}

// analyse keeps the order of elimination if the nodes are joined as in the last program.
func (s *system) analyse(p *Program) {
	s.program = p
	edges := make([][2]int32, 0, len(s.edges))
	s.eachPair(func(a, b Var) {
		edge := [2]int32{int32(max(a, b) / 4), int32(min(a, b) / 4)}
		if edge[0] != edge[1] && !slices.Contains(edges[max(0, len(edges)-3):], edge) {
			edges = append(edges, edge)
		}
	})
	if s.pattern == nil || len(s.ordered) != len(p.used) || !slices.Equal(edges, s.edges) {
		s.edges, s.pattern = edges, sparse.Analyze(len(p.used), edges)
		s.matrix, s.ordered = sparse.NewBlockPlan(s.pattern).NewMatrix(), make([]sparse.Vec, len(p.used))
	}
	s.cells = s.cells[:0]
	s.eachPair(func(a, b Var) { s.cells = append(s.cells, s.cell(a, b)) })
}

// eachPair visits the entries of the matrix in the order of cells.
func (s *system) eachPair(visit func(a, b Var)) {
	p := s.program
	for _, e := range p.entries {
		visit(Var(e.equation), e.Var)
	}
	for _, r := range p.rows {
		for i := r.first; i < r.end; i++ {
			for j := r.first; j <= i; j++ {
				visit(p.terms[i].Var, p.terms[j].Var)
			}
		}
	}
	for _, c := range p.cones {
		for i := c.first; i < c.end; i++ {
			for j := c.first; j <= i; j++ {
				visit(p.columns[i].variable, p.columns[j].variable)
			}
		}
	}
}

func (s *system) cell(a, b Var) *float64 {
	first, second := s.pattern.Position[a/4], s.pattern.Position[b/4]
	switch {
	case first == second:
		return &s.matrix.Diagonal[first][min(a, b)%4][max(a, b)%4]
	case first < second:
		return &s.matrix.Lower[s.pattern.Entry(first, second)][a%4][b%4]
	default:
		return &s.matrix.Lower[s.pattern.Entry(first, second)][b%4][a%4]
	}
}

// factor takes the state of the rows, and the cones' columns as scaled.
func (s *system) factor(rows []rowState, scaled []vector) (ok bool) {
	p := s.program
	cells := s.loadEquations()
	for i, r := range p.rows {
		terms := p.terms[r.first:r.end]
		for j, a := range terms {
			weight := rows[i].z * rows[i].inverse * a.Coefficient
			for k, b := range terms[:j+1] {
				*cells[k] += weight * b.Coefficient
			}
			cells = cells[j+1:]
		}
	}
	for _, c := range p.cones {
		columns := scaled[c.first:c.end]
		for j, a := range columns {
			for k, b := range columns[:j+1] {
				*cells[k] += a.dot(b)
			}
			cells = cells[j+1:]
		}
	}
	_, ok = s.matrix.Factor()
	return ok
}

// loadEquations starts the matrix with what is the same in each iteration, and returns the other cells.
func (s *system) loadEquations() []*float64 {
	p := s.program
	clear(s.matrix.Lower)
	clear(s.matrix.Diagonal)
	for node, position := range s.pattern.Position {
		block := &s.matrix.Diagonal[position]
		for i, own := range p.places[4*node : 4*node+4] {
			block[i][i] = own.curvature + regularisation
			if own.equation {
				block[i][i] = -p.Softness
			}
		}
	}
	for i, e := range p.entries {
		*s.cells[i] -= e.Coefficient
	}
	return s.cells[len(p.entries):]
}

// solve overwrites a right-hand side, by place.
func (s *system) solve(x []float64) {
	for node, position := range s.pattern.Position {
		s.ordered[position] = sparse.Vec(x[4*node:])
	}
	s.matrix.Solve(s.ordered)
	for node, position := range s.pattern.Position {
		*(*sparse.Vec)(x[4*node:]) = s.ordered[position]
	}
}

package cone

// Value returns a at the solver's point.
func (s *Solver) Value(a Affine) float64 { return a.Constant + sum(a.Terms, s.point) }

// Multiplier returns what the objective gains for each unit that is added to an equation.
func (s *Solver) Multiplier(e Equation) float64 { return s.point[e] }

// SetMultiplier changes what Weigh takes for an equation.
func (s *Solver) SetMultiplier(e Equation, value float64) { s.point[e] = value }

// Weigh sums some constraints and the terms of all equations, each times its multiplier; the coefficients
// go by Var. A constraint's multiplier is first moved into its cone, so whatever the solve has come to,
// its part in the sum is not negative where it holds.
func (s *Solver) Weigh(constraints []Constraint) (coefficients []float64, constant float64) {
	p := s.program
	coefficients = make([]float64, len(p.places))
	for _, e := range p.entries {
		coefficients[e.Var] += s.point[e.equation] * e.Coefficient
	}
	for _, c := range constraints {
		if c.cone {
			constant += s.weighCone(c.index, coefficients)
		} else {
			constant += s.weighRow(c.index, coefficients)
		}
	}
	return coefficients, constant
}

func (s *Solver) weighRow(i int, coefficients []float64) (constant float64) {
	r, z := s.program.rows[i], max(0, s.rows[i].z)
	for _, t := range s.program.terms[r.first:r.end] {
		coefficients[t.Var] += z * t.Coefficient
	}
	return z * r.constant
}

func (s *Solver) weighCone(i int, coefficients []float64) (constant float64) {
	c, z := s.program.cones[i], s.cones[i].z
	z.t = max(z.t, z.radius())
	for _, own := range s.program.columns[c.first:c.end] {
		coefficients[own.variable] += z.dot(own.vector)
	}
	return z.dot(c.constant)
}

package cone

import "math"

func (s *Solver) scale() {
	p := s.program
	for i := range s.rows {
		s.rows[i].inverse = 1 / s.rows[i].s
	}
	for i, c := range p.cones {
		state := &s.cones[i]
		scaling, determinant := nesterovTodd(state.s, state.z)
		shrink := 1 / math.Sqrt(determinant)
		state.scaling, state.lambda = scaling, scaling.apply(state.s)
		state.toAxis = newBoost(state.lambda.times(shrink), shrink)
		for j := c.first; j < c.end; j++ {
			s.scaled[j] = scaling.apply(p.columns[j].vector)
		}
	}
}

// aimAtOptimum sets up the predictor.
func (s *Solver) aimAtOptimum() {
	for i := range s.rows {
		s.rows[i].aim = -s.rows[i].z
	}
	for i := range s.cones {
		s.cones[i].aim = s.cones[i].lambda.times(-1)
	}
}

// aimAtCentre sets up the corrector, from the predictor's steps.
func (s *Solver) aimAtCentre(mu float64) {
	for i := range s.rows {
		r := &s.rows[i]
		r.aim += (mu - r.ds*r.dz) * r.inverse
	}
	for i := range s.cones {
		c := &s.cones[i]
		c.aim = c.aim.plus(1, c.lambda.divide(vector{t: mu}.plus(-1, c.ds.product(c.dz))))
	}
}

// direction finds Newton's step, and returns how much of it stays inside. That is NaN if the step is.
func (s *Solver) direction() (longest float64) {
	s.rightHandSide()
	s.system.solve(s.step)
	p, approach, total := s.program, 0.0, 0.0
	for i, r := range p.rows {
		state := &s.rows[i]
		state.ds = state.excess + sum(p.terms[r.first:r.end], s.step)
		state.dz = state.aim - state.z*state.inverse*state.ds
		approach = larger(approach, larger(-state.ds*state.inverse, -state.dz/state.z))
	}
	for i, c := range p.cones {
		state := &s.cones[i]
		ds := state.ds
		for j := c.first; j < c.end; j++ {
			ds = ds.plus(s.step[p.columns[j].variable], s.scaled[j])
		}
		state.ds, state.dz = ds, state.aim.plus(-1, ds)
		approach = larger(approach, larger(state.toAxis.apply(ds).approach(), state.toAxis.apply(state.dz).approach()))
	}
	for _, step := range s.step {
		total += step
	}
	return 1/approach + 0*total
}

// rightHandSide leaves each cone's scaled excess in its ds.
func (s *Solver) rightHandSide() {
	p := s.program
	for i, r := range s.residual {
		s.step[i] = -r
	}
	for i, r := range p.rows {
		state := &s.rows[i]
		push := state.aim - state.z*state.inverse*state.excess
		for _, t := range p.terms[r.first:r.end] {
			s.step[t.Var] += t.Coefficient * push
		}
	}
	for i, c := range p.cones {
		state := &s.cones[i]
		state.ds = state.scaling.apply(state.excess)
		push := state.aim.plus(-1, state.ds)
		for j := c.first; j < c.end; j++ {
			s.step[p.columns[j].variable] += s.scaled[j].dot(push)
		}
	}
}

func (s *Solver) advance(length float64) {
	p := s.program
	for i, step := range s.step {
		s.point[i] += length * step
	}
	for i := range s.rows {
		r := &s.rows[i]
		r.s, r.z = r.s+length*r.ds, r.z+length*r.dz
	}
	for i, c := range p.cones {
		state := &s.cones[i]
		state.s = state.s.plus(length, state.excess.plus(1, combine(p.columns[c.first:c.end], s.step)))
		state.z = state.z.plus(length, state.scaling.apply(state.dz))
	}
}

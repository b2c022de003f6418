package screen

import (
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency/internal/lanes"
	"github.com/acscuc/acscuc/internal/blocklu"
)

// Removing a branch takes a 4x4 matrix D from the Jacobian, at its two ends or
// ports. If Z is the intact inverse at the ports, and z the intact step there,
// the step without the branch is the intact one after (I - D Z)⁻¹ D z more has
// been injected at the ports.

// job is an outage that is ready for a lane.
type job struct {
	outage     *Outage
	ports      [2]int32
	correction square
}

// square is a 4x4 matrix, with a block for each pair of ports.
type square [2][2]blocklu.Block

func (m *square) product(n *square) (p square) {
	for i := range 2 {
		for j := range 2 {
			p[i][j] = m[i][0].Product(n[0][j]).Plus(m[i][1].Product(n[1][j]))
		}
	}
	return p
}

// feedback returns (I - m)⁻¹ n.
func (m *square) feedback(n *square) (x square) {
	identity := blocklu.Block{PA: 1, QM: 1}
	first := identity.Minus(m[0][0]).Inverse()
	passed := m[1][0].Product(first)
	second := identity.Minus(m[1][1]).Minus(passed.Product(m[0][1])).Inverse()
	for j := range 2 {
		x[1][j] = second.Product(n[1][j].Plus(passed.Product(n[0][j])))
		x[0][j] = first.Product(n[0][j].Plus(m[0][1].Product(x[1][j])))
	}
	return x
}

// prepare makes jobs of the next waiting outages, one for each lane.
func (s *Screen) prepare() {
	s.ready = s.prepared[:0]
	for ; len(s.waiting) > 0 && len(s.ready) < lanes.Width; s.waiting = s.waiting[1:] {
		outage := &s.waiting[0]
		outage.Harmless, outage.Breaches = false, nil
		if !slices.ContainsFunc(outage.Changes, s.dropsReference) {
			s.ready = append(s.ready, s.newJob(outage))
		}
	}
	inverses := s.invertAtPorts()
	for l := range s.ready {
		if j := &s.ready[l]; j.outage.Branch != NoBranch {
			removed := s.removedBlocks(j)
			loop := removed.product(&inverses[l])
			j.correction = loop.feedback(&removed)
		}
	}
}

func (s *Screen) newJob(outage *Outage) job {
	j := job{outage: outage, ports: [2]int32{s.references[0], s.references[0]}}
	if k := outage.Branch; k != NoBranch {
		j.ports = [2]int32{s.links[k][0].at, s.links[k][1].at}
	}
	return j
}

func (s *Screen) dropsReference(c Change) bool {
	return c.Left.Island == acflow.Dead && s.isReference(s.pattern.Position[c.Bus])
}

func (s *Screen) cutsOff(outage *Outage, at int32) bool {
	return s.leftAt(int(s.pattern.Order[at]), outage).Island == acflow.Dead
}

// removedBlocks returns D. A port that is cut off keeps its own block, which
// grounds the dead buses and so keeps the Jacobian regular.
func (s *Screen) removedBlocks(j *job) (d square) {
	for side, at := range j.ports {
		near, far := s.ends[j.outage.Branch][side].derivatives()
		d[side][1-side] = s.unpinned(at, far)
		if !s.cutsOff(j.outage, at) {
			d[side][side] = s.unpinned(at, near)
		}
	}
	return d
}

// invertAtPorts returns Z for each ready job.
func (s *Screen) invertAtPorts() (z [lanes.Width]square) {
	for l := range s.ready {
		s.addPaths(&s.ready[l])
	}
	pivots := s.paths.take()
	for side := range 2 {
		byP := s.stepsAtPorts(pivots, side, blocklu.Pair{A: 1})
		byQ := s.stepsAtPorts(pivots, side, blocklu.Pair{B: 1})
		for l := range s.ready {
			for port := range 2 {
				p, q := byP[l][port], byQ[l][port]
				z[l][port][side] = blocklu.Block{PA: p.A, PM: q.A, QA: p.B, QM: q.B}
			}
		}
	}
	return z
}

func (s *Screen) addPaths(j *job) {
	s.paths.add(j.ports[0])
	s.paths.add(j.ports[1])
}

// stepsAtPorts solves for an injection at one port of each ready job.
func (s *Screen) stepsAtPorts(pivots []int32, side int, injection blocklu.Pair) (steps [lanes.Width][2]blocklu.Pair) {
	s.clearScratch(pivots)
	for l := range s.ready {
		s.scratch[s.ready[l].ports[side]].Set(l, injection.A, injection.B)
	}
	s.factors.Forward(s.scratch, pivots)
	s.factors.Backward(s.scratch, pivots)
	for l := range s.ready {
		steps[l] = s.atPorts(&s.ready[l], l)
	}
	return steps
}

func (s *Screen) atPorts(j *job, l int) [2]blocklu.Pair {
	return [2]blocklu.Pair{pairAt(s.scratch, j.ports[0], l), pairAt(s.scratch, j.ports[1], l)}
}

func (s *Screen) clearScratch(pivots []int32) {
	for _, k := range pivots {
		s.scratch[k] = lanes.Pair{}
	}
}

// correct adds the injections at the ports to gaps that have been through
// Forward, so that Backward gives the steps without the branches.
func (s *Screen) correct() {
	for _, lane := range s.busy {
		s.addPaths(&lane.job)
	}
	pivots := s.paths.take()
	for _, k := range pivots {
		s.scratch[k] = s.gap[k]
	}
	s.factors.Backward(s.scratch, pivots)
	var steps [lanes.Width][2]blocklu.Pair
	for l, lane := range s.busy {
		steps[l] = s.atPorts(&lane.job, l)
	}
	s.clearScratch(pivots)
	for l, lane := range s.busy {
		for side, at := range lane.ports {
			a, b := lane.correction[side][0].Times(steps[l][0]), lane.correction[side][1].Times(steps[l][1])
			s.scratch[at].Set(l, a.A+b.A, a.B+b.B)
		}
	}
	s.factors.Forward(s.scratch, pivots)
	lanes.Add(s.gap, s.scratch, pivots)
}

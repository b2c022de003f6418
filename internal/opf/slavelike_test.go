package opf

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/matpower"
)

func readNetwork(t testing.TB, name string) *grid.Network {
	t.Helper()
	c, err := matpower.Read(testenv.Case(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return c.Network
}

// scenario draws problems like those of an hourly slave on one network.
type scenario struct {
	*Solver
	t    testing.TB
	rng  *rand.Rand
	net  *grid.Network
	taps []grid.Tap
	ids  int
}

// newScenario makes each transformer of a case adjustable.
func newScenario(t testing.TB, net *grid.Network, seed uint64) *scenario {
	s := &scenario{t: t, rng: rand.New(rand.NewPCG(seed, 1)), net: net}
	for k, b := range net.Branches {
		if b.InService && b.Ratio != 1 {
			s.taps = append(s.taps, grid.Tap{Branch: k, Min: min(b.Ratio, 0.9), Max: max(b.Ratio, 1.1)})
		}
	}
	s.Solver = NewModel(net, s.taps).NewSolver()
	return s
}

func (s *scenario) solve(p *Problem) *Solution {
	s.t.Helper()
	sol, err := s.Solve(s.t.Context(), p)
	if err != nil {
		s.t.Fatal(err)
	}
	return sol
}

func (s *scenario) dollarsPerMW(price float64) float64 { return price * s.net.BaseMVA }

// hour draws a load level and a commitment, with fictitious power.
func (s *scenario) hour() *Problem {
	p := CaseProblem(s.net)
	p.FictitiousPrice = s.dollarsPerMW(10_000)
	level := 0.6 + 0.4*s.rng.Float64()
	for bus := range p.Pd {
		p.Pd[bus] *= level
		p.Qd[bus] *= level
	}
	for i := range p.Units {
		s.commit(p, i)
	}
	for bus := 0; bus < len(p.Pd); bus += 10 {
		low, high := float64(s.rng.IntN(2)), float64(s.rng.IntN(2))
		p.Shunts = append(p.Shunts, Shunt{Bus: bus, B: 0.2 * float64(1-bus%20/5), Low: min(low, high), High: max(low, high)})
	}
	return p
}

// commit draws how far a unit is on, and the kind of its cost.
func (s *scenario) commit(p *Problem, i int) {
	data := &s.net.Units[i]
	on := []float64{1, 1, 1, 1, 1, 1, 0, s.rng.Float64(), 1e-3, 1e-7}[s.rng.IntN(10)]
	if on == 0 || !data.InService {
		p.Units[i] = Unit{}
		return
	}
	u := Unit{Pmin: on * data.Pmin, Pmax: on * data.Pmax, Qmin: on * data.Qmin, Qmax: on * data.Qmax, Cost: data.Cost}
	switch i % 7 {
	case 1:
		u.Cost = grid.Cost{Polynomial: []float64{0, data.Cost.Slope(data.Pmax)}}
	case 2:
		u.Cost = grid.Cost{}
		for k := range 4 {
			power := data.Pmin + float64(k)*max(data.Pmax-data.Pmin, 0.01)/3
			u.Cost.Knots = append(u.Cost.Knots, grid.Knot{Power: power, Cost: data.Cost.At(power)})
		}
	case 3:
		u.Qmin, u.Qmax = math.Inf(-1), math.Inf(1)
	}
	p.Units[i] = u
}

// addRows adds rows that a solution nearly meets or breaks a little. Some are
// nearly parallel to the one before, and some cannot be met.
func (s *scenario) addRows(p *Problem, at *Solution, count int) {
	for i := range count {
		s.ids++
		row := Row{ID: s.ids, Price: s.dollarsPerMW(1000)}
		if i%4 == 3 {
			row = s.jiggled(p.Rows[len(p.Rows)-1], 1e-4)
			row.ID = s.ids
		} else {
			s.drawCoefficients(&row, p)
		}
		row.Bound = row.value(at) + 0.1*(s.rng.NormFloat64()+0.3)
		if s.rng.IntN(40) == 0 {
			row.Bound -= 3
		}
		p.Rows = append(p.Rows, row)
	}
}

// drawCoefficients makes them fall off with distance from a bus, as an outage's do.
func (s *scenario) drawCoefficients(row *Row, p *Problem) {
	centre := s.rng.IntN(len(p.Pd))
	draw := func(bus int) float64 {
		return s.rng.NormFloat64() / (1 + math.Abs(float64(bus-centre))/4)
	}
	row.P, row.Vm = make([]float64, len(p.Units)), make([]float64, len(p.Pd))
	for i, u := range s.net.Units {
		row.P[i], row.Vm[u.Bus] = draw(u.Bus)/2, draw(u.Bus)
	}
	for _, tap := range s.taps {
		row.Tap = append(row.Tap, draw(s.net.Branches[tap.Branch].From))
	}
	for _, shunt := range p.Shunts {
		row.ShuntOn = append(row.ShuntOn, draw(shunt.Bus)/20)
	}
}

// jiggled returns a row whose coefficients are changed by about a given share.
func (s *scenario) jiggled(row Row, share float64) Row {
	for _, values := range []*[]float64{&row.P, &row.Vm, &row.Tap, &row.ShuntOn} {
		*values = slices.Clone(*values)
		for i := range *values {
			(*values)[i] *= 1 + share*s.rng.NormFloat64()
		}
	}
	return row
}

// relinearize changes the rows a little, as a new linearisation at a solution would.
func (s *scenario) relinearize(p *Problem, at *Solution, share float64) {
	for i := range p.Rows {
		row := s.jiggled(p.Rows[i], share)
		row.Bound += row.value(at) - p.Rows[i].value(at) + 0.2*share*s.rng.NormFloat64()
		p.Rows[i] = row
	}
}

// slave goes through the stages of a slave, each from the solution before.
func (s *scenario) slave(rows int, visit func(stage string, p *Problem, sol *Solution)) {
	p := s.hour()
	run := func(stage string) *Solution {
		sol := s.solve(p)
		visit(stage, p, sol)
		p.Start = sol
		return sol
	}
	run("cold")
	for range 1 + len(p.Units)/20 {
		s.commit(p, s.rng.IntN(len(p.Units)))
	}
	for bus := range p.Pd {
		p.Pd[bus] *= 1.03
	}
	sol := run("recommitted")
	small := func(values []float64) bool { return max(slices.Max(values), -slices.Min(values)) < 1e-7 }
	if small(sol.FictitiousP) && small(sol.FictitiousQ) {
		p.FictitiousPrice = 0
		sol = run("real")
	}
	for range 2 {
		s.relinearize(p, sol, 0.02)
		s.addRows(p, sol, rows)
		sol = run("new rows")
	}
	s.relinearize(p, sol, 0.02)
	sol = run("relinearized")
	p.Anchor = &Anchor{Vm: sol.Vm, Tap: sol.Tap, P: sol.P, ShuntOn: sol.ShuntOn, Weight: 1e4, PowerWeight: 10}
	s.relinearize(p, sol, 0.002)
	run("anchored")
}

func (r *Row) value(at *Solution) (sum float64) {
	for i, coefficient := range r.P {
		sum += coefficient * at.P[i]
	}
	for i, coefficient := range r.Vm {
		sum += coefficient * at.Vm[i]
	}
	for i, coefficient := range r.Tap {
		sum += coefficient / at.Tap[i]
	}
	for i, coefficient := range r.ShuntOn {
		sum += coefficient * at.ShuntOn[i]
	}
	return sum
}

func square(x float64) float64 { return x * x }

// objective recomputes what a solution minimises.
func objective(p *Problem, sol *Solution) float64 {
	sum := sol.Cost
	for bus := range sol.FictitiousP {
		sum += p.FictitiousPrice * (math.Abs(sol.FictitiousP[bus]) + math.Abs(sol.FictitiousQ[bus]))
	}
	for i := range p.Rows {
		sum += p.Rows[i].Price * sol.RowExcess[i]
	}
	for _, term := range p.Curvatures {
		sum += term.Price / 2 * square(term.value(sol)-term.Bound)
	}
	a := p.Anchor
	if a == nil {
		return sum
	}
	for i, vm := range a.Vm {
		sum += a.Weight / 2 * square(sol.Vm[i]-vm)
	}
	for i, ratio := range a.Tap {
		sum += a.Weight / 2 * square(1/sol.Tap[i]-1/ratio)
	}
	for i, on := range a.ShuntOn {
		sum += a.Weight / 2 * square(p.Shunts[i].B*(sol.ShuntOn[i]-on))
	}
	for i, power := range a.P {
		sum += a.PowerWeight / 2 * square(sol.P[i]-power)
	}
	return sum
}

// violation returns the worst breach of a balance or a limit. It works in
// complex numbers and uses nothing of the solver.
func violation(net *grid.Network, taps []grid.Tap, p *Problem, sol *Solution) (worst float64) {
	mismatch := make([]complex128, len(net.Buses))
	for i, bus := range net.Buses {
		v := sol.Vm[i]
		mismatch[i] = complex(p.Pd[i]+bus.Gs*v*v, p.Qd[i]-p.Bs[i]*v*v)
		if sol.FictitiousP != nil {
			mismatch[i] -= complex(sol.FictitiousP[i], sol.FictitiousQ[i])
		}
		worst = max(worst, bus.Vmin-v, v-bus.Vmax)
	}
	for i, u := range p.Units {
		if bus := net.Units[i].Bus; bus != grid.NoBus {
			mismatch[bus] -= complex(sol.P[i], sol.Q[i])
			worst = max(worst, u.Pmin-sol.P[i], sol.P[i]-u.Pmax, u.Qmin-sol.Q[i], sol.Q[i]-u.Qmax)
		}
	}
	for i, shunt := range p.Shunts {
		mismatch[shunt.Bus] -= complex(0, shunt.B*sol.ShuntOn[i]*square(sol.Vm[shunt.Bus]))
	}
	for i := range p.Rows {
		worst = max(worst, p.Rows[i].value(sol)-p.Rows[i].Bound-sol.RowExcess[i])
	}
	worst = max(worst, addFlows(mismatch, net, taps, sol))
	for _, power := range mismatch {
		worst = max(worst, cmplx.Abs(power))
	}
	return worst
}

// addFlows returns the worst breach of a limit on a branch.
func addFlows(mismatch []complex128, net *grid.Network, taps []grid.Tap, sol *Solution) (worst float64) {
	branches := slices.Clone(net.Branches)
	for i, tap := range taps {
		branches[tap.Branch].Ratio = sol.Tap[i]
		worst = max(worst, tap.Min-sol.Tap[i], sol.Tap[i]-tap.Max)
	}
	for _, b := range branches {
		if !b.InService {
			continue
		}
		y, angle := acflow.BranchAdmittance(&b), sol.Va[b.From]-sol.Va[b.To]
		from, to := y.Power(cmplx.Rect(sol.Vm[b.From], angle), complex(sol.Vm[b.To], 0))
		mismatch[b.From] += from
		mismatch[b.To] += to
		worst = max(worst, b.AngleMin-angle, angle-b.AngleMax)
		if b.Ratings[0] > 0 {
			worst = max(worst, cmplx.Abs(from)-b.Ratings[0], cmplx.Abs(to)-b.Ratings[0])
		}
	}
	return worst
}

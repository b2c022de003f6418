// Package master commits units and shunts over the day with a MILP on HiGHS. It
// knows the network only through the cuts that it is given.
package master

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/rules"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

// Every requirement is elastic, so that the master always has an answer and
// shows what it could not meet. The prices, in $/MWh, put the intact grid first.
const (
	intactPrice   = 1e6
	securityPrice = 2e4
)

// Form is how much of the day the master holds.
type Form int

const (
	// WithDispatch also holds outputs, ramps and cost curves, so that cuts have
	// only the network to teach.
	WithDispatch Form = iota
	// CommitmentOnly is equations (26), (27) and (31) of Martínez-Crespo, Usaola
	// and Fernández: each period's operating cost is known only from its cuts.
	CommitmentOnly
)

// Master is the MILP. It serves one goroutine at a time, and must be closed.
type Master struct {
	study   *study.Study
	form    Form
	model   *highs.Model
	day     *dayrows.Day
	units   []*unitrows.Rows // the day's; nil if out of service
	periods []period
	// switched marks the shunts that are on or off. The others are always free,
	// and left for the slaves to round.
	switched []bool
	// These are in $/MWh.
	leewayPrice, securityPrice float64

	// relaxations counts the LPs solved, and retired are rows to be deleted after the next.
	relaxations int
	retired     []highs.Row

	reference   [][]bool
	changePrice []float64 // by unit
}

type period struct {
	shunts []highs.Var
	stores []dayrows.Store
	// What the reserve and the cuts of each kind lack, in MW.
	reserve, intact, security highs.Var
	// operating is the cost that cuts bound, in dollars: that of easing, and for
	// CommitmentOnly that of all output above Pmin too.
	operating highs.Var
	cuts      []cutRow
	guides    []*guideRow
}

// Options shape a master. The zero value is ready to use.
type Options struct {
	Form Form
	// Reference, unless nil, is a commitment by period and unit, from which it departs only where it must.
	Reference [][]bool
	// Decomposed is for slaves that round the shunts themselves, which then stay fractions here. It
	// also adds the bounds on each island's balance that hold in AC, so that cuts have less to teach.
	Decomposed bool
	// HiGHS is the path of that library, if it is not in the usual places.
	HiGHS string
}

// New builds the master of a study, with no cuts yet.
func New(ctx context.Context, s *study.Study, options Options) (*Master, error) {
	library, err := highs.Load(ctx, highs.Options{Path: options.HiGHS})
	if err != nil {
		return nil, err
	}
	form, reference := options.Form, options.Reference
	model, err := library.NewModel()
	if err != nil {
		return nil, err
	}
	day := dayrows.Add(model, s, dayrows.Options{
		WearPrice: wearPrice, KeepIdleOn: reference == nil, CommitmentOnly: form == CommitmentOnly,
	})
	m := &Master{study: s, form: form, model: model, day: day, units: day.Units}
	m.switched, m.securityPrice = largestShunts(s, form), securityPrice*rules.Dearness(s)
	if options.Decomposed {
		clear(m.switched)
	}
	for t := range s.Periods {
		m.addPeriod(t)
		if options.Decomposed && form == WithDispatch {
			day.AddBalance(t, m.periods[t].intact)
		}
	}
	if reference != nil {
		m.setReference(reference)
	}
	return m, nil
}

// Close frees the MILP.
func (m *Master) Close() {
	m.model.Close()
}

// largestShunts marks the few whose rounding can upset an hour. A binary for each
// of hundreds would drown the MILP.
func largestShunts(s *study.Study, form Form) []bool {
	const few = 4
	marked := make([]bool, len(s.Shunts))
	for i, shunt := range s.Shunts {
		larger := 0
		for k, other := range s.Shunts {
			if size := cmp.Compare(math.Abs(other.B), math.Abs(shunt.B)); size > 0 || size == 0 && k < i {
				larger++
			}
		}
		marked[i] = larger < few || form == CommitmentOnly
	}
	return marked
}

func (m *Master) addPeriod(t int) {
	model := m.model
	p := period{
		stores:    m.day.Stores[t],
		reserve:   m.day.Reserve[t],
		intact:    model.AddVar(intactPrice, 0, math.Inf(1)),
		security:  model.AddVar(m.securityPrice, 0, math.Inf(1)),
		operating: model.AddVar(1, m.leastOperatingCost(t), math.Inf(1)),
	}
	for i, switched := range m.switched {
		add := model.AddVar
		if switched {
			add = model.AddInteger
		}
		p.shunts = append(p.shunts, add(0, 0, m.study.Shunts[i].Most()))
	}
	m.periods = append(m.periods, p)

	if m.form == CommitmentOnly {
		floor := []highs.Term{term(-1/m.study.Network.BaseMVA, p.intact)}
		for _, unit := range m.units {
			if unit != nil {
				floor = append(floor, term(unit.At(t).Pmin, unit.On[t]))
			}
		}
		model.AddRow(math.Inf(-1), m.study.Periods[t].Load(), floor...)
	}
}

func (m *Master) leastOperatingCost(t int) (least float64) {
	for _, unit := range m.units {
		if unit != nil && m.form == CommitmentOnly {
			least += bestResponse(unit.At(t), 0)
		}
	}
	return least
}

// Choice returns the least and the most that a unit's switch may be in a period.
func (m *Master) Choice(period, unit int) (low, high float64) {
	if m.units[unit] == nil {
		return 0, 0
	}
	return m.units[unit].Forced(period)
}

// TiesPeriods tells whether any unit's rules or costs link one period to another.
func (m *Master) TiesPeriods() bool {
	ties := func(unit *unitrows.Rows) bool { return unit != nil && unit.Start != nil }
	return len(m.study.Storage) > 0 || m.study.LimitsEnergy() || slices.ContainsFunc(m.units, ties)
}

// Switched tells whether the master switches a shunt, or leaves that to the slaves.
func (m *Master) Switched(shunt int) bool {
	return m.switched[shunt]
}

// Allows tells whether a whole commitment keeps every unit's rules, and its storage's levels.
func (m *Master) Allows(s Switches) bool {
	return m.Breaker(s.On) < 0 && (s.Storage == nil || m.holds(s.Storage))
}

// Breaker returns the first unit whose rules a whole commitment breaks, or -1.
func (m *Master) Breaker(on [][]float64) int {
	for g, unit := range m.units {
		if own := column(on, g); unit == nil && slices.Contains(own, 1) || unit != nil && !unit.Allows(own) {
			return g
		}
	}
	for _, budget := range rules.Budgets(m.study) {
		least, _ := m.units[budget.Unit].Reach(column(on, budget.Unit))
		if budget.Spare(func(t int) float64 { return least[t] })*m.study.Network.BaseMVA < -slackMWh {
			return budget.Unit
		}
	}
	return -1
}

// SwitchingCost returns what the starts and stops of a whole commitment cost.
func (m *Master) SwitchingCost(on [][]float64) (cost float64) {
	for g, unit := range m.units {
		if unit != nil && unit.Start != nil {
			cost += unit.SwitchingCost(column(on, g))
		}
	}
	return cost
}

// Range returns the finite limits of a unit that is on.
func (m *Master) Range(period, unit int) (low, high float64) {
	if m.units[unit] == nil {
		return 0, 0
	}
	offer := m.units[unit].At(period)
	return offer.Pmin, offer.Pmax
}

// Reach returns, by period and unit, the least and the most output that the
// ramps and the storage's plan allow under a whole commitment.
func (m *Master) Reach(s Switches) (low, high [][]float64) {
	on := s.On
	low, high = table(len(on), len(m.units)), table(len(on), len(m.units))
	for g, unit := range m.units {
		if unit == nil {
			continue
		}
		least, most := unit.Reach(column(on, g))
		for t := range on {
			low[t][g], high[t][g] = least[t], most[t]
		}
	}
	for t, outputs := range s.Storage {
		for i, p := range outputs {
			low[t][m.study.Storage[i].Unit], high[t][m.study.Storage[i].Unit] = p, p
		}
	}
	return low, high
}

// Forget drops a period's cuts on outages, which no longer hold once the set of
// those to be secured has changed.
func (m *Master) Forget(t int) {
	m.dropCuts(t, func(c cutRow) bool { return c.kind != cut.Intact })
	m.dropGuides(t, func(*cut.Guide) bool { return true })
}

func (m *Master) dropCuts(t int, drop func(cutRow) bool) {
	m.periods[t].cuts = slices.DeleteFunc(m.periods[t].cuts, func(c cutRow) bool {
		dropped := drop(c)
		if dropped {
			m.retire(c.row)
		}
		return dropped
	})
}

func term(coefficient float64, v highs.Var) highs.Term {
	return highs.Term{Var: v, Coefficient: coefficient}
}

func column(rows [][]float64, i int) []float64 {
	values := make([]float64, len(rows))
	for t, row := range rows {
		values[t] = row[i]
	}
	return values
}

func table(rows, columns int) [][]float64 {
	t := make([][]float64, rows)
	for i := range t {
		t[i] = make([]float64, columns)
	}
	return t
}

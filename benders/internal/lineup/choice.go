package lineup

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// choice is the MILP that picks a sound option for each period, under every rule of the units. It dispatches them with
// no network, and adds what each option costs beyond that.
type choice struct {
	*highs.Model
	day     *dayrows.Day
	options [][]*option
	picks   [][]highs.Var // by period and option
}

// newChoice returns one among some options by period. It must be closed.
func (s *Search) newChoice(options [][]*option) (*choice, error) {
	model, err := s.dispatcher.HiGHS.NewModel()
	if err != nil {
		return nil, err
	}
	c := &choice{Model: model, day: dayrows.Add(model, s.study, dayrows.Options{KeepIdleOn: true})}
	for t := range options {
		c.addDispatch(s, t)
		c.addOptions(s, t, options[t])
	}
	for _, day := range s.dispatched {
		c.forbid(day)
	}
	return c, nil
}

func (c *choice) addDispatch(s *Search, t int) {
	const leeway = 1e-4 // for the rounding of the storage's levels
	p := s.periods[t]
	var outputs []highs.Term
	for _, unit := range c.day.Units {
		if unit != nil {
			output := unit.Output(t, 1)
			outputs = append(outputs, output[:]...)
		}
	}
	c.AddRow(p.load, p.load, outputs...)
	for _, store := range s.study.Storage {
		output := c.day.Units[store.Unit].Output(t, 1)
		c.AddRow(p.storage[store.Unit]-leeway, p.storage[store.Unit]+leeway, output[:]...)
	}
}

func (c *choice) addOptions(s *Search, t int, options []*option) {
	var picks []highs.Var
	var one []highs.Term
	for _, o := range options {
		pick := c.AddInteger(o.value-o.merit, 0, 1)
		picks, one = append(picks, pick), append(one, highs.Term{Var: pick, Coefficient: 1})
		c.day.Touch(t, o.outcome.Point.On, o.outcome.Point.P, s.dispatcher.Precision)
	}
	c.AddRow(1, 1, one...)
	for _, g := range s.groups {
		var count []highs.Term
		for _, unit := range g.units {
			count = append(count, highs.Term{Var: c.day.Units[unit].On[t], Coefficient: -1})
		}
		for i, o := range options {
			count = append(count, highs.Term{Var: picks[i], Coefficient: float64(g.count(o.lineup))})
		}
		c.AddRow(0, 0, count...)
	}
	c.options, c.picks = append(c.options, options), append(c.picks, picks)
}

// proposal is a commitment, with the outcomes of its lineups.
type proposal struct {
	master.Switches
	outcomes []*slave.Outcome
}

// propose returns the best lineups that it has not proposed before, or nil if none are under some value.
func (c *choice) propose(ctx context.Context, s *Search, value float64) (*proposal, error) {
	found, err := c.SolveReduced(ctx, highs.Settings{
		Gap: 1e-9, AbsoluteGap: s.tolerance(), NodeLimit: choiceNodes, Lean: true,
	})
	if err != nil || found.Values == nil || found.Objective >= value {
		return nil, err
	}
	proposed := &proposal{}
	for t, picks := range c.picks {
		i := slices.IndexFunc(picks, func(pick highs.Var) bool { return found.Values[pick] > 0.5 })
		on, _ := c.day.Dispatch(t, found.Values)
		proposed.On, proposed.outcomes = append(proposed.On, on), append(proposed.outcomes, c.options[t][i].outcome)
		var stores []float64
		for _, store := range s.study.Storage {
			stores = append(stores, s.periods[t].storage[store.Unit])
		}
		if stores != nil {
			proposed.Storage = append(proposed.Storage, stores)
		}
	}
	c.forbid(proposed.outcomes)
	return proposed, nil
}

// forbid rules out the day that some outcomes make.
func (c *choice) forbid(day []*slave.Outcome) {
	var picked []highs.Term
	for t, outcome := range day {
		i := slices.IndexFunc(c.options[t], func(o *option) bool { return o.outcome == outcome })
		if i < 0 {
			return
		}
		picked = append(picked, highs.Term{Var: c.picks[t][i], Coefficient: 1})
	}
	c.AddRow(math.Inf(-1), float64(len(picked)-1), picked...)
}

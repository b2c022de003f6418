package verify

import (
	"context"
	"errors"
	"reflect"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/wire"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Delegate checks a batch of outages, for any number of goroutines. Its bytes mean something only to the same build.
type Delegate func(ctx context.Context, batch []byte) ([]byte, error)

// question is a batch with its period's point.
type question struct {
	Period      int
	Point       grid.Point
	Corrections map[string][]contingency.Move
	Outages     []int
}

// reply has Violations and LostLoad in the order of the question's outages.
type reply struct {
	Violations [][]schedule.Violation
	LostLoad   []float64
	Worst      []worstFlow
}

// CheckThrough is Check, but has the outages checked by a NewDelegate of the same study, which may be on other
// machines. The verdict is only as true as their answers.
func CheckThrough(ctx context.Context, s *study.Study, r *schedule.Result, delegate Delegate) (*Report, error) {
	const atOnce = 1024
	return check(s, r, func(d *day) ([]*outcome, error) {
		outcomes, batches := d.planBatches()
		group, running := errgroup.WithContext(ctx)
		group.SetLimit(atOnce)
		for _, b := range batches {
			group.Go(func() error { return d.ask(running, delegate, b) })
		}
		return outcomes, group.Wait()
	})
}

func (d *day) ask(ctx context.Context, delegate Delegate, b batch) error {
	data, err := wire.Encode(question{b.period, d.points[b.period], d.corrections[b.period], b.outages})
	if err == nil {
		data, err = delegate(ctx, data)
	}
	if err != nil {
		return err
	}
	a, err := wire.Decode[reply](data)
	if err != nil || len(a.Violations) != len(b.outages) || len(a.LostLoad) != len(b.outages) ||
		len(a.Worst) != len(b.outcome.worst) {
		return errors.Join(errors.New("an answer does not fit its batch of outages"), err)
	}
	for i, outage := range b.outages {
		b.outcome.violations[outage], b.outcome.lostLoad[outage] = a.Violations[i], a.LostLoad[i]
	}
	b.outcome.raise(a.Worst)
	return nil
}

// NewDelegate returns the other side of CheckThrough.
func NewDelegate(s *study.Study) Delegate {
	sets := sync.OnceValue(func() []*contingency.Set { return contingency.NewSets(s) })
	idle := sync.Pool{New: func() any {
		d := &day{
			Study: *s, points: make([]grid.Point, len(s.Periods)),
			corrections: make([]map[string][]contingency.Move, len(s.Periods)),
		}
		return d.newInspector()
	}}
	return func(ctx context.Context, data []byte) ([]byte, error) {
		q, err := wire.Decode[question](data)
		if err != nil {
			return nil, err
		}
		in := idle.Get().(*inspector)
		defer idle.Put(in)
		return in.answer(ctx, sets()[q.Period], &q)
	}
}

func (in *inspector) answer(ctx context.Context, set *contingency.Set, q *question) ([]byte, error) {
	b := batch{q.Period, set, q.Outages, in.outcome}
	if in.outcome == nil || in.period != q.Period || !reflect.DeepEqual(in.points[q.Period], q.Point) {
		in.points[q.Period], b.outcome = q.Point, in.newOutcome()
	}
	in.corrections[q.Period] = q.Corrections
	if err := in.check(ctx, b); err != nil {
		in.outcome = nil
		return nil, err
	}
	a := reply{Worst: in.worst}
	for _, outage := range q.Outages {
		a.Violations, a.LostLoad = append(a.Violations, b.outcome.violations[outage]),
			append(a.LostLoad, b.outcome.lostLoad[outage])
	}
	return wire.Encode(a)
}

package verify

import (
	"context"
	"sync"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Survey is a Report, with how far the outages move each bus's voltage, within its limits or not.
type Survey struct {
	*Report
	// Lowest and Highest go by the network's buses.
	Lowest, Highest []Extreme

	mutex sync.Mutex
}

// Extreme is a voltage, and the first of the study's outages that leads to it. Vm is 0 if none leaves the bus live.
type Extreme struct {
	Outage int
	Vm     float64
}

// TakeSurvey is Check, at a little more cost.
func TakeSurvey(ctx context.Context, s *study.Study, r *schedule.Result, threads int) (*Survey, error) {
	survey := new(Survey)
	report, err := check(s, r, func(d *day) ([]*outcome, error) {
		survey.Lowest, survey.Highest = make([]Extreme, len(d.Network.Buses)), make([]Extreme, len(d.Network.Buses))
		d.survey = survey
		return d.simulateOutages(ctx, threads)
	})
	if err != nil {
		return nil, err
	}
	survey.Report = report
	return survey, nil
}

// note does nothing on a nil Survey.
func (s *Survey) note(outage int, vm []float64) {
	if s == nil {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for b, v := range vm {
		if v > 0 {
			s.Lowest[b].extend(outage, v, -1)
			s.Highest[b].extend(outage, v, 1)
		}
	}
}

func (e *Extreme) extend(outage int, vm, direction float64) {
	if e.Vm == 0 || direction*vm > direction*e.Vm || vm == e.Vm && outage < e.Outage {
		e.Outage, e.Vm = outage, vm
	}
}

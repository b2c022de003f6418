// Package market holds what the four market models share. Each is a package beneath it.
package market

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// NotConverged is the status of an iteration that did not settle.
const NotConverged schedule.Status = "not_converged"

// Options are those of every model. The zero value is ready to use.
type Options struct {
	// TimeLimit, if positive, ends the search with the best answer so far.
	TimeLimit time.Duration
	// Threads is how many cores to use, all if 0. The answer does not depend on it.
	Threads int
	// HiGHS is the path of that library, if it is not in the usual places.
	HiGHS string
	// Progress, if set, is told of each round in a line.
	Progress func(string)
}

// Tell reports a line of progress.
func (o *Options) Tell(line string) {
	if o.Progress != nil {
		o.Progress(line)
	}
}

// Library loads HiGHS.
func (o *Options) Library(ctx context.Context) (*highs.Library, error) {
	return highs.Load(ctx, highs.Options{Path: o.HiGHS, Notify: o.Tell})
}

// Limit applies the TimeLimit.
func (o *Options) Limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if o.TimeLimit <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, o.TimeLimit)
}

// StopOf says why a search under Limit of ctx was cut short.
func StopOf(ctx context.Context) string {
	if errors.Is(ctx.Err(), context.Canceled) {
		return schedule.StopInterrupt
	}
	return schedule.StopTime
}

// Head is how every model's result begins.
type Head struct {
	Format int    `json:"format"`
	Model  string `json:"model"`
	Study  string `json:"study"`
	// Status is never Secure, as no model here checks the AC network.
	Status schedule.Status `json:"status"`
	Stop   string          `json:"stop,omitempty"`
	// Cause says why the Status is not Optimal.
	Cause         string            `json:"cause,omitempty"`
	Periods       int               `json:"periods"`
	PeriodMinutes int               `json:"period_minutes"`
	Assumptions   []string          `json:"assumptions"`
	Warnings      []string          `json:"warnings"`
	Seconds       float64           `json:"seconds"`
	Versions      map[string]string `json:"versions"`
}

// NewHead returns the head of a run that has no answer yet.
func NewHead(s *study.Study, model string, own study.Notes) Head {
	day, notes := schedule.Empty(s, schedule.Stopped), s.NotesFor(own)
	return Head{
		Format: day.Format, Model: model, Study: s.Name, Status: day.Status, Periods: day.Periods,
		PeriodMinutes: day.PeriodMinutes,
		Assumptions:   notes.Assumptions, Warnings: notes.Warnings, Versions: day.Versions,
	}
}

// WarnIfAbove warns if one figure in dollars is above another that it cannot be, by more than the solvers'
// tolerances on some size.
func (h *Head) WarnIfAbove(name string, value float64, otherName string, other, size float64) {
	const tolerance = 1e-5
	if value > other+tolerance*math.Abs(size) {
		h.Warnings = append(h.Warnings, fmt.Sprintf("%s of $%.2f is above %s of $%.2f, so one of them is wrong", name,
			value, otherName, other))
	}
}

// Flow is the day of one branch on the DC network.
type Flow struct {
	Branch  int             `json:"branch"`
	FromBus int             `json:"from_bus"`
	ToBus   int             `json:"to_bus"`
	MW      schedule.Series `json:"p_mw"`
}

// Flows turns per unit by period and branch into a table of the branches in service.
func Flows(s *study.Study, flows [][]float64) (table []Flow) {
	net := s.Network
	for k, b := range net.Branches {
		if b.InService {
			table = append(table, Flow{k + 1, net.Buses[b.From].Number, net.Buses[b.To].Number, Column(flows, k, net.BaseMVA)})
		}
	}
	return table
}

// Column returns one element's series, scaled, from values by period and element.
func Column(byPeriod [][]float64, element int, scale float64) schedule.Series {
	series := make(schedule.Series, len(byPeriod))
	for t := range series {
		series[t] = scale * byPeriod[t][element]
	}
	return series
}

package validate

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/gmlc"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Fortnight is RTS-GMLC's published schedule, with ours for the same days.
type Fortnight struct {
	// Study has a day more, so that our last day has as much in view as the others.
	Study     *study.Study
	Plants    []gmlc.Plant
	Published *gmlc.Published
	// Ours holds the reserve products, and Unreserved does not.
	Ours, Unreserved gmlc.Schedule
	// These are the first day in AC. Held keeps the published commitment, and Intact changes it as little as the intact
	// grid needs. IntactHeld keeps that one through every outage. Mended changes the published one for every outage.
	Held, Intact, IntactHeld, Mended *schedule.Result
}

// ReadFortnight reads the first days of it. Its errors are the input's.
func ReadFortnight(dir string, days int) (*Fortnight, error) {
	data, err := gmlc.Open(dir)
	if err != nil {
		return nil, err
	}
	f := new(Fortnight)
	f.Study, err = data.AsPublished(days + 1)
	if err != nil {
		return nil, err
	}
	f.Plants, err = data.Plants(f.Study)
	if err != nil {
		return nil, err
	}
	f.Published, err = data.Published(f.Study, days)
	if err != nil {
		return nil, err
	}
	return f, f.Study.StartFrom(f.firstHour())
}

func (f *Fortnight) hours() int { return len(f.Published.On[0]) }

// isThermal tells whether a unit is one that a schedule commits.
func (f *Fortnight) isThermal(g int) bool {
	machine := &f.Study.Network.Units[g]
	return machine.InService && machine.Pmax > 0 && !f.Study.Units[g].MustRun
}

// firstHour has the thermal units as in the published schedule's, with no minimum time left to serve.
func (f *Fortnight) firstHour() (state study.State) {
	for g, on := range f.Published.On {
		hours := 1.0
		if f.isThermal(g) && on[0] == 0 {
			hours = -1
		}
		state.Hours, state.MW, state.Always = append(state.Hours, hours), append(state.MW, f.Published.MW[g][0]),
			append(state.Always, g)
	}
	return state
}

// Run solves what is compared.
func (f *Fortnight) Run(ctx context.Context, options benders.Options) (err error) {
	options.Notify("RTS-GMLC: day by day on the DC network, with no reserve")
	f.Unreserved, err = f.runDC(ctx, nil, options)
	if err != nil {
		return err
	}
	options.Notify("RTS-GMLC: the same with its reserve products")
	f.Ours, err = f.runDC(ctx, f.Study.Products, options)
	if err != nil {
		return err
	}
	return f.runAC(ctx, options)
}

func (f *Fortnight) runAC(ctx context.Context, options benders.Options) (err error) {
	day, given := f.Study.Between(0, 24), f.firstDay()
	intact, mending := *day, options
	intact.Security.Outages, mending.Commitment = nil, given

	options.Notify("RTS-GMLC: the first day in AC, with PLEXOS's commitment held")
	f.Held, err = scheduleAll(ctx, holding(day, given), options)
	if err != nil {
		return err
	}
	options.Notify("RTS-GMLC: that commitment mended for the intact grid")
	f.Intact, err = scheduleAll(ctx, &intact, mending)
	if err != nil {
		return err
	}
	for _, change := range f.Intact.Commitment.Changes {
		given[change.Period-1][change.Gen-1] = change.On == 1
	}
	options.Notify("RTS-GMLC: that one held through every outage")
	f.IntactHeld, err = scheduleAll(ctx, holding(day, given), options)
	if err != nil {
		return err
	}
	options.Notify("RTS-GMLC: PLEXOS's commitment mended for every outage")
	mending.Commitment = f.firstDay()
	f.Mended, err = scheduleAll(ctx, day, mending)
	return err
}

func scheduleAll(ctx context.Context, s *study.Study, options benders.Options) (*schedule.Result, error) {
	result, err := benders.Schedule(ctx, s, options)
	if err == nil {
		err = ctx.Err()
	}
	return result, err
}

func (f *Fortnight) runDC(
	ctx context.Context, products []study.Product, options benders.Options,
) (own gmlc.Schedule, err error) {
	s := *f.Study
	s.Model, s.Products, s.Security.Outages = study.DC, products, nil
	options.LookAhead = new(24 * time.Hour)
	result, err := scheduleAll(ctx, &s, options)
	if err != nil {
		return own, err
	}
	if !result.HasSchedule() {
		return own, fmt.Errorf("RTS-GMLC is %s on the DC network", result.Status)
	}
	for _, unit := range result.Units {
		own.On, own.MW = append(own.On, unit.On[:f.hours()]), append(own.MW, unit.P[:f.hours()])
	}
	for _, bus := range result.Buses {
		own.Prices = append(own.Prices, bus.Price[:f.hours()])
	}
	return own, nil
}

// firstDay is the published commitment of the thermal units. All else runs where it can, the condensers too,
// which a DC model has no use for.
func (f *Fortnight) firstDay() [][]bool {
	given := make([][]bool, 24)
	for t := range given {
		for g, on := range f.Published.On {
			given[t] = append(given[t], f.Study.UnitsIn(t)[g].InService && (on[t] == 1 || !f.isThermal(g)))
		}
	}
	return given
}

// holding returns a study that has no other commitment.
func holding(s *study.Study, given [][]bool) *study.Study {
	own := *s
	own.Units, own.Periods = slices.Clone(s.Units), slices.Clone(s.Periods)
	for t := range own.Periods {
		own.Periods[t].Units = slices.Clone(s.UnitsIn(t))
		for g, on := range given[t] {
			own.Units[g].MustRun, own.Periods[t].Units[g].InService = true, on
		}
	}
	return &own
}

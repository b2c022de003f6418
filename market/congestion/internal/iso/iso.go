// Package iso relieves one period's congestion. It is given the grid and bids, and no cost of any
// producer. Powers are in per unit, and prices in dollars for a per unit and a period.
package iso

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/highs"
)

// Period is what the operator knows of one.
type Period struct {
	Buses    []grid.Bus
	Branches []grid.Branch
	Taps     []grid.Tap
	// Zone, Load and LostLoad, its value, go by bus.
	Zone           []int
	Load, LostLoad []float64
	// Emergency is each branch's rating after an outage.
	Emergency []float64
	Outages   []Outage
	// Serves is, by portfolio and bus, its share of the load. The moves of each portfolio sum to 0, unless Trading.
	Serves  [][]float64
	Trading bool
}

// Outage leaves the grid in one piece.
type Outage struct {
	Name     string
	Branches []int
}

// Bid is a preferred injection with the blocks by which it may rise and fall, nearest first.
type Bid struct {
	Bus, Portfolio int
	Power          float64
	Up, Down       []Block
	// Low and High are a unit's range if it runs, and 0 for what has no switch.
	Low, High float64
	// OfLoad means that its one block up is some of the bus's load.
	OfLoad bool
}

// Block is paid its price if it rises, and pays it if it falls.
type Block struct {
	Width, Price float64
}

// Step names how far the operator had to go.
type Step string

// The steps, in order.
const (
	None      Step = "none"
	Devices   Step = "devices"
	InterZone Step = "inter-zonal"
	IntraZone Step = "intra-zonal"
	Joint     Step = "joint"
	Shedding  Step = "shedding"
)

// Relief is the operator's answer.
type Relief struct {
	Step Step
	// Moves go by bid, Shed by bus, Settings by tap, and Flows by branch of the intact grid.
	Moves, Shed, Settings, Flows []float64
	// ShedBy is the same load by portfolio.
	ShedBy []float64
	// Before are the overloads of the preferred schedule, and After those that are left.
	Before, After []Overload
	// Cost is what the moves are paid, with the value of the load that is shed.
	Cost float64
	// Cut is nil unless the bids cannot clear all.
	Cut    *Cut
	States *States
}

// Cut is equation (17) of Yamin and Shahidehpour: the least overload that the bids allow, and by bid
// how that changes as the unit is switched on.
type Cut struct {
	Overload float64
	Slopes   []float64
}

// operator is a period's relief so far.
type operator struct {
	*Period
	Relief
	library *highs.Library
	bids    []Bid
}

// Relieve tries devices alone, then bids for the ties, then each zone with the ties held, and then
// all at once. If it may, it sheds load for what is left.
func Relieve(ctx context.Context, library *highs.Library, p *Period, bids []Bid, mayShed bool) (*Relief, error) {
	o := &operator{Period: p, library: library, bids: bids, Relief: Relief{Step: None, Moves: make([]float64, len(bids))}}
	for _, tap := range p.Taps {
		o.Settings = append(o.Settings, restOf(&tap, &p.Branches[tap.Branch]))
	}
	if err := o.refactor(); err != nil {
		return nil, err
	}
	o.Before = o.After
	for _, t := range o.tasks() {
		if err := o.perform(ctx, t); err != nil {
			return nil, err
		}
	}
	if err := o.lastResort(ctx, mayShed); err != nil {
		return nil, err
	}
	o.Shed, o.Flows = make([]float64, len(p.Buses)), o.States.grids[0].Flows(o.injections())
	o.ShedBy = make([]float64, len(p.Serves))
	for i, bid := range o.bids {
		o.Cost += bid.pay(o.Moves[i])
		if i >= len(bids) {
			o.Shed[bid.Bus] += o.Moves[i]
			o.ShedBy[bid.Portfolio] += o.Moves[i]
		}
	}
	o.Moves = o.Moves[:len(bids)]
	return &o.Relief, nil
}

func everywhere(int) bool { return true }

func (o *operator) tasks() []task {
	var ties []int
	for k, b := range o.Branches {
		if b.InService && o.Zone[b.From] != o.Zone[b.To] {
			ties = append(ties, k)
		}
	}
	tasks := []task{
		{step: Devices, watches: everywhere, turns: everywhere, moves: func(int) bool { return false }},
		{step: InterZone, watches: func(k int) bool {
			return slices.Contains(ties, k)
		}, turns: everywhere, moves: everywhere},
	}
	for zone := range slices.Max(o.Zone) + 1 {
		inside := func(k int) bool { return o.Zone[o.Branches[k].From] == zone && o.Zone[o.Branches[k].To] == zone }
		tasks = append(tasks, task{IntraZone, inside, inside, func(bus int) bool { return o.Zone[bus] == zone }, ties})
	}
	return append(tasks, task{step: Joint, watches: everywhere, turns: everywhere, moves: everywhere})
}

func (o *operator) lastResort(ctx context.Context, mayShed bool) (err error) {
	if len(o.After) == 0 {
		return nil
	}
	all := task{step: Shedding, watches: everywhere, turns: everywhere, moves: everywhere}
	if !mayShed {
		o.Cut, err = o.cut(ctx, all)
		return err
	}
	left := slices.Clone(o.Load)
	for _, bid := range o.bids {
		if bid.OfLoad {
			left[bid.Bus] -= bid.Up[0].Width
		}
	}
	o.bids = slices.Clip(o.bids)
	for bus, load := range left {
		if load > 0 {
			o.bids = append(o.bids, o.LoadBids(bus, Block{load, o.LostLoad[bus]})...)
		}
	}
	o.Moves = append(o.Moves, make([]float64, len(o.bids)-len(o.Moves))...)
	return o.perform(ctx, all)
}

// LoadBids splits some load that may give way among the portfolios that serve it.
func (p *Period) LoadBids(bus int, block Block) (bids []Bid) {
	for portfolio, shares := range p.Serves {
		if shares[bus] > 0 {
			bids = append(bids, Bid{
				Bus: bus, Portfolio: portfolio, Up: []Block{{shares[bus] * block.Width, block.Price}}, OfLoad: true,
			})
		}
	}
	return bids
}

// perform solves again after a ratio moves, as flows are not linear in it, and last with all
// devices held.
func (o *operator) perform(ctx context.Context, t task) error {
	const freePasses = 2
	if !slices.ContainsFunc(o.After, func(over Overload) bool { return t.watches(over.Branch) }) {
		return nil
	}
	o.Step = t.step
	held := o.States.grids[0].Flows(o.injections())
	for pass := 0; ; pass++ {
		if pass == freePasses {
			t.turns = func(int) bool { return false }
		}
		before := slices.Clone(o.Settings)
		if err := o.adjust(ctx, t, held); err != nil {
			return err
		}
		if slices.Equal(before, o.Settings) {
			o.After = o.States.Overloads(o.injections())
			return nil
		}
		if err := o.refactor(); err != nil {
			return err
		}
	}
}

func (o *operator) refactor() (err error) {
	o.States, err = newStates(o.Period, o.Settings)
	if err == nil {
		o.After = o.States.Overloads(o.injections())
	}
	return err
}

func (o *operator) injections() []float64 {
	injections := make([]float64, len(o.Load))
	for bus, load := range o.Load {
		injections[bus] = -load
	}
	for i, bid := range o.bids {
		injections[bid.Bus] += bid.Power + o.Moves[i]
	}
	return injections
}

func (b *Bid) pay(move float64) (dollars float64) {
	blocks, left := b.Up, math.Abs(move)
	if move < 0 {
		blocks = b.Down
	}
	for _, block := range blocks {
		used := min(left, block.Width)
		dollars, left = dollars+used*block.Price, left-used
	}
	if move < 0 {
		return -dollars
	}
	return dollars
}

// restOf is where a device stands unless it is needed.
func restOf(tap *grid.Tap, b *grid.Branch) float64 { return nearest(tap, tap.Own(b)) }

func nearest(tap *grid.Tap, setting float64) float64 {
	if tap.Step > 0 {
		setting = tap.Min + tap.Step*math.Round((setting-tap.Min)/tap.Step)
	}
	return min(max(setting, tap.Min), tap.Max)
}

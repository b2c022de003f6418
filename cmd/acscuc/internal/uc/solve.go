package uc

import (
	"context"
	"fmt"
	"math"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/schedule"
)

// Result is a commitment, or the reason for none.
type Result struct {
	// Status is Optimal for a checked schedule, within the Gap that is stated.
	Status schedule.Status `json:"status"`
	Stop   string          `json:"stop,omitempty"`
	Cost   *float64        `json:"cost"`
	// Bound is a cost that no schedule can beat.
	Bound   *float64 `json:"bound"`
	Gap     *float64 `json:"gap"`
	Periods int      `json:"periods"`
	Units   []Unit   `json:"units"`
	// Renewable is by period the MW of all such sources together.
	Renewable []float64         `json:"renewable_mw"`
	Versions  map[string]string `json:"versions"`
}

// Unit is the day of a thermal unit.
type Unit struct {
	Name    string    `json:"name"`
	On      []float64 `json:"on"`
	P       []float64 `json:"p_mw"`
	Reserve []float64 `json:"reserve_mw"`
}

type program struct {
	*Instance
	model     *highs.Model
	units     []*unitrows.Rows
	reserve   [][]highs.Var // by unit and period
	renewable []highs.Var
}

// Solve searches until the gap is reached or ctx ends, and checks what it finds.
func Solve(ctx context.Context, library *highs.Library, in *Instance, gap float64) (*Result, error) {
	model, err := library.NewModel()
	if err != nil {
		return nil, err
	}
	defer model.Close()
	p := &program{Instance: in, model: model}
	p.build()
	solution, err := model.Solve(ctx, highs.Settings{Gap: gap})
	if err != nil {
		return nil, err
	}
	result := &Result{Status: schedule.Stopped, Periods: len(in.Demand), Units: []Unit{}, Renewable: []float64{}}
	if solution.Values == nil {
		if solution.Status == highs.Infeasible {
			result.Status = schedule.Infeasible
		}
		return result, nil
	}
	p.read(solution.Values, result)
	cost, err := Check(in, result)
	if err != nil {
		return nil, fmt.Errorf("the solver's schedule fails the check: %w", err)
	}
	result.Status, result.Stop, result.Cost = schedule.Optimal, schedule.StopGap, &cost
	if solution.Status != highs.Optimal {
		result.Stop = schedule.StopTime
	}
	if bound := min(solution.Bound, cost); !math.IsInf(bound, 0) {
		result.Bound, result.Gap = &bound, new((cost-bound)/max(math.Abs(cost), 1))
	}
	return result, nil
}

func (p *program) build() {
	for _, unit := range p.Thermal {
		reserve := make([]highs.Var, len(p.Demand))
		for t := range reserve {
			reserve[t] = p.model.AddVar(0, 0, unit.Pmax-unit.Pmin)
		}
		rows := unitrows.AddCommitment(p.model, unitrows.Unit{Unit: unit.Unit, Offers: []unitrows.Offer{unit.Offer}},
			len(p.Demand))
		rows.AddDispatch(reserve)
		p.units, p.reserve = append(p.units, rows), append(p.reserve, reserve)
	}
	for t, demand := range p.Demand {
		low, high := p.renewableRange(t)
		p.renewable = append(p.renewable, p.model.AddVar(0, low, high))
		supply := []highs.Term{{Var: p.renewable[t], Coefficient: 1}}
		var held, capacity []highs.Term
		for g, unit := range p.units {
			output := unit.Output(t, 1)
			supply = append(supply, output[:]...)
			held = append(held, highs.Term{Var: p.reserve[g][t], Coefficient: 1})
			capacity = append(capacity, highs.Term{Var: unit.On[t], Coefficient: unit.At(t).Pmax})
		}
		p.model.AddRow(demand, demand, supply...)
		p.model.AddRow(p.Reserve[t], math.Inf(1), held...)
		// The other rows imply this one, but HiGHS finds cover cuts only in a row of binaries.
		p.model.AddRow(demand+p.Reserve[t]-high, math.Inf(1), capacity...)
	}
}

func (in *Instance) renewableRange(t int) (low, high float64) {
	for _, source := range in.Renewable {
		low, high = low+source.Low[t], high+source.High[t]
	}
	return low, high
}

func (p *program) read(x []float64, result *Result) {
	for g, rows := range p.units {
		unit := Unit{Name: p.Thermal[g].Name}
		for t := range p.Demand {
			on := math.Abs(math.Round(x[rows.On[t]]))
			unit.On = append(unit.On, on)
			unit.P = append(unit.P, on*(rows.At(t).Pmin+x[rows.Above[t]]))
			unit.Reserve = append(unit.Reserve, on*max(0, x[p.reserve[g][t]]))
		}
		result.Units = append(result.Units, unit)
	}
	for _, v := range p.renewable {
		result.Renewable = append(result.Renewable, x[v])
	}
}

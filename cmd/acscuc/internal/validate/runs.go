// Package validate sets the built-in RTS studies beside published figures: the
// cost of the RTS-24 optimal power flow, and the results of Martínez-Crespo, Usaola
// and Fernández, "Decomposition algorithm for optimal security-constrained power
// scheduling".
package validate

import (
	"context"
	"fmt"
	"math"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Runs are the engine's answers that are compared.
type Runs struct {
	Study   *study.Study
	OPFCost float64
	// Paper and Default are the day by each method, and Unconstrained that with no network.
	Paper, Default, Unconstrained *schedule.Result
}

// quadraticCosts are, by type of unit, the dollars an hour for MW⁰, MW¹ and MW² that
// MATPOWER's case24_ieee_rts has, from the Georgia Tech Power Systems Control and
// Automation Laboratory.
var quadraticCosts = map[string][3]float64{
	"U12":  {86.3852, 56.564, 0.328412},
	"U20":  {400.6849, 130, 0},
	"U50":  {0.001, 0.001, 0},
	"U76":  {212.3076, 16.0811, 0.014142},
	"U100": {781.521, 43.6615, 0.052672},
	"U155": {382.2391, 12.3883, 0.008342},
	"U197": {832.7575, 48.5804, 0.00717},
	"U350": {665.1094, 11.8495, 0.004895},
	"U400": {395.3749, 4.4231, 0.000213},
}

// Run solves what is compared. Of options, it sets the Method itself.
func Run(ctx context.Context, options benders.Options) (runs *Runs, err error) {
	runs = new(Runs)
	runs.Study, err = study.Example("rts24")
	if err != nil {
		return nil, err
	}
	runs.OPFCost, err = peakOPF(ctx)
	if err != nil {
		return nil, err
	}
	unconstrained := *runs.Study
	unconstrained.Model = study.NoNetwork
	for _, day := range []struct {
		result **schedule.Result
		study  *study.Study
		method benders.Method
	}{
		{&runs.Unconstrained, &unconstrained, benders.Default},
		{&runs.Default, runs.Study, benders.Default},
		{&runs.Paper, runs.Study, benders.Paper},
	} {
		options.Method = day.method
		*day.result, err = benders.Schedule(ctx, day.study, options)
		if err != nil {
			return nil, err
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if r := *day.result; !r.HasSchedule() {
			return nil, fmt.Errorf("the RTS-24 day is %s with network %s", r.Status, r.Network)
		}
	}
	return runs, nil
}

// peakOPF has every unit on, the reactor in and the taps fixed.
func peakOPF(ctx context.Context) (float64, error) {
	s, err := study.Example("rts24")
	if err != nil {
		return 0, err
	}
	net := s.Network
	for _, shunt := range s.Shunts {
		net.Buses[shunt.Bus].Bs += shunt.B
	}
	for g := range net.Units {
		var cost grid.Cost
		for power, coefficient := range quadraticCosts[net.Units[g].Name] {
			cost.Polynomial = append(cost.Polynomial, coefficient*math.Pow(net.BaseMVA, float64(power)))
		}
		net.Units[g].Cost = cost
	}
	solution, err := opf.NewModel(net, nil).NewSolver().Solve(ctx, opf.CaseProblem(net))
	if err != nil {
		return 0, err
	}
	return solution.Cost, nil
}

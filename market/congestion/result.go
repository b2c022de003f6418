package congestion

import (
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/market/congestion/internal/iso"
	"github.com/acscuc/acscuc/schedule"
)

// Result is the outcome of the rounds. docs/coordinate.md explains its keys.
type Result struct {
	market.Head
	// Cost is that of the final schedule: units, purchases, and load that gives way or is shed.
	Cost        *float64 `json:"cost"`
	CentralCost *float64 `json:"central_cost"`
	// Distance is how far Cost is above CentralCost, as a share of that.
	Distance *float64 `json:"distance"`
	// RoundsNeeded is how many rounds would shed no load, if this run sheds some and a few more would not.
	RoundsNeeded *int `json:"rounds_needed"`

	Rounds    []Round       `json:"rounds"`
	Profits   []Profit      `json:"profits"`
	Reliefs   []Relief      `json:"reliefs"`
	Overloads []Overload    `json:"overloads"`
	Cuts      []Cut         `json:"cuts"`
	Gencos    []Genco       `json:"gencos"`
	Units     []Unit        `json:"units"`
	Devices   []Device      `json:"devices"`
	Loads     []Load        `json:"loads"`
	Branches  []market.Flow `json:"branches"`
}

// Round sums its overloads over periods, states and branches.
type Round struct {
	Number int `json:"number"`
	// Before is the overload of the preferred schedules, and After what the operator leaves.
	Before float64 `json:"before_mw"`
	After  float64 `json:"after_mw"`
	// CongestionCost is what the operator pays for its moves, with the value of the load that it sheds.
	CongestionCost float64 `json:"congestion_cost"`
	Shed           float64 `json:"shed_mwh"`
	// Cuts counts those that it then sends.
	Cuts int `json:"cuts"`
}

// Profit is a producer's in one round, from its preferred schedule.
type Profit struct {
	Round  int     `json:"round"`
	Genco  string  `json:"genco"`
	Profit float64 `json:"profit"`
}

// Relief is the last step that the operator took in a congested period, and what all cost.
type Relief struct {
	Round  int     `json:"round"`
	Period int     `json:"period"`
	Step   string  `json:"step"`
	Cost   float64 `json:"cost"`
}

// Overload is a branch's in one state, before and after the operator's relief.
type Overload struct {
	Round  int     `json:"round"`
	Period int     `json:"period"`
	Outage string  `json:"outage,omitempty"`
	Branch int     `json:"branch"`
	Before float64 `json:"before_mw"`
	After  float64 `json:"after_mw"`
}

// Cut is one producer's Share of a period's Overload, and how far Short of it the answer fell.
type Cut struct {
	Round    int     `json:"round"`
	Period   int     `json:"period"`
	Genco    string  `json:"genco"`
	Overload float64 `json:"overload_mw"`
	Share    float64 `json:"share_mw"`
	Short    float64 `json:"short_mw"`
}

// Genco is a producer's last preferred schedule, and its Purchase after the operator's moves.
type Genco struct {
	Name              string          `json:"genco"`
	PurchaseBus       int             `json:"purchase_bus"`
	Load              schedule.Series `json:"load_mw"`
	PreferredPurchase schedule.Series `json:"preferred_purchase_mw"`
	Purchase          schedule.Series `json:"purchase_mw"`
	Spinning          schedule.Series `json:"spinning_mw"`
	NonSpinning       schedule.Series `json:"non_spinning_mw"`
	Lambda            schedule.Series `json:"lambda"`
	// Curtailed is the part of its Load that gives way or is shed, and Traded what it gives to other producers.
	Curtailed schedule.Series `json:"curtailed_mw"`
	Traded    schedule.Series `json:"traded_mw"`
}

// Unit is a row of the gen table, as its owner preferred it and as the operator left it.
type Unit struct {
	Gen       int             `json:"gen"`
	Name      string          `json:"name,omitempty"`
	Genco     string          `json:"genco,omitempty"`
	On        schedule.Series `json:"on"`
	Preferred schedule.Series `json:"preferred_mw"`
	P         schedule.Series `json:"p_mw"`
}

// Device is a tap or a phase shifter, whose Kind is "ratio" or "shift_deg".
type Device struct {
	Branch  int             `json:"branch"`
	Kind    string          `json:"kind"`
	Setting schedule.Series `json:"setting"`
}

// Load is a bus where some load gives way by its bid, or is shed.
type Load struct {
	Bus      int             `json:"bus"`
	Adjusted schedule.Series `json:"adjusted_mw"`
	Shed     schedule.Series `json:"shed_mw"`
}

func (r *run) recordAnswers(answered []*share) {
	for i, s := range answered {
		r.result.Cuts[len(r.result.Cuts)-len(answered)+i].Short = s.short * r.study.Network.BaseMVA
	}
}

func (r *run) record(number int, sent []*share) {
	round, base := Round{Number: number, Cuts: len(sent) / max(1, len(r.gencos))}, r.study.Network.BaseMVA
	for t, relief := range r.reliefs {
		round.CongestionCost += relief.Cost
		if relief.Step != iso.None {
			r.result.Reliefs = append(r.result.Reliefs, Relief{number, t + 1, string(relief.Step), relief.Cost})
		}
		for _, shed := range relief.Shed {
			round.Shed += shed * base * r.study.Hours()
		}
		for _, over := range r.overloads(number, t) {
			round.Before, round.After, r.result.Overloads = round.Before+over.Before, round.After+over.After,
				append(r.result.Overloads, over)
		}
	}
	for i, s := range sent {
		r.result.Cuts = append(r.result.Cuts, Cut{
			Round: number, Period: s.period + 1, Genco: r.gencos[i%len(r.gencos)].Name, Overload: s.overload * base,
			Share: s.need * base,
		})
	}
	for _, g := range r.gencos {
		r.result.Profits = append(r.result.Profits, Profit{number, g.Name, g.profit()})
	}
	r.result.Rounds = append(r.result.Rounds, round)
	r.options.Tell(fmt.Sprintf("round %d: overloads of %.1f MW, %.1f MW after relief at $%.0f, %d cuts", number,
		round.Before, round.After, round.CongestionCost, round.Cuts))
}

func (r *run) overloads(round, t int) (all []Overload) {
	place := map[iso.Limit]int{}
	for i, over := range slices.Concat(r.reliefs[t].Before, r.reliefs[t].After) {
		if _, known := place[over.Limit]; !known {
			place[over.Limit], all = len(all), append(all, Overload{Round: round, Period: t + 1, Branch: over.Branch + 1})
		}
		own := &all[place[over.Limit]]
		if over.State > 0 {
			own.Outage = r.periods[t].Outages[over.State-1].Name
		}
		if mw := over.Excess * r.study.Network.BaseMVA; i < len(r.reliefs[t].Before) {
			own.Before = mw
		} else {
			own.After = mw
		}
	}
	return all
}

// series gives a figure for each period, times a scale.
func (r *run) series(scale float64, at func(t int) float64) (series schedule.Series) {
	for t := range r.periods {
		series = append(series, scale*at(t))
	}
	return series
}

func (r *run) describe() {
	result := r.result
	if t := slices.IndexFunc(r.reliefs, func(relief *iso.Relief) bool { return len(relief.After) > 0 }); t >= 0 {
		over := r.reliefs[t].After[0]
		result.Status, result.Cause = schedule.Infeasible,
			fmt.Sprintf("even with load shed, the bids leave branch %d overloaded by %.2f MW in period %d",
				over.Branch+1, over.Excess*r.study.Network.BaseMVA, t+1)
		if !r.periods[t].Trading && len(r.gencos) > 1 {
			result.Cause += "; --trading would let the operator move power between producers"
		}
		return
	}
	result.Status, result.Cost = schedule.Optimal, new(r.addGencos()+r.addLoads())
	for i, tap := range r.study.Taps {
		kind, scale := "ratio", 1.0
		if tap.Shifts {
			kind, scale = "shift_deg", 180/math.Pi
		}
		result.Devices = append(result.Devices, Device{
			tap.Branch + 1, kind, r.series(scale, func(t int) float64 { return r.reliefs[t].Settings[i] }),
		})
	}
	var flows [][]float64
	for _, relief := range r.reliefs {
		flows = append(flows, relief.Flows)
	}
	result.Branches = market.Flows(r.study, flows)
}

func (r *run) addGencos() (cost float64) {
	net, idle := r.study.Network, make(schedule.Series, len(r.periods))
	for g := range r.study.Gens() {
		r.result.Units = append(r.result.Units, Unit{g + 1, net.Units[g].Name, "", idle, idle, idle})
	}
	for m, g := range r.gencos {
		first := r.firstBid(m)
		move := func(bid, t int) float64 { return r.reliefs[t].Moves[first+bid] }
		powers := func(bid int) (preferred, final schedule.Series) {
			return r.series(net.BaseMVA, func(t int) float64 { return r.bids[t][first+bid].Power }),
				r.series(net.BaseMVA, func(t int) float64 { return r.bids[t][first+bid].Power + move(bid, t) })
		}
		for i, index := range g.Units {
			unit := &r.result.Units[index]
			unit.Genco, unit.On = g.Name, r.series(1, func(t int) float64 { return g.on(i, t) })
			unit.Preferred, unit.P = powers(i)
		}
		own := Genco{Name: g.Name, PurchaseBus: net.Buses[g.PurchaseBus].Number, Lambda: r.series(1, g.lambda)}
		own.PreferredPurchase, own.Purchase = powers(len(g.Units))
		own.Curtailed = r.series(net.BaseMVA, func(t int) float64 { return r.reliefs[t].ShedBy[m] + r.moved(t, m, true) })
		own.Traded = r.series(net.BaseMVA, func(t int) float64 {
			return r.reliefs[t].ShedBy[m] + r.moved(t, m, true) + r.moved(t, m, false)
		})
		for t, load := range g.Load {
			spinning, nonSpinning := g.reserves(t)
			own.Load, own.Spinning, own.NonSpinning = append(own.Load, load*net.BaseMVA),
				append(own.Spinning, spinning*net.BaseMVA), append(own.NonSpinning, nonSpinning*net.BaseMVA)
		}
		r.result.Gencos, cost = append(r.result.Gencos, own), cost+g.cost(move)
	}
	return cost
}

// moved sums the operator's moves in a portfolio: those of its loads' bids, or all others.
func (r *run) moved(t, portfolio int, ofLoad bool) (sum float64) {
	for i, bid := range r.bids[t] {
		if bid.Portfolio == portfolio && bid.OfLoad == ofLoad {
			sum += r.reliefs[t].Moves[i]
		}
	}
	return sum
}

func (r *run) addLoads() (cost float64) {
	net, first := r.study.Network, r.firstBid(len(r.gencos))
	for bus, data := range net.Buses {
		own := Load{data.Number, make(schedule.Series, len(r.periods)), make(schedule.Series, len(r.periods))}
		for t, relief := range r.reliefs {
			own.Shed[t], cost = relief.Shed[bus]*net.BaseMVA, cost+relief.Shed[bus]*r.LostLoad[t][bus]
			for i, bid := range r.bids[t][first:] {
				if move := relief.Moves[first+i]; bid.Bus == bus {
					own.Adjusted[t], cost = own.Adjusted[t]+move*net.BaseMVA, cost+move*bid.Up[0].Price
				}
			}
		}
		if slices.Max(own.Shed) > 0 || slices.Max(own.Adjusted) > 0 {
			r.result.Loads = append(r.result.Loads, own)
		}
	}
	return cost
}

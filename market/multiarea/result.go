package multiarea

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/area"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/schedule"
)

// Result is a cleared market. docs/areas.md explains its keys.
type Result struct {
	market.Head
	// Cost is expected, and the sum of the five that follow.
	Cost           *float64 `json:"cost"`
	NoLoadCost     float64  `json:"no_load_cost"`
	EnergyCost     float64  `json:"energy_cost"`
	ReserveCost    float64  `json:"reserve_cost"`
	DeploymentCost float64  `json:"deployment_cost"`
	SheddingCost   float64  `json:"shedding_cost"`
	// Shed and Spilt are expected, by period.
	Shed  schedule.Series `json:"shed_mw" csv:"-"`
	Spilt schedule.Series `json:"spilt_mw" csv:"-"`
	// Method is "central", "sequential" or "parallel".
	Method string `json:"method"`

	Areas     []Area       `json:"areas"`
	Units     []Unit       `json:"units"`
	Wind      []Wind       `json:"wind"`
	Days      []Day        `json:"days"`
	Buses     []Bus        `json:"buses"`
	Ties      []Tie        `json:"ties"`
	Scenarios []Scenario   `json:"scenarios"`
	Rounds    []Round      `json:"rounds"`
	Trace     []Trace      `json:"trace"`
	Sweep     []SweepPoint `json:"sweep"`
}

// Area sums an area's units.
type Area struct {
	Area int             `json:"area"`
	P    schedule.Series `json:"p_mw"`
	Up   schedule.Series `json:"up_mw"`
	Down schedule.Series `json:"down_mw"`
}

// Unit is the schedule of a row of the gen table. On is 1 where it has output or reserve.
type Unit struct {
	Gen  int             `json:"gen"`
	Name string          `json:"name,omitempty"`
	On   schedule.Series `json:"on"`
	P    schedule.Series `json:"p_mw"`
	Up   schedule.Series `json:"up_mw"`
	Down schedule.Series `json:"down_mw"`
}

// Wind is what the market schedules of a plant.
type Wind struct {
	Bus   int             `json:"bus"`
	Offer schedule.Series `json:"offer_mw"`
	P     schedule.Series `json:"p_mw"`
}

// Day is a wind day that is kept, from 1, with the total that is available.
type Day struct {
	Day         int             `json:"day"`
	Probability float64         `json:"probability"`
	MW          schedule.Series `json:"mw"`
}

// Bus has the price of load that comes in every state.
type Bus struct {
	Bus   int             `json:"bus"`
	Area  int             `json:"area"`
	Price schedule.Series `json:"price"`
}

// Tie is one line between areas in one scenario, or in the market, which is scenario 0. Each
// end's flow and price are as its own area has them.
type Tie struct {
	Branch    int             `json:"branch"`
	Scenario  int             `json:"scenario"`
	FromBus   int             `json:"from_bus"`
	ToBus     int             `json:"to_bus"`
	Rating    float64         `json:"rating_mw"`
	FromMW    schedule.Series `json:"from_mw"`
	ToMW      schedule.Series `json:"to_mw"`
	FromPrice schedule.Series `json:"from_price"`
	ToPrice   schedule.Series `json:"to_price"`
}

// Scenario is a wind day, from 1, with an outage or none.
type Scenario struct {
	Scenario    int     `json:"scenario"`
	Day         int     `json:"day"`
	Outage      string  `json:"outage,omitempty"`
	Probability float64 `json:"probability"`
}

// Round is one solve by each area.
type Round struct {
	Number     int     `json:"number"`
	Cost       float64 `json:"cost"`
	MismatchMW float64 `json:"mismatch_mw"`
	// Dollars is about what all disagreement on flows and prices is worth.
	Dollars    float64 `json:"disagreement"`
	Iterations int     `json:"iterations"`
	Seconds    float64 `json:"seconds"`
}

// Trace is the first tie in the market at the peak of the load, after one round.
type Trace struct {
	Round     int     `json:"round"`
	FromMW    float64 `json:"from_mw"`
	ToMW      float64 `json:"to_mw"`
	FromPrice float64 `json:"from_price"`
	ToPrice   float64 `json:"to_price"`
}

// SweepPoint is the central solve with the ties at Factor times their ratings, and the reserve, up
// and down, that one area holds in it.
type SweepPoint struct {
	Factor  float64         `json:"factor"`
	Status  schedule.Status `json:"status"`
	Cost    *float64        `json:"cost"`
	Area    int             `json:"area"`
	Reserve *float64        `json:"reserve_mwh"`
}

func (r *run) schedules() (all []*area.Schedule) {
	for _, reply := range r.replies {
		all = append(all, reply.Schedule)
	}
	return all
}

// tie reads each end from the part that has its bus.
func (r *run) tie(schedules []*area.Schedule, k, state int) Tie {
	net := r.Network
	b := &net.Branches[k]
	tie := Tie{Branch: k + 1, Scenario: state, FromBus: net.Buses[b.From].Number, ToBus: net.Buses[b.To].Number}
	for i, p := range r.parts {
		for end, bus := range [...]int{b.From, b.To} {
			if node, line := slices.Index(p.buses, bus), slices.Index(p.branches, k); node >= 0 && line >= 0 {
				tie.Rating = p.Lines[line].Rating[min(state, 1)] * net.BaseMVA
				*[...]*schedule.Series{&tie.FromMW, &tie.ToMW}[end] = market.Column(schedules[i].Flows[state], line, net.BaseMVA)
				*[...]*schedule.Series{&tie.FromPrice, &tie.ToPrice}[end] = market.Column(schedules[i].Prices[state], node,
					1/net.BaseMVA/r.Hours())
			}
		}
	}
	return tie
}

func (r *run) ties() (branches []int) {
	for k := range r.Network.Branches {
		if r.isTie(k) && r.tieFactor > 0 {
			branches = append(branches, k)
		}
	}
	return branches
}

func (r *run) trace(result *Result) {
	if r.options.Central {
		return
	}
	peak := 0
	for t := range r.Periods {
		if r.Periods[t].Load() > r.Periods[peak].Load() {
			peak = t
		}
	}
	tie := r.tie(r.schedules(), r.ties()[0], area.Market)
	result.Trace = append(result.Trace, Trace{
		len(result.Rounds), tie.FromMW[peak], tie.ToMW[peak], tie.FromPrice[peak], tie.ToPrice[peak],
	})
}

func (r *run) describe(result *Result) {
	schedules, base, periods := r.schedules(), r.Network.BaseMVA, len(r.Periods)
	unserved := make([]float64, periods)
	result.Shed, result.Spilt = make(schedule.Series, periods), make(schedule.Series, periods)
	for _, s := range schedules {
		result.EnergyCost, result.ReserveCost = result.EnergyCost+s.Energy, result.ReserveCost+s.Reserve
		result.DeploymentCost, result.SheddingCost = result.DeploymentCost+s.Deployment, result.SheddingCost+s.Shedding
		floats.AddScaled(result.Shed, base, s.Shed)
		floats.AddScaled(result.Spilt, base, s.Spilt)
		floats.AddScaled(unserved, base, s.Unserved)
	}
	if t := floats.MaxIdx(unserved); unserved[t] > unservedMW && result.Status == schedule.Optimal {
		result.Status, result.Cause = schedule.Infeasible,
			fmt.Sprintf("the market cannot serve %.2f MW of the load in period %d", unserved[t], t+1)
		return
	}
	result.NoLoadCost = r.noLoadCost()
	result.Cost = new(result.NoLoadCost + result.EnergyCost + result.ReserveCost + result.DeploymentCost +
		result.SheddingCost)
	r.addElements(result, schedules)
	r.addAreas(result)
	for _, d := range r.days {
		total := make(schedule.Series, periods)
		for _, wind := range r.Wind {
			floats.AddScaled(total, base, wind.Days[d.index])
		}
		result.Days = append(result.Days, Day{d.index + 1, d.probability, total})
		for _, o := range r.Outages {
			result.Scenarios = append(result.Scenarios,
				Scenario{len(result.Scenarios) + 1, d.index + 1, o.String(), d.probability * o.Probability})
		}
	}
	for _, k := range r.ties() {
		for state := range 1 + len(result.Scenarios) {
			result.Ties = append(result.Ties, r.tie(schedules, k, state))
		}
	}
}

func (r *run) addElements(result *Result, schedules []*area.Schedule) {
	const runningMW = 0.01
	net, idle := r.Network, make(schedule.Series, len(r.Periods))
	for g := range r.Gens() {
		result.Units = append(result.Units, Unit{g + 1, net.Units[g].Name, idle, idle, idle, idle})
	}
	result.Wind, result.Buses = make([]Wind, len(r.Wind)), make([]Bus, len(net.Buses))
	for i, p := range r.parts {
		s := schedules[i]
		for place, g := range p.units {
			u := &result.Units[g]
			u.On, u.P, u.Up, u.Down = nil, market.Column(s.P, place, net.BaseMVA), market.Column(s.Up, place, net.BaseMVA),
				market.Column(s.Down, place, net.BaseMVA)
			for t := range u.P {
				u.On = append(u.On, map[bool]float64{true: 1}[u.P[t]+u.Up[t] > runningMW])
			}
		}
		for place, w := range p.winds {
			offer := floats.ScaleTo(slices.Clone(idle), net.BaseMVA, r.Wind[w].Offer)
			result.Wind[w] = Wind{net.Buses[r.Wind[w].Bus].Number, offer, market.Column(s.Wind, place, net.BaseMVA)}
		}
		for node, bus := range p.buses {
			result.Buses[bus] = Bus{
				net.Buses[bus].Number, r.Of[bus], market.Column(s.Prices[area.Market], node, 1/net.BaseMVA/r.Hours()),
			}
		}
	}
}

func (r *run) addAreas(result *Result) {
	for _, number := range r.Numbers {
		n := len(r.Periods)
		own := Area{number, make(schedule.Series, n), make(schedule.Series, n), make(schedule.Series, n)}
		for g, u := range result.Units {
			if machine := &r.Network.Units[g]; machine.InService && r.Of[machine.Bus] == number {
				floats.Add(own.P, u.P)
				floats.Add(own.Up, u.Up)
				floats.Add(own.Down, u.Down)
			}
		}
		result.Areas = append(result.Areas, own)
	}
}

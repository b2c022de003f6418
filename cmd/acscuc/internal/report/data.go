package report

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/labels"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// data is what the page draws: the result, to the digits that it shows.
type data struct {
	Network string `json:"network"`
	// Labels holds what elements go by in place of their numbers.
	Labels  labels.Labels   `json:"labels,omitempty"`
	Periods int             `json:"periods"`
	Hourly  bool            `json:"hourly"`
	Load    schedule.Series `json:"load"`
	// Resources has no corrections, and only the awards that are not 0.
	schedule.Resources
	Units      []unit                `json:"units"`
	Buses      []bus                 `json:"buses"`
	Branches   []branch              `json:"branches"`
	Shunts     []schedule.Shunt      `json:"shunts"`
	Taps       []schedule.Tap        `json:"taps"`
	Settlement []schedule.Settlement `json:"settlement"`
	// SecurityUnits holds a gen and a period each.
	SecurityUnits [][2]int         `json:"securityUnits"`
	Rounds        []schedule.Round `json:"rounds"`
}

type unit struct {
	schedule.Unit
	Pmax float64 `json:"pmax"`
}

type bus struct {
	Bus   int             `json:"bus"`
	Name  string          `json:"name"`
	Vmin  float64         `json:"vmin"`
	Vmax  float64         `json:"vmax"`
	Vm    schedule.Series `json:"vm"`
	Price schedule.Series `json:"price"`
	// Parts are energy, losses, congestion and security.
	Parts [4]schedule.Series `json:"parts"`
}

type branch struct {
	Branch int `json:"branch"`
	// From and To are places in Buses.
	From         int                 `json:"from"`
	To           int                 `json:"to"`
	Rating       float64             `json:"rating"`
	OutageRating float64             `json:"outageRating"`
	MVA          schedule.Series     `json:"mva"`
	Worst        *schedule.WorstFlow `json:"worst"`
}

func dataOf(s *study.Study, r *schedule.Result) *data {
	d := &data{
		Network: r.Network, Periods: r.Periods, Hourly: r.Hours() == 1, Resources: r.Resources, Rounds: r.Rounds,
		Shunts: r.Shunts, Settlement: r.Settlement,
	}
	d.Corrections = nil
	if !r.HasSchedule() {
		return d
	}
	net, base := s.Network, s.Network.BaseMVA
	d.Labels = labels.Of(net)
	for t := range s.Periods {
		d.Load = append(d.Load, s.Periods[t].Load()*base)
	}
	for g, u := range r.Units {
		u.P, u.Q = rounded(u.P, 1), rounded(u.Q, 1)
		if net.Units[g].InService {
			d.Units = append(d.Units, unit{u, finite(net.Units[g].Pmax * base)})
		}
	}
	for b, limits := range net.Buses {
		own := &r.Buses[b]
		d.Buses = append(d.Buses, bus{
			Bus: own.Bus, Name: own.Name, Vmin: finite(limits.Vmin), Vmax: finite(limits.Vmax), Vm: rounded(own.Vm, 4),
			Price: rounded(own.Price, 2),
			Parts: [4]schedule.Series{
				rounded(own.Energy, 2), rounded(own.Losses, 2), rounded(own.Congestion, 2), rounded(own.Security, 2),
			},
		})
	}
	for k, b := range net.Branches {
		if flows := &r.Branches[k]; b.InService {
			d.Branches = append(d.Branches, branch{
				Branch: k + 1, From: b.From, To: b.To, MVA: rounded(loading(&b, flows, r.Buses), 1), Worst: flows.Worst,
				Rating: finite(b.Ratings[0] * base), OutageRating: finite(s.Security.Rating[k] * base),
			})
		}
	}
	d.ReserveAwards = nil
	for _, award := range r.ReserveAwards {
		award.MW = rounded(award.MW, 1)
		if slices.Max(award.MW) > 0 {
			d.ReserveAwards = append(d.ReserveAwards, award)
		}
	}
	d.Interfaces = slices.Clone(r.Interfaces)
	for i := range d.Interfaces {
		d.Interfaces[i].P = rounded(d.Interfaces[i].P, 1)
	}
	for _, tap := range r.Taps {
		d.Taps = append(d.Taps, schedule.Tap{Branch: tap.Branch, Ratio: rounded(tap.Ratio, 4)})
	}
	for _, u := range r.SecurityUnits {
		d.SecurityUnits = append(d.SecurityUnits, [2]int{u.Gen, u.Period})
	}
	return d
}

// loading is what counts against a branch's rating.
func loading(b *grid.Branch, flows *schedule.Branch, buses []schedule.Bus) (mva schedule.Series) {
	for t := range flows.PFrom {
		from, to := math.Hypot(flows.PFrom[t], flows.QFrom[t]), math.Hypot(flows.PTo[t], flows.QTo[t])
		mva = append(mva, max(from/b.Allowance(0, buses[b.From].Vm[t]), to/b.Allowance(1, buses[b.To].Vm[t])))
	}
	return mva
}

func rounded(series schedule.Series, decimals int) schedule.Series {
	scale, short := math.Pow10(decimals), slices.Clone(series)
	for t, value := range short {
		short[t] = math.Round(value*scale) / scale
	}
	return short
}

// finite has 0 for no limit, since JSON has no infinity.
func finite(limit float64) float64 {
	if math.IsInf(limit, 0) {
		return 0
	}
	return limit
}

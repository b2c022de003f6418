package oracle

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// keys is a mapping of a study file.
type keys = map[string]any

// tinyDay is a day in the manual's terms. What has a JSON key goes into the study as it is, and 0 leaves it out.
type tinyDay struct {
	minutes   int
	load      []float64
	units     []tinyUnit
	reserveMW float64
	wind      *tinyWind
	store     *tinyStore
	demand    [][2]float64 // up to MW, $/MWh
	shedPrice float64
	zoneMW    float64 // of the first two units
	products  []tinyProduct

	// The plain model keeps to these parts of a result, if they are set.
	committed []schedule.Unit
	awards    []schedule.ReserveAward
}

type tinyUnit struct {
	Gen          int          `json:"gen"`
	MinUp        float64      `json:"min_up"`
	MinDown      float64      `json:"min_down"`
	RampUp       float64      `json:"ramp_up,omitempty"`
	RampDown     float64      `json:"ramp_down,omitempty"`
	StartupRamp  float64      `json:"startup_ramp,omitempty"`
	ShutdownRamp float64      `json:"shutdown_ramp,omitempty"`
	InitialHours float64      `json:"initial_hours,omitempty"`
	InitialMW    *float64     `json:"initial_mw,omitempty"`
	MustRun      bool         `json:"must_run,omitempty"`
	StartupCost  float64      `json:"startup_cost"`
	ShutdownCost float64      `json:"shutdown_cost"`
	ColdStarts   [][2]float64 `json:"cold_starts,omitempty"`
	Available    []float64    `json:"available,omitempty"`
	MaxMWh       float64      `json:"max_mwh,omitempty"`

	pmin, pmax float64
	// The cost an hour is noLoad, plus price for each MW, plus steeper for each above the middle of the range.
	noLoad, price, steeper float64
	outIn                  int // a period from 1, or 0
}

type tinyWind struct {
	Bus       int       `json:"bus"`
	Available []float64 `json:"available"`
	Price     float64   `json:"curtailment_price"`
}

type tinyStore struct {
	Bus        int     `json:"bus"`
	MW         float64 `json:"mw"`
	ChargeMW   float64 `json:"charge_mw"`
	MWh        float64 `json:"mwh"`
	Initial    float64 `json:"initial_mwh"`
	Final      float64 `json:"final_mwh"`
	Efficiency float64 `json:"efficiency"`
}

func (d *tinyDay) hours() float64 { return float64(d.minutes) / 60 }

func (u *tinyUnit) middle() float64 { return (u.pmin + u.pmax) / 2 }

func (u *tinyUnit) hourlyCost(mw float64) float64 {
	return u.noLoad + u.price*mw + u.steeper*max(0, mw-u.middle())
}

// dice draws round numbers, so that units often stand exactly on a limit.
type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d dice) steps(step float64, from, to int) float64 {
	return step * float64(from+d.IntN(to-from+1))
}

// rarely returns a value once in n draws, and else 0.
func (d dice) rarely(n int, value float64) float64 {
	if d.oneIn(n) {
		return value
	}
	return 0
}

func (d dice) series(periods int, value func() float64) []float64 {
	values := make([]float64, periods)
	for t := range values {
		values[t] = value()
	}
	return values
}

func (d dice) unit(gen, periods int, hours float64) tinyUnit {
	u := tinyUnit{
		Gen: gen, MinUp: d.steps(hours, 1, 4), MinDown: d.steps(hours, 1, 3),
		RampUp: d.rarely(3, d.steps(10/hours, 1, 5)), RampDown: d.rarely(3, d.steps(10/hours, 1, 5)),
		StartupCost: d.steps(150, 0, 4), ShutdownCost: d.rarely(4, 120), InitialHours: d.rarely(2, d.steps(hours, -4, 5)),
		pmin: d.steps(10, 0, 4), noLoad: d.rarely(2, d.steps(40, 1, 6)), price: d.steps(1, -8, 60),
		steeper: d.rarely(3, d.steps(1, 2, 20)),
		outIn:   int(d.rarely(10, d.steps(1, 1, periods))),
	}
	u.pmax = max(20, u.pmin+d.steps(10, 0, 8))
	u.StartupRamp, u.ShutdownRamp = d.rarely(5, u.pmin+d.steps(10, 0, 2)), d.rarely(5, u.pmin+d.steps(10, 0, 2))
	if d.oneIn(12) { // a pump
		u.pmin, u.pmax, u.StartupRamp, u.ShutdownRamp = -30, d.steps(-15, 0, 2), 0, 0
	} else if d.oneIn(6) {
		u.Available = d.series(periods, func() float64 { return max(0, u.pmax-d.rarely(3, d.steps(10, 1, 5))) })
	}
	if u.InitialHours > 0 && !d.oneIn(3) {
		u.InitialMW = new([]float64{u.pmin, u.middle(), u.pmax}[d.IntN(3)])
	}
	u.MustRun = u.InitialHours >= 0 && d.oneIn(12)
	if d.oneIn(4) {
		u.ColdStarts = [][2]float64{{2 * hours, u.StartupCost + 200}, {d.steps(hours, 3, 6), u.StartupCost + 900}}
	}
	return u
}

func randomDay(seed uint64) *tinyDay {
	if seed%4 == 3 {
		return drawDay(seed).addProducts(seed)
	}
	return drawDay(seed)
}

func drawDay(seed uint64) *tinyDay {
	d := dice{rand.New(rand.NewPCG(seed, 13))}
	day, periods := &tinyDay{minutes: []int{60, 60, 30, 15}[d.IntN(4)]}, 3+d.IntN(5)
	for g := range 2 + d.IntN(3) {
		day.units = append(day.units, d.unit(g+1, periods, day.hours()))
	}
	if !d.oneIn(3) { // a dear unit with no rules, as most days could not be served without one
		day.units = append(day.units, tinyUnit{
			Gen: len(day.units) + 1, MinUp: 1, MinDown: 1, pmax: 80, price: 110, noLoad: d.rarely(2, 25),
		})
	}
	capacity := 0.0
	for _, u := range day.units {
		capacity += max(0, u.pmax)
	}
	day.load = d.series(periods, func() float64 { return math.Round(capacity * (0.2 + 0.5*d.Float64())) })
	day.reserveMW, day.zoneMW, day.shedPrice = d.rarely(4, 15), d.rarely(10, 10),
		d.rarely(4, []float64{130, 900, 9000}[d.IntN(3)])
	if d.oneIn(3) {
		day.wind = &tinyWind{
			Bus: 2, Available: d.series(periods, func() float64 { return d.steps(1, 0, 60) }), Price: d.steps(35, 0, 2),
		}
	}
	if d.oneIn(3) {
		day.store = &tinyStore{
			Bus: 1, MW: d.steps(10, 1, 3), ChargeMW: d.steps(10, 1, 3), MWh: 40, Initial: d.steps(20, 0, 2),
			Efficiency: 1 - d.steps(0.15, 0, 2),
		}
		day.store.Final = d.rarely(2, day.store.Initial)
	}
	if d.oneIn(6) {
		day.demand = [][2]float64{{10, d.steps(1, 45, 90)}, {20, d.steps(1, 5, 40)}}
	}
	return day
}

// grid is two buses with a line that loses nothing. A free condenser, the last gen, supplies its reactive power.
func (d *tinyDay) grid() *testenv.Grid {
	g := &testenv.Grid{
		BaseMVA: 100,
		Buses: [][]float64{
			{1, 3, 0, 0, 0, 0, 1, 1, 0, 220, 1, 1.08, 0.92}, {2, 2, 100, 0, 0, 0, 1, 1, 0, 220, 1, 1.08, 0.92},
		},
		Branches: [][]float64{{1, 2, 0, 0.02, 0, 0, 0, 0, 0, 0, 1}},
	}
	for i, u := range append(d.units[:len(d.units):len(d.units)], tinyUnit{}) {
		g.Gens = append(g.Gens, []float64{float64(1 + i%2), 0, 0, 150, -150, 1, 100, 1, u.pmax, u.pmin})
		cost := []float64{1, 0, 0, 3}
		for _, mw := range []float64{u.pmin - 10, u.middle(), u.pmax + 10} {
			cost = append(cost, mw, u.hourlyCost(mw))
		}
		g.Costs = append(g.Costs, cost)
	}
	return g
}

func (d *tinyDay) study(t *testing.T, network string) *study.Study {
	t.Helper()
	var profile []float64
	for _, mw := range d.load {
		profile = append(profile, mw/100)
	}
	reserve, maintenance := keys{"mw": d.reserveMW}, []keys{}
	for _, u := range d.units {
		if u.outIn > 0 {
			maintenance = append(maintenance, keys{"gen": u.Gen, "periods": u.outIn})
		}
	}
	if d.products != nil {
		reserve["products"] = d.products
	}
	if d.zoneMW > 0 {
		reserve["zones"] = []keys{{"name": "two", "gen": []int{1, 2}, "mw": d.zoneMW}}
	}
	file := keys{
		"case": d.grid().Write(t), "network": network, "period_minutes": d.minutes, "load": keys{"profile": profile},
		"units": d.units, "reserve": reserve, "maintenance": maintenance, "security": keys{"contingencies": "none"},
	}
	if d.wind != nil {
		file["renewables"] = []any{d.wind}
	}
	if d.store != nil {
		file["storage"] = []any{d.store}
	}
	if d.demand != nil {
		file["demands"] = []keys{{"bus": 1, "bids": d.demand}}
	}
	if d.shedPrice > 0 {
		file["shedding"] = keys{"price": d.shedPrice}
	}
	return load(t, file)
}

func load(t *testing.T, file keys) *study.Study {
	t.Helper()
	text := testenv.Must(json.Marshal(file))(t)
	return testenv.Must(study.Load(testenv.Write(t, "day.json", string(text))))(t)
}

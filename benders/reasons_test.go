package benders_test

import (
	"math"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

func commitmentOf(r *schedule.Result) [][]bool {
	on := make([][]bool, r.Periods)
	for t := range on {
		for _, unit := range r.Units {
			on[t] = append(on[t], unit.On[t] == 1)
		}
	}
	return on
}

// An outage binds in this day, and a ramp ties its hours together.
const tightNine = "load: {profile: [0.8, 1]}\nunits: [{gen: [1, 2, 3], must_run: true}, {gen: 2, ramp_up: 10}]\nsecurity: {rating_factor: 0.55, contingencies: [{branch: 5}]}\n"

func TestAPriceIsTheChangeInCost(t *testing.T) {
	const stepMW = 0.5
	for _, network := range []string{"ac", "dc"} {
		costWith := func(bus int, mw float64) *schedule.Result {
			s := load(t, testenv.Case(t, "case9.m"), "network: "+network+"\n"+tightNine)
			s.Periods[1].Pd[bus] += mw / s.Network.BaseMVA
			return run(t, s, benders.Options{Gap: 1e-8})
		}
		r, security := costWith(0, 0), 0.0
		if len(r.Violations) > 0 {
			t.Fatalf("%s: the day breaks %+v", network, r.Violations[0])
		}
		for b, bus := range r.Buses {
			slope := (costWith(b, stepMW).Cost - costWith(b, -stepMW).Cost) / (2 * stepMW)
			if math.Abs(slope-bus.Price[1]) > 0.01*slope {
				t.Errorf("%s, bus %d: the price is %.3f, but a MW costs %.3f", network, bus.Bus, bus.Price[1], slope)
			}
			if sum := bus.Energy[1] + bus.Losses[1] + bus.Congestion[1] + bus.Security[1]; !(math.Abs(sum-bus.Price[1]) < 1e-6) {
				t.Errorf("%s, bus %d: the parts add up to %g, not %g", network, bus.Bus, sum, bus.Price[1])
			}
			security = max(security, math.Abs(bus.Security[1]))
		}
		if security < 0.5 {
			t.Errorf("%s: no outage binds", network)
		}
	}
}

func TestWithNoLimitPricesAreEnergyAndLosses(t *testing.T) {
	s := load(t, testenv.Case(t, "case9.m"), "load: {profile: [1]}\nsecurity: {contingencies: none}\n")
	for b := range s.Network.Buses {
		if bus := &s.Network.Buses[b]; bus.Kind == grid.LoadBus {
			bus.Vmin, bus.Vmax = 0.5, 1.5 // only the units' own voltages bind, and those are held
		}
	}
	losses := 0.0
	for _, bus := range run(t, s, benders.Options{}).Buses {
		losses = max(losses, math.Abs(bus.Losses[0]))
		if !(math.Abs(bus.Congestion[0]) < 1e-3) || bus.Security[0] != 0 {
			t.Errorf("bus %d has %g for congestion and %g for security", bus.Bus, bus.Congestion[0], bus.Security[0])
		}
	}
	if losses < 0.1 {
		t.Errorf("losses are at most %g of a price", losses)
	}
}

func TestAShadowPriceIsTheChangeInCost(t *testing.T) {
	const stepMVA = 0.5
	for name, rating := range map[string]func(*study.Study, int) *float64{
		"intact":          func(s *study.Study, k int) *float64 { return &s.Network.Branches[k].Ratings[0] },
		"after an outage": func(s *study.Study, k int) *float64 { return &s.Security.Rating[k] },
	} {
		dayWith := func(mva float64) *schedule.Result {
			s := load(t, testenv.Case(t, "case9.m"), "load: {profile: [1]}\nsecurity: {contingencies: [{branch: 2}]}\n")
			*rating(s, 6) = (110 + mva) / s.Network.BaseMVA // the step-up of gen 2
			return run(t, s, benders.Options{Gap: 1e-8})
		}
		binding := dayWith(0).Binding
		at := slices.IndexFunc(binding, func(b schedule.Binding) bool {
			return b.Element == "branch 7" && (b.Outage == nil) == (name == "intact")
		})
		if want := (dayWith(-stepMVA).Cost - dayWith(stepMVA).Cost) / (2 * stepMVA); at < 0 ||
			math.Abs(binding[at].Price-want) > 0.02*want {
			t.Errorf("%s: an MVA saves %.3f; got %+v", name, want, binding)
		}
	}
}

func TestUnitsAtBusSevenRunForSecurityAndAreSettled(t *testing.T) {
	testenv.Long(t)
	r := run(t, testenv.Must(study.Example("rts24"))(t), benders.Options{})
	if !slices.ContainsFunc(r.SecurityUnits, func(u schedule.SecurityUnit) bool {
		return r.Units[u.Gen-1].Bus == 7 && u.Period <= 6 && u.Element == "bus 7"
	}) {
		t.Errorf("no unit at bus 7 holds its voltage at night: %+v", r.SecurityUnits)
	}
	// The U50 at bus 22 bids nothing.
	hydro, paid := r.Units[24], 0.0
	for period, mw := range hydro.P {
		paid += mw * r.Buses[21].Price[period]
	}
	if s := r.Settlement[24]; s.AtBid != 0 || math.Abs(*s.AtPrice-paid) > 1e-6 || *s.MakeWhole != 0 {
		t.Errorf("got %+v, want %g at nodal prices", s, paid)
	}
}

func TestAUnitKeptOnAtALossIsMadeWhole(t *testing.T) {
	r := run(t, load(t, testenv.Ring(t), "network: none\nload: {profile: [1]}\nunits: [{gen: 3, must_run: true}]\n"),
		benders.Options{})
	if s, want := r.Settlement[2], 50+40*5-5*r.Buses[2].Price[0]; math.Abs(*s.MakeWhole-want) > 1e-6 || want < 100 {
		t.Errorf("gen 3 gets %g, want %g", *s.MakeWhole, want)
	}
}

func TestTheNamedMendMakesTheDaySecure(t *testing.T) {
	testenv.Long(t)
	for name, c := range map[string]struct {
		path, keys string
		status     schedule.Status
	}{
		"a collapse": {testenv.Case(t, "case24_ieee_rts.m"), "load: {profile: [0.7, 0.95]}\n", schedule.Insecure},
		"overloads":  {testenv.Case(t, "case30.m"), "load: {profile: [0.75, 0.9]}\n", schedule.Insecure},
		"too much load": {testenv.Ring(t), "load: {profile: [1, 2.6]}\nsecurity: {contingencies: none}\n",
			schedule.Infeasible},
	} {
		s := load(t, c.path, c.keys)
		r := run(t, s, benders.Options{})
		if r.Status != c.status || len(r.Mends) == 0 {
			t.Fatalf("%s: got %s with %d mends", name, r.Status, len(r.Mends))
		}
		mended := func(share float64) schedule.Status {
			s := load(t, c.path, c.keys)
			for _, m := range r.Mends {
				b, period := slices.IndexFunc(s.Network.Buses, func(bus grid.Bus) bool {
					return bus.Number == m.Bus
				}), &s.Periods[m.Period-1]
				period.Pd[b], period.Qd[b] = period.Pd[b]-share*m.MW/s.Network.BaseMVA, period.Qd[b]-share*m.MVAr/s.Network.BaseMVA
			}
			return run(t, s, benders.Options{}).Status
		}
		if whole, half := mended(1), mended(0.5); whole != schedule.Secure || half == schedule.Secure {
			t.Errorf("%s: with the mend the day is %s, and with half of it %s; %+v", name, whole, half, r.Mends)
		}
	}
}

// Two units each feed a load of 150 MW by two lines of 70 MVA. Either can be turned
// down for the loss of one of its lines, but not both at once.
const twoFeeds = `mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 138 1 1.1 0.9; 2 2 0 0 0 0 1 1 0 138 1 1.1 0.9; 3 1 150 0 0 0 1 1 0 138 1 1.1 0.9];
mpc.gen = [1 0 0 99 -99 1 100 1 120 0; 2 0 0 99 -99 1 100 1 120 0];
mpc.branch = [1 3 0 0.05 0 70 0 0 0 0 1 0 0; 1 3 0 0.05 0 70 0 0 0 0 1 0 0; 2 3 0 0.05 0 70 0 0 0 0 1 0 0; 2 3 0 0.05 0 70 0 0 0 0 1 0 0];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
`

func TestAConflictIsToldFromAnOutageThatFailsAlone(t *testing.T) {
	testenv.Long(t)
	feeds, rts := testenv.Write(t, "feeds.m", twoFeeds), testenv.Case(t, "case24_ieee_rts.m")
	for _, c := range []struct {
		path, profile, outages, cause string
		named                         []string
	}{
		{feeds, "1", "{branch: 1}, {branch: 3}", schedule.CauseConflict, []string{"branch 1", "branch 3"}},
		{feeds, "1", "{branch: 1}, {gen: 2}", schedule.CauseAlone, []string{"gen 2"}},
		// With the reactor out, the cable's own rating keeps bus 2 too low for branch 10.
		{rts, "0.7", "{branch: 5}, {branch: 10}", schedule.CauseAlone, []string{"branch 10", "branch 5"}},
	} {
		r := run(t, load(t, c.path, "load: {profile: ["+c.profile+"]}\nsecurity: {contingencies: ["+c.outages+"]}\n"),
			benders.Options{})
		if len(r.Diagnosis) != 1 {
			t.Fatalf("%s: got %+v", c.outages, r.Diagnosis)
		}
		d := r.Diagnosis[0]
		if named := slices.Sorted(slices.Values(append(d.ConflictsWith, *d.Outage))); d.Cause != c.cause ||
			!slices.Equal(named, c.named) {
			t.Errorf("%s: got %q for %v, want %q", c.outages, d.Cause, named, c.cause)
		}
	}
}

func TestADCCommitmentIsMadeSecure(t *testing.T) {
	testenv.Long(t)
	path := testenv.Shared(t, "studies/rts24-n1.yaml")
	s := testenv.Must(study.Load(path))(t)
	s.Model = study.DC
	given := commitmentOf(run(t, s, benders.Options{}))
	s.Model = study.AC
	r := run(t, s, benders.Options{Commitment: given})
	if r.Status != schedule.Secure || r.Commitment.Status == schedule.Secure || len(r.Commitment.Changes) == 0 {
		t.Fatalf("got %s from %+v", r.Status, r.Commitment)
	}
	for _, change := range r.Commitment.Changes {
		given[change.Period-1][change.Gen-1] = change.On == 1
	}
	if !slices.EqualFunc(given, commitmentOf(r), slices.Equal) {
		t.Error("the changes do not lead to the schedule")
	}
	compareWithChecker(t, path, r)
}

func TestASecureCommitmentIsKeptThoughItIsDear(t *testing.T) {
	s := load(t, testenv.Ring(t), "load: {profile: [0.5, 0.5]}\n")
	allOn := [][]bool{{true, true, true, false}, {true, true, true, false}}
	kept, free := run(t, s, benders.Options{Commitment: allOn}), run(t, s, benders.Options{})
	if kept.Commitment.Status != schedule.Secure || len(kept.Commitment.Changes) > 0 || kept.Cost < free.Cost+50 {
		t.Errorf("got %+v at %.0f; left free, the day costs %.0f", kept.Commitment, kept.Cost, free.Cost)
	}
	if kept.Gap != nil || *kept.Bound > free.Cost {
		t.Errorf("with no search there is no estimate, and the bound is for any commitment; got a gap of %v and a bound of %.0f", kept.Gap, *kept.Bound)
	}
	// Gen 1 cannot be lost with no other on, and gen 3 is the smallest that is enough.
	s = load(t, testenv.Ring(t), "load: {profile: [0.3]}\n")
	changed := run(t, s, benders.Options{Commitment: [][]bool{{true, false, false, false}}}).Commitment
	if want := []schedule.Change{{Period: 1, Gen: 3, On: 1}}; changed.Status != schedule.Insecure ||
		!slices.Equal(changed.Changes, want) {
		t.Errorf("got %+v, want %+v", changed, want)
	}
}

func TestCompareShowsWhatDCMisses(t *testing.T) {
	r := run(t, load(t, testenv.Case(t, "case9.m"), tightNine), benders.Options{Compare: true})
	if c := r.Comparison; !(*c.NoneCost < *c.DCCost && *c.DCCost < r.Cost) || len(c.DCViolations) == 0 ||
		c.DCViolations[0].Kind != "rating" {
		t.Errorf("none %.0f, DC %.0f and AC %.0f, with %+v", *c.NoneCost, *c.DCCost, r.Cost, c.DCViolations)
	}
}

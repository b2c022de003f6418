package explain

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

const (
	mostSteps = 16
	// A step goes overshoot times as far as the prices ask, and at least leastMW,
	// which doubles each time.
	overshoot, leastMW = 1.05, 0.02
	// The mend that is named has this margin, so that a new search finds it enough.
	margin, marginMW = 1.05, 0.1
)

// mender changes one hour's loads, in a study of its own.
type mender struct {
	worker
	study *study.Study
	hour  slave.Hour
	// load is the hour's, less the mends so far.
	load study.Period
}

// injection is power by bus.
type injection map[int]complex128

func newMender(ctx context.Context, s *study.Study, work int) *mender {
	own := *s
	own.Periods = slices.Clone(own.Periods)
	return &mender{worker: worker{Slave: slave.NewModel(&own).NewSlave(), ctx: ctx, work: work}, study: &own}
}

// mendAll secures the outages one after another, each on top of the mends before.
func (m *mender) mendAll(hour slave.Hour, insecure []int) (mends []schedule.Mend) {
	m.hour, m.load = hour, m.study.Periods[hour.Period]
	m.hour.Conceded = slices.Sorted(slices.Values(insecure))
	for _, outage := range insecure {
		hour := m.hour
		hour.Conceded = slices.DeleteFunc(slices.Clone(hour.Conceded), func(other int) bool { return other == outage })
		found, secured := m.search(hour)
		if secured == nil {
			continue
		}
		m.load, hour.Start, hour.Offenders = m.loadWith(found), secured.Start, secured.Offenders
		m.hour = hour
		net, name := m.study.Network, m.study.Security.Outages[outage].String()
		for _, bus := range slices.Sorted(maps.Keys(found)) {
			mends = append(mends, schedule.Mend{
				Outage: &name, Bus: net.Buses[bus].Number, MW: real(found[bus]) * net.BaseMVA, MVAr: imag(found[bus]) * net.BaseMVA,
			})
		}
	}
	return mends
}

// search is Newton's method on the penalty: each step injects P or Q where that
// has the highest price, which makes the sum of the steps about the least.
func (m *mender) search(hour slave.Hour) (injection, *slave.Outcome) {
	found, base := injection{}, m.study.Network.BaseMVA
	for step := range mostSteps {
		o := m.solveWith(hour, found)
		switch {
		case o != nil && o.Sound():
			return m.widen(hour, found, o)
		case o != nil && o.Fictitious != nil: // the last step has upset the intact grid
			for bus, lack := range o.Fictitious {
				if lack != 0 {
					found[bus] += overshoot * lack
				}
			}
			continue
		case o == nil || o.Distress == nil:
			return nil, nil
		}
		bus, direction, price := dearest(o.Distress.Prices)
		if price == 0 {
			return nil, nil
		}
		found[bus] += direction * complex(max(overshoot*o.Distress.Penalty/price, leastMW/base*math.Exp2(float64(step))), 0)
		hour.Start, hour.Offenders = o.Start, o.Offenders
	}
	return nil, nil
}

// widen adds the margin, unless that goes too far.
func (m *mender) widen(hour slave.Hour, found injection, o *slave.Outcome) (injection, *slave.Outcome) {
	if len(found) == 0 {
		return found, o
	}
	wider, base := injection{}, m.study.Network.BaseMVA
	for bus, power := range found {
		wider[bus] = complex(withMargin(real(power)*base)/base, withMargin(imag(power)*base)/base)
	}
	hour.Start = o.Start
	if safer := m.solveWith(hour, wider); safer != nil && safer.Sound() {
		return wider, safer
	}
	return found, o
}

func withMargin(mw float64) float64 {
	if math.Abs(mw) < leastMW/10 {
		return 0
	}
	return margin*mw + math.Copysign(marginMW, mw)
}

// mendOf returns the mend of a shortfall at a bus.
func mendOf(short schedule.Shortfall) schedule.Mend {
	return schedule.Mend{Period: short.Period, Bus: *short.Bus, MW: withMargin(short.MW), MVAr: withMargin(short.MVAr)}
}

func (m *mender) solveWith(hour slave.Hour, more injection) *slave.Outcome {
	m.study.Periods[hour.Period] = m.loadWith(more)
	return m.solve(hour, slave.Goal{})
}

func (m *mender) loadWith(more injection) study.Period {
	load := m.load
	load.Pd, load.Qd = slices.Clone(load.Pd), slices.Clone(load.Qd)
	for bus, power := range more {
		load.Pd[bus], load.Qd[bus] = load.Pd[bus]-real(power), load.Qd[bus]-imag(power)
	}
	return load
}

// dearest returns the injection of size 1 that lowers the objective most.
func dearest(prices []complex128) (bus int, direction complex128, price float64) {
	for b, both := range prices {
		for i, part := range [...]float64{real(both), imag(both)} {
			if math.Abs(part) > price {
				bus, price = b, math.Abs(part)
				direction = complex(math.Copysign(1, part), 0) * [...]complex128{1, 1i}[i]
			}
		}
	}
	return bus, direction, price
}

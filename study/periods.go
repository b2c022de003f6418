package study

const (
	maxPeriods = 31 * 24
	// maxLoadFactor tells factors from percentages and MW.
	maxLoadFactor = 10
)

// winterWeekday is the hourly load of the IEEE Reliability Test System (1979)
// as a share of the day's peak.
var winterWeekday = []float64{
	0.67, 0.63, 0.60, 0.59, 0.59, 0.60, 0.74, 0.86, 0.95, 0.96, 0.96, 0.95,
	0.95, 0.95, 0.93, 0.94, 0.99, 1.00, 1.00, 0.96, 0.91, 0.83, 0.73, 0.63,
}

func (b *builder) readLoad(v value) {
	profile := v.Mapping("profile").Get("profile")
	factors := winterWeekday
	if profile.Given() {
		factors = readProfile(profile)
	} else {
		b.assume("load: 24 hours shaped like the IEEE RTS winter weekday, with the case's load as the peak")
	}
	buses := b.Network.Buses
	for _, factor := range factors {
		period := Period{Pd: make([]float64, len(buses)), Qd: make([]float64, len(buses))}
		for i := range buses {
			period.Pd[i], period.Qd[i] = factor*buses[i].Pd, factor*buses[i].Qd
		}
		b.Periods = append(b.Periods, period)
	}
}

func readProfile(v value) []float64 {
	items := v.Items("a list with one factor a period, such as [0.8, 1.0]")
	if len(items) == 0 || len(items) > maxPeriods {
		v.Fail("it has %d periods; give from 1 to %d", len(items), maxPeriods)
		return nil
	}
	factors := make([]float64, len(items))
	for t, item := range items {
		if factors[t] = item.NonNegative(); factors[t] > maxLoadFactor {
			item.Fail("%g times the case's load is past the limit of %d; write a factor such as 0.95, "+
				"not a percentage or MW, and with a decimal point", factors[t], maxLoadFactor)
		}
	}
	return factors
}

func (b *builder) readReserve(v value) {
	keys := v.Mapping("mw", "percent")
	if len(keys.Entries) == 0 {
		b.assume("reserve: none beyond what the outages need")
	}
	var fixed, share float64
	if mw := keys.Get("mw"); mw.Given() {
		fixed = b.perUnit(mw.NonNegative())
	}
	if percent := keys.Get("percent"); percent.Given() {
		share = percent.NonNegative() / 100
	}
	for t := range b.Periods {
		b.Periods[t].Reserve = fixed + share*b.Periods[t].Load()
	}
}

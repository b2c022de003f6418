package producer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

func allen(t testing.TB) *study.Study { return testenv.Must(study.Example("offer/allen"))(t) }

func solve(t testing.TB, s *study.Study, options Options) *Result {
	return testenv.Must(Offer(t.Context(), s, options))(t)
}

// paperProfit is (3) or (14) within (24), written out again.
func paperProfit(s *seller, p, pR, spot, total float64) float64 {
	u, r := &s.Unit, s.call(p)
	costs := (1-r)*(u.A*spot*spot+u.B*spot+u.C) + r*(u.A*total*total+u.B*total+u.C)
	if s.rule == allocated {
		return (1-s.Failure)*(p*spot+((1-r)*pR+r*p)*(total-spot)-costs) - s.Failure*pR*spot
	}
	return (1-s.Failure)*(p*spot+r*pR*(total-spot)-costs) + s.Failure*(p-pR)*spot
}

func TestClosedFormsAreTheNumericalMaximum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 400 {
		s := &seller{rule: rule(trial % 2), typical: 3, Producer: &study.Producer{
			Unit: study.Plant{Pmin: 20, Pmax: 80, A: 0.3 * random.Float64() * float64(min(1, trial%5)), B: 10, C: 100},
			Call: 0.3 * random.Float64(), CallElasticity: random.Float64(), Failure: 0.05 * random.Float64(),
		}}
		p := 5 + 40*random.Float64()
		pR := p * math.Exp(random.NormFloat64()-3*float64(s.rule))
		sold, most := s.sell(p, pR), math.Inf(-1)
		for spot := 20.0; spot <= 80; spot += 0.25 {
			for total := spot; total <= 80; total += 0.25 {
				most = max(most, paperProfit(s, p, pR, spot, total))
			}
		}
		if sold.total < sold.spot || sold.profit < most-1e-9 || sold.profit > most+0.01 ||
			math.Abs(sold.profit-paperProfit(s, p, pR, sold.spot, sold.total)) > 1e-9 {
			t.Fatalf("trial %d: %+v, and by search $%g", trial, sold, most)
		}
	}
}

func TestPolicyEarnsItsValueInASimulation(t *testing.T) {
	testenv.Long(t)
	for _, own := range []seller{{rule: delivered, markup: 0.7}, {rule: allocated, markup: -3}} {
		data := &allen(t).Markets.Offer
		data.Call, data.CallElasticity, data.Failure, own.Producer, own.typical = 0.05, 1, 0.01, data, 3
		m, random := &data.Model, rand.New(rand.NewPCG(3, 4))
		p := testenv.Must(newPolicy(t.Context(), &own, newGrid(m, 0.2, DefaultStep), data.Start, data.Hours))(t)
		first, want := p.begin(0.2)
		profits := make([]float64, 60_000)
		for day := range profits {
			for k, now, deviation := 0, first, 0.2; k < data.Hours; k++ {
				next, switching := p.follow(k, now, deviation)
				now, deviation, profits[day] = next, m.Persistence*deviation+m.Volatility*random.NormFloat64(),
					profits[day]-switching
				if price := math.Exp(m.Mean[(data.Start+k)%24] + deviation); now > 0 {
					reservePrice := price * math.Exp(own.markup+0.25*random.NormFloat64())
					sold := own.sell(price, reservePrice)
					profits[day] += paperProfit(&own, price, reservePrice, sold.spot, sold.total)
				}
			}
		}
		if mean, deviation := stat.MeanStdDev(profits, nil); math.Abs(mean-want) > 4*
			stat.StdErr(deviation, float64(len(profits))) {
			t.Errorf("%v: the value is $%.1f, and the simulation gives $%.1f", own.rule, want, mean)
		}
	}
}

func TestWithSurePricesThePolicyIsTheBestOfAllCommitments(t *testing.T) {
	s := allen(t)
	data := &s.Markets.Offer
	data.Hours, data.Model.Volatility = 12, 1e-4
	own, u, want := &seller{Producer: data, markup: data.Markup}, &data.Unit, math.Inf(-1)
	for bits := range 1 << data.Hours {
		profit, was, since := 0.0, 1, u.InitialHours
		for k := range data.Hours {
			on := bits >> k & 1
			if on != was {
				profit -= []float64{u.ShutdownCost, u.StartupCost}[on]
				if since < []int{u.MinUp, u.MinDown}[on] {
					profit = math.Inf(-1)
				}
				since = 0
			}
			profit, was, since = profit+float64(on)*own.expect(math.Exp(data.Model.Mean[(data.Start+k)%24])).profit, on, since+1
		}
		want = max(want, profit)
	}
	if got := *solve(t, s, Options{}).Profit; math.Abs(got-want) > 0.01 {
		t.Errorf("$%.3f, want $%.3f", got, want)
	}
}

func TestTheExample(t *testing.T) {
	r := solve(t, allen(t), Options{})
	if none := r.Payments[len(r.Payments)-1]; none.Payment != "none" || *r.Profit <= none.Profit {
		t.Errorf("the reserve market does not raise the profit: %+v", r.Payments)
	}
	if finer := *solve(t, allen(t), Options{Step: DefaultStep / 2}).Profit; math.Abs(finer / *r.Profit - 1) > 1e-3 {
		t.Errorf("$%.2f, and at half the step $%.2f", *r.Profit, finer)
	}
	for k, pooled := range r.Policy[0].Pooled {
		if day := r.Policy[0]; !(pooled < day.Bilateral[k] && pooled > day.Price[k]) {
			t.Errorf("hour %d: spot $%.2f, pooled $%.2f, bilateral $%.2f", k+1, day.Price[k], pooled, day.Bilateral[k])
		}
	}
}

func TestOutageTableIsThatOfEveryCombination(t *testing.T) {
	for _, failures := range []int{0, 2} {
		data := &allen(t).Markets.Offer
		data.Failures = failures
		checkOutageTable(t, data)
	}
}

func checkOutageTable(t *testing.T, data *study.Producer) {
	served := 0.0
	for _, level := range contracts(data) {
		want := 0.0
		for bits := range 1 << len(data.Fleet) {
			chance, out, failed := 1.0, 0.0, 0
			for i, u := range data.Fleet {
				fails := bits >> i & 1
				chance, out, failed = chance*[]float64{0.96, 0.04}[fails], out+float64(fails)*u.Pmax, failed+fails
			}
			if (data.Failures == 0 || failed <= data.Failures) && out <= level.Out+1e-9 {
				want += chance
			}
		}
		served += level.MW
		if math.Abs(level.Reliability-want) > 1e-12 || math.Abs(level.Premium-1000*(1-want)) > 1e-9 {
			t.Errorf("%+v, want a reliability of %g", level, want)
		}
	}
	if math.Abs(served-650) > 1e-9 {
		t.Errorf("the contracts are for %g MW of 650", served)
	}
}

func TestFitRecoversASimulatedSeries(t *testing.T) {
	truth, random := allen(t).Markets.Offer.Model, rand.New(rand.NewPCG(5, 6))
	var text strings.Builder
	text.WriteString("Day-ahead prices\n\nTime;Price ($/MWh)\n")
	at, deviation := time.Date(2025, 1, 1, 5, 0, 0, 0, time.UTC), 0.0
	for range 200 * 24 {
		deviation = truth.Persistence*deviation + truth.Volatility*random.NormFloat64()
		price := strings.Replace(fmt.Sprintf("%.2f", math.Exp(truth.Mean[at.Hour()]+deviation)), ".", ",", 1)
		fmt.Fprintf(&text, "%s;%s\n", at.Format("02.01.2006 15:04"), price)
		at = at.Add(time.Hour)
	}
	keys := fmt.Sprintf("offer: {gen: 1, prices: {file: '%s'}}", testenv.Write(t, "prices.csv", text.String()))
	r := solve(t, testenv.Must(study.Load(testenv.Study(t, testenv.RandomGrid(1, 3).Write(t), keys)))(t), Options{})
	if math.Abs(r.Persistence-truth.Persistence) > 3*r.Fit.PersistenceError ||
		math.Abs(r.Volatility-truth.Volatility) > 0.005 || r.StartHour != 5 {
		t.Errorf("persistence %g, volatility %g, from hour %d", r.Persistence, r.Volatility, r.StartHour)
	}
	for hour, mean := range r.Mean {
		if math.Abs(math.Log(mean)-truth.Mean[hour]) > 4*0.016 { // standard errors
			t.Errorf("hour %d has a mean of %g", hour, mean)
		}
	}
	b := r.BackTest
	if b.Hours != 1200 || b.Profit > b.Hindsight || b.Profit < b.AlwaysOn || b.Error >= b.MeanError ||
		math.Abs(b.Coverage-0.9) > 0.03 {
		b.Path = nil
		t.Errorf("%+v", b)
	}
}

func BenchmarkHorizon(b *testing.B) {
	s := allen(b)
	for b.Loop() {
		var seconds []float64
		for _, s.Markets.Offer.Hours = range []int{720, 7200} {
			seconds = append(seconds, solve(b, s, Options{}).Seconds)
		}
		b.ReportMetric(seconds[1]/seconds[0], "7200/720")
	}
}

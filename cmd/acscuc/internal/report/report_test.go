package report_test

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/cmd/acscuc/internal/report"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market/congestion"
	"github.com/acscuc/acscuc/market/multiarea"
	"github.com/acscuc/acscuc/market/producer"
	"github.com/acscuc/acscuc/market/stochastic"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// page is a report in headless Chromium.
type page struct {
	t   *testing.T
	ctx context.Context

	mutex  sync.Mutex
	faults []string
	loaded bool
}

func newBrowser(t *testing.T) *page {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Chromium(t)),
		chromedp.NoSandbox, chromedp.WindowSize(1100, 900))
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	p := &page{t: t}
	ctx, closeTab := chromedp.NewContext(allocator, chromedp.WithListener(p.listen))
	p.ctx = ctx
	t.Cleanup(func() {
		closeTab()
		release()
		p.mutex.Lock()
		defer p.mutex.Unlock()
		if !p.loaded || len(p.faults) > 0 {
			t.Errorf("the browser reports %q, and the page's own request was seen: %v", p.faults, p.loaded)
		}
	})
	return p
}

func (p *page) listen(event any) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		p.faults = append(p.faults, e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		p.faults = append(p.faults, "console."+string(e.Type))
	case *log.EventEntryAdded:
		p.faults = append(p.faults, e.Entry.Text)
	case *network.EventRequestWillBeSent:
		if url := e.Request.URL; strings.HasSuffix(url, "report.html") {
			p.loaded = true
		} else if !strings.HasPrefix(url, "data:") {
			p.faults = append(p.faults, "a request for "+url)
		}
	}
}

func (p *page) run(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.t.Fatal(err)
	}
}

// show schedules a study, and returns the result as read back from its JSON.
func (p *page) show(s *study.Study) *schedule.Result {
	dir, r := p.t.TempDir(), testenv.Must(benders.Schedule(p.t.Context(), s, benders.Options{}))(p.t)
	path := filepath.Join(dir, "report.html")
	if err := report.Write(path, s, r); err != nil || r.WriteFiles(dir) != nil {
		p.t.Fatal("the files cannot be written:", err)
	}
	p.run(chromedp.Navigate("file://" + path))
	return testenv.Must(schedule.Read(filepath.Join(dir, "result.json")))(p.t)
}

func (p *page) text(selector string) string {
	p.t.Helper()
	return evaluate[string](p, fmt.Sprintf("document.querySelector(%q).innerText", selector))
}

func evaluate[T any](p *page, script string) T {
	p.t.Helper()
	return testenv.Must(chromedp.Run(p.ctx, chromedp.Evaluate[T](script)))(p.t)
}

// tip moves the mouse to shares of an element's width and height, and reads what shows.
func (p *page) tip(selector string, across, down float64) string {
	p.t.Helper()
	at := evaluate[[2]float64](p, fmt.Sprintf(`{
		const element = document.querySelector(%q);
		element.scrollIntoView({ block: "center" });
		const box = element.getBoundingClientRect();
		[box.left + %g * box.width, box.top + %g * box.height];
	}`, selector, across, down))
	p.run(chromedp.MouseEvent(chromedp.MouseMoved, at[0], at[1]))
	return p.text("#tip")
}

var number = regexp.MustCompile(`-?\$?\d[\d,]*(\.\d+)?`)

// expect demands that a text's first numbers are some values, to the digits shown.
func expect(t *testing.T, text string, values ...float64) {
	t.Helper()
	found := number.FindAllStringSubmatch(text, -1)
	for i, want := range values {
		if i >= len(found) {
			t.Fatalf("%q has too few numbers for %v", text, values)
		}
		got, _ := strconv.ParseFloat(strings.NewReplacer(",", "", "$", "").Replace(found[i][0]), 64)
		if math.Abs(got-want) > 0.51*math.Pow10(-max(0, len(found[i][1])-1)) {
			t.Errorf("%q shows %g for %g", text, got, want)
		}
	}
}

func TestFiguresEqualTheJSON(t *testing.T) {
	p := newBrowser(t)
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Case(t, "case30.m"), "")))(t)
	r := p.show(s)
	if got := p.text("#status"); got != string(r.Status) {
		t.Errorf("the status shows as %q, not %q", got, r.Status)
	}
	expect(t, p.text(`[data-field="Cost"]`), r.Cost)

	unit, bus := r.Units[len(r.Units)-1], r.Buses[len(r.Buses)-1]
	expect(t, p.tip("#commitment canvas", 0.99, 0.9), float64(unit.Gen), float64(unit.Bus), 24, unit.P[23], unit.Q[23])
	expect(t, p.tip("#prices canvas", 0.99, 0.975), float64(bus.Bus), 24, bus.Price[23], bus.Energy[23],
		bus.Losses[23], bus.Congestion[23], bus.Security[23])
	_, load, _ := strings.Cut(p.tip("#dispatch svg", 0.98, 0.5), "load")
	expect(t, load, s.Periods[23].Load()*s.Network.BaseMVA)
	highest := slices.MaxFunc(r.Buses, func(a, b schedule.Bus) int { return int(1e9 * (a.Vm[23] - b.Vm[23])) })
	_, voltages, _ := strings.Cut(p.tip("#voltages svg", 0.98, 0.5), "highest")
	expect(t, voltages, highest.Vm[23])

	row := p.text("#settlement tbody tr")
	gen, _ := strconv.Atoi(number.FindString(row))
	account := r.Settlement[gen-1]
	expect(t, row, float64(gen), account.MWh, account.AtBid, *account.AtPrice, *account.MakeWhole)

	row = p.text("#branches div:last-child tbody tr")
	k, _ := strconv.Atoi(number.FindString(row))
	_, row, _ = strings.Cut(row, "%")
	expect(t, row, r.Branches[k-1].Worst.MVA, float64(r.Branches[k-1].Worst.Period))

	p.run(chromedp.Focus("#hour"), chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 17)))
	expect(t, p.text("#hour-shown"), 18)
	expect(t, p.tip(`#diagram [data-bus="7"]`, 0.5, 0.5), 8, 18, r.Buses[7].Price[17], r.Buses[7].Vm[17])
}

func TestNamesStayText(t *testing.T) {
	const name = `</script><b id="bold">"x"</b><!--`
	p := newBrowser(t)
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Ring(t), "load: {profile: [1]}\n")))(t)
	s.Name, s.Network.Units[0].Name, s.Network.Buses[0].Name, s.Warnings = name, name, name, []string{name}
	p.show(s)
	injected := evaluate[bool](p, `document.getElementById("bold") !== null`)
	for _, text := range []string{
		p.text("h1"), p.text("header ul:last-child"), p.text("#settlement"), p.tip(`[data-bus="0"]`, 0.5, 0.5),
	} {
		if injected || !strings.Contains(text, name) {
			t.Errorf("the name does not show as text in %q", text)
		}
	}
}

func TestEveryKindOfResultDrawsOnAPhone(t *testing.T) {
	p := newBrowser(t)
	p.run(chromedp.EmulateViewport(360, 700))
	for keys, figures := range map[string]int{
		"": 9, "network: dc\n": 7, "network: none\n": 5, "load: {profile: [4]}\n": 1,
	} {
		p.show(testenv.Must(study.Load(testenv.Study(t, testenv.Ring(t), keys)))(t))
		got := evaluate[[2]int](p, `[document.querySelectorAll("main section").length, document.documentElement.scrollWidth]`)
		if got[0] != figures || got[1] > 360 {
			t.Errorf("%q: %d figures on a page %d wide, want %d within 360", keys, got[0], got[1], figures)
		}
	}
}

func TestTheMarketsReportsDraw(t *testing.T) {
	example := func(name string) *study.Study { return testenv.Must(study.Example(name))(t) }
	bids := example("coordinate/small")
	bids.Markets.Coordinate.Gencos[0].Name = "<img src=x>"
	cleared := testenv.Must(stochastic.Clear(t.Context(), example("clear/threebus"), stochastic.Options{}))(t)
	p := newBrowser(t)
	for _, page := range []*report.Market{
		report.Areas(testenv.Must(multiarea.Clear(t.Context(), example("areas/sixbus"),
			multiarea.Options{Sweep: []float64{0.5, 1}}))(t)),
		report.Coordinate(testenv.Must(congestion.Coordinate(t.Context(), bids, congestion.Options{}))(t)),
		report.Offer(testenv.Must(producer.Offer(t.Context(), example("offer/allen"), producer.Options{}))(t)),
		report.Clear(cleared),
	} {
		path := filepath.Join(t.TempDir(), "report.html")
		if err := page.Write(path); err != nil {
			t.Fatal(err)
		}
		p.run(chromedp.Navigate("file://" + path))
		if drawn := evaluate[int](p, `document.querySelectorAll("main svg, main canvas").length`); drawn < 5 ||
			evaluate[int](p, "document.images.length") > 0 {
			t.Errorf("%s has %d figures, or a name that became markup", page.Head.Model, drawn)
		}
	}
	expect(t, p.tip("#figure-2 svg", 0.2, 0.5), 1, cleared.Reserves[0].MW[0])
}

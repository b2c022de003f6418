package casefile

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/internal/testenv"
)

func farthest(t *testing.T, flow *acflow.Solution, c *Case) (worst float64) {
	t.Helper()
	if !flow.Converged {
		return math.Inf(1)
	}
	for i, bus := range c.Network.Buses {
		if !bus.Star && flow.Vm[i] > 0 {
			worst = max(worst, math.Abs(flow.Vm[i]-bus.Vm))
		}
	}
	return worst
}

func TestPublicFilesGiveTheirStoredVoltages(t *testing.T) {
	listed := testenv.Must(os.ReadFile(testenv.Shared(t, "public/psse/expected.csv")))(t)
	for _, row := range testenv.Must(csv.NewReader(bytes.NewReader(listed)).ReadAll())(t)[1:] {
		name, solved, allModelled := row[0], row[4] == "yes", row[8] == "0"
		c := testenv.Must(Read(testenv.Shared(t, "public/psse/"+name)))(t)
		warned := strings.Contains(strings.Join(c.Warnings, "\n"), "follows its set point")
		// The links of this one were added after it was solved.
		if pasted := name == "ieee14_completed_v33.raw"; warned != pasted {
			t.Errorf("%s: %q", name, c.Warnings)
		} else if pasted || !solved {
			continue
		}
		// This one was solved with a unit far past its reactive limit.
		limits := name != "wecc240_v32.raw"
		net := c.Snapshot()
		if worst := farthest(t, PowerFlow(net, limits), c); worst > 1e-4 {
			t.Errorf("%s: a voltage is %.1e p.u. from the stored one", name, worst)
		}
		for i := range net.Buses {
			net.Buses[i].Vm, net.Buses[i].Va = 1, 0
		}
		if worst := farthest(t, PowerFlow(net, limits), c); allModelled && worst > 1e-4 {
			t.Errorf("%s: from a flat start, a voltage is %.1e p.u. from the stored one", name, worst)
		}
	}
}

func TestACTIVSg500IsTheSameInBothForms(t *testing.T) {
	raw := testenv.Must(Read(testenv.Shared(t, "public/psse/ACTIVSg500_v33.raw")))(t)
	m := testenv.Must(Read(testenv.Case(t, "case_ACTIVSg500.m")))(t)
	// They were saved two months apart, with some units up to 2.4 MW apart.
	for g, unit := range m.Network.Units {
		raw.Network.Units[g].P = unit.P
	}
	a, b := PowerFlow(raw.Snapshot(), true), PowerFlow(m.Snapshot(), true)
	if !a.Converged || !b.Converged || len(a.Vm) != len(b.Vm) || math.Abs(a.Losses-b.Losses) > 1e-4 {
		t.Fatalf("the losses are %g and %g", a.Losses, b.Losses)
	}
	for i := range a.Vm {
		if math.Abs(a.Vm[i]-b.Vm[i]) > 1e-4 || math.Abs(a.Va[i]-a.Va[0]-b.Va[i]+b.Va[0]) > 1e-4 {
			t.Errorf("bus %d is at %g, %g and at %g, %g", i+1, a.Vm[i], a.Va[i], b.Vm[i], b.Va[i])
		}
	}
}

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	clean := strings.Replace(testenv.Texts(t, "testdata/cases/valley.raw")[0], "MILL'", "MÜHLE'", 1)
	want := testenv.Must(Read(testenv.Write(t, "x.raw", clean)))(t).Network
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	testenv.Must(packer.Write([]byte(clean)))(t)
	_ = packer.Close()
	for name, text := range map[string]string{
		"x.RAW": testenv.Must(charmap.Windows1252.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n")))(t) +
			"\x1a",
		"x.txt":    testenv.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean))(t),
		"x.raw.gz": packed.String(),
		"x.raw":    "\ufeff\n" + strings.NewReplacer(",", "\t", "\n0 /", "\n\n 0/").Replace(clean),
	} {
		if got, err := Read(testenv.Write(t, name, text)); err != nil || !reflect.DeepEqual(got.Network, want) {
			t.Errorf("%s gives another network, or %v", name, err)
		}
	}
}

// Two units of 100 and 300 MW meet 60 MW more than their set points, over a line with no losses.
const shortOfPower = `{"acscuc_network": 1, "base_mva": 100, "warnings": ["a note"],
"buses": [{"id": "a", "vm": 1, "vmin": 0.9, "vmax": 1.1}, {"id": "b", "vm": 1, "vmin": 0.9, "vmax": 1.1, "pd": 1.6}],
"branches": [{"id": "ab", "from": 0, "to": 1, "x": 0.05, "ratio": 1, "leeway": [0, -1]}],
"units": [{"id": "g", "bus": 0, "p": 0.5, "pmax": 1, "qmin": -1, "qmax": 1, "vm": 1, "balancing": 1,
    "curve": [[0, -1, 1], [1, -1, 0.5]]},
  {"id": "h", "bus": 1, "holds": 1, "p": 0.5, "pmax": 3, "qmin": -2, "qmax": 2, "vm": 1, "balancing": 3}],
"links": [{"id": "l", "ends": [{"bus": 0}, {"bus": -1}]}],
"shunts": [{"bus": 1, "steps": [0.1, 0.2]}],
"taps": [{"branch": 0, "min": 0.9, "max": 1.1, "step": 0.1, "impedances": [[1, 0, 0.05]]}]}`

func TestAConvertedNetworkSharesItsImbalanceBySize(t *testing.T) {
	c := testenv.Must(Read(testenv.Write(t, "x.converted", shortOfPower)))(t)
	flow := PowerFlow(c.Snapshot(), true)
	if math.Abs(flow.P[0]-0.65) > 1e-6 || math.Abs(flow.P[1]-0.95) > 1e-6 {
		t.Errorf("the units give %v", flow.P)
	}
	if edges := c.Network.Units[0].Capability; len(edges) != 1 || edges[0].At(1) != 0.5 || edges[0].At(0.5) != 1 {
		t.Errorf("the curve is %v", edges)
	}
}

func TestPowSyBlsFormatsSayHowToGetIt(t *testing.T) {
	t.Setenv(pythonVariable, "")
	if _, err := Read(testenv.Write(t, "grid.zip", "PK")); err == nil ||
		!strings.Contains(err.Error(), `pip install "acscuc[powsybl]"`) {
		t.Error(err)
	}
}

func FuzzConverted(f *testing.F) {
	testenv.FuzzFile(f, func(t *testing.T, path string) error {
		_, err := parseConverted(path, testenv.Must(os.ReadFile(path))(t))
		return err
	}, shortOfPower)
}

func FuzzRAWToFlow(f *testing.F) {
	testenv.FuzzFile(f, func(_ *testing.T, path string) error {
		c, err := readPSSE(path)
		if err == nil {
			PowerFlow(c.Snapshot(), true)
		}
		return err
	}, testenv.Texts(f, "testdata/cases/valley.raw")...)
}

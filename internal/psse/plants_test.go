package psse

import (
	"strings"
	"testing"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/internal/testenv"
)

func TestSetPointsAtOddsAreWarnedOf(t *testing.T) {
	const (
		buses = "0,100,33\n\n\n1,'A',220,3,1,1,1,1,0,1.1,0.9\n2,'B',220,2\n3,'C',220,2\n4,'D',220,2\n0\n0\n0\n" +
			"1,'1',0,0,999,-999,1\n"
		lines   = "\n0\n1,2,'1',0,0.1\n2,3,'1',0,0.1\n2,4,'1',0,0.1\n0\nQ\n"
		oneBus  = "the machines at bus 2 differ in VS or IREG"
		several = "hold the voltage of bus 2 with different VS"
	)
	// Each machine is its bus, identifier, VS and IREG. vm is what the flow then has at bus 2.
	for _, c := range []struct {
		machines, warning string
		vm                complex128
	}{
		{"2,'1'_1.02,0 2,'2'_1.02,2", "", 1.02},
		{"2,'1'_1.02,0 2,'2'_1.03,0,100,0,1,0,0,1,0", "", 1.02}, // the second is out of service
		{"2,'1'_1.02,0 2,'2'_1.03,0 2,'3'_1.04,0", oneBus, 1.02},
		{"2,'1'_1.02,0 2,'2'_1.02,3", oneBus, 1.02},
		{"3,'1'_1.02,2 4,'1'_1.02,2", "", 1.02},
		{"4,'1'_1.03,2 3,'1'_1.02,2", several, 1.03},
		{"2,'1'_1.02,0 3,'1'_1.01,2", several, 1.01},
	} {
		records := strings.NewReplacer("_", ",0,0,999,-999,", " ", "\n").Replace(c.machines)
		read := testenv.Must(parse(buses + records + lines))(t)
		said := strings.Join(read.Warnings, "\n")
		if !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
			t.Errorf("%s: the warnings are %q, want %q", c.machines, said, c.warning)
		}
		near(t, c.machines, complex(acflow.PowerFlow(read.Network, true).Vm[1], 0), c.vm)
	}
}

package psse

import (
	"math/cmplx"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

func TestALoadLeavesWithItsOwnPower(t *testing.T) {
	const remove = "REMOVE LOAD X FROM BUS 301\n"
	// Load 1 draws 60 + j15. The period is at half of the case's load.
	for _, c := range []struct {
		other, events string
		want          complex128
		warning       string
	}{
		{"2, -35, 0", remove, 30 + 7.5i, ""},
		{"2, -35, 0", remove + remove, 30 + 7.5i, ""},
		{"-20, 5, 0", "REMOVE LOAD 1 FROM BUS 301\n", -10 + 2.5i, ""},
		{"2, -35, 0", remove + "REMOVE LOAD 1 FROM BUS 301\n", 0, ""},
		{"2, -35, 0", "INCREASE BUS 301 LOAD BY 100 PERCENT\n" + remove, 60 + 15i, ""},
		{"2, -35, 0", remove + "INCREASE BUS 301 LOAD BY 8 MW\n", 38 + 9.5i, ""},
		{"20, -35, 0", "SET BUS 301 LOAD TO 40 MW\n" + remove, 30 + 7.5i, ""},
		{"2, -15, 0", remove, 30 + 15i, "cancel"},
		{"2, -35, 10", remove, 30 + 7.5i, "follow the voltage"},
	} {
		text := strings.Replace(valley(t, "raw"), "0, 2, 3, 500.0, 0.0,  0.0", "1, 2, 3, "+c.other, 1)
		file := testenv.Must(parse(text))(t)
		path := testenv.Write(t, "x.con", "CONTINGENCY A\n"+c.events+"END\nEND")
		list, warnings, err := file.Catalogue.ReadContingencies(path, 1)
		if err != nil {
			t.Fatal(err)
		}
		change := list[0].Loads[0]
		bus := &file.Network.Buses[change.Bus]
		got := 100 * complex(change.FactorP*bus.Pd/2+change.P, change.FactorQ*bus.Qd/2+change.Q)
		warned := strings.Join(warnings, "")
		if cmplx.Abs(got-c.want) > 1e-9 || !strings.Contains(warned, c.warning) || c.warning == "" && warned != "" {
			t.Errorf("with %s, %q leaves %g and warns %q; want %g and %q", c.other, c.events, got, warned, c.want, c.warning)
		}
	}
}

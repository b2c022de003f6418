package study

import (
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

func TestAnInterfaceTakesAWindingButNoWholeTransformer(t *testing.T) {
	raw := testenv.Write(t, "valley.raw", testenv.Texts(t, "testdata/cases/valley.raw")[0])
	load := func(branch string) (*Study, error) {
		keys := "\nunits: [{gen: [1, 2, 3], price: 10}]\ninterfaces: [{branch: [" + branch + "], mw: 5}]"
		return Load(testenv.Write(t, "day.yaml", "case: "+raw+keys))
	}
	winding := testenv.Must(load("8"))(t).Network.Branches[7].ID
	checkEqual(t, []Crossing{{Branch: 7}}, testenv.Must(load(winding))(t).Interfaces[0].Members)
	whole := strings.TrimSuffix(winding, "/1")
	for _, branch := range []string{whole, "-" + whole} {
		if _, err := load(branch); err == nil || !strings.Contains(err.Error(), "name one winding, such as "+winding) {
			t.Errorf("%s gives %v, want advice to name a winding", branch, err)
		}
	}
}

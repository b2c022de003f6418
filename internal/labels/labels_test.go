package labels

import (
	"testing"

	"github.com/acscuc/acscuc/grid"
)

func TestRewrite(t *testing.T) {
	const drawn = "3a3b27be-b18b-4385-b557-6735d733baf"
	names := Of(&grid.Network{
		Buses: []grid.Bus{{Number: 1}, {Number: 7, ID: "2"}},
		Units: []grid.Unit{{ID: "2(1)"}, {ID: drawn + "0", Name: "Dam"}, {ID: drawn + "1", Name: "G"},
			{ID: drawn + "2", Name: "G"}},
		Branches: []grid.Branch{{ID: "2-1(A)"}, {ID: "Tie"}},
	}).With("interface", []string{"1", "West"})
	for text, want := range map[string]string{
		"branch 1+gen 1 at bus 1 and bus 7": `branch 2-1(A)+gen 2(1) at bus 1 and bus "2"`,
		"gen 1, 2, 9 and 4 more":            "gen 2(1), Dam, 9 and 4 more",
		"gen 3: gen 1, 2 MW":                `gen "` + drawn + `1": gen 2(1), 2 MW`,
		"interface 1, interface 2":          "interface 1, interface West",
		"hydrogen 1":                        "hydrogen 1",
	} {
		if got := names.Rewrite(text); got != want || names.Rewrite(got) != want {
			t.Errorf("%q becomes %q and then %q, want %q", text, got, names.Rewrite(got), want)
		}
	}
	if Of(&grid.Network{Units: []grid.Unit{{Name: "G"}}}) != nil {
		t.Error("a network with no identifiers has labels")
	}
}

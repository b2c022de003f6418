package matpower_test

import (
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/matpower"
)

func FuzzCase(f *testing.F) {
	seeds := testenv.Texts(f, "testdata/cases/*.m")
	code := `
define_constants; k = find(mpc.bus(:, PD) > 0 & ~isinf(mpc.bus(:, QD)));
if mean(k) >= 1, mpc.bus(k, [PD QD]) = sqrt(mpc.bus(k, PD:QD) .^ 2) / 1e3; else x = struct('a', {1}); end
mpc.bus_name = {'a''b'; 'c'; 'd'}; y(1, end+1, 2) = acos(.5)';
mpc.dcline = [1 2 1 10 9 0 0 1 1 0 20 -5 5 -5 5 1 0.01];
`
	testenv.FuzzFile(f, func(t *testing.T, path string) error {
		c, err := matpower.Read(path)
		if err != nil {
			return err
		}
		var written strings.Builder
		if err := matpower.Write(&written, c.Network, "again"); err != nil {
			t.Fatal(err)
		}
		return c.CheckCosts()
	}, append(seeds, seeds[len(seeds)-2]+code)...)
}

func FuzzTablesOfMOST(f *testing.F) {
	c := testenv.Must(matpower.Read(testenv.Ring(f)))(f)
	testenv.FuzzFile(f, func(_ *testing.T, path string) (last error) {
		_, _ = c.ReadRules(path)
		_, _ = c.ReadAddition(path)
		_, _, _ = c.ReadProfile(path)
		_, last = c.ReadChanges(path)
		return last
	},
		"function t = f\ndefine_constants;\nt = [1 0.01 CT_TBRCH 1 BR_STATUS CT_REP 0; 2 0 CT_TLOAD 0 CT_LOAD_ALL_PQ CT_REL 1.1];",
		"function x = f(mpc)\nx.colnames = {'CommitKey', 'MinUp'};\nx.data = [1 2; 2 1; 0 3];",
		"function p = f\ndefine_constants;\np = struct('type', 'mpcData', 'table', CT_TGEN, 'rows', 1, 'col', PMAX, 'chgtype', CT_REL, 'values', []);\np.values(:, :, 1) = [0.8 0.7; 0.6 0.5];",
		"function w = f(mpc)\nw.gen = [2 0 0 50 -50 1 100 1 100 0];\nw.xgd_table.colnames = {'CommitKey'};\nw.xgd_table.data = 2;\nw.sd_table.colnames = {'InitialStorage'};\nw.sd_table.data = 5;",
	)
}

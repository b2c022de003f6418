package contingency

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

func TestMonitoringLiftsOnlyTheOtherLimits(t *testing.T) {
	const name, minKV = "pglib_opf_case300_ieee", 230
	all := publicStudy(t, name)
	keys := "security: {monitor: {min_kv: 230}}"
	narrow := testenv.Must(study.Load(testenv.Study(t, testenv.Case(t, name+".m"), keys)))(t)
	point, net := optimum(t, all, valley), all.Network
	low := func(bus int) bool { return net.Buses[bus].BaseKV < minKV }
	lifted := func(b Breach) bool {
		if b.Kind.isRating() {
			return low(net.Branches[b.Element].From) || low(net.Branches[b.Element].To)
		}
		return (b.Kind == Vmin || b.Kind == Vmax) && low(b.Element)
	}
	limits := func(found []Breach) (list []Limit) {
		for _, b := range found {
			list = append(list, b.Limit)
		}
		return list
	}
	var before []Breach
	full, s := loaded(all, valley, point), loaded(narrow, valley, point)
	for outage := range all.Security.Outages {
		before = full.Examine(outage, before)
	}
	want, got := slices.DeleteFunc(slices.Clone(before), lifted), s.Screen(everyNth(all, 1), nil)
	if diff := cmp.Diff(limits(want), limits(got)); diff != "" || len(want) == len(before) {
		t.Errorf("%d of %d limits stay (-want +got):\n%s", len(want), len(before), diff)
	}
	hopeless := func(found []Breach) int {
		return len(found) - len(slices.DeleteFunc(slices.Clone(found), s.set.Hopeless))
	}
	if !slices.ContainsFunc(got, func(b Breach) bool { return b.Kind == Collapse }) || hopeless(got) > hopeless(want) {
		t.Errorf("%d collapses have no measure, and %d with every bus monitored", hopeless(got), hopeless(want))
	}
}

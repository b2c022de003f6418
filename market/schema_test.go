package market_test

import (
	"encoding/json"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market/congestion"
	"github.com/acscuc/acscuc/market/multiarea"
	"github.com/acscuc/acscuc/market/producer"
	"github.com/acscuc/acscuc/market/stochastic"
	"github.com/acscuc/acscuc/study"
)

// checkSchema is told the keys that older results lack, by the table that has them.
func checkSchema[Result any](t *testing.T, name string, newer map[string][]string, result *Result) {
	schema := testenv.SchemaOf[Result](t, name, "optimal", "infeasible", "stopped", "not_converged")
	for table, keys := range newer {
		if table == "" {
			testenv.MakeOptional(schema, keys...)
		} else {
			testenv.MakeOptional(schema.Properties[table].Items, keys...)
		}
	}
	testenv.CheckSchema(t, name, schema)
	if err := testenv.Validate(t, name, testenv.Must(json.Marshal(result))(t)); err != nil {
		t.Errorf("%s: %v", name, err)
	}
}

func TestTheSchemasAreThoseOfTheResults(t *testing.T) {
	testenv.HiGHS(t)
	example := func(name string) *study.Study { return testenv.Must(study.Example(name))(t) }
	checkSchema(t, "clear", map[string][]string{"": {"response_gap", "price_gap"}},
		testenv.Must(stochastic.Clear(t.Context(), example("clear/threebus"), stochastic.Options{}))(t))
	checkSchema(t, "areas", map[string][]string{"": {"no_load_cost"}},
		testenv.Must(multiarea.Clear(t.Context(), example("areas/sixbus"), multiarea.Options{}))(t))
	checkSchema(t, "coordinate", map[string][]string{"": {"rounds_needed"}, "gencos": {"curtailed_mw", "traded_mw"}},
		testenv.Must(congestion.Coordinate(t.Context(), example("coordinate/small"), congestion.Options{}))(t))
	checkSchema(t, "offer", map[string][]string{
		"":       {"price_model", "centre", "scale"},
		"policy": {"stay_threshold", "start_threshold", "stay_always", "start_always"},
	},
		testenv.Must(producer.Offer(t.Context(), example("offer/allen"), producer.Options{}))(t))
}

package schedule_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"reflect"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
)

func TestTheSchemaIsThatOfTheTypes(t *testing.T) {
	schema := testenv.SchemaOf[schedule.Result](t, "result", "secure", "optimal", "insecure", "infeasible", "stopped")
	schema.Properties["cost"] = &jsonschema.Schema{Types: []string{"null", "number"}}
	testenv.MakeOptional(schema, "bound", "proved_gap", "reserves", "reserve_awards", "interfaces")
	testenv.MakeOptional(schema.Properties["diagnosis"].Items, "proved")
	testenv.CheckSchema(t, "result", schema)
}

func TestAStoredResultOpensWhole(t *testing.T) {
	stored := []byte(testenv.Texts(t, "testdata/format1/result.json")[0])
	again := testenv.Must(json.Marshal(testenv.Must(schedule.Read(testenv.Write(t, "result.json", string(stored))))(t)))(t)
	var want, got map[string]any
	if err := cmp.Or(json.Unmarshal(stored, &want), json.Unmarshal(again, &got),
		testenv.Validate(t, "result", stored)); err != nil {
		t.Fatal(err)
	}
	for key, value := range want {
		if !reflect.DeepEqual(value, got[key]) {
			t.Errorf("%s is %v, and was %v", key, got[key], value)
		}
	}
	if testenv.Validate(t, "result", bytes.Replace(stored, []byte(`"secure"`), []byte(`"fine"`), 1)) == nil {
		t.Error("the schema takes any status")
	}
}

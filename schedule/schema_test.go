package schedule_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/acscuc/acscuc/internal/jsontext"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
)

var update = flag.Bool("update", false, "write docs/schema/result.schema.json from the types")

// allowMore lets later versions add keys.
func allowMore(s *jsonschema.Schema) {
	if s.Items != nil {
		allowMore(s.Items)
	}
	for _, property := range s.Properties {
		s.AdditionalProperties = nil
		allowMore(property)
	}
}

// makeOptional is for keys that are always written, but that older results of the same format lack.
func makeOptional(s *jsonschema.Schema, keys ...string) {
	s.Required = slices.DeleteFunc(s.Required, func(key string) bool { return slices.Contains(keys, key) })
}

func TestTheSchemaIsThatOfTheTypes(t *testing.T) {
	orNull := func() *jsonschema.Schema { return &jsonschema.Schema{Types: []string{"null", "number"}} }
	schema := testenv.Must(jsonschema.For[schedule.Result](&jsonschema.ForOptions{TypeSchemas: map[reflect.Type]*jsonschema.Schema{
		reflect.TypeFor[schedule.Series](): {Type: "array", Items: orNull()},
		reflect.TypeFor[schedule.Status](): {Enum: []any{schedule.Secure, schedule.Optimal, schedule.Insecure, schedule.Infeasible, schedule.Stopped}},
	}}))(t)
	schema.Schema, schema.Title, schema.Properties["cost"] = "https://json-schema.org/draft/2020-12/schema", "acscuc result, format 1", orNull()
	allowMore(schema)
	makeOptional(schema, "bound", "proved_gap")
	makeOptional(schema.Properties["diagnosis"].Items, "proved")
	var want bytes.Buffer
	if err := jsontext.Write(&want, schema); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(testenv.Root(t), "docs", "schema", "result.schema.json")
	if *update {
		_ = os.WriteFile(path, want.Bytes(), 0o600)
	}
	if got, _ := os.ReadFile(path); !bytes.Equal(got, want.Bytes()) {
		t.Error("the schema is out of date; run this test with -update")
	}
}

func TestAStoredResultOpensWhole(t *testing.T) {
	stored := []byte(testenv.Texts(t, "testdata/format1/result.json")[0])
	again := testenv.Must(json.Marshal(testenv.Must(schedule.Read(testenv.Write(t, "result.json", string(stored))))(t)))(t)
	var want, got map[string]any
	if err := cmp.Or(json.Unmarshal(stored, &want), json.Unmarshal(again, &got), testenv.Validate(t, "result", stored)); err != nil {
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

package testenv

import (
	"bytes"
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/acscuc/acscuc/internal/jsontext"
)

// Validate checks JSON against the schema of that name in the manual.
func Validate(t testing.TB, name string, text []byte) error {
	t.Helper()
	var schema jsonschema.Schema
	var document any
	if err := cmp.Or(json.Unmarshal([]byte(Texts(t, "docs/schema/"+name+".schema.json")[0]), &schema),
		json.Unmarshal(text, &document)); err != nil {
		t.Fatal(err)
	}
	return Must(schema.Resolve(nil))(t).Validate(document)
}

// SchemaOf returns that of a type of result, which has some statuses. It lets later versions add keys.
func SchemaOf[Result any](t testing.TB, name string, statuses ...any) *jsonschema.Schema {
	t.Helper()
	types := map[reflect.Type]*jsonschema.Schema{}
	findSeries(reflect.TypeFor[Result](), types, statuses)
	schema := Must(jsonschema.For[Result](&jsonschema.ForOptions{TypeSchemas: types}))(t)
	schema.Schema, schema.Title = "https://json-schema.org/draft/2020-12/schema", "acscuc "+name+", format 1"
	allowMore(schema)
	return schema
}

// findSeries goes by the types' names, as the tests of their own package come here too.
func findSeries(kind reflect.Type, types map[reflect.Type]*jsonschema.Schema, statuses []any) {
	switch {
	case kind.String() == "schedule.Series":
		types[kind] = &jsonschema.Schema{Type: "array", Items: &jsonschema.Schema{Types: []string{"null", "number"}}}
	case kind.String() == "schedule.Status":
		types[kind] = &jsonschema.Schema{Enum: statuses}
	case kind.Kind() == reflect.Slice || kind.Kind() == reflect.Pointer:
		findSeries(kind.Elem(), types, statuses)
	case kind.Kind() == reflect.Struct:
		for field := range kind.Fields() {
			findSeries(field.Type, types, statuses)
		}
	}
}

func allowMore(s *jsonschema.Schema) {
	if s.Items != nil {
		allowMore(s.Items)
	}
	for _, property := range s.Properties {
		s.AdditionalProperties = nil
		allowMore(property)
	}
}

// MakeOptional is for keys that are always written, but that older results of the same format lack.
func MakeOptional(s *jsonschema.Schema, keys ...string) {
	s.Required = slices.DeleteFunc(s.Required, func(key string) bool { return slices.Contains(keys, key) })
}

// CheckSchema wants the manual's schema of a name to be as given. With ACSCUC_UPDATE set, it writes that first.
func CheckSchema(t testing.TB, name string, schema *jsonschema.Schema) {
	t.Helper()
	var want bytes.Buffer
	if err := jsontext.Write(&want, schema); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(Root(t), "docs", "schema", name+".schema.json")
	if os.Getenv("ACSCUC_UPDATE") != "" {
		_ = os.WriteFile(path, want.Bytes(), 0o600)
	}
	if got, _ := os.ReadFile(path); !bytes.Equal(got, want.Bytes()) {
		t.Errorf("%s is out of date; run this test with ACSCUC_UPDATE=1", path)
	}
}

package testenv

import (
	"cmp"
	"encoding/json"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
)

// Validate checks JSON against the schema of that name in the manual.
func Validate(t testing.TB, name string, text []byte) error {
	t.Helper()
	var schema jsonschema.Schema
	var document any
	if err := cmp.Or(json.Unmarshal([]byte(Texts(t, "docs/schema/"+name+".schema.json")[0]), &schema), json.Unmarshal(text, &document)); err != nil {
		t.Fatal(err)
	}
	return Must(schema.Resolve(nil))(t).Validate(document)
}

package study

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/internal/testenv"
)

func validate(t *testing.T, source string) error {
	var document any
	if err := yaml.Unmarshal([]byte(source), &document); err != nil {
		t.Fatal(err)
	}
	return testenv.Validate(t, "study", testenv.Must(json.Marshal(document))(t))
}

func TestStudiesFitTheSchema(t *testing.T) {
	sources := append(testenv.Texts(t, "study/examples/*.yaml"), everyKindOfKey)
	for _, e := range examples {
		if e.keys != nil {
			sources = append(sources, "case: c\n"+string(testenv.Must(yaml.Marshal(e.keys()))(t)))
		}
	}
	for _, source := range sources {
		if err := validate(t, source); err != nil {
			t.Errorf("%.60q: %v", source, err)
		}
	}
	if err := parseOnSixBus(t, everyKindOfKey); err != nil {
		t.Error(err)
	}
	for _, keys := range []string{
		"units: [{gen: 1, minup: 2}]", "period_minutes: 20", "security: {voltage: [1]}", "shunts: [{bus: 1}]",
		"clear: {failures: [{gen: 1, rate: -1}]}",
	} {
		if source := "case: c\n" + keys; validate(t, source) == nil || parseOnSixBus(t, source) == nil {
			t.Errorf("the schema or the reader takes %s", keys)
		}
	}
}

func TestReferenceStudiesFitTheSchema(t *testing.T) {
	for _, path := range testenv.Must(filepath.Glob(filepath.Join(testenv.Shared(t, "studies"), "*.yaml")))(t) {
		if err := validate(t, string(testenv.Must(os.ReadFile(path))(t))); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestTheSchemaHasTheReadersKeys(t *testing.T) {
	read := slices.Concat(topKeys, unitKeys, reserveKeys)
	for _, call := range regexp.MustCompile(`\.Mapping\([^)]*\)`).FindAllString(strings.Join(testenv.Texts(t,
		"study/*.go"), ""), -1) {
		for _, key := range regexp.MustCompile(`"(\w+)"`).FindAllStringSubmatch(call, -1) {
			read = append(read, key[1])
		}
	}
	var listed []string
	var visit func(any)
	visit = func(node any) {
		list, _ := node.([]any)
		object, _ := node.(map[string]any)
		properties, _ := object["properties"].(map[string]any)
		listed = slices.AppendSeq(listed, maps.Keys(properties))
		for _, child := range slices.AppendSeq(list, maps.Values(object)) {
			visit(child)
		}
	}
	var schema any
	if err := json.Unmarshal([]byte(testenv.Texts(t, "docs/schema/study.schema.json")[0]), &schema); err != nil {
		t.Fatal(err)
	}
	visit(schema)
	checkEqual(t, slices.Compact(slices.Sorted(slices.Values(read))), slices.Compact(slices.Sorted(slices.Values(listed))))
}

package study

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

const (
	// maxVisits bounds the values read, counting an alias each time it is used.
	maxVisits = 2_000_000
	// maxMergeDepth bounds "<<" within "<<", and so ends cycles.
	maxMergeDepth = 20
)

// document is a study file being read. It keeps the first fault, and reading
// goes on harmlessly after one, so that callers need not check every key.
type document struct {
	path   string
	err    error
	visits int
}

// value is a place in a document. Its node is nil if the file has nothing there.
type value struct {
	doc   *document
	node  *yaml.Node
	field string // as in "units[2].min_up"
	line  int
}

func (d *document) root(node *yaml.Node) value { return value{doc: d}.child(node, "") }

func (d *document) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

func (v value) given() bool { return v.node != nil }

func (v value) is(kind yaml.Kind) bool { return v.given() && v.node.Kind == kind }

func (v value) isBlank() bool { return v.is(yaml.ScalarNode) && v.node.ShortTag() == "!!null" }

func (v value) fail(format string, args ...any) {
	if v.doc.err == nil {
		v.doc.fail(&InputError{File: v.doc.path, Line: v.line, Field: v.field, Cause: fmt.Sprintf(format, args...)})
	}
}

// failKind says what was wanted in place of the value.
func (v value) failKind(wanted string) {
	switch {
	case !v.given() || v.isBlank():
		v.fail("there is no value; write %s", wanted)
	case v.is(yaml.ScalarNode):
		v.fail("expected %s, not %.40q", wanted, v.node.Value)
	case v.is(yaml.SequenceNode):
		v.fail("expected %s, not a list", wanted)
	default:
		v.fail("expected %s, not keys with values", wanted)
	}
}

// child follows aliases. After a fault it finds nothing, which ends the reading.
func (v value) child(node *yaml.Node, field string) value {
	child := value{doc: v.doc, field: field, line: v.line}
	if v.doc.visits++; v.doc.visits > maxVisits {
		v.fail("with its aliases written out, the study passes the limit of %d million values", maxVisits/1_000_000)
	}
	if node == nil || v.doc.err != nil {
		return child
	}
	child.node, child.line = node, node.Line
	if node.Kind == yaml.AliasNode {
		child.node = node.Alias
	}
	return child
}

// items returns the entries of a list, and none if the value is not given.
func (v value) items(wanted string) []value {
	if v.given() && !v.is(yaml.SequenceNode) {
		v.failKind(wanted)
	}
	if !v.given() || v.doc.err != nil {
		return nil
	}
	items := make([]value, len(v.node.Content))
	for i, node := range v.node.Content {
		items[i] = v.child(node, v.field+"["+strconv.Itoa(i+1)+"]")
	}
	return items
}

// mapping is a value whose keys have been checked.
type mapping struct {
	value
	entries map[string]value
}

// mapping allows only the given keys. A blank value has none of them.
func (v value) mapping(keys ...string) mapping {
	m := mapping{v, map[string]value{}}
	if v.given() && !v.isBlank() {
		m.collect(v, keys, 0)
	}
	return m
}

// collect adds the keys that are not yet set: first the mapping's own, then
// those that it merges in with "<<".
func (m mapping) collect(from value, keys []string, depth int) {
	if !from.is(yaml.MappingNode) {
		from.failKind(`"key: value" for some of ` + strings.Join(keys, ", "))
		return
	}
	if depth > maxMergeDepth {
		from.fail(`"<<" is nested deeper than the limit of %d levels`, maxMergeDepth)
		return
	}
	var merged []value
	lines := map[string]int{}
	for pair := range slices.Chunk(from.node.Content, 2) {
		name := pair[0].Value
		key, entry := from.child(pair[0], m.fieldOf(name)), from.child(pair[1], m.fieldOf(name))
		switch _, set := m.entries[name]; {
		case name == "<<" && entry.is(yaml.SequenceNode):
			merged = append(merged, entry.items("")...)
		case name == "<<":
			merged = append(merged, entry)
		case !slices.Contains(keys, name):
			key.fail("unknown key; %s", suggest(name, keys))
		case lines[name] > 0:
			key.fail("the key is already set on line %d; keep one", lines[name])
		case !set:
			m.entries[name] = entry
		}
		lines[name] = key.line
	}
	for _, entry := range merged {
		m.collect(entry, keys, depth+1)
	}
}

func (m mapping) fieldOf(key string) string { return strings.TrimPrefix(m.field+"."+key, ".") }

func (m mapping) get(key string) value {
	if entry, found := m.entries[key]; found {
		return entry
	}
	return value{doc: m.doc, field: m.fieldOf(key), line: m.line}
}

func (m mapping) need(key string) value {
	entry := m.get(key)
	if !entry.given() {
		entry.fail("this key is required; add it")
	}
	return entry
}

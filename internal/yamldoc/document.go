// Package yamldoc reads YAML and JSON files value by value, so that each fault is
// told with its file, line and field.
package yamldoc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/internal/input"
)

const (
	// maxVisits bounds the values read, counting an alias each time it is used.
	maxVisits = 2_000_000
	// maxMergeDepth bounds "<<" within "<<", and so ends cycles.
	maxMergeDepth = 20
)

// Document is a file being read. It keeps the first fault, and reading
// goes on harmlessly after one, so that callers need not check every key.
type Document struct {
	Path   string
	err    error
	visits int
}

// Value is a place in a document. Its node is nil if the file has nothing there.
type Value struct {
	doc   *Document
	node  *yaml.Node
	field string // as in "units[2].min_up"
	line  int
	// file is empty unless the value comes from another than the document's.
	file string
}

// Err returns the first fault.
func (d *Document) Err() error { return d.err }

// Root returns the top of the document; node may be nil.
func (d *Document) Root(node *yaml.Node) Value { return Value{doc: d}.child(node, "") }

// Fail records a fault, unless err is nil or there has been one.
func (d *Document) Fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

// Forgive takes back a fault of the document's own, and returns it.
func (d *Document) Forgive() *input.Error {
	fault, own := errors.AsType[*input.Error](d.err)
	if own {
		d.err = nil
	}
	return fault
}

// Document returns the file that the value is in.
func (v Value) Document() *Document { return v.doc }

// File returns the path that the value comes from.
func (v Value) File() string { return cmp.Or(v.file, v.doc.Path) }

// InFile returns a value that was made from another file. Its faults name that one, and are kept with the document's.
func (v Value) InFile(path string, node *yaml.Node) Value {
	v.file = path
	return v.child(node, "")
}

// Field names the value's place, as in "units[2].min_up".
func (v Value) Field() string { return v.field }

// Line returns where the value is, or would be.
func (v Value) Line() int { return v.line }

// UnlessBlank suits a key that means the same empty as left out.
func (v Value) UnlessBlank() Value {
	if v.isBlank() {
		v.node = nil
	}
	return v
}

// Given tells whether the file has the value.
func (v Value) Given() bool { return v.node != nil }

// Is tells whether the value is given and of a kind.
func (v Value) Is(kind yaml.Kind) bool { return v.Given() && v.node.Kind == kind }

func (v Value) isBlank() bool { return v.Is(yaml.ScalarNode) && v.node.ShortTag() == "!!null" }

// Fail records a fault in the value.
func (v Value) Fail(format string, args ...any) {
	if v.doc.err == nil {
		v.doc.Fail(&input.Error{File: v.File(), Line: v.line, Field: v.field, Cause: fmt.Sprintf(format, args...)})
	}
}

// FailKind says what was wanted in place of the value.
func (v Value) FailKind(wanted string) {
	switch {
	case !v.Given() || v.isBlank():
		v.Fail("there is no value; write %s", wanted)
	case v.Is(yaml.ScalarNode):
		v.Fail("expected %s, not %.40q", wanted, v.node.Value)
	case v.Is(yaml.SequenceNode):
		v.Fail("expected %s, not a list", wanted)
	default:
		v.Fail("expected %s, not keys with values", wanted)
	}
}

// child follows aliases. After a fault it finds nothing, which ends the reading.
func (v Value) child(node *yaml.Node, field string) Value {
	child := Value{doc: v.doc, field: field, line: v.line, file: v.file}
	v.doc.visits++
	if v.doc.visits > maxVisits {
		v.Fail("with its aliases written out, the file passes the limit of %d million values", maxVisits/1_000_000)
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

// Items returns the entries of a list, and none if the value is not given.
func (v Value) Items(wanted string) []Value {
	if v.Given() && !v.Is(yaml.SequenceNode) {
		v.FailKind(wanted)
	}
	if !v.Given() || v.doc.err != nil {
		return nil
	}
	items := make([]Value, len(v.node.Content))
	for i, node := range v.node.Content {
		items[i] = v.child(node, v.field+"["+strconv.Itoa(i+1)+"]")
	}
	return items
}

// Mapping is a value whose keys have been checked.
type Mapping struct {
	Value
	Entries map[string]Value
}

// Mapping allows only the given keys. A blank value has none of them.
func (v Value) Mapping(keys ...string) Mapping {
	m := Mapping{v, map[string]Value{}}
	if v.Given() && !v.isBlank() {
		m.collect(v, keys, 0)
	}
	return m
}

// Named returns the keys and values of a mapping whose keys are the user's own
// names, in the file's order.
func (v Value) Named(wanted string) (names []string, values []Value) {
	if v.Given() && !v.Is(yaml.MappingNode) {
		v.FailKind(wanted)
	}
	if !v.Given() || v.doc.err != nil {
		return nil, nil
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		name := pair[0].Value
		entry := v.child(pair[1], v.field+"."+name)
		if seen[name] {
			entry.Fail("the name is used twice; keep one")
		}
		seen[name], names, values = true, append(names, name), append(values, entry)
	}
	return names, values
}

// collect adds the keys that are not yet set: first the mapping's own, then
// those that it merges in with "<<".
func (m Mapping) collect(from Value, keys []string, depth int) {
	if !from.Is(yaml.MappingNode) {
		from.FailKind(`"key: value" for some of ` + strings.Join(keys, ", "))
		return
	}
	if depth > maxMergeDepth {
		from.Fail(`"<<" is nested deeper than the limit of %d levels`, maxMergeDepth)
		return
	}
	var merged []Value
	lines := map[string]int{}
	for pair := range slices.Chunk(from.node.Content, 2) {
		name := pair[0].Value
		key, entry := from.child(pair[0], m.fieldOf(name)), from.child(pair[1], m.fieldOf(name))
		switch _, set := m.Entries[name]; {
		case name == "<<" && entry.Is(yaml.SequenceNode):
			merged = append(merged, entry.Items("")...)
		case name == "<<":
			merged = append(merged, entry)
		case !slices.Contains(keys, name):
			key.Fail("unknown key; %s", suggest(name, keys))
		case lines[name] > 0:
			key.Fail("the key is already set on line %d; keep one", lines[name])
		case !set:
			m.Entries[name] = entry
		}
		lines[name] = key.line
	}
	for _, entry := range merged {
		m.collect(entry, keys, depth+1)
	}
}

func (m Mapping) fieldOf(key string) string { return strings.TrimPrefix(m.field+"."+key, ".") }

// Get returns the value of a key, given or not.
func (m Mapping) Get(key string) Value {
	if entry, found := m.Entries[key]; found {
		return entry
	}
	return Value{doc: m.doc, field: m.fieldOf(key), line: m.line}
}

// Need is Get for a key that is required.
func (m Mapping) Need(key string) Value {
	entry := m.Get(key)
	if !entry.Given() {
		entry.Fail("this key is required; add it")
	}
	return entry
}

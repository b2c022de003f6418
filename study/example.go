package study

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/yamldoc"
	"github.com/acscuc/acscuc/matpower"
)

// object stands for a mapping of a study file.
type object = map[string]any

// An example gives a network and the keys of a study, so that it passes through
// the same checks and defaults as a user's files.
type example struct {
	network func() *grid.Network
	keys    func() object
	note    string
}

var examples = map[string]example{
	"rts24": {rtsNetwork, rtsStudy, "bids: example bids, from heat rates and 1979 fuel prices; they are not market data"},
}

// ExampleNames returns the names of the built-in studies, in order.
func ExampleNames() []string { return slices.Sorted(maps.Keys(examples)) }

// Example returns a built-in study. An unknown name gives an *InputError.
func Example(name string) (*Study, error) {
	e, found := examples[name]
	if !found {
		return nil, &InputError{File: name, Cause: "there is no such example; choose from " + strings.Join(ExampleNames(), ", ")}
	}
	var node yaml.Node
	if err := node.Encode(e.keys()); err != nil {
		return nil, fmt.Errorf("example %s: %w", name, err)
	}
	doc := &yamldoc.Document{Path: name}
	s, err := build(doc.Root(&node).Mapping(topKeys...), &matpower.Case{Network: e.network()})
	if err != nil {
		return nil, err
	}
	s.Assumptions = append(s.Assumptions, e.note)
	return s, nil
}

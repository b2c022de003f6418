package study

import (
	"embed"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/internal/yamldoc"
	"github.com/acscuc/acscuc/matpower"
)

//go:embed examples
var exampleFiles embed.FS

// object stands for a mapping of a study file.
type object = map[string]any

// An example gives a network and the keys of a study, or else has files of its name. Either way it
// passes through the same checks and defaults as a user's.
type example struct {
	network func() *grid.Network
	keys    func() object
}

var examples = map[string]example{
	"rts24":            {rtsNetwork, rtsStudy},
	"clear/threebus":   {},
	"clear/rts24":      {rtsNetwork, rtsClearing},
	"areas/sixbus":     {},
	"areas/rts73":      {rtsThreeAreas, rtsAreasStudy},
	"coordinate/small": {},
	"coordinate/rts24": {rtsNetwork, rtsCoordination},
	"offer/allen":      {},
}

// ExampleNames returns the names of the built-in studies, in order. Those of a market model
// start with its command, as in "clear/threebus".
func ExampleNames() []string { return slices.Sorted(maps.Keys(examples)) }

// Example returns a built-in study. An unknown name gives an *InputError.
func Example(name string) (s *Study, err error) {
	e, found := examples[name]
	if !found {
		return nil, &InputError{
			File: name, Cause: "there is no such example; choose from " + strings.Join(ExampleNames(), ", "),
		}
	}
	note := "data: made up for this example"
	if e.network == nil {
		s, err = readExample(path.Base(name) + ".yaml")
	} else {
		s, err = e.build(path.Base(name))
		note = "data: the IEEE RTS with example bids, from heat rates and 1979 fuel prices; no price or wind here is market data"
	}
	if err != nil {
		return nil, fmt.Errorf("example %s: %w", name, err)
	}
	s.Assumptions = append(s.Assumptions, note)
	return s, nil
}

func (e example) build(name string) (*Study, error) {
	var node yaml.Node
	if err := node.Encode(e.keys()); err != nil {
		return nil, err
	}
	doc := &yamldoc.Document{Path: name}
	return build(doc.Root(&node).Mapping(topKeys...), casefile.FromNetwork(e.network()))
}

func readExample(file string) (*Study, error) {
	text, err := exampleFiles.ReadFile("examples/" + file)
	if err != nil {
		return nil, err
	}
	return parse(file, string(text), func(file string) (*casefile.Case, error) {
		text, err := exampleFiles.ReadFile("examples/" + file)
		if err != nil {
			return nil, err
		}
		return parseCase(file, string(text))
	})
}

func parseCase(name, source string) (*casefile.Case, error) {
	c, err := matpower.Parse(name, source)
	if err != nil {
		return nil, err
	}
	return casefile.FromMATPOWER(c), nil
}

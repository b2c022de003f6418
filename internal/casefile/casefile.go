// Package casefile reads a network from any kind of case file that acscuc takes.
package casefile

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/psse"
	"github.com/acscuc/acscuc/matpower"
)

// maxFileBytes is several times a RAW file of a whole interconnection.
const maxFileBytes = 128 << 20

// Case is a checked network, with what else its file says.
type Case struct {
	Network  *grid.Network
	Path     string
	Warnings []string
	// MATPOWER evaluates the tables that go with a case, such as its changes. For a case of
	// another kind it holds only the network.
	MATPOWER *matpower.Case
	// Operational means that the file is an operator's: it has no costs, and its set points
	// are meant to be followed only within the units' reactive limits.
	Operational bool
	// Held lists the units that stand for equipment which is not modelled, at a fixed power.
	Held []int
	// Converters holds the two ends of each link as units at their set points, or is nil if those are not read.
	Converters []grid.Unit

	catalogue *psse.Catalogue
}

// Read tells the kind of a file by its extension, or else by how it starts. Errors are of type *input.Error.
func Read(path string) (*Case, error) {
	name := filepath.Base(path)
	extension, _, _ := strings.Cut(strings.ToLower(strings.TrimPrefix(name, input.Stem(path)+".")), ".")
	switch {
	case slices.Contains(powsyblExtensions, extension):
		return readThroughPowSyBl(path)
	case extension == "converted":
		text, err := input.ReadBytes(path, maxConvertedBytes)
		if err != nil {
			return nil, err
		}
		return parseConverted(path, text)
	case extension == "raw" || extension == "rawx" || extension != "m" && extension != "mat" && looksLikeRAW(path):
		return readPSSE(path)
	case extension == "sav":
		return nil, &input.Error{File: path, Cause: "a .sav file is PSS/E's own; save the case as .raw or .rawx"}
	}
	c, err := matpower.Read(path)
	if err != nil {
		return nil, err
	}
	return FromMATPOWER(c), nil
}

// FromMATPOWER takes over a case's network.
func FromMATPOWER(c *matpower.Case) *Case {
	return &Case{Network: c.Network, Path: c.Path, Warnings: c.Warnings, MATPOWER: c}
}

// FromNetwork takes over a network whose units have their costs.
func FromNetwork(net *grid.Network) *Case { return FromMATPOWER(&matpower.Case{Network: net}) }

var rawStart = regexp.MustCompile(`^\s*(@!|[01]\s*[,\s]\s*\d|\{\s*"(general|network)"\s*:\s*\{)`)

// looksLikeRAW leaves alone what can be read only once.
func looksLikeRAW(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	text, err := input.ReadText(path, maxFileBytes)
	return err == nil && rawStart.MatchString(text.Content)
}

func readPSSE(path string) (*Case, error) {
	text, err := input.ReadText(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	read, err := psse.Parse(text)
	if err != nil {
		return nil, err
	}
	c := FromNetwork(read.Network)
	c.Path, c.Warnings, c.Operational = path, read.Warnings, true
	c.Held, c.Converters, c.catalogue = read.Held, read.Converters, read.Catalogue
	c.followStoredState()
	c.warnOfNames(text)
	return c, nil
}

func (c *Case) warnOfNames(text input.Text) {
	for i := range c.Network.Buses {
		if warning := text.NameWarning(c.Network.Buses[i].Name); warning != "" {
			c.Warnings = append(c.Warnings, warning)
			return
		}
	}
}

func (c *Case) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, filepath.Base(c.Path)+": "+fmt.Sprintf(format, args...))
}

// Catalogue finds the elements that PSS/E's lists name, whatever kind of file the case is.
func (c *Case) Catalogue() *psse.Catalogue {
	if c.catalogue == nil {
		c.catalogue = psse.CatalogueOf(c.Network)
	}
	return c.catalogue
}

// IsMachine tells whether one of the case's units makes power that has a cost.
func (c *Case) IsMachine(g int) bool {
	_, held := slices.BinarySearch(c.Held, g)
	return !held && !c.Network.Units[g].Compensator
}

// ReadCosts gives the units the costs and limits of a .rop file, and returns by unit whether it has done so.
func (c *Case) ReadCosts(path string) (priced map[int]bool, warnings []string, err error) {
	offers, warnings, err := c.Catalogue().ReadCosts(path)
	if err != nil {
		return nil, nil, err
	}
	priced = map[int]bool{}
	for g, offer := range offers {
		unit := &c.Network.Units[g]
		unit.Cost, unit.Pmin, unit.Pmax, priced[g] = offer.Cost, offer.Pmin, offer.Pmax, true
	}
	return priced, warnings, nil
}

// HoldOutput does with a unit what PSS/E's own OPF does with a machine that has no dispatch table.
func HoldOutput(u *grid.Unit) {
	u.Pmin = min(max(u.P, u.Pmin), u.Pmax)
	u.Pmax, u.Cost = u.Pmin, grid.Cost{}
}

// NoCosts returns the fault of an operator's case some of whose units, such as "gen 1, 2", have no cost.
// table is the study's unit table, or empty if it has none.
func (c *Case) NoCosts(units, table string) error {
	mend := "Fill in the price or the bids of each in " + table
	if table == "" {
		mend = fmt.Sprintf(`Run "acscuc init --case %s > day.yaml" and fill in the unit table that it writes`,
			filepath.Base(c.Path))
	}
	return &input.Error{File: c.Path, Cause: fmt.Sprintf("the case has no costs, and a day needs them for %s. "+
		"%s, or name a .rop file under costs in a study; pf and outages need no costs", units, mend)}
}

package study

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/labels"
	"github.com/acscuc/acscuc/internal/yamldoc"
	"github.com/acscuc/acscuc/matpower"
)

const maxFileBytes = 4 << 20

// InputError is the type of the errors that a fault in a study or its case
// gives. It names the file, the line, the field and the cause.
type InputError = input.Error

type (
	value   = yamldoc.Value
	mapping = yamldoc.Mapping
)

// Load reads a study file, in YAML or JSON, and the files that it names.
// docs/study.md lists the keys.
func Load(path string) (*Study, error) {
	text, err := input.ReadText(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return fromText(text)
}

// Read is Load for a study that is in no file. path stands for its file in messages, and the files
// that it names are relative to that.
func Read(r io.Reader, path string) (*Study, error) {
	text, err := input.ReadStream(r, path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return fromText(text)
}

func fromText(text input.Text) (*Study, error) {
	s, err := parse(text.Path, text.Content, casefile.Read)
	if err != nil {
		return nil, err
	}
	for _, unit := range s.Network.Units {
		if warning := text.NameWarning(unit.Name); warning != "" {
			s.Warnings = append(s.Warnings, warning)
			break
		}
	}
	return s, nil
}

// FromCase returns the study of a case file with every default.
func FromCase(path string) (*Study, error) { return withDefaults(path, build) }

// withDefaults builds the study of a case file as if from an empty study file.
func withDefaults(path string, build func(mapping, *casefile.Case) (*Study, error)) (*Study, error) {
	c, err := casefile.Read(path)
	if err != nil {
		return nil, err
	}
	doc := &yamldoc.Document{Path: path}
	return build(doc.Root(nil).Mapping(), c)
}

// FromNetwork returns the study of a network that a program has built, and leaves that as it is. keys is the text
// of a study file without case, and may be empty. The files that it names are relative to the working directory.
func FromNetwork(network *grid.Network, keys string) (*Study, error) {
	name := cmp.Or(network.Name, "network")
	if err := checkElements(network, &grid.Network{}); err != nil {
		return nil, &InputError{File: name, Cause: err.Error()}
	}
	if strings.TrimSpace(keys) == "" {
		keys = "{}"
	}
	root, err := yamldoc.Parse(name, keys)
	if err != nil {
		return nil, err
	}
	known := slices.DeleteFunc(slices.Clone(topKeys), func(key string) bool {
		return slices.Contains([]string{"version", "case", "most"}, key)
	})
	return build(root.Mapping(known...), casefile.FromNetwork(cloneNetwork(network)))
}

type caseReader func(path string) (*casefile.Case, error)

func parse(path, source string, readCase caseReader) (*Study, error) {
	top, c, err := open(path, source, readCase)
	if err != nil {
		return nil, err
	}
	return build(top, c)
}

// open returns a study's keys and its case.
func open(path, source string, readCase caseReader) (mapping, *casefile.Case, error) {
	root, err := yamldoc.Parse(path, source)
	if err != nil {
		return mapping{}, nil, err
	}
	top := root.Mapping(topKeys...)
	if version := top.Get("version"); version.Given() && version.Number() != 1 {
		version.Fail("this program reads version 1, not %s", version.Text())
	}
	c, _ := readFile(top.Need("case"), readCase)
	return top, c, root.Document().Err()
}

var topKeys = []string{
	"version", "case", "network", "periods", "period_minutes", "date", "days", "time_zone", "decimal",
	"load", "reserve", "units", "unit_table", "branches", "bids", "costs", "renewables", "storage", "demands",
	"shedding", "hvdc",
	"maintenance", "shunts", "taps", "phase_shifters", "interfaces", "security", "most", "clear", "areas",
	"coordinate", "offer",
}

// readFile reads the file that a value names. A fault goes to the value's document.
func readFile[T any](named value, read func(path string) (T, error)) (content T, ok bool) {
	doc := named.Document()
	path := resolvePath(doc.Path, named.Text())
	if doc.Err() != nil {
		return content, false
	}
	content, err := read(orPacked(path))
	if errors.Is(err, fs.ErrNotExist) {
		named.Fail("there is no file %s; the path is relative to the study", path)
	}
	doc.Fail(err)
	return content, err == nil
}

// orPacked lets a file that gzip has packed stand in for one that is not there.
func orPacked(path string) string {
	_, plain := os.Stat(path)
	_, packed := os.Stat(path + ".gz")
	if errors.Is(plain, fs.ErrNotExist) && packed == nil {
		return path + ".gz"
	}
	return path
}

// resolvePath takes either kind of slash, so that studies travel between systems.
func resolvePath(studyPath, named string) string {
	named = filepath.FromSlash(strings.ReplaceAll(named, `\`, "/"))
	if filepath.IsAbs(named) {
		return named
	}
	return filepath.Join(filepath.Dir(studyPath), named)
}

// builder fills a Study from a case and the keys of a study file.
type builder struct {
	*Study
	file *casefile.Case
	// source evaluates the tables in MATLAB's language that go with the case.
	source   *matpower.Case
	doc      *yamldoc.Document
	busIndex map[int]int // by number
	files    files
	most     most
	// keepIslands is for the outages that do not say.
	keepIslands bool
	limitRules  limitRules
	// priced tells the units that have their cost from a .rop file.
	priced map[int]bool
	labels labels.Labels
	// statedRamp10 lists the gens whose Ramp10 is given, and not worked out from their hourly ramps.
	statedRamp10 []int
}

// newBuilder takes over the case's network.
func newBuilder(top mapping, c *casefile.Case) *builder {
	b := &builder{file: c, source: c.MATPOWER, doc: top.Document(), busIndex: map[int]int{}, labels: labels.Of(c.Network)}
	b.Study = &Study{Name: input.Stem(top.Document().Path), Network: c.Network}
	for i, bus := range b.Network.Buses {
		b.busIndex[bus.Number] = i
	}
	return b
}

func build(top mapping, c *casefile.Case) (*Study, error) {
	b, own := newBuilder(top, c), len(c.Network.Units)
	if model := top.Get("network"); model.Given() {
		b.Model = Model(model.Choice(modelNames...))
	}
	b.readClock(top)
	b.readBranches(top.Get("branches"))
	b.readCosts(top.Get("costs"))
	b.readMOST(top.Get("most"))
	renewables := b.addRenewables(top.Get("renewables"))
	settings := b.collectSettings(top.Get("units"), top.Get("unit_table"))
	b.readLoad(top.Get("load"), top.Get("periods"))
	if b.doc.Err() != nil {
		return b.finish() // all that follows goes by period
	}
	b.setUnits(settings, renewables, top.Get("bids"))
	b.settleUnpriced(own, top.Get("costs"), top.Get("unit_table"))
	b.addStorage(top.Get("storage"))
	b.addLinks(top.Get("hvdc"))
	b.addDemands(top.Get("demands"))
	b.addShedding(top.Get("shedding"))
	b.readMaintenance(top.Get("maintenance"))
	b.readReserve(top.Get("reserve"))
	b.readShunts(top.Get("shunts"))
	b.readTaps(top.Get("taps"), top.Get("phase_shifters"))
	b.readInterfaces(top.Get("interfaces"))
	b.readSecurity(top.Get("security"))
	b.scaleCosts()
	b.readMarkets(top)
	b.checkDate()
	b.findMidnights()
	b.warnOfUnusedColumns()
	return b.finish()
}

// finish puts the case's identifiers into what the study has to say. The case's own warnings have them already.
func (b *builder) finish() (*Study, error) {
	if err := b.doc.Err(); err != nil {
		if fault, named := errors.AsType[*InputError](err); named {
			fault.Cause = b.labels.Rewrite(fault.Cause)
		}
		return nil, err
	}
	b.labels.RewriteAll(b.Assumptions)
	b.labels.RewriteAll(b.Warnings)
	b.Warnings = slices.Concat(b.file.Warnings, b.Warnings)
	b.remember(b.limitRules)
	return b.Study, nil
}

func (b *builder) assume(format string, args ...any) {
	b.Assumptions = append(b.Assumptions, fmt.Sprintf(format, args...))
}

func (b *builder) warn(format string, args ...any) {
	b.Warnings = append(b.Warnings, fmt.Sprintf(format, args...))
}

func (b *builder) perUnit(mw float64) float64 { return mw / b.Network.BaseMVA }
func (b *builder) mw(perUnit float64) float64 { return perUnit * b.Network.BaseMVA }

// unitIn returns a unit to be changed in one period.
func (b *builder) unitIn(t, g int) *grid.Unit {
	if b.Periods[t].Units == nil {
		b.Periods[t].Units = slices.Clone(b.Network.Units)
	}
	return &b.Periods[t].Units[g]
}

// editUnit changes a unit in the network and in every period.
func (b *builder) editUnit(g int, edit func(*grid.Unit)) {
	edit(&b.Network.Units[g])
	for _, period := range b.Periods {
		if period.Units != nil {
			edit(&period.Units[g])
		}
	}
}

// scaleCosts turns dollars an hour into dollars a period.
func (b *builder) scaleCosts() {
	for g := range b.Units {
		b.editUnit(g, func(u *grid.Unit) { u.Cost = u.Cost.Scaled(b.Hours(), 1) })
	}
	b.Security.EasingPrice *= b.Hours()
}

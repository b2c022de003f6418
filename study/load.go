package study

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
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

// Load reads a study file, in YAML or JSON, and the case that it names.
// docs/study.md lists the keys.
func Load(path string) (*Study, error) {
	text, err := input.ReadText(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	s, err := parse(path, text.Content, matpower.Read)
	if err != nil {
		return nil, err
	}
	for g := range s.Units {
		if warning := text.NameWarning(s.Units[g].Name); warning != "" {
			s.Warnings = append(s.Warnings, warning)
			break
		}
	}
	return s, nil
}

// FromCase returns the study of a MATPOWER case with every default.
func FromCase(path string) (*Study, error) {
	c, err := matpower.Read(path)
	if err != nil {
		return nil, err
	}
	doc := &yamldoc.Document{Path: path}
	return build(doc.Root(nil).Mapping(), c)
}

func parse(path, source string, readCase func(path string) (*matpower.Case, error)) (*Study, error) {
	root, err := yamldoc.Parse(path, source)
	if err != nil {
		return nil, err
	}
	top := root.Mapping(topKeys...)
	if version := top.Get("version"); version.Given() && version.Number() != 1 {
		version.Fail("this program reads version 1, not %s", version.Text())
	}
	named := top.Need("case")
	casePath := resolvePath(path, named.Text())
	if root.Document().Err() != nil {
		return nil, root.Document().Err()
	}
	c, err := readCase(casePath)
	if errors.Is(err, fs.ErrNotExist) {
		named.Fail("there is no file %s; the path is relative to the study", casePath)
		return nil, root.Document().Err()
	}
	if err != nil {
		return nil, err
	}
	return build(top, c)
}

var topKeys = []string{"version", "case", "network", "load", "reserve", "units", "shunts", "taps", "security"}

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
	source *matpower.Case
	doc    *yamldoc.Document
}

// build takes over the case's network.
func build(top mapping, c *matpower.Case) (*Study, error) {
	b := &builder{source: c, doc: top.Document(), Study: &Study{
		Name:     input.Stem(top.Document().Path),
		Network:  c.Network,
		Warnings: slices.Clone(c.Warnings),
	}}
	if model := top.Get("network"); model.Given() {
		b.Model = Model(model.Choice(modelNames...))
	}
	b.readLoad(top.Get("load"))
	b.readReserve(top.Get("reserve"))
	b.readUnits(top.Get("units"))
	b.readShunts(top.Get("shunts"))
	b.readTaps(top.Get("taps"))
	b.readSecurity(top.Get("security"))
	if b.doc.Err() != nil {
		return nil, b.doc.Err()
	}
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

func (b *builder) unitRows(v value) []int   { return v.Indices("gen", len(b.Network.Units)) }
func (b *builder) branchRows(v value) []int { return v.Indices("branch", len(b.Network.Branches)) }

// busIndex returns grid.NoBus after a fault.
func (b *builder) busIndex(v value, byNumber map[int]int) int {
	number := v.Whole()
	if index, found := byNumber[number]; found {
		return index
	}
	if slices.Contains(b.Network.Isolated, number) {
		v.Fail("bus %d is isolated (type 4) in the case; remove this entry", number)
	} else {
		v.Fail("the case has no bus %d; give the bus's number, not its row", number)
	}
	return grid.NoBus
}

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
	"github.com/acscuc/acscuc/matpower"
)

const maxFileBytes = 4 << 20

// InputError is the type of the errors that a fault in a study or its case
// gives. It names the file, the line, the field and the cause.
type InputError = input.Error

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
	doc := &document{path: path}
	return build(doc.root(nil).mapping(), c)
}

func parse(path, source string, readCase func(path string) (*matpower.Case, error)) (*Study, error) {
	root, err := parseYAML(path, source)
	if err != nil {
		return nil, err
	}
	top := root.mapping(topKeys...)
	if version := top.get("version"); version.given() && version.number() != 1 {
		version.fail("this program reads version 1, not %s", version.text())
	}
	named := top.need("case")
	casePath := resolvePath(path, named.text())
	if root.doc.err != nil {
		return nil, root.doc.err
	}
	c, err := readCase(casePath)
	if errors.Is(err, fs.ErrNotExist) {
		named.fail("there is no file %s; the path is relative to the study", casePath)
		return nil, root.doc.err
	}
	if err != nil {
		return nil, err
	}
	return build(top, c)
}

var topKeys = []string{"version", "case", "load", "reserve", "units", "shunts", "taps", "security"}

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
	doc    *document
}

// build takes over the case's network.
func build(top mapping, c *matpower.Case) (*Study, error) {
	b := &builder{source: c, doc: top.doc, Study: &Study{
		Name:     input.Stem(top.doc.path),
		Network:  c.Network,
		Warnings: slices.Clone(c.Warnings),
	}}
	b.readLoad(top.get("load"))
	b.readReserve(top.get("reserve"))
	b.readUnits(top.get("units"))
	b.readShunts(top.get("shunts"))
	b.readTaps(top.get("taps"))
	b.readSecurity(top.get("security"))
	if b.doc.err != nil {
		return nil, b.doc.err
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

func (b *builder) unitRows(v value) []int   { return v.indices("gen", len(b.Network.Units)) }
func (b *builder) branchRows(v value) []int { return v.indices("branch", len(b.Network.Branches)) }

// busIndex returns grid.NoBus after a fault.
func (b *builder) busIndex(v value, byNumber map[int]int) int {
	number := v.whole()
	if index, found := byNumber[number]; found {
		return index
	}
	if slices.Contains(b.Network.Isolated, number) {
		v.fail("bus %d is isolated (type 4) in the case; remove this entry", number)
	} else {
		v.fail("the case has no bus %d; give the bus's number, not its row", number)
	}
	return grid.NoBus
}

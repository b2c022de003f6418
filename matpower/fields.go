package matpower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/matpower/internal/matlab"
)

// fields finds the parts of a case, which a file leaves in one struct or, in
// version 1, in separate variables.
type fields struct {
	path     string
	lastLine int
	owner    *matlab.Struct
	prefix   string            // as in "mpc."; empty for separate variables
	renamed  map[string]string // the file's own names for separate variables
	version1 bool
}

// version1Results gives the meaning of a function's results by their number.
var version1Results = map[int][]string{
	4: {"baseMVA", "bus", "gen", "branch"},
	5: {"baseMVA", "bus", "gen", "branch", "gencost"},
	6: {"baseMVA", "bus", "gen", "branch", "areas", "gencost"},
}

func findFields(path, source string, workspace *matlab.Workspace) (fields, error) {
	f := fields{path: path, lastLine: lastLine(source), owner: workspace.Variables}
	if meanings, found := version1Results[len(workspace.Results)]; found {
		f.renamed, f.version1 = map[string]string{}, true
		for i, meaning := range meanings {
			f.renamed[meaning] = workspace.Results[i]
		}
		return f, nil
	}
	name := resultName(workspace)
	switch result := f.owner.Field(name).(type) {
	case *matlab.Struct:
		f.owner, f.prefix = result, name+"."
		return f, f.readVersion()
	case nil:
		if len(workspace.Results) == 0 && f.owner.Field("baseMVA") != nil {
			f.version1 = true
			return f, nil
		}
		return f, &InputError{File: path, Line: f.lastLine,
			Cause: fmt.Sprintf("the file ends without setting %s; is it cut off, or not a MATPOWER case?", name)}
	default:
		return f, f.fault(name, "this is %s, not a MATPOWER case with baseMVA, bus, gen and branch", result.Describe())
	}
}

func lastLine(source string) int { return strings.Count(strings.TrimRight(source, "\n"), "\n") + 1 }

// resultName returns the variable that should hold the case. A script declares
// none, so it is mpc or else a struct with a bus table.
func resultName(workspace *matlab.Workspace) string {
	if len(workspace.Results) > 0 {
		return workspace.Results[0]
	}
	names := workspace.Variables.Names()
	i := slices.IndexFunc(names, func(name string) bool {
		s, isStruct := workspace.Variables.Field(name).(*matlab.Struct)
		return isStruct && s.Field("bus") != nil
	})
	if i < 0 || slices.Contains(names, "mpc") {
		return "mpc"
	}
	return names[i]
}

func (f *fields) readVersion() error {
	version := ""
	switch value := f.value("version").(type) {
	case nil:
		// MATPOWER goes by the width of gen alone. But no version 1 branch table
		// ends at the angle limits, and dropping them would be a silent misread.
		f.version1 = f.width("gen") <= genAPF && f.width("branch") != branchAngleMax+1
		return nil
	case matlab.Text:
		version = string(value)
	case *matlab.Matrix:
		if value.Len() == 1 {
			version = fmt.Sprint(value.At(0, 0, 0))
		}
	}
	if version != "1" && version != "2" {
		return f.fault("version", "%q is not a known case format; write '2'", version)
	}
	f.version1 = version == "1"
	return nil
}

func (f *fields) ownName(name string) string {
	if own, found := f.renamed[name]; found {
		return own
	}
	return name
}

func (f *fields) value(name string) matlab.Value { return f.owner.Field(f.ownName(name)) }
func (f *fields) line(name string) int           { return f.owner.Line(f.ownName(name)) }
func (f *fields) label(name string) string       { return f.prefix + f.ownName(name) }

func (f *fields) width(name string) int {
	if values, isMatrix := f.value(name).(*matlab.Matrix); isMatrix {
		return values.Cols
	}
	return 0
}

func (f *fields) fault(name, format string, args ...any) error {
	line := f.line(name)
	if line == 0 {
		line = f.lastLine
	}
	return &InputError{File: f.path, Line: line, Field: f.label(name), Cause: fmt.Sprintf(format, args...)}
}

func (f *fields) matrix(name string) (*matlab.Matrix, error) {
	value := f.value(name)
	if value == nil {
		return nil, f.fault(name, "the file ends without setting it; is the file cut off?")
	}
	values, isMatrix := value.(*matlab.Matrix)
	if !isMatrix || values.Pages != 1 {
		return nil, f.fault(name, "expected numbers in rows and columns, not %s", value.Describe())
	}
	return values, nil
}

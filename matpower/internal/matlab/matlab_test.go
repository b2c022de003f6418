package matlab

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/acscuc/acscuc/internal/input"
)

var testEnvironment = Environment{
	Arguments: []Value{scalar(7)},
	Functions: map[string][]float64{"idx": {4, 2, 9}},
	Scripts:   map[string]map[string]float64{"define": {"PD": 3}},
}

// show writes rows apart with ";" and pages with "|".
func show(value Value) string {
	var parts []string
	switch v := value.(type) {
	case *Matrix:
		for page := range v.Pages {
			var rows []string
			for row := range v.Rows {
				rows = append(rows, strings.Trim(fmt.Sprintf("%.10g", v.Row(page*v.Rows+row)), "[]"))
			}
			parts = append(parts, strings.Join(rows, ";"))
		}
		return strings.Join(parts, "|")
	case *Cell:
		for _, item := range v.Items {
			parts = append(parts, show(item))
		}
	case *Struct:
		for _, name := range v.Names() {
			parts = append(parts, name+"="+show(v.Field(name)))
		}
	default:
		return fmt.Sprint(v)
	}
	return "{" + strings.Join(parts, ",") + "}"
}

// programs maps source to the value that it leaves in x.
var programs = map[string]string{
	"x = [1 -2]":                          "1 -2",
	"x = [1 - 2]":                         "-1",
	"x = [1-2 +3]":                        "-1 3",
	"x = [1 , -2,+3,]":                    "1 -2 3",
	"x = [1 -.5 - .5]":                    "1 -1",
	"x = [-2^2 (1 -2) 2 *3]":              "-4 -1 6",
	"x = [1E-3 .5 5. 1d2 -Inf NaN]":       "0.001 0.5 5 100 -Inf NaN",
	"x = [1 2 % a ] b\n 3 4;;\n]":         "1 2;3 4",
	"x = [1 ... rest\n % more\n -2]":      "1 -2",
	"x = [1\n%{\n2\n %{\n%}\n3\n%}\n4]":   "1;4",
	"x = 1 %{\nx = 2":                     "2",
	`x = {'it''s'; '50% ]'; "a"; 3}`:      "{it's,50% ],a,3}",
	"a = 1; x = {a 'b' a'}":               "{1,b,1}",
	"a = [1 2]; x = [a (3) a(2)]":         "1 2 3 2",
	"a = [1;2]; x = [a a; 3 4; []]":       "1 1;2 2;3 4",
	"x = [1 2;3 4]' - 1e-3":               "0.999 2.999;1.999 3.999",
	"x = 2^-1 + 2^3^2 - 6/2*3":            "55.5",
	"x = 1./[2 4].^2 .* 16":               "4 1",
	"x = [1 2;3 4] * [5;6]":               "17;39",
	"x = [1;2] + [10 20]":                 "11 21;12 22",
	"x = 0:0.1:0.3":                       "0 0.1 0.2 0.3",
	"x = 1 | 0 & 0":                       "1",
	"x = [1 2 3] >= 2 & ~([1 2 3] == 3)":  "0 1 0",
	"x = 0 && absent || 1 ~= 2":           "1",
	"x = sin(acos(0.6)) + sqrt(4)":        "2.8",
	"x = [mean([1 2;3 6]) mean([1 2])]":   "2 4 1.5",
	"x = mean([1 2;3 6], 2)":              "1.5;4.5",
	"x = find(isinf([1 Inf;-Inf 2]))":     "2;3",
	"x = [size(ones(2,3)) length(1:4)]":   "2 3 4",
	"a = [1 2;3 4]; x = a(:)'":            "1 3 2 4",
	"a = [1 2;3 4]; x = a(end, [2 1])":    "4 3",
	"a = [1 2;3 4]; x = a(a > 1)":         "3;2;4",
	"a = 1:5; b = 1:2; x = a(b(end):end)": "2 3 4 5",
	"a = [5;6;7]; x = a([3 1])":           "7;5",
	"x = [1 2;3 4]; x(x(:,1) > 1, :) = 0": "1 2;0 0",
	"x = [1 2]; x(end+1, 3) = 5":          "1 2 0;0 0 5",
	"x(3) = 1":                            "0 0 1",
	"x = []; x(:, 1, 2) = [1;2]":          "0;0|1;2",
	"x = []; x(:, :, 1) = [1 2;3 4]":      "1 2;3 4",
	"x = []; x(1, :) = [1 2]":             "1 2",
	"x = [1 2;3 4;5 6]; x([1 3], :) = []": "3 4",
	"x = [1 2;3 4]; x(:, 1) = []":         "2;4",
	"x = [1 2]; x([2 1]) = x":             "2 1",
	"x.a = 1; y = x; y.a(1) = 2":          "{a=1}",
	"x.if.map = 1; x.if.lims = x.if.map":  "{if={lims=1,map=1}}",
	"x = struct('a', [], 'b', {{'c'}})":   "{a=,b={c}}",

	"if 0, x = 1; elseif [1 1], x = 2; else x = 3; end": "2",
	"x = 0; if [1 0]\n x = absent(1);\nend":             "0",
	"x = 1; if x, return; end; x = 2":                   "1",
	"[~, b, x] = idx;":                                  "9",
	"define; x = PD":                                    "3",
	"function x = f(a, b)\nx = a + nargin;\nend\n":      "8",
	"function [x] = case-2.1()\nx = 1":                  "1",
}

func TestPrograms(t *testing.T) {
	for source, want := range programs {
		workspace, err := Run("f.m", source, testEnvironment)
		if err != nil {
			t.Errorf("%q: %v", source, err)
		} else if got := show(workspace.Variables.Field("x")); got != want {
			t.Errorf("%q: got %s, want %s", source, got, want)
		}
	}
}

var refusals = []struct {
	source string
	line   int
	cause  string
}{
	{"x = 1;\nfor i = 1:2\nend", 2, `"for" is not supported`},
	{"x = 1;\n\ndisp(x)", 3, `"disp(...)"`},
	{"x = load('other')", 1, `"load" is neither`},
	{"clear", 1, `"clear"`},
	{"x = @sin", 1, "function handles"},
	{"x{1} = 2", 1, "{ }"},
	{"x(1).a = 2", 1, "arrays of structs"},
	{"function x = f\nx = 1;\nfunction g", 3, "one function"},
	{"x = [1 2\n3", 2, "table of line 1; is it cut off?"},
	{"x = [1 2\ny = [3 4];", 2, "close that table"},
	{"x = [1\n2 3\n4 5]", 1, "this row has 1 values"},
	{"x = [1 2\n3 y]", 2, `"y" is neither`},
	{"x = [1.2.3]", 1, "a blank or a comma"},
	{"x = [2i]", 1, "a blank or a comma"},
	{"x = [\u22121]", 1, "U+2212"},
	{"x = 'a", 1, "never closed"},
	{"\n%{\nx = 1", 2, "never closed"},
	{"if 1\nx = 1", 1, `no "end"`},
	{"x = sqrt(-1)", 1, "not a real number"},
	{"x = 1:2; x(3)= x(0)", 1, "whole number from 1"},
	{"x = 1:2; y = x(2, 1)", 1, "outside a 1x2 matrix"},
	{"x = [1 2] + [1 2 3]", 1, "do not agree"},
	{"x = 1 / [1 2]", 1, "write ./"},
	{"x = ones(2); x(:, 1) = 1:3", 1, "does not fit"},
	{"x = 1; x.a = 2", 1, "no fields"},
	{"[a, b, c, d] = idx", 1, "3 results"},
	{"x = zeros(1e9, 1e9, 1e9)", 1, "limit of 20 million"},
	{"x = 1:Inf", 1, "limit of 20 million"},
	{"x(1e6, 1e6) = 1", 1, "limit of 20 million"},
	{"x = ones(999) * ones(999)", 1, "limit of 20 million"},
	{"x = " + strings.Repeat("[", 1000), 1, "nested deeper"},
	{"x = 1" + strings.Repeat("+1", 1000), 1, "nested deeper"},
	{strings.Repeat("if 1, ", 1000), 1, "nested deeper"},
	{"x = 1;" + strings.Repeat("y.a = x; x = y;", 1000), 1, "nested deeper"},
}

func TestRefusals(t *testing.T) {
	for _, test := range refusals {
		_, err := Run("f.m", test.source, testEnvironment)
		var fault *input.Error
		if !errors.As(err, &fault) || fault.File != "f.m" || fault.Line != test.line ||
			!strings.Contains(fault.Cause, test.cause) {
			t.Errorf("%.40q: got %v, want %q on line %d", test.source, err, test.cause, test.line)
		}
	}
}

func TestElementsKeepTheirLines(t *testing.T) {
	workspace, err := Run("f.m", "x = [1 2\n3 4\n5 6];\nx(:, 1) = 0;\nx(1, :) = [];\nx = [x; 7 8];\nx(2, 2) = 9;",
		Environment{})
	if err != nil {
		t.Fatal(err)
	}
	x := workspace.Variables.Field("x").(*Matrix)
	if got, want := [4]int{x.Line(0, 0), x.Line(1, 0), x.Line(2, 0), x.Line(1, 1)}, [4]int{2, 3, 6, 7}; got != want {
		t.Errorf("got lines %v, want %v", got, want)
	}
}

func TestNumbersAreRoundedAsByStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		written := rapid.StringMatching(`-?[0-9]{1,12}(\.[0-9]{0,12})?([eE][-+]?[0-9]{1,2})?`).Draw(t, "number")
		want, _ := strconv.ParseFloat(written, 64)
		workspace, err := Run("f.m", "x = ["+written+" 0]", Environment{})
		if err != nil {
			t.Fatal(err)
		}
		if got := workspace.Variables.Field("x").(*Matrix).At(0, 0, 0); got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func FuzzRun(f *testing.F) {
	for source := range programs {
		f.Add(source)
	}
	for _, test := range refusals {
		f.Add(test.source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		_, err := Run("f.m", source, testEnvironment)
		var fault *input.Error
		if err != nil && (!errors.As(err, &fault) || fault.Line < 1 || fault.Line > strings.Count(source, "\n")+1) {
			t.Errorf("the error names no line of the file: %v", err)
		}
	})
}

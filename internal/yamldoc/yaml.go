package yamldoc

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/acscuc/acscuc/internal/input"
)

// Parse returns the top of a document. Errors are of type *input.Error.
func Parse(path, source string) (Value, error) {
	decoder := yaml.NewDecoder(strings.NewReader(rewriteJSONEscapes(source)))
	var first, next yaml.Node
	if err := decoder.Decode(&first); err != nil {
		return Value{}, syntaxError(path, source, err)
	}
	for {
		switch err := decoder.Decode(&next); {
		case errors.Is(err, io.EOF):
			return (&Document{Path: path}).Root(first.Content[0]), nil
		case err != nil:
			return Value{}, syntaxError(path, source, err)
		case next.Content[0].ShortTag() != "!!null":
			return Value{}, &input.Error{File: path, Line: next.Line, Cause: `a second document starts here; remove the "---"`}
		}
	}
}

var jsonEscape = regexp.MustCompile(`\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\.`)

// rewriteJSONEscapes writes out the escapes that JSON has and the YAML library
// lacks: surrogate pairs and "\/".
func rewriteJSONEscapes(source string) string {
	if !json.Valid([]byte(source)) {
		return source
	}
	return jsonEscape.ReplaceAllStringFunc(source, func(escape string) string {
		var character string
		isLacking := escape == `\/` || len(escape) > 2
		if isLacking && json.Unmarshal([]byte(`"`+escape+`"`), &character) == nil {
			return character
		}
		return escape
	})
}

var yamlMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

func syntaxError(path, source string, err error) error {
	if errors.Is(err, io.EOF) {
		return &input.Error{File: path, Line: 1, Cause: `the file is empty; a study needs "version: 1" and "case: FILE"`}
	}
	parts := yamlMessage.FindStringSubmatch(err.Error())
	// The library gives no line for the first one, a bad alias or a control character.
	line, _ := strconv.Atoi(parts[1])
	if line == 0 && !strings.Contains(parts[2], "anchor") && !strings.Contains(parts[2], "control") {
		line = 1
	}
	mend := "check the brackets, quotes and indentation from here on"
	switch {
	case strings.Contains(source, "mpc.bus"):
		mend = "this looks like a MATPOWER case, not a study"
	case strings.Contains(source, "\n\t"):
		mend = "indent with spaces, not tabs"
	case strings.Contains(source, "\u00a0"):
		mend = "replace the no-break spaces (U+00A0), which come with pasted text, by plain ones"
	case strings.Contains(source, "```"):
		mend = "remove the lines with ```"
	}
	return &input.Error{File: path, Line: line, Cause: fmt.Sprintf("not valid YAML (%s); %s", parts[2], mend)}
}

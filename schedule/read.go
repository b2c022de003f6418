package schedule

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/acscuc/acscuc/internal/input"
)

// Read reads a result.json, whichever tool wrote it. It checks the form of the
// file; whether the tables fit a study is for package verify to say.
func Read(path string) (*Result, error) {
	file, err := readText(path)
	if err != nil {
		return nil, err
	}
	text := []byte(file.Content)
	r, err := decode(text)
	if err != nil {
		return nil, locate(err, path, text)
	}
	return r, nil
}

// These hold a week of 20,000 buses.
const maxFileBytes, maxEntries, maxValues = 1 << 30, 3_000_000, 60_000_000

func readText(path string) (input.Text, error) {
	text, err := input.ReadText(path, maxFileBytes)
	if strings.Count(text.Content, "{") > maxEntries || strings.Count(text.Content, ",") > maxValues {
		err = &input.Error{
			File: path, Cause: fmt.Sprintf("it holds more than the limit of %d million entries or %d million values",
				maxEntries/1_000_000, maxValues/1_000_000),
		}
	}
	return text, err
}

// contract is the part of the file that every tool must write alike.
type contract struct {
	Format *int     `json:"format"`
	Cost   *float64 `json:"cost"`
	Units  []Unit   `json:"units"`
	Buses  []Bus    `json:"buses"`
	Shunts []Shunt  `json:"shunts"`
	Taps   []Tap    `json:"taps"`

	Periods int `json:"periods"`
}

func decode(text []byte) (*Result, error) {
	var c contract
	if err := json.Unmarshal(text, &c); err != nil {
		return nil, err
	}
	switch {
	case c.Format != nil && *c.Format != format:
		return nil, fmt.Errorf("format: got %d, and this version reads only %d", *c.Format, format)
	case c.Periods < 1:
		return nil, errors.New("periods: missing or below 1; is this a result file?")
	case c.Cost == nil && len(c.Buses) > 0:
		return nil, errors.New("cost: missing; give the day's cost in dollars")
	}
	// Another tool may use our other keys in its own way, which is no fault.
	r := new(Result)
	_ = json.Unmarshal(text, r)
	r.Format, r.Periods = format, c.Periods
	r.Units, r.Buses, r.Shunts, r.Taps = c.Units, c.Buses, c.Shunts, c.Taps
	if c.Cost != nil {
		r.Cost = *c.Cost
	}
	return r, nil
}

// locate restates an error with its file and line, in JSON's terms and not Go's.
func locate(err error, path string, text []byte) error {
	at := func(offset int64, field, cause string) error {
		return &input.Error{
			File: path, Line: 1 + bytes.Count(text[:min(offset, int64(len(text)))], []byte("\n")), Field: field, Cause: cause,
		}
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		rest := text[max(syntax.Offset-1, 0):]
		if bytes.HasPrefix(rest, []byte("NaN")) || bytes.HasPrefix(rest, []byte("Infinity")) {
			return at(syntax.Offset, "", "JSON has no NaN or Infinity; write null")
		}
		return at(syntax.Offset, "", "not JSON: "+err.Error())
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return at(mismatch.Offset, cmp.Or(mismatch.Field, "the result"),
			fmt.Sprintf("got %s, want %s", mismatch.Value, describe(mismatch.Type)))
	}
	if series, ok := errors.AsType[*seriesError](err); ok {
		return at(int64(max(bytes.Index(text, series.text), 0)), "", err.Error())
	}
	return &input.Error{File: path, Cause: err.Error()}
}

func describe(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Int:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	case reflect.String:
		return "text"
	case reflect.Slice:
		return "a list"
	default:
		return "an object"
	}
}

// Package jsontext lays JSON out for people: a line for each key of the outer
// object and for each entry under it. Full indenting would give every number of
// a series its own line.
package jsontext

import (
	"encoding/json"
	"io"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// brokenDepth is the deepest level whose entries get their own lines.
const brokenDepth = 2

// Write writes value and a final new line.
func Write(w io.Writer, value any) error {
	compact, err := json.Marshal(value)
	if err != nil {
		return err
	}
	_, err = w.Write(layOut(compact))
	return err
}

func layOut(compact []byte) []byte {
	text := make([]byte, 0, len(compact)+len(compact)/8)
	depth := 0
	newLine := func(indent int) {
		if depth <= brokenDepth {
			text = append(append(text, '\n'), strings.Repeat("  ", indent)...)
		}
	}
	for i := 0; i < len(compact); i++ {
		switch c := compact[i]; c {
		case '"':
			end := closingQuote(compact, i)
			text = append(text, compact[i:end+1]...)
			i = end
		case ':':
			text = append(text, ": "...)
		case ',':
			text = append(text, c)
			newLine(depth)
		case '{', '[':
			text = append(text, c)
			depth++
			if next := compact[i+1]; next != '}' && next != ']' {
				newLine(depth)
			}
		case '}', ']':
			if last := compact[i-1]; last != '{' && last != '[' {
				newLine(depth - 1)
			}
			depth--
			text = append(text, c)
		default:
			text = append(text, c)
		}
	}
	return append(text, '\n')
}

func closingQuote(text []byte, opening int) int {
	i := opening + 1
	for ; text[i] != '"'; i++ {
		if text[i] == '\\' {
			i++
		}
	}
	return i
}

// AppendNumber writes the shortest text that reads back as value, without an
// exponent at everyday sizes.
func AppendNumber(text []byte, value float64) []byte {
	switch size := math.Abs(value); {
	case size == 0:
		return append(text, '0')
	case size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(text, value, 'e', -1, 64)
	default:
		return strconv.AppendFloat(text, value, 'f', -1, 64)
	}
}

// FillLists makes each nil list of the struct at a pointer empty, so that it is written [] and not null.
func FillLists(pointer any) {
	owner := reflect.ValueOf(pointer).Elem()
	for _, field := range reflect.VisibleFields(owner.Type()) {
		if list := owner.FieldByIndex(field.Index); field.IsExported() && list.Kind() == reflect.Slice && list.IsNil() {
			list.Set(reflect.MakeSlice(field.Type, 0, 0))
		}
	}
}

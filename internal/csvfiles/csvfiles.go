// Package csvfiles writes the tables of a result as CSV files, named and headed by its JSON keys.
package csvfiles

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/internal/atomicfile"
	"github.com/acscuc/acscuc/internal/jsontext"
)

// Write writes into dir a file for each list of structs in a result, or in a struct within it,
// and then result.json. An empty table is written too, so that none is left over from an
// earlier run.
//
// A table with lists of numbers gets a row for each period and entry. The tag `csv:"-"` leaves
// a field out, and `csv:"optional"` does so if no entry has it.
func Write(dir string, result any) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := writeTables(dir, reflect.ValueOf(result)); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, "result.json"), func(w io.Writer) error {
		return jsontext.Write(w, result)
	})
}

func writeTables(dir string, owner reflect.Value) error {
	if owner.Kind() == reflect.Pointer {
		if owner.IsNil() {
			owner = reflect.New(owner.Type().Elem())
		}
		owner = owner.Elem()
	}
	if owner.Kind() != reflect.Struct {
		return nil
	}
	for _, field := range fieldsOf(owner.Type()) {
		var err error
		if value := owner.FieldByIndex(field.Index); value.Kind() != reflect.Slice {
			err = writeTables(dir, value)
		} else if field.Type.Elem().Kind() == reflect.Struct {
			err = atomicfile.Write(filepath.Join(dir, keyOf(field)+".csv"), func(w io.Writer) error {
				return writeTable(w, value)
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func fieldsOf(t reflect.Type) []reflect.StructField {
	return slices.DeleteFunc(reflect.VisibleFields(t), func(f reflect.StructField) bool {
		return f.Anonymous || !f.IsExported() || f.Tag.Get("csv") == "-" || keyOf(f) == "-"
	})
}

func columnsOf(entries reflect.Value) []reflect.StructField {
	return slices.DeleteFunc(fieldsOf(entries.Type().Elem()), func(f reflect.StructField) bool {
		unused := f.Tag.Get("csv") == "optional"
		for i := 0; unused && i < entries.Len(); i++ {
			unused = entries.Index(i).FieldByIndex(f.Index).IsZero()
		}
		return unused
	})
}

func keyOf(f reflect.StructField) string {
	key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	return cmp.Or(key, f.Name)
}

func isSeries(f reflect.StructField) bool {
	return f.Type.Kind() == reflect.Slice && f.Type.Elem().Kind() == reflect.Float64
}

func writeTable(w io.Writer, entries reflect.Value) error {
	fields, out := columnsOf(entries), csv.NewWriter(w)
	var record []string
	periods, series := 1, slices.IndexFunc(fields, isSeries)
	if series >= 0 {
		record = []string{"period"}
		if entries.Len() > 0 {
			periods = entries.Index(0).FieldByIndex(fields[series].Index).Len()
		}
	}
	for _, field := range fields {
		record = append(record, keyOf(field))
	}
	err := out.Write(record)
	for t := range periods {
		for i := 0; i < entries.Len() && err == nil; i++ {
			record = record[:0]
			if series >= 0 {
				record = append(record, fmt.Sprint(t+1))
			}
			for _, field := range fields {
				value := entries.Index(i).FieldByIndex(field.Index)
				if value.IsZero() && strings.HasSuffix(field.Tag.Get("json"), ",omitempty") {
					record = append(record, "")
				} else {
					record = append(record, cell(value, t))
				}
			}
			err = out.Write(record)
		}
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}

func cell(v reflect.Value, period int) string {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			return ""
		}
		return cell(v.Elem(), period)
	case reflect.String:
		return asText(v.String())
	case reflect.Float64:
		if math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0) {
			return ""
		}
		return string(jsontext.AppendNumber(nil, v.Float()))
	case reflect.Slice:
		return listCell(v, period)
	default:
		return fmt.Sprint(v.Interface())
	}
}

func listCell(v reflect.Value, period int) string {
	switch list := v.Interface().(type) {
	case []string:
		return asText(strings.Join(list, "; "))
	case []int:
		return strings.Trim(fmt.Sprint(list), "[]")
	}
	if period >= v.Len() {
		return ""
	}
	return cell(v.Index(period), period)
}

// asText keeps a spreadsheet from running a name as a formula.
func asText(text string) string {
	if start := strings.TrimLeft(text, " "); start != "" && strings.ContainsAny(start[:1], "=+-@\t\r\n") {
		return "'" + text
	}
	return text
}

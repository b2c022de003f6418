package checkpoint

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/acscuc/acscuc/study"
)

// ignored are the fields that do not shape a day, or nothing that a checkpoint keeps of it.
var ignored = []string{"Name", "ID", "Markets", "Assumptions", "Warnings", "FinalFollows", "origin", "InitialSetting"}

// Fingerprint tells studies, each with any given commitment, apart by their content. Stored
// checkpoints hold it, so it must stay the same in later versions: it goes by the names of fields,
// and leaves out those that are zero, as a new one will be for an old study.
func Fingerprint(s *study.Study, commitment [][]bool) string {
	hash := sha256.New()
	w := bufio.NewWriter(hash)
	describe(w, reflect.ValueOf(s))
	describe(w, reflect.ValueOf(commitment))
	_ = w.Flush() // a hash takes any bytes
	return hex.EncodeToString(hash.Sum(nil))
}

func describe(w *bufio.Writer, v reflect.Value) {
	number := func(x uint64) { _, _ = w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), x)) }
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range sortedFields(v.Type()) {
			if own := v.FieldByIndex(field.Index); !own.IsZero() && (own.Kind() != reflect.Slice || own.Len() > 0) {
				_, _ = w.WriteString(field.Name)
				describe(w, own)
			}
		}
	case reflect.Slice, reflect.Array:
		number(uint64(v.Len()))
		for i := range v.Len() {
			describe(w, v.Index(i))
		}
	case reflect.Pointer:
		describe(w, v.Elem())
	case reflect.Float64: // machines differ in the last bits
		number(uint64(math.Float32bits(float32(v.Float()))))
	case reflect.Complex128:
		describe(w, reflect.ValueOf([2]float64{real(v.Complex()), imag(v.Complex())}))
	case reflect.String:
		number(uint64(v.Len()))
		_, _ = w.WriteString(v.String())
	case reflect.Bool:
		number(map[bool]uint64{true: 1}[v.Bool()])
	default:
		number(uint64(v.Int()))
	}
}

func sortedFields(kind reflect.Type) []reflect.StructField {
	if fields, known := fieldsByType.Load(kind); known {
		return fields.([]reflect.StructField)
	}
	fields := slices.DeleteFunc(slices.Collect(kind.Fields()), func(f reflect.StructField) bool {
		return slices.Contains(ignored, f.Name)
	})
	slices.SortFunc(fields, func(a, b reflect.StructField) int { return strings.Compare(a.Name, b.Name) })
	fieldsByType.Store(kind, fields)
	return fields
}

var fieldsByType sync.Map

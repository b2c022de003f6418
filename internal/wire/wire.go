// Package wire turns values into bytes for another process of the same build, and back, exactly.
// It is CBOR, which unlike gob tells nil from empty, and a pointer to 0 from none.
package wire

import (
	"math"

	"github.com/fxamacker/cbor/v2"
)

// decoder has no limit of its own on lists, as the transport bounds a message's bytes.
var decoder, _ = cbor.DecOptions{MaxArrayElements: math.MaxInt32, UTF8: cbor.UTF8DecodeInvalid}.DecMode()

// Encode writes a value's exported fields.
func Encode(value any) ([]byte, error) { return cbor.Marshal(value) }

// Decode reads what Encode wrote.
func Decode[T any](data []byte) (value T, err error) {
	err = decoder.Unmarshal(data, &value)
	return value, err
}

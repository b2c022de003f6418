package matlab

import (
	"bytes"
	"compress/zlib"
	byteorder "encoding/binary"
	"io"
	"math"
	"strings"
	"unicode/utf16"
)

// The layout is that of MathWorks' "MAT-File Format", for level 5: versions 6 and 7.
const (
	matHeaderBytes = 128
	// maxInflatedBytes holds maxValues numbers.
	maxInflatedBytes = 8 * maxValues
)

// The types of data element that are not plain numbers.
const (
	miMatrix     = 14
	miCompressed = 15
	miUTF8       = 16
	miUTF16      = 17
)

// The classes of array.
const (
	mxCell   = 1
	mxStruct = 2
	mxChar   = 4
	mxDouble = 6
	mxUint64 = 15
)

// Opaque is a value of a kind that no case needs, such as a sparse or a complex matrix.
type Opaque struct{}

// Describe implements Value.
func (Opaque) Describe() string { return "a sparse, complex or other special array" }

// IsMATFile tells a binary MAT-file by its first bytes.
func IsMATFile(data []byte) bool {
	return len(data) >= len("MATLAB 5.0 MAT-file") && bytes.HasPrefix(data, []byte("MATLAB ")) &&
		bytes.HasPrefix(data[10:], []byte(" MAT-file"))
}

type matReader struct {
	*budget
	order    byteorder.ByteOrder
	inflated int
}

// Load returns the variables of a MAT-file. Errors are of type *input.Error and name the file.
func Load(file string, data []byte) (workspace *Workspace, err error) {
	defer catch(file, &err)
	r := &matReader{budget: new(budget), order: byteorder.LittleEndian}
	if bytes.HasPrefix(data, []byte("MATLAB 7.3")) {
		r.fail("a MAT-file of version 7.3 is not read; save it with -v7")
	}
	if len(data) < matHeaderBytes {
		r.failCutOff()
	}
	if string(data[matHeaderBytes-2:matHeaderBytes]) == "MI" {
		r.order = byteorder.BigEndian
	}
	variables := newStruct()
	for rest := data[matHeaderBytes:]; len(rest) > 0; {
		kind, body := r.element(&rest)
		if kind == miCompressed {
			inner := r.inflate(body)
			kind, body = r.element(&inner)
		}
		if kind != miMatrix {
			r.failDamaged()
		}
		name, value := r.array(body)
		variables.fields[name] = field{value: value}
	}
	return &Workspace{Variables: variables}, nil
}

func (r *matReader) failCutOff()  { r.fail("the MAT-file is cut off; copy it again") }
func (r *matReader) failDamaged() { r.fail("the MAT-file is damaged; copy it again, in binary mode") }

// element takes the next one off some data. One of up to four bytes has them within its tag.
func (r *matReader) element(data *[]byte) (kind int, body []byte) {
	const tagBytes = 8
	rest := *data
	if len(rest) < tagBytes {
		r.failCutOff()
	}
	first := r.order.Uint32(rest)
	if size := first >> 16; size > 4 {
		r.failDamaged()
	} else if size > 0 {
		*data = rest[tagBytes:]
		return int(first & 0xffff), rest[4 : 4+size]
	}
	size := int64(r.order.Uint32(rest[4:]))
	rest = rest[tagBytes:]
	if size > int64(len(rest)) {
		r.failCutOff()
	}
	padded := size
	if first != miCompressed {
		padded = min((size+tagBytes-1)/tagBytes*tagBytes, int64(len(rest)))
	}
	*data = rest[padded:]
	return int(first), rest[:size]
}

func (r *matReader) inflate(packed []byte) []byte {
	stream, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		r.failDamaged()
	}
	data, err := io.ReadAll(io.LimitReader(stream, int64(maxInflatedBytes-r.inflated+1)))
	r.inflated += len(data)
	if r.inflated > maxInflatedBytes {
		r.failTooLarge()
	}
	if err != nil {
		r.failDamaged()
	}
	return data
}

// numbers reads an element of any numeric type. MATLAB stores doubles in the narrowest that holds them.
func (r *matReader) numbers(kind int, body []byte) []float64 {
	types := map[int]struct {
		size int
		read func(b []byte) float64
	}{
		1:  {1, func(b []byte) float64 { return float64(int8(b[0])) }},
		2:  {1, func(b []byte) float64 { return float64(b[0]) }},
		3:  {2, func(b []byte) float64 { return float64(int16(r.order.Uint16(b))) }},
		4:  {2, func(b []byte) float64 { return float64(r.order.Uint16(b)) }},
		5:  {4, func(b []byte) float64 { return float64(int32(r.order.Uint32(b))) }},
		6:  {4, func(b []byte) float64 { return float64(r.order.Uint32(b)) }},
		7:  {4, func(b []byte) float64 { return float64(math.Float32frombits(r.order.Uint32(b))) }},
		9:  {8, func(b []byte) float64 { return math.Float64frombits(r.order.Uint64(b)) }},
		12: {8, func(b []byte) float64 { return float64(int64(r.order.Uint64(b))) }},
		13: {8, func(b []byte) float64 { return float64(r.order.Uint64(b)) }},
	}
	own, known := types[kind]
	if !known {
		r.failDamaged()
	}
	r.spend(len(body) / own.size)
	values := make([]float64, len(body)/own.size)
	for i := range values {
		values[i] = own.read(body[i*own.size:])
	}
	return values
}

func (r *matReader) array(data []byte) (name string, value Value) {
	const isComplex = 0x800
	r.enter()
	defer r.leave()
	r.spend(objectSize)
	if len(data) == 0 {
		return "", &Matrix{Pages: 1}
	}
	flags := r.numbers(r.element(&data))
	if len(flags) == 0 {
		r.failDamaged()
	}
	class := int(flags[0]) & 0xff
	if class > mxUint64 {
		return "", Opaque{}
	}
	shape := r.numbers(r.element(&data))
	_, label := r.element(&data)
	if len(shape) < 2 || !(min(shape[0], shape[1]) >= 0 && max(shape[0], shape[1]) <= math.MaxInt32) {
		r.failDamaged()
	}
	rows, cols := int(shape[0]), int(shape[1])
	switch {
	case len(shape) > 2 || int(flags[0])&isComplex != 0 && rows*cols > 0:
		value = Opaque{}
	case class == mxCell:
		value = r.cell(data, rows, cols)
	case class == mxStruct && rows*cols == 1:
		value = r.record(data)
	case class == mxChar:
		value = r.text(data, rows)
	case class >= mxDouble:
		value = r.matrix(data, rows, cols)
	default:
		value = Opaque{}
	}
	return string(label), value
}

func (r *matReader) matrix(data []byte, rows, cols int) *Matrix {
	if rows*cols == 0 {
		return &Matrix{Pages: 1}
	}
	values := r.numbers(r.element(&data))
	if len(values) != rows*cols {
		r.failDamaged()
	}
	matrix := &Matrix{Rows: rows, Cols: cols, Pages: 1, data: make([]float64, len(values))}
	for i, x := range values {
		matrix.data[matrix.linear(i)] = x
	}
	return matrix
}

// text returns a cell array for a character matrix of several rows, as SciPy makes of a list of names.
func (r *matReader) text(data []byte, rows int) Value {
	if len(data) == 0 {
		return Text("")
	}
	kind, body := r.element(&data)
	var letters []rune
	if kind == miUTF8 {
		r.spend(len(body))
		letters = []rune(string(body))
	} else {
		const uint16Type = 4
		var units []uint16
		for _, x := range r.numbers(map[bool]int{true: uint16Type, false: kind}[kind == miUTF16], body) {
			units = append(units, uint16(x))
		}
		letters = utf16.Decode(units)
	}
	if rows <= 1 || rows > len(letters) {
		return Text(letters)
	}
	r.spendProduct(rows, objectSize)
	lines := &Cell{Rows: rows}
	for row := range rows {
		var line strings.Builder
		for i := row; i < len(letters); i += rows {
			line.WriteRune(letters[i])
		}
		lines.Items = append(lines.Items, Text(line.String()))
	}
	return lines
}

func (r *matReader) member(data *[]byte) Value {
	kind, body := r.element(data)
	if kind != miMatrix {
		r.failDamaged()
	}
	_, value := r.array(body)
	return value
}

func (r *matReader) cell(data []byte, rows, cols int) *Cell {
	r.spendProduct(rows, cols)
	cell := &Cell{Rows: rows, Items: make([]Value, rows*cols)}
	for i := range cell.Items {
		cell.Items[i%rows*cols+i/rows] = r.member(&data)
	}
	return cell
}

func (r *matReader) record(data []byte) *Struct {
	width := r.numbers(r.element(&data))
	_, names := r.element(&data)
	if len(width) != 1 || !(width[0] >= 0 && width[0] <= math.MaxUint16) {
		r.failDamaged()
	}
	record := newStruct()
	for size := int(width[0]); size > 0 && len(names) >= size; names = names[size:] {
		name, _, _ := bytes.Cut(names[:size], []byte{0})
		record.fields[string(name)] = field{value: r.member(&data)}
	}
	return record
}

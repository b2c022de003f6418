package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	gzipMagic = "\x1f\x8b"
	zstdMagic = "\x28\xb5\x2f\xfd"
	// zstdWindow is the most that the zstd command itself takes unasked.
	zstdWindow = 128 << 20
	// maxPipeBytes bounds what can be read only once.
	maxPipeBytes = 128 << 20
	byteOrder    = "\ufeff"
	dosEOF       = "\x1a"
)

// Text is a file's content as UTF-8, with "\n" ending its lines.
type Text struct {
	Path, Content string
	// guessed is set if some bytes were in a code page, which no file names.
	guessed bool
}

// ReadText tells compression and encoding from the bytes, not the name. A file
// that holds more than maxBytes once decompressed is refused. Errors are of
// type *Error.
func ReadText(path string, maxBytes int) (Text, error) {
	data, err := ReadBytes(path, maxBytes)
	if err != nil {
		return Text{}, err
	}
	return Decode(path, data)
}

// ReadStream is ReadText for what is in no file.
func ReadStream(r io.Reader, name string, maxBytes int) (Text, error) {
	var data bytes.Buffer
	if _, err := copyUpTo(&data, r, maxBytes); err != nil {
		return Text{}, &Error{File: name, Cause: describe(err), Err: err}
	}
	return Decode(name, data.Bytes())
}

// ReadBytes is ReadText without its decoding.
func ReadBytes(path string, maxBytes int) ([]byte, error) {
	data, err := readBytes(path, maxBytes)
	if err != nil {
		return nil, &Error{File: path, Cause: describe(err), Err: err}
	}
	return data, nil
}

// Decode turns the bytes of a file into text.
func Decode(path string, data []byte) (Text, error) {
	text, err := decode(data)
	if err != nil {
		return Text{}, &Error{File: path, Cause: err.Error()}
	}
	text.Path = path
	return text, nil
}

// Stem returns a file's name without its folder, compression and extension.
func Stem(path string) string {
	name := filepath.Base(path)
	if ext := filepath.Ext(name); strings.EqualFold(ext, ".gz") || strings.EqualFold(ext, ".zst") {
		name = strings.TrimSuffix(name, ext)
	}
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func describe(err error) string {
	var pathErr *fs.PathError
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "no such file; check the path"
	case errors.Is(err, io.ErrUnexpectedEOF):
		return "the compressed data is cut off; copy the file again"
	case errors.As(err, &pathErr):
		return "cannot be read: " + pathErr.Err.Error()
	}
	return "cannot be read: " + err.Error()
}

func readBytes(path string, maxBytes int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	var data bytes.Buffer
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		maxBytes = min(maxBytes, maxPipeBytes)
	} else {
		// A first pass refuses a file without holding it.
		size, err := copyUpTo(io.Discard, io.NewSectionReader(file, 0, info.Size()), maxBytes)
		if err != nil {
			return nil, err
		}
		data.Grow(size + bytes.MinRead)
	}
	_, err = copyUpTo(&data, file, maxBytes)
	return data.Bytes(), err
}

func copyUpTo(w io.Writer, raw io.Reader, maxBytes int) (size int, err error) {
	stream, err := decompress(bufio.NewReader(raw))
	if err != nil {
		return 0, err
	}
	defer func() { _ = stream.Close() }()
	copied, err := io.Copy(w, io.LimitReader(stream, int64(maxBytes)+1))
	if err == nil && copied > int64(maxBytes) {
		err = fmt.Errorf("it holds more than the limit of %d MiB", maxBytes>>20)
	}
	return int(copied), err
}

func decompress(raw *bufio.Reader) (io.ReadCloser, error) {
	head, err := raw.Peek(len(zstdMagic))
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case bytes.HasPrefix(head, []byte(gzipMagic)):
		return gzip.NewReader(raw)
	case bytes.HasPrefix(head, []byte(zstdMagic)):
		stream, err := zstd.NewReader(raw, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(zstdWindow))
		if err != nil {
			return nil, err
		}
		return stream.IOReadCloser(), nil
	}
	return io.NopCloser(raw), nil
}

func decode(data []byte) (Text, error) {
	if bytes.HasPrefix(data, []byte("MATLAB 5.0 MAT-file")) || bytes.HasPrefix(data, []byte("MATLAB 7.3 MAT-file")) {
		return Text{}, errors.New("this is a binary MAT-file, which only a case can be; save it as a .m file")
	}
	data = bytes.TrimPrefix(data, []byte(byteOrder))
	if from := detectEncoding(data); from != nil {
		var err error
		data, err = from.NewDecoder().Bytes(data)
		if err != nil {
			return Text{}, fmt.Errorf("cannot be decoded (%w); save it as UTF-8", err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return Text{}, errors.New("this is not a text file: it holds zero bytes")
	}
	guessed := !utf8.Valid(data)
	if guessed {
		data = fromWindows1252(data)
	}
	text := strings.TrimSuffix(strings.TrimLeft(string(data), byteOrder), dosEOF)
	// "\r\r\n" is what a second conversion to Windows line ends leaves.
	for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, lineEnd, "\n")
	}
	return Text{Content: text, guessed: guessed}, nil
}

// fromWindows1252 converts only the bytes that are not UTF-8, as a file edited
// on two systems holds both. That code page is Latin-1 and a few more letters.
func fromWindows1252(data []byte) []byte {
	converted := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		converted, data = utf8.AppendRune(converted, r), data[size:]
	}
	return converted
}

// detectEncoding returns nil unless the text is UTF-16 or UTF-32. Without a
// byte-order mark, UTF-16 shows in the zero byte of the first character, which
// is ASCII in every format that we read.
func detectEncoding(data []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), len(data) > 1 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), starts("\x00"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

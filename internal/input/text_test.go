package input

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/klauspost/compress/zstd"
)

const (
	sample    = "% Malmö\nx = 1;\n"
	testLimit = 1 << 20
)

func readBack(t *testing.T, data string) (Text, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadText(path, testLimit)
}

func wide(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(text)); errors.Join(err, w.Close()) != nil {
		t.Fatal("cannot compress")
	}
	return packed.String()
}

func zstandard(text string) string { return string(zstd.EncodeTo(nil, []byte(text))) }

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	for name, data := range map[string]string{
		"plain":             sample,
		"CRLF":              strings.ReplaceAll(sample, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(sample, "\n", "\r"),
		"byte-order mark":   byteOrder + sample,
		"DOS end of file":   sample + dosEOF,
		"Latin-1":           "% Malm\xf6\nx = 1;\n",
		"UTF-16 LE":         wide(byteOrder+sample, binary.LittleEndian),
		"UTF-16 BE":         wide(byteOrder+sample, binary.BigEndian),
		"unmarked UTF-16":   wide(sample, binary.LittleEndian),
		"unmarked UTF-16BE": wide(sample, binary.BigEndian),
		"gzip":              gzipped(t, sample),
		"zstd of UTF-16":    zstandard(wide(byteOrder+sample, binary.LittleEndian)),
	} {
		if got, err := readBack(t, data); err != nil || got.Content != sample {
			t.Errorf("%s: got %q, %v", name, got.Content, err)
		}
	}
}

func TestUnreadableFiles(t *testing.T) {
	tooLong := strings.Repeat(" ", testLimit+1)
	for _, test := range []struct{ data, want string }{
		{gzipped(t, sample)[:20], "cut off"},
		{zstandard(sample)[:12], "cut off"},
		{tooLong, "limit of 1 MiB"},
		{gzipped(t, tooLong), "limit of 1 MiB"},
		{zstandard(tooLong), "limit of 1 MiB"},
		{"PK\x03\x04\x00\x00", "not a text file"},
		{"MATLAB 5.0 MAT-file\x00", "only a case"},
	} {
		var fault *Error
		if _, err := readBack(t, test.data); !errors.As(err, &fault) || !strings.Contains(fault.Cause, test.want) {
			t.Errorf("%.20q: got %v, want %q", test.data, err, test.want)
		}
	}
	if _, err := ReadText(filepath.Join(t.TempDir(), "absent"), testLimit); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
}

func TestAGuessedCodePageIsOwnedUpTo(t *testing.T) {
	mixed, err := readBack(t, "Malm\xf6 Örebro")
	if err != nil || mixed.Content != "Malmö Örebro" {
		t.Fatalf("got %q, %v", mixed.Content, err)
	}
	if mixed.NameWarning("Malmö") == "" || mixed.NameWarning("Lund") != "" || (Text{}).NameWarning("Malmö") != "" {
		t.Error("only a name beyond ASCII, in a guessed code page, needs a warning")
	}
}

func TestWording(t *testing.T) {
	for got, want := range map[string]string{
		CleanName(" O\u0308\nre\x00"):              "Ö re",
		Stem("dir/case9.m.gz"):                     "case9",
		Count(1, "bus"):                            "1 bus",
		Count(2, "branch"):                         "2 branches",
		List("gen", []int{1, 2, 3, 4, 5, 6, 7, 8}): "gen 1, 2, 3, 4, 5, 6 and 2 more",
		(&Error{File: "f", Line: 3, Field: "x", Cause: "bad"}).Error(): "f:3: x: bad",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{sample, "\xff\xfea\x00\r\x00", "\x00\x00\xfe\xff\x00\x00\x00a", "\xf6\r\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := decode(data); err == nil &&
			(!utf8.ValidString(text.Content) || strings.ContainsAny(text.Content, "\r\x00")) {
			t.Errorf("%q decodes to %q", data, text.Content)
		}
	})
}

package testenv

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/acscuc/acscuc/internal/input"
)

// FuzzFile gives a reader files that start from some seeds. It must not panic, and each error must
// be one that names its file and cause.
func FuzzFile(f *testing.F, read func(t *testing.T, path string) error, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	path := filepath.Join(f.TempDir(), "fuzzed")
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		err := read(t, path)
		if fault, named := errors.AsType[*input.Error](err); err != nil && (!named || fault.File == "" || fault.Cause == "") {
			t.Errorf("%T: %v", err, err)
		}
	})
}

// Texts returns the content of the files that match a pattern under the repository's root.
func Texts(t testing.TB, pattern string) (texts []string) {
	t.Helper()
	for _, path := range Must(filepath.Glob(filepath.Join(Root(t), pattern)))(t) {
		texts = append(texts, string(Must(os.ReadFile(path))(t)))
	}
	return texts
}

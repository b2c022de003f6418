package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAFailedWriteLeavesTheLastGoodFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "result.json")
	for i, failure := range []error{nil, syscall.ENOSPC} {
		err := Write(path, func(w io.Writer) error {
			_, _ = w.Write(make([]byte, 10+i<<20))
			return failure
		})
		text, _ := os.ReadFile(path)
		if entries, _ := os.ReadDir(dir); !errors.Is(err, failure) || len(text) != 10 || len(entries) != 1 {
			t.Errorf("%v, with %d bytes in the file and %d files", err, len(text), len(entries))
		}
	}
}

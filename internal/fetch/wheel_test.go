package fetch_test

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/internal/fetch"
)

var sample = fstest.MapFS{
	"sample/data/a.txt":             {Data: []byte("contents")},
	"sample-1.0.dist-info/METADATA": {Data: []byte("Metadata-Version: 2.1\nName: sample\nVersion: 1.0\n")},
	"sample-1.0.dist-info/WHEEL":    {Data: []byte("Wheel-Version: 1.0\nTag: py3-none-any\n")},
}

// offer makes the sample the only wheel that pip can see.
func offer(t *testing.T) fetch.Pin {
	t.Helper()
	var data bytes.Buffer
	archive, dir := zip.NewWriter(&data), t.TempDir()
	if err := errors.Join(archive.AddFS(sample), archive.Close()); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "sample-1.0-py3-none-any.whl"), data.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PIP_NO_INDEX", "1")
	t.Setenv("PIP_FIND_LINKS", dir)
	return fetch.Pin{Name: "sample", Version: "1.0", SHA256: []string{fmt.Sprintf("%x", sha256.Sum256(data.Bytes()))}}
}

func TestDownloadAndRacingUnpacks(t *testing.T) {
	files, err := fetch.Wheel(t.Context(), offer(t))
	if err != nil {
		t.Fatal(err)
	}
	parent := t.TempDir()
	var group errgroup.Group
	for range 8 {
		group.Go(func() error { return fetch.Unpack(files, "sample/data", filepath.Join(parent, "data")) })
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(parent, "data", "a.txt"))
	if entries, _ := os.ReadDir(parent); err != nil || string(text) != "contents" || len(entries) != 1 {
		t.Errorf("got %q, %v, and the entries %v", text, err, entries)
	}
}

func TestWrongChecksumIsRefused(t *testing.T) {
	pin := offer(t)
	pin.SHA256 = []string{strings.Repeat("0", 64)}
	if _, err := fetch.Wheel(t.Context(), pin); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("got %v", err)
	}
}

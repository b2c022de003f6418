// Package testenv finds what tests need from outside the repository.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/acscuc/acscuc/internal/publiccase"
)

// startDir is read before any test can change directory.
var startDir, _ = os.Getwd()

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if exists(filepath.Join(dir, "go.mod")) {
			return dir
		}
	}
	t.Fatalf("no go.mod in or above %q", startDir)
	return ""
}

// Case returns the path of a public case, given a file name such as "case118.m".
func Case(t testing.TB, name string) string {
	t.Helper()
	path, found := publiccase.Find(Root(t), name)
	if !found {
		t.Fatalf("the public case %s is missing: run make cases", name)
	}
	return path
}

// Shared returns a path under $ACSCUC_SHARED, a folder of reference studies,
// answers and tools. It skips the test only if the variable is unset.
func Shared(t testing.TB, rel string) string {
	t.Helper()
	dir := os.Getenv("ACSCUC_SHARED")
	if dir == "" {
		t.Skip("ACSCUC_SHARED is not set")
	}
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(Root(t), dir)
	}
	path := filepath.Join(dir, rel)
	if !exists(path) {
		t.Fatalf("ACSCUC_SHARED is set, but %s is missing", path)
	}
	return path
}

// Python returns the interpreter for the independent checker, which needs
// numpy, scipy and PyYAML: $ACSCUC_PYTHON, or else python3.
func Python(t testing.TB) string {
	t.Helper()
	if python := os.Getenv("ACSCUC_PYTHON"); python != "" {
		return python
	}
	return "python3"
}

// Chromium returns the browser: $ACSCUC_CHROMIUM, or else the one on the path. It
// skips the test if there is neither.
func Chromium(t testing.TB) string {
	t.Helper()
	if browser := os.Getenv("ACSCUC_CHROMIUM"); browser != "" {
		return browser
	}
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("there is no chromium on the path, and ACSCUC_CHROMIUM is not set")
	}
	return browser
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

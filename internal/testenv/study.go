package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Write puts a file in a folder of the test's own, and returns its path.
func Write(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Ring returns the path of our own case of five buses and three units.
func Ring(t testing.TB) string {
	t.Helper()
	return filepath.Join(Root(t), "verify", "testdata", "ring.m")
}

// Study writes a study of a case with more keys, and returns its path.
func Study(t testing.TB, casePath, keys string) string {
	t.Helper()
	return Write(t, "day.yaml", "version: 1\ncase: '"+casePath+"'\n"+keys)
}

// Must returns a function that ends the test on an error, as in Must(f())(t).
func Must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// Long leaves a test out under -short, which is for the race detector.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("too long for -short")
	}
}

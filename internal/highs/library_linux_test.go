package highs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// OpenBLAS starts spinning threads as soon as it is loaded.
func TestBundledOpenBLASStaysUnloaded(t *testing.T) {
	if os.Getenv(PathVariable) == anyWasm {
		t.Skip("only the native library comes with OpenBLAS")
	}
	m := newModel(t)
	knapsack(m, 1, 10, 2)
	solve(t, m, Settings{}, Optimal)
	solve(t, m, Settings{Relax: true, Options: map[string]any{"solver": "ipm"}}, Optimal)
	mapped, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Fatal(err)
	}
	if text := string(mapped); !strings.Contains(text, "libhighs") || strings.Contains(text, "lib/libopenblas.so") {
		t.Errorf("want HiGHS and no OpenBLAS among:\n%s", text)
	}
}

func TestNamedLibrary(t *testing.T) {
	found, err := Load(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("ACSCUC_HIGHS", filepath.Join(t.TempDir(), "absent.so"))
	if _, err := Load(t.Context(), Options{}); err == nil || !strings.Contains(err.Error(), "absent.so") {
		t.Errorf("a missing library gave %v", err)
	}
	if filepath.IsAbs(found.Path()) {
		if _, err := Load(t.Context(), Options{Path: found.Path()}); err != nil {
			t.Errorf("Path does not override the environment: %v", err)
		}
	}
}

func TestSetupOfflineSaysWhatToDo(t *testing.T) {
	cache := t.TempDir()
	t.Setenv("XDG_CACHE_HOME", cache)
	t.Setenv("PATH", t.TempDir())
	var notice string
	_, err := setUpEither(t.Context(), func(text string) { notice = text })
	if err == nil || !strings.Contains(err.Error(), "make dist") {
		t.Errorf("got the error %v", err)
	}
	if !strings.Contains(notice, cache) || exists(filepath.Join(cache, "acscuc")) {
		t.Errorf("want a notice and an empty cache; the notice is %q", notice)
	}
}

// Package highs solves linear and mixed-integer programs with HiGHS, which it
// loads at run time and so needs no C compiler.
package highs

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// PathVariable is the environment variable that may name the library.
const PathVariable = "ACSCUC_HIGHS"

// The oldest release that is accepted.
const oldestMajor, oldestMinor = 1, 15

// Library is a loaded HiGHS. It is safe for concurrent use.
type Library struct {
	api  *api
	path string
}

// Version returns HiGHS's version, as in "1.15.1".
func (l *Library) Version() string { return l.api.version() }

// Path returns the file that was loaded.
func (l *Library) Path() string { return l.path }

// Options says where to look for HiGHS.
type Options struct {
	// Path is the library or its folder. It overrides $ACSCUC_HIGHS.
	Path string
	// Notify, if set, is told when HiGHS has to be set up.
	Notify func(string)
}

// Load opens the library that the user names. If none is named, it looks
// beside the program, in the user's cache and on the system, and then calls Setup.
func Load(ctx context.Context, options Options) (*Library, error) {
	if named := cmp.Or(options.Path, os.Getenv(PathVariable)); named != "" {
		return openNamed(named)
	}
	for _, path := range usualPlaces() {
		if library, err := open(path); err == nil {
			return library, nil
		}
	}
	return Setup(ctx, options.Notify)
}

func openNamed(path string) (*Library, error) {
	// The system's loader would search its own folders for a bare name.
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, fileName())
	}
	library, err := open(path)
	if err != nil {
		return nil, fmt.Errorf("loading the HiGHS named by --highs or ACSCUC_HIGHS: %w", err)
	}
	return library, nil
}

func usualPlaces() []string {
	var paths []string
	if program, err := os.Executable(); err == nil {
		paths = append(paths, filepath.Join(filepath.Dir(program), fileName()))
	}
	if dir, err := cacheDir(); err == nil {
		paths = append(paths, libraryIn(dir))
	}
	paths = append(paths, fileName())
	if runtime.GOOS == "linux" {
		paths = append(paths, fileName()+".1")
	}
	return paths
}

func fileName() string {
	switch runtime.GOOS {
	case "windows":
		return "highs.dll"
	case "darwin":
		return "libhighs.dylib"
	default:
		return "libhighs.so"
	}
}

func open(path string) (*Library, error) {
	a, err := bindNative(path)
	if err != nil {
		return nil, err
	}
	var major, minor int
	if _, err := fmt.Sscanf(a.version(), "%d.%d", &major, &minor); err != nil || major != oldestMajor || minor < oldestMinor {
		return nil, fmt.Errorf("%s is HiGHS %s, and %d.%d or a later %[3]d.x is needed", path, a.version(), oldestMajor, oldestMinor)
	}
	h := a.create()
	defer a.destroy(h)
	if size := a.intSize(h); size != 4 {
		return nil, fmt.Errorf("%s has %d-bit integers, and 32-bit ones are needed", path, 8*size)
	}
	return &Library{api: a, path: path}, nil
}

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
	"sync"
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

// Way is "native" or "wasm".
func (l *Library) Way() string {
	if filepath.Ext(l.path) == ".wasm" {
		return anyWasm
	}
	return "native"
}

// Record adds its version and its way to those of a result.
func (l *Library) Record(versions map[string]string) {
	versions["highs"], versions["highs_way"] = l.Version(), l.Way()
}

// anyWasm, in place of a path, asks for the WebAssembly build.
const anyWasm = "wasm"

// Options says where to look for HiGHS.
type Options struct {
	// Path is the library, highs.wasm, the folder of either, or "wasm". It overrides $ACSCUC_HIGHS.
	Path string
	// TryNative sets the native library up even if the WebAssembly build is at hand.
	TryNative bool
	// Notify, if set, is told when HiGHS has to be set up.
	Notify func(string)
}

// Load opens the library that the user names. If none is named, it looks for the native one and
// then for the WebAssembly build, and failing both sets one up.
func Load(ctx context.Context, options Options) (*Library, error) {
	native, portable := append(installed(fileName()), nativeWay.cached(), fileName()),
		append(installed(wasmFile), wasmWay.cached())
	if runtime.GOOS == "linux" {
		native = append(native, fileName()+".1")
	}
	named := cmp.Or(options.Path, os.Getenv(PathVariable))
	switch {
	case named == anyWasm:
		native = nil
	case named != "":
		return openNamed(named)
	case options.TryNative:
		portable = nil
	}
	for _, path := range append(native, portable...) {
		if library, err := open(path); err == nil {
			return library, nil
		}
	}
	if named == anyWasm {
		return wasmWay.setUp(ctx, options.Notify)
	}
	return setUpEither(ctx, options.Notify)
}

func openNamed(path string) (*Library, error) {
	// The system's loader would search its own folders for a bare name.
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, fileName())
		if !exists(path) && exists(filepath.Join(filepath.Dir(path), wasmFile)) {
			path = filepath.Join(filepath.Dir(path), wasmFile)
		}
	}
	library, err := open(path)
	if err != nil {
		return nil, fmt.Errorf("loading the HiGHS named by --highs or ACSCUC_HIGHS: %w", err)
	}
	return library, nil
}

// installed returns where a file would be beside the program, and where "make install" puts it.
func installed(name string) []string {
	program, err := os.Executable()
	if err == nil {
		program, err = filepath.EvalSymlinks(program)
	}
	if err != nil {
		return nil
	}
	return []string{filepath.Join(program, "..", name), filepath.Join(program, "..", "..", "lib", "acscuc", name)}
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

// opened holds each Library by its path, as compiling a module takes a while.
var opened sync.Map

func open(path string) (*Library, error) {
	if library, known := opened.Load(path); known {
		return library.(*Library), nil
	}
	bind := bindNative
	if filepath.Ext(path) == ".wasm" {
		bind = bindWasm
	}
	a, err := bind(path)
	if err != nil {
		return nil, err
	}
	var major, minor int
	if _, err := fmt.Sscanf(a.version(), "%d.%d", &major, &minor); err != nil || major != oldestMajor ||
		minor < oldestMinor {
		return nil, fmt.Errorf("%s is HiGHS %s, and %d.%d or a later %[3]d.x is needed", path, a.version(),
			oldestMajor, oldestMinor)
	}
	h := a.create()
	defer a.destroy(h)
	if size := a.intSize(h); size != 4 {
		return nil, fmt.Errorf("%s has %d-bit integers, and 32-bit ones are needed", path, 8*size)
	}
	library, _ := opened.LoadOrStore(path, &Library{api: a, path: path})
	return library.(*Library), nil
}

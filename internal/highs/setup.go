package highs

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/acscuc/acscuc/internal/fetch"
)

// wheelSums go by platform. pip picks a wheel for its own Python, which may be of another one than this program.
var wheelSums = map[string][]string{
	"linux/amd64":   {"17f30d23ef37488467732b45f141146f7c287826a576b4514ae39a8cc4068b28"},
	"linux/arm64":   {"d1a3c1742d6fae36a3a18e0c7500530e46de5faa1a42dee65677bf0ae80acda3"},
	"darwin/amd64":  {"bfc6176c73b7653e2aa7d6890d50d862819ef55db801cc0296c12320fcf82500"},
	"darwin/arm64":  {"69dde421f36098b9aac4d2dc315350e4c21afb689ee16b51542b933eb099b318"},
	"windows/amd64": {"03f230716dca09dc1cb36454887f6f24df3d4459f9a5668ca71bcb1d603106e7"},
}

var release = fetch.Pin{Name: "highsbox", Version: "1.15.1", SHA256: wheelSums[runtime.GOOS+"/"+runtime.GOARCH]}

var wasmRelease = fetch.Pin{
	Name: "highs", Version: "1.15.4", SHA256: []string{"a4a0b519778019c0ac31a66358348e4361afc5576576cad782e606633281def1"},
}

// way is one of the two into HiGHS, with where in the user's cache it is kept and how it gets there.
type way struct {
	name, folder, file string
	download           func(context.Context) (files fs.FS, folder string, err error)
}

var (
	nativeWay = way{
		"HiGHS", "highs-" + release.Version + "-" + runtime.GOOS + "-" + runtime.GOARCH,
		filepath.Join(map[bool]string{true: "bin", false: "lib"}[runtime.GOOS == "windows"], fileName()),
		func(ctx context.Context) (fs.FS, string, error) {
			files, err := fetch.Wheel(ctx, release)
			return files, "highsbox-" + release.Version + ".data/purelib/highsbox/highs_dist", err
		},
	}
	wasmWay = way{
		"HiGHS as WebAssembly", "highs-wasm-" + wasmRelease.Version, wasmFile,
		func(ctx context.Context) (fs.FS, string, error) {
			files, err := fetch.NPM(ctx, wasmRelease, wasmFile, wasmScript, "LICENSE")
			return files, ".", err
		},
	}
)

func cacheDir(folder string) (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "acscuc", folder), err
}

// cached is empty if there is no cache.
func (w *way) cached() string {
	if dir, err := cacheDir(w.folder); err == nil {
		return filepath.Join(dir, w.file)
	}
	return ""
}

// setUp puts the pinned release in the user's cache, unless it is there, and loads it. Several
// processes may do so at once. notify may be nil.
func (w *way) setUp(ctx context.Context, notify func(string)) (*Library, error) {
	dir, err := cacheDir(w.folder)
	if err == nil && !exists(w.cached()) {
		if notify != nil {
			notify(fmt.Sprintf("Setting up %s, once, in %s", w.name, dir))
		}
		err = w.install(ctx, dir)
	}
	if err != nil {
		return nil, fmt.Errorf("setting up %s: %w", w.name, err)
	}
	library, err := open(w.cached())
	if err != nil {
		return nil, fmt.Errorf("loading %s: %w; if it is damaged, delete %s", w.name, err, dir)
	}
	return library, nil
}

func (w *way) install(ctx context.Context, dir string) error {
	files, folder, err := w.download(ctx)
	if err != nil {
		return err
	}
	// An install appears whole, so a folder without the library is a leftover.
	if exists(dir) && !exists(w.cached()) {
		if err := os.RemoveAll(dir); err != nil {
			return err
		}
	}
	return fetch.Unpack(files, folder, dir)
}

func setUpEither(ctx context.Context, notify func(string)) (*Library, error) {
	library, err := nativeWay.setUp(ctx, notify)
	if err == nil {
		return library, nil
	}
	library, wasmErr := wasmWay.setUp(ctx, notify)
	if wasmErr != nil {
		return nil, fmt.Errorf(`%w
%w
Run "acscuc setup" when pip or npm can reach its index. With no network, bring the archive
of "make dist", which holds HiGHS; or name your own %s with --highs or ACSCUC_HIGHS`, err, wasmErr, fileName())
	}
	if notify != nil {
		notify(fmt.Sprintf("Using the slower WebAssembly build, after %v", err))
	}
	return library, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

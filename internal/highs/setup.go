package highs

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/acscuc/acscuc/internal/wheel"
)

var release = wheel.Pin{Name: "highsbox", Version: "1.15.1", SHA256: []string{
	"17f30d23ef37488467732b45f141146f7c287826a576b4514ae39a8cc4068b28", // Linux, x86-64
	"d1a3c1742d6fae36a3a18e0c7500530e46de5faa1a42dee65677bf0ae80acda3", // Linux, ARM64
	"bfc6176c73b7653e2aa7d6890d50d862819ef55db801cc0296c12320fcf82500", // macOS, x86-64
	"69dde421f36098b9aac4d2dc315350e4c21afb689ee16b51542b933eb099b318", // macOS, ARM64
	"03f230716dca09dc1cb36454887f6f24df3d4459f9a5668ca71bcb1d603106e7", // Windows, x86-64
}}

// Setup puts the pinned HiGHS in the user's cache, unless it is there, and
// loads it. Several processes may do so at once. notify may be nil.
func Setup(ctx context.Context, notify func(string)) (*Library, error) {
	dir, err := cacheDir()
	if err != nil {
		return nil, setupFailed(err)
	}
	if !exists(libraryIn(dir)) {
		if notify != nil {
			notify(fmt.Sprintf("Setting up HiGHS %s, once, in %s", release.Version, dir))
		}
		if err := install(ctx, dir); err != nil {
			return nil, setupFailed(err)
		}
	}
	library, err := open(libraryIn(dir))
	if err != nil {
		return nil, fmt.Errorf("loading HiGHS: %w\nIf it is damaged, delete %s and run \"acscuc setup\"", err, dir)
	}
	return library, nil
}

func setupFailed(cause error) error {
	return fmt.Errorf(`setting up HiGHS: %w
Run "acscuc setup" when pip can reach its index. With no network, run "pip download %s"
on a like machine, bring the wheel here, and run "acscuc setup" with PIP_NO_INDEX=1 and
PIP_FIND_LINKS set to its folder; or name your own %s with --highs or ACSCUC_HIGHS`,
		cause, release, fileName())
}

func install(ctx context.Context, dir string) error {
	files, err := wheel.Download(ctx, release)
	if err != nil {
		return err
	}
	// An install appears whole, so a folder without the library is a leftover.
	if exists(dir) && !exists(libraryIn(dir)) {
		if err := os.RemoveAll(dir); err != nil {
			return err
		}
	}
	return wheel.Unpack(files, "highsbox-"+release.Version+".data/purelib/highsbox/highs_dist", dir)
}

func cacheDir() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	return filepath.Join(cache, "acscuc", "highs-"+release.Version+"-"+runtime.GOOS+"-"+runtime.GOARCH), nil
}

func libraryIn(dir string) string {
	if runtime.GOOS == "windows" {
		return filepath.Join(dir, "bin", fileName())
	}
	return filepath.Join(dir, "lib", fileName())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

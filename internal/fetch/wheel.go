// Package fetch gets pinned packages and unpacks folders from them.
// It goes through pip and npm, so that the user's own index and proxy apply.
package fetch

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Pin names one release of a package.
type Pin struct {
	Name, Version string
	// SHA256 has the checksums that its file may have on this platform.
	SHA256 []string
}

// String returns the release as pip writes it.
func (p Pin) String() string { return p.Name + "==" + p.Version }

// Wheel returns the contents of the wheel for this platform, once its
// checksum is known to be right. None of its code is run.
func Wheel(ctx context.Context, pin Pin) (fs.FS, error) {
	pip, err := findPip(ctx)
	if err != nil {
		return nil, err
	}
	data, err := download(ctx, pin, slices.Concat(pip, []string{
		"download", "--quiet", "--disable-pip-version-check", "--no-input", "--retries=2", "--no-deps",
		"--only-binary=:all:", pin.String(), "--dest",
	})...)
	if err != nil {
		return nil, err
	}
	return zip.NewReader(bytes.NewReader(data), int64(len(data)))
}

// download gives a command a folder as its last argument, and returns the one file that it puts there.
func download(ctx context.Context, pin Pin, command ...string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "acscuc-fetch-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if output, err := exec.CommandContext(ctx, command[0], append(command[1:], dir)...).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("could not download %s: %s (%w)", pin, lastLine(output), errors.Join(ctx.Err(), err))
	}
	files, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	if len(files) != 1 {
		return nil, fmt.Errorf("%s left %d files for %s, not one", command[0], len(files), pin)
	}
	return readPinned(filepath.Join(dir, files[0].Name()), pin)
}

func readPinned(path string, pin Pin) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	digest := sha256.Sum256(data)
	if sum := hex.EncodeToString(digest[:]); !slices.Contains(pin.SHA256, sum) {
		return nil, fmt.Errorf("%s has the checksum %s, which is not the pinned one for this platform",
			filepath.Base(path), sum)
	}
	return data, nil
}

// findPip returns the first command that starts pip.
func findPip(ctx context.Context) ([]string, error) {
	for _, pip := range [][]string{{"python3", "-m", "pip"}, {"python", "-m", "pip"}, {"pip3"}, {"pip"}} {
		if exec.CommandContext(ctx, pip[0], slices.Concat(pip[1:], []string{"--version"})...).Run() == nil {
			return pip, nil
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, errors.New("found no pip on the PATH; install Python with pip")
}

func lastLine(output []byte) string {
	text := strings.TrimSpace(string(output))
	return text[strings.LastIndexByte(text, '\n')+1:]
}

// Unpack copies a folder of a wheel to dest, which appears whole or not at
// all. If dest is there already, as after a race with another process, it is kept.
func Unpack(wheel fs.FS, folder, dest string) error {
	source, err := fs.Sub(wheel, folder)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(dest), 0o755); err != nil {
		return err
	}
	staging, err := os.MkdirTemp(filepath.Dir(dest), ".unpack-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(staging)

	copied := filepath.Join(staging, "files")
	if err := os.CopyFS(copied, source); err != nil {
		return fmt.Errorf("unpacking %s: %w", folder, err)
	}
	if err := os.Rename(copied, dest); err != nil {
		if info, statErr := os.Stat(dest); statErr != nil || !info.IsDir() {
			return err
		}
	}
	return nil
}

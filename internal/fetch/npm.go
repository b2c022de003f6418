package fetch

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os/exec"
	"path"
	"slices"
	"testing/fstest"
)

// NPM returns some files of an npm package, by their names alone, once its checksum is known to be
// right. None of its code is run.
func NPM(ctx context.Context, pin Pin, names ...string) (fs.FS, error) {
	if _, err := exec.LookPath("npm"); err != nil {
		return nil, errors.New("found no npm on the PATH; install Node.js")
	}
	data, err := download(ctx, pin, "npm", "pack", "--silent", "--ignore-scripts", "--fetch-retries=1",
		pin.Name+"@"+pin.Version, "--pack-destination")
	if err != nil {
		return nil, err
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	files := fstest.MapFS{}
	for archive := tar.NewReader(unzipped); len(files) < len(names); {
		header, err := archive.Next()
		if err != nil {
			return nil, fmt.Errorf("looking for %s in %s: %w", names, pin.Name, err)
		}
		if name := path.Base(header.Name); slices.Contains(names, name) {
			files[name] = new(fstest.MapFile)
			files[name].Data, err = io.ReadAll(archive)
			if err != nil {
				return nil, err
			}
		}
	}
	return files, nil
}

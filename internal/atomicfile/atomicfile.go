// Package atomicfile writes files that a reader sees whole or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Write replaces path with what fill writes. On an error the old file stays.
func Write(path string, fill func(io.Writer) error) (err error) {
	// os.CreateTemp would give the file mode 0600 whatever the user's umask.
	staging := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+rand.Text())
	file, link := createUnnamed(staging)
	if file == nil {
		file, err = os.OpenFile(staging, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
	}
	defer os.Remove(staging)

	buffer := bufio.NewWriter(file)
	if err = cmp.Or(fill(buffer), buffer.Flush(), file.Sync()); err == nil && link != nil {
		err = link()
	}
	if err = cmp.Or(err, file.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return os.Rename(staging, path)
}

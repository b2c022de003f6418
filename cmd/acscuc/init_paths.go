package main

import (
	"io"
	"os"
	"path/filepath"
	"strconv"
)

// folderOf returns the absolute path of whichever of some folders holds the file that an output is
// redirected to. It is empty if none does, as for a pipe.
func folderOf(output io.Writer, folders ...string) string {
	file, ok := output.(*os.File)
	if !ok {
		return ""
	}
	target, err := file.Stat()
	if err != nil || !target.Mode().IsRegular() {
		return ""
	}
	for _, folder := range folders {
		entries, _ := os.ReadDir(folder) // one that cannot be read is passed over
		for _, entry := range entries {
			if info, err := entry.Info(); err == nil && os.SameFile(info, target) {
				absolute, _ := filepath.Abs(folder) // empty if it fails
				return absolute
			}
		}
	}
	return ""
}

// quotePath writes an absolute path for a study in the folder home. It is relative if it lies under
// home, so that the folder can be moved.
func quotePath(home, path string) string {
	if relative, err := filepath.Rel(home, path); err == nil && filepath.IsLocal(relative) {
		path = relative
	}
	return strconv.Quote(filepath.ToSlash(path))
}
